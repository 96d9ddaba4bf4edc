"""Claims of every kind may be typed as papers print them."""

import pytest

import rpgt


def verdict(measure, **claim):
    return rpgt.verify(rpgt.example("cold-standby"), [{"measure": measure, **claim}]).claims[0].verdict


@pytest.mark.parametrize(
    ("measure", "formula"),
    [
        ("p₁₀", r"g^{*}(\lambda)"),
        ("p12", "1 − g*(λ)"),
        ("μ0", r"\frac{1}{\lambda}"),
        ("μ'1", "-g*'(0)"),
        ("T0", r"\frac{\mu_0 + p_{01}\mu_1}{1 - p_{01}.p_{10}}"),
        ("A(∞)", "1/[g*(λ) - λg*'(0)]"),
    ],
)
def test_a_right_formula_agrees_and_its_double_does_not(measure, formula):
    assert verdict(measure, formula=formula) == "agrees"
    assert verdict(measure, formula=f"2({formula})") == "disagrees"


def test_a_part_wins_over_the_name_of_a_measure():
    assert verdict("MTTF", formula="A0/p₁₂", where={"A0": "μ₀ + μ₁"}) == "agrees"


def test_an_unknown_symbol_is_named():
    with pytest.raises(rpgt.RpgtError, match="'zeta' is not in the diagram"):
        verdict("p10", formula="p01 ζ")
