"""A slip in typing a command gets one line, with its mend."""

import pytest


@pytest.mark.parametrize(
    ("command", "mend"),
    [
        ("analyse cold-standby -set mu=2", "Type --set."),
        ("analyse cold-standby —set mu=2", "Type --set."),
        ("draw cold-standby –o d.png", "Type -o."),
        ("analyse cold-standby --set mu = 2", "no spaces round ="),
        ("analyse cold-standby --set mu=2 lambda=1", "Type the option before each value"),
        ("analyse cold-standby --set mu=2,lambda=1", "Type --set before each."),
        ("sweep cold-standby mtsf --vary mu=1, 2", "space after a comma"),
        ("analyse my plant.toml", "between double quotes"),
        ("analyse cold-standby --step", "Did you mean '--steps'?"),
        ("analyse cold-standby -o results.docx", "use rpgt report"),
        ("report cold-standby paper.docx", "needs -o OUT"),
        ("verify cold-standby paper.docx", "Type --claims before a manuscript."),
        ("table cold-standby", "needs TABLE"),
        ("analyse cold-standby --limit x", "--limit"),
        ("plant.toml", "rpgt analyse plant.toml"),
        ("anlyse cold-standby", "Did you mean 'analyse'?"),
    ],
)
def test_a_slip_is_told_its_mend(cli, command, mend):
    outcome = cli(*command.split())
    [line] = outcome.err.splitlines()
    assert (outcome.status, outcome.out) == (2, "") and line.startswith("error: ") and mend in line


def test_help_may_be_typed_as_a_command(cli):
    assert cli("help") == cli("--help") and cli("help", "draw") == cli("draw", "--help")


def test_a_law_may_hold_commas_and_equals_signs(cli):
    assert cli("analyse", "cold-standby", "--numeric", "--clock", "g=erlang(k=2, rate=1)").status == 0
