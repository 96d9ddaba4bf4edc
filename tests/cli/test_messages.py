"""What the commands tell a new user: the files written, the values missing, and slips in typing."""

import pytest

BARE = '[states]\n0 = "up"\n1 = "failed"\n[transitions]\n"0 -> 1" = "a + b"\n"1 -> 0" = "g(t)"\n'


@pytest.mark.parametrize(
    "command",
    [
        "draw cold-standby -o made.dot",
        "convert cold-standby -o made.json",
        "report cold-standby --sections notation -o made.txt",
        "table cold-standby states -o made.csv",
        "sweep cold-standby mtsf --vary mu=1,2 -o made.csv",
        "verify cold-standby --worksheet made.csv",
        "examples -o made.toml",
        "examples cold-standby-log -o made.csv",
    ],
)
def test_a_command_names_the_file_that_it_wrote_and_leaves_stdout_empty(cli, tmp_path, command):
    outcome, name = cli(*command.split()), command.split()[-1]
    assert (outcome.status, outcome.out) == (0, "") and (tmp_path / name).exists()
    assert outcome.err.startswith("Wrote ") and f" to {name}." in outcome.err


def test_json_stays_whole_beside_a_review(cli):
    outcome = cli("verify", "cold-standby", "--against", "cold-standby-units", "--format=json", "-o", "r.txt")
    assert outcome.json["counts"]["agrees"] == 1 and "Wrote the review to r.txt." in outcome.err


def test_no_file_that_is_read_is_replaced(cli, tmp_path):
    for name in ("paper.txt", "symbols.txt"):
        (tmp_path / name).write_text("T = mtsf")
    outcome = cli(
        "verify", "cold-standby", "--claims=paper.txt", "--symbols=symbols.txt", "-o", "symbols.txt"
    )
    assert outcome.status == 2 and (tmp_path / "symbols.txt").read_text() == "T = mtsf"


def test_a_bundled_diagram_goes_by_its_name(cli):
    assert "Compared with cold-standby." in cli("verify", "cold-standby-units", "--against=cold-standby").out
    assert cli("analyse", "cold-standby", "--set", "x=1").err.startswith("error: cold-standby.toml: ")


@pytest.mark.parametrize("command", ["analyse d.toml", "report d.toml --sections measures -o r.txt"])
def test_every_missing_value_and_law_is_named_at_once(cli, tmp_path, command):
    (tmp_path / "d.toml").write_text(BARE + '[measures]\nprofit = "C*availability - K*P(1)"')
    outcome = cli(*command.split())
    said = " ".join((outcome.out + outcome.err).split())
    assert "a, b, C and K have no values." in said and "the clock g has no law." in said


def test_a_manuscript_in_the_wrong_place_or_format_is_told_what_to_do(cli, tmp_path):
    for name in ("paper.md", "paper.pdf"):
        (tmp_path / name).write_text("MTSF = 2")
    assert "rpgt verify DIAGRAM --claims paper.md" in cli("verify", "paper.md").err
    assert "save it as .docx" in cli("verify", "cold-standby", "--claims", "paper.pdf").err
