"""A file that rpgt saved opens whole, even where the same words typed by hand are refused."""

import pytest

import rpgt

# As release 0.1.0 lays them out.
SAVED = {
    "csv": """from,to,rate,,state,status,label,capacity,busy,regenerative,x,y,,setting,value
a,b,"{rate}",,a,up,,,,,,,,version,1
b,a,λ,,b,failed,,,,,,,,title,
,,,,,,,,,,,,,source,
,,,,,,,,,,,,,initial,a
""",
    "dot": r"""digraph {{
  graph [rankdir="LR", rpgt="version = 1
initial = \"a\"
"];
  "a" [status="up", label="a", shape="circle"];
  "b" [status="failed", label="b", shape="box"];
  "a" -> "b" [label="{rate}"];
  "b" -> "a" [label="λ"];
}}
""",
}
PLACEHOLDERS = ["NA", "na", "none", "missing", "unknown", "TBD"]


def opened(tmp_path, kind, text, **marks):
    path = tmp_path / f"diagram.{kind}"
    path.write_text(text, encoding="utf-8")
    return rpgt.load(path, **marks)


@pytest.mark.parametrize("kind", ["csv", "dot"])
@pytest.mark.parametrize("name", PLACEHOLDERS)
def test_a_saved_placeholder_is_a_symbol_with_a_warning(tmp_path, kind, name):
    diagram = opened(tmp_path, kind, SAVED[kind].format(rate=name))
    assert rpgt.analyse(diagram, {name: 4}).value("mtsf") == 1 / 4
    [warning] = rpgt.validate(diagram)
    assert f"'{name}' is read as a symbol" in warning


@pytest.mark.parametrize("kind", ["csv", "tsv", "xlsx", "dot", "graphml"])
def test_a_parameter_may_be_named_like_a_placeholder(tmp_path, kind):
    diagram = rpgt.Diagram(parameters={"NA": "unknown", "unknown": 4})
    diagram.add_state("a")
    diagram.add_state("b", "failed")
    diagram.add_transition("a", "b", "NA")
    rpgt.save(diagram, tmp_path / f"diagram.{kind}")
    again = rpgt.load(tmp_path / f"diagram.{kind}")
    assert rpgt.analyse(again).value("mtsf") == 1 / 4
    assert not any("read as a symbol" in warning for warning in rpgt.validate(again))


@pytest.mark.parametrize("name", PLACEHOLDERS)
def test_a_typed_placeholder_needs_a_value(tmp_path, name):
    arrows = f"from,to,rate\na,b,{name}\nb,a,1\n"
    for more in ("", f"\nparameter,value\n{name},NA\n"):
        with pytest.raises(rpgt.RpgtError, match="stands where a value belongs"):
            opened(tmp_path, "csv", arrows + more, failed="b")
    diagram = opened(tmp_path, "csv", f"{arrows}\nparameter,value\n{name},4\n", failed="b")
    assert rpgt.analyse(diagram).value("mtsf") == 1 / 4


def test_what_no_release_saved_is_still_refused(tmp_path):
    with pytest.raises(rpgt.RpgtError, match="stands where a value belongs"):
        opened(tmp_path, "csv", SAVED["csv"].format(rate="NaN"))


@pytest.mark.parametrize(
    ("rate", "symbol", "mtsf"),
    [
        ("0.5/day", "day", 8),
        ("2 w", "w", 1 / 8),
        ("2ms", "ms", 1 / 8),
        ("2h", "h", 1 / 8),
        ("2\nμ", "μ", 1 / 8),
    ],
)
def test_a_saved_product_stays_a_product_with_a_warning(tmp_path, rate, symbol, mtsf):
    diagram = opened(tmp_path, "csv", SAVED["csv"].format(rate=rate))
    assert rpgt.analyse(diagram, {symbol: 4}).value("mtsf") == mtsf
    [warning] = rpgt.validate(diagram)
    assert " read as " in warning


def test_saved_states_may_be_named_like_later_headers(tmp_path):
    text = SAVED["csv"].format(rate="2").replace("a,b,", "term,meaning,").replace("b,a,", "meaning,term,")
    text = text.replace(",a,", ",term,").replace(",b,", ",meaning,").replace(",a\n", ",term\n")
    assert list(opened(tmp_path, "csv", text).edges) == [("term", "meaning"), ("meaning", "term")]


@pytest.mark.parametrize("kind", ["csv", "dot"])
@pytest.mark.parametrize(("rate", "name"), [("λe", "lambda_e"), ("λt", "lambda_t"), ("e^2/4", "e")])
def test_a_saved_name_that_seems_run_together_is_one_symbol(tmp_path, kind, rate, name):
    diagram = opened(tmp_path, kind, SAVED[kind].format(rate=rate))
    assert rpgt.analyse(diagram.copy(), {name: 4}).value("mtsf") == 1 / 4
    assert "read as one name" in rpgt.validate(diagram)[0]
    rpgt.save(diagram, tmp_path / "again.toml")
    with pytest.raises(rpgt.RpgtError, match="arrow a -> b"):
        opened(tmp_path, "csv", f"from,to,rate\na,b,{rate}\nb,a,λ\n", failed="b")


def test_a_saved_clock_with_a_bar_is_a_clock(tmp_path):
    diagram = opened(tmp_path, "csv", SAVED["csv"].format(rate="Gbar(t)"))
    assert "survival function" in rpgt.validate(diagram)[0]
    diagram.clocks["Gbar"] = "deterministic(3)"
    assert rpgt.analyse(diagram).value("mtsf") == 3
