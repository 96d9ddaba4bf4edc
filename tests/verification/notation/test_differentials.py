import pytest

from rpgt.verification.notation.differentials import without_differentials


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        (["dQ_{01}(t)", "λ e^{-λ t} dt"], ["q_{01}(t)", "λ e^{-λ t}"]),
        (["dQ_{11}^{(2)}(t)", "(1 - e^{-λ t})dG(t)"], ["q_{11}^{(2)}(t)", "(1 - e^{-λ t}) g(t)"]),
        (["m_{10}", "∫_0^∞ t dQ_{10}(t)"], ["m_{10}", "∫_0^∞ t  q_{10}(t) dt"]),
        (["q01(t)", "dQ01(t)/dt"], ["q01(t)", "dQ01(t)/dt"]),
        (["dP_0(t)", "-λ P_0(t) dt"], ["dP_0(t)", "-λ P_0(t) dt"]),
    ],
)
def test_a_differential_is_a_density_times_dt(written, meant):
    assert without_differentials(written, frozenset({"g"})) == meant
