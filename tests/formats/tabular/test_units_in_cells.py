import pytest

import rpgt
from rpgt.diagram.provenance import provenance_of


def labels(tmp_path, first, second, more=""):
    (tmp_path / "u.csv").write_text(f"from,to,rate\n0,1,{first}\n1,0,{second}\n{more}", encoding="utf-8")
    return [rate for _, _, rate in rpgt.load(tmp_path / "u.csv").edges(data="rate")]


@pytest.mark.parametrize("cell", ["0.01/h", "0.01 per hour", "0.01 h^-1", "0.01 h⁻¹", "0.01 failures/hr"])
def test_rates_in_one_unit_are_read(tmp_path, cell):
    assert labels(tmp_path, cell, "2/h") == ["0.01", "2"]


@pytest.mark.parametrize(
    "cell",
    [
        "5h",
        "5 h",
        "5 Hours",
        "1/(5h)",
        "2 per day",
        "1.5e3hrs",
        "5 (h)",
        "λ per hour",
        "λ/year",
        "50 FIT",
        "30min",
    ],
)
def test_other_units_are_refused(tmp_path, cell):
    with pytest.raises(rpgt.RpgtError, match="seems to have a unit"):
        labels(tmp_path, cell, "0.5/h")


@pytest.mark.parametrize("more", ["\nparameter,value\na,5 days\n", "\nclock,law\ng,deterministic(5h)\n"])
def test_units_in_other_tables_are_refused(tmp_path, more):
    with pytest.raises(rpgt.RpgtError, match="seems to have a unit"):
        labels(tmp_path, "a", "g(t)", more)


def test_symbols_stay_symbols(tmp_path):
    assert labels(tmp_path, "2h", "1/h", "\nparameter,value\nh,3\n") == ["2h", "1/h"]
    assert labels(tmp_path, "2h(t)", "2*d") == ["2h(t)", "2*d"]


def test_a_saved_product_opens_with_a_warning(tmp_path):
    diagram = rpgt.Diagram()
    diagram.add_transition("0", "1", "2h")
    rpgt.save(diagram, tmp_path / "u.csv")
    assert "h is read as a symbol" in provenance_of(rpgt.load(tmp_path / "u.csv")).notes[0]
