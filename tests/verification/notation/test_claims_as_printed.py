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
        ("q01(t)", "λe^{-λt}"),
        ("m01", "1/λ"),
        ("p11^(2)", "1 - g*(λ)"),
        ("A(∞)", "1/[g*(λ) - λg*'(0)]"),
    ],
)
def test_a_right_formula_agrees_and_its_double_does_not(measure, formula):
    assert verdict(measure, formula=formula) == "agrees"
    assert verdict(measure, formula=f"2({formula})") == "disagrees"


def test_a_part_wins_over_the_name_of_a_measure():
    assert verdict("MTTF", formula="A0/p₁₂", where={"A0": "μ₀ + μ₁"}) == "agrees"


def test_a_number_for_a_mean_time_is_judged_at_the_values_of_its_claim():
    assert verdict("m01", value="4.00", at={"lambda": 0.25}) == "agrees"
    assert verdict("m01", value="10.0", at={"lambda": 0.25}) == "disagrees"


def test_a_function_of_time_may_have_parts():
    assert verdict("q₁₀(t)", formula="K g(t)", where={"K": "exp(-λt)"}) == "agrees"


def test_an_unknown_symbol_is_named():
    with pytest.raises(rpgt.RpgtError, match="'zeta' is not in the diagram"):
        verdict("p10", formula="p01 ζ")
