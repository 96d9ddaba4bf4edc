"""`analyse` shows what it read, and never prints one of its symbols like one of the user's."""

from pathlib import Path

from helpers import make

import rpgt


def test_the_initial_and_failed_states_are_named_and_foreign_arrows_listed(cli):
    Path("d.csv").write_text("from,to,rate\nb,a,2*x\na,b,y\na,c,3\nc,b,g(t)\n")
    arguments = ["analyse", "d.csv", "--failed", "c"]
    words = " ".join(cli(*arguments).out.split())
    assert "The initial state is b. The failed state is c." in words
    assert all(arrow in words for arrow in ("b a 2x", "a b y", "a c 3", "c b g(t)"))
    record = cli(*arguments, "--format", "json").json
    assert (record["initial"], record["failed"]) == ("b", ["c"])


def test_our_own_files_are_not_echoed(cli):
    out = cli("analyse", "cold-standby").out
    assert "The initial state is 0" in out and "as they were read" not in out


def test_a_rate_mu1_moves_the_sojourn_times_to_another_letter(cli):
    rpgt.save(make("0 1 a; 1 0 mu1; 1 2 tau; 2 0 b", failed="2", a=1, mu1=2, tau=3, b=4), "d.toml")
    cli("report", "d.toml", "-o", "r.txt")
    report = " ".join(Path("r.txt").read_text(encoding="utf-8").split())
    assert "ψ(i) mean sojourn time in state i" in report
    assert "ψ₁ = 1/(μ₁ + τ)" in report and "μ₀" not in report
    for out in (cli("table", "d.toml", "sojourn").out, cli("analyse", "d.toml", "--steps").out):
        assert "ψ₀" in out and "μ₀" not in out
    assert "mu(1)" in cli("analyse", "d.toml", "--steps", "--format", "json").json["working"]


def test_a_bare_mu_is_no_clash():
    table = rpgt.table(rpgt.analyse(make("0 1 a; 1 0 mu", failed="1")), "sojourn")
    assert "μ₀" in table.text()


def test_a_clock_named_r_is_not_the_reliability(cli):
    rpgt.save(make("0 1 a; 1 0 R(t)", failed="1", clocks={"R": "exponential(b)"}), "d.toml")
    assert "S*(s) = 1/(a + s)" in " ".join(cli("analyse", "d.toml", "--transients").out.split())
