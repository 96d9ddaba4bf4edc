from pathlib import Path

import pytest

import rpgt
from rpgt.formats import bundled

DIAGRAM = rpgt.example("cold-standby")


def test_the_numbers_use_the_estimates_and_referee_clean(tmp_path):
    log, path = tmp_path / "log.csv", tmp_path / "paper.md"
    log.write_text("name,time,censored\nlambda,6,no\nlambda,8,yes\ng,1,no\ng,2,no\ng,4,no\ng,0.5,no\n")
    analysis = rpgt.report(DIAGRAM, path, data=log, fit_options={"compare": True})
    rate, mu = 1 / 14, 3 * 4 / 7.5
    transform = (mu / (mu + rate)) ** 3
    assert analysis.value("mtsf") == pytest.approx((2 - transform) / (rate * (1 - transform)))
    assert "0.0714285714286" in path.read_text(encoding="utf-8")
    claims = rpgt.verify(DIAGRAM, path).claims
    others = [claim for claim in claims if claim.verdict != "agrees"]
    assert [claim.verdict for claim in others] == ["not checked"] * 5
    assert len(claims) > 30


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--data", "log.txt", "--set", "lambda=1", "-o", "paper.txt"], "would use its estimate"),
        (["--compare", "-o", "paper.txt"], "--compare is only for a log"),
        (["--data", "log.txt", "-o", "log.txt"], "would be lost"),
    ],
)
def test_refusals_write_nothing(cli, arguments, message):
    text = "name,events,exposure\nlambda,14,700\n"
    Path("log.txt").write_text(text)
    outcome = cli("report", "cold-standby", *arguments)
    assert outcome.status == 2
    assert message in outcome.err
    assert Path("log.txt").read_text() == text
    assert not Path("paper.txt").exists()


def test_the_shipped_log_is_labelled_and_replaces_nothing(cli):
    assert "Made-up" in cli("examples", "cold-standby-log").out
    assert cli("examples", "cold-standby-log", "-o", "log.csv").status == 0
    assert Path("log.csv").read_bytes() == bundled.LOG.read_bytes()
    assert cli("examples", "cold-standby-log", "-o", "log.csv").status == 2
    assert cli("examples", "cold-standby-log", "-o", "log.xlsx").status == 2
