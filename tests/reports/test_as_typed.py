"""A report writes laws and numbers as their author would."""

from helpers import make

import rpgt


def written(diagram, tmp_path, **options):
    rpgt.report(diagram, tmp_path / "r.md", **options)
    return (tmp_path / "r.md").read_text(encoding="utf-8")


def test_a_weibull_density_is_in_its_rate(tmp_path):
    diagram = make("0 1 f(t); 1 0 w", failed="1", clocks={"f": "weibull(eta, beta^(-1/eta))"})
    text = written(diagram, tmp_path, sections="cases")
    assert r"t^{\eta - 1} e^{-\beta t^{\eta}}" in text and "rate = " in text


def test_a_typed_half_stays_a_decimal(tmp_path):
    assert "0.5" in written(make("0 1 0.5*a; 0 2 b; 1 0 w", failed="1"), tmp_path, sections="kernel")


def test_a_varied_parameter_need_not_be_in_every_diagram(tmp_path):
    first, second = make("0 1 a; 1 0 1", failed="1", a=1), make("0 1 b; 1 0 1", failed="1", b=1)
    text = written([first, second], tmp_path, sections="results", vary={"b": [0.125, 0.25]})
    assert "| 0.125 | 8" in text
