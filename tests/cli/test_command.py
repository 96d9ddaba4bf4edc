"""The command as a process."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import formula, same

import rpgt

ROOT = str(Path(__file__).parents[2])


def process(*arguments, **environment):
    command = [sys.executable, *arguments]
    return subprocess.run(
        command, capture_output=True, env=os.environ | {"PYTHONPATH": ROOT} | environment, check=True
    )


@pytest.mark.parametrize("encoding", ["cp1252", "cp437", "ascii"])
def test_a_pipe_that_is_not_utf8(encoding):
    out = process("-m", "rpgt", "analyse", "reduced-capacity", PYTHONIOENCODING=encoding).stdout.decode(
        "ascii"
    )
    assert "lambda1" in out and "99.69604863" in out and "\\u" not in out


def imported(*arguments):
    lines = process("-X", "importtime", "-m", "rpgt", *arguments).stderr.decode().splitlines()
    return {line.rpartition("|")[2].strip() for line in lines}


def test_heavy_packages_load_only_when_needed():
    assert not {"sympy", "networkx", "numpy"} & imported("--help")
    assert not {"numpy", "scipy", "matplotlib", "pygraphviz"} & imported("analyse", "reduced-capacity")


@pytest.mark.parametrize("name", rpgt.examples())
def test_the_default_output_fits_a_screen(name, cli):
    lines = cli("analyse", name).out.splitlines()
    assert len(lines) <= 36 and max(map(len, lines)) <= 100
    assert any(line.startswith("Cross-check: the Markov solution agrees") for line in lines)


def test_json_formulas_read_back(cli):
    found = cli("analyze", "cold-standby", "--general", "--set", "λ=1/5", "--format", "json").json
    assert same(formula(found["measures"]["availability"]["formula"]), "1/(g*(λ) + λ*mean(g))")
    assert found["measures"]["availability"]["value"] == pytest.approx(1 / ((1.5 / 1.7) ** 3 + 0.4))


def test_numeric_skips_formulas_and_infinity_is_text(cli):
    found = cli("analyse", "cold-standby", "--numeric", "--set", "lambda=0", "--format", "json").json
    assert found["measures"]["mtsf"] == {"formula": None, "value": "inf"}


def test_an_example_can_be_printed_and_used(cli, tmp_path):
    assert "cold-standby" in cli("examples").out
    (tmp_path / "mine.toml").write_text(cli("examples", "three-units").out, encoding="utf-8")
    assert "80.23617268" in cli("analyse", "mine.toml").out


def test_every_public_name_resolves():
    assert all(getattr(rpgt, name) for name in rpgt.__all__)


def test_output_never_replaces_the_input(cli):
    cli("examples", "-o", "mine.xlsx")
    outcome = cli("table", "mine.xlsx", "states", "-o", "./mine.xlsx")
    assert outcome.status == 2 and "file being read" in outcome.err
    assert cli("analyse", "mine.xlsx").status == 0


def test_slips_of_the_pen_get_a_hint(cli, tmp_path):
    assert "Did you mean 'reduced-capacity'" in cli("analyse", "reduced_capacity").err
    (tmp_path / "d.toml").write_text(
        '[parameters]\nlambda = 1\n[transitions]\n"0 -> 1" = "lamda + lambda + lambda2"\n"1 -> 0" = "beta"\n'
        '[measures]\nprofit = "2*Mtsf"'
    )
    hints = [line for line in cli("analyse", "d.toml", "--failed", 1).err.splitlines() if "Did" in line]
    assert [(line.split()[1], line.split()[-1]) for line in hints] == [
        ("Mtsf", "'mtsf'?"),
        ("lamda", "'lambda'?"),
    ]
