"""The table of formats, a diagram's provenance, and messages as Python users get them."""

import pickle
import subprocess
import sys
from pathlib import Path
from pkgutil import resolve_name

import pytest

import rpgt
from rpgt.diagram.provenance import provenance_of
from rpgt.formats.file_formats import BY_EXTENSION, FORMATS


def test_every_row_names_real_functions_and_its_own_extensions():
    assert len(BY_EXTENSION) == sum(len(row.extensions) for row in FORMATS)
    for row in FORMATS:
        assert row.reader or row.exporter
        for name in filter(None, (row.reader, row.writer, row.exporter, row.grids, row.parser)):
            assert callable(resolve_name(f"rpgt.formats.{name}"))


def test_the_help_lists_the_formats_without_sympy():
    program = "import sys, rpgt.cli.app as a; a.run(['convert', '--help']); sys.exit('sympy' in sys.modules)"
    root = Path(rpgt.__file__).parents[1]
    done = subprocess.run([sys.executable, "-c", program], cwd=root, capture_output=True, text=True)
    assert done.returncode == 0
    assert ".toml, .json, .csv, .tsv, .xlsx, .dot, .graphml or .prism" in " ".join(done.stdout.split())


@pytest.fixture
def unit(tmp_path):
    path = tmp_path / "unit.csv"
    path.write_text("from,to,rate\n0,1,a\n1,0,b\n")
    return path


def test_provenance_goes_with_a_copy_and_is_not_shared(unit):
    diagram = rpgt.load(unit)
    for duplicate in (diagram.copy(), pickle.loads(pickle.dumps(diagram))):
        assert provenance_of(duplicate).file == str(unit)
        assert provenance_of(duplicate).describe("arrow", "1", "0") == "line 3, arrow 1 -> 0"
        duplicate.add_transition("0", "1", "c")
        assert len(provenance_of(duplicate).notes) == 1
    assert provenance_of(diagram).notes == []


def test_a_message_names_an_argument_in_python_and_a_flag_in_the_command(cli, unit):
    with pytest.raises(rpgt.RpgtError, match="the argument failed: '3' is not a state"):
        rpgt.load(unit, failed="3")
    assert "--failed: '3' is not a state" in cli("analyse", unit, "--failed", "3").err


@pytest.mark.parametrize("name", ["mill.toml.txt", "mill.txt"])
def test_units_that_notepad_saved_as_text_are_read(tmp_path, name):
    (tmp_path / name).write_text("[units.mill]\nfailure = 0.25\nrepair = 1\n")
    assert rpgt.analyse(rpgt.load(tmp_path / name)).value("mtsf") == 4


def test_notepads_extension_is_passed_over(tmp_path):
    (tmp_path / "mill.dot.txt").write_text("digraph { 0 -> 1 [label=0.25]; 1 -> 0 [label=1] }")
    assert rpgt.analyse(rpgt.load(tmp_path / "mill.dot.txt", failed="1")).value("mtsf") == 4


@pytest.mark.parametrize(
    ("line", "mend"),
    [
        ("[units.steam boiler]", r"Write \[units.steam_boiler\]"),
        ("C1 = 1,000", "no mark between thousands"),
        ("C1 = Rs 1000", "digits alone"),
    ],
)
def test_a_slip_in_toml_gets_its_own_mend(tmp_path, line, mend):
    (tmp_path / "mill.toml").write_text(line)
    with pytest.raises(rpgt.RpgtError, match=mend):
        rpgt.load(tmp_path / "mill.toml")
