"""States may be named in options as they are drawn; names of functions are not symbols."""

import pytest
from helpers import make

import rpgt


def test_options_take_drawn_names(tmp_path):
    text = 'digraph { a [label="S0"]; b [label="S₁"]; c [label="S2"]; a -> b -> c -> a [label=4] }'
    (tmp_path / "d.dot").write_text(text, encoding="utf-8")
    assert rpgt.analyse(rpgt.load(tmp_path / "d.dot", initial="S1", failed="S0")).value("mtsf") == 0.5


@pytest.mark.parametrize("label", ["sinλ", "log_2(8)", "log2(8)", "lnμ"])
def test_a_foreign_function_is_no_symbol(label):
    with pytest.raises(rpgt.RpgtError, match="function"):
        rpgt.validate(make(f"0 1 {label}; 1 0 1", failed="1"))
