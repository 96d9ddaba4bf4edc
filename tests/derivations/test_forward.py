"""The forward equations, against equations and solutions worked by hand."""

import pytest
import sympy as sp

import rpgt
from rpgt.algebra.syntax.printing import to_unicode
from rpgt.algebra.syntax.terms import laplace
from rpgt.analysis.analysis import core_of
from rpgt.derivations.forward.check import Substitution
from rpgt.derivations.forward.equations import ForwardEquations, with_failures_absorbing
from rpgt.derivations.forward.solution import Transforms, long_run
from rpgt.derivations.forward.symbols import Relation, Symbols
from rpgt.derivations.forward.transforms import StateTransforms
from rpgt.derivations.forward.trial import Trial, trial_values

s, lam = sp.symbols("s lambda")


def analysis_of(name):
    return core_of(rpgt.analyse(rpgt.example(name)))


def spelled_out(expr, symbols):
    for name, meaning in reversed(symbols.definitions.items()):
        expr = expr.xreplace({name: meaning})
    return expr


def test_a_repair_that_runs_on_flows_in_at_its_age_and_not_at_the_boundary():
    model = analysis_of("cold-standby").model
    equations = ForwardEquations(model, Symbols(model))
    assert to_unicode(equations.forward[2].right) == "λ·P₁(x, t)"
    assert equations.boundary[2].right == 0


def test_the_long_run_of_the_network_is_that_of_its_paper():
    model = analysis_of("network-waiting").model
    weights = long_run(model, Symbols(model)).weights
    alpha, lambda_b, w = sp.symbols("alpha lambda_B w")
    assert weights[model.index("standby")] == alpha
    assert weights[model.index("waiting")] == alpha * lambda_b / w


def test_the_first_transform_of_cold_standby_before_failure():
    model = analysis_of("cold-standby").model
    symbols = Symbols(model)
    first = Transforms(with_failures_absorbing(model), symbols, stops=model.failed).solved[0].right
    assert spelled_out(first, symbols) == 1 / (s + lam - lam * laplace(sp.Symbol("g"), s + lam))


@pytest.mark.parametrize("name", ["substitute-system", "three-units", "age-replacement"])
def test_each_equation_holds_and_none_does_when_it_is_slightly_wrong(name):
    model = analysis_of(name).model
    symbols = Symbols(model)
    equations, transforms = ForwardEquations(model, symbols), Transforms(model, symbols)
    given = map(equations.transformed, [*equations.forward.values(), *equations.boundary.values()])
    substitution = Substitution(Trial(model, trial_values(model)), symbols)
    for left, right in [*given, *transforms.in_age, *transforms.solved]:
        assert substitution.holds(Relation(left, right))
        wrong = right * sp.Rational(1001, 1000) if right != 0 else sp.Rational(1, 10**5)
        assert not substitution.holds(Relation(left, wrong))


def test_true_transforms_with_failures_absorbing():
    analysis = analysis_of("cold-standby")
    fired = (1.5 / (1.5 + 0.1 + 0.5)) ** 3
    first = 1 / (0.5 + 0.1 - 0.1 * fired)
    second = 0.1 * first * (1 - fired) / 0.6
    at_half = StateTransforms(analysis, 0.5, absorbing=True)
    assert [at_half.value(i) for i in range(3)] == pytest.approx([first, second, 0.1 * second / 0.5])
    formula = StateTransforms(analysis, s, absorbing=True).formula(0, general=True)
    assert sp.cancel(formula - 1 / (s + lam - lam * laplace(sp.Symbol("g"), s + lam))) == 0


def test_true_transforms_add_to_that_of_one_and_are_zero_beyond_a_failure():
    analysis = analysis_of("substitute-system")
    assert sum(StateTransforms(analysis, 2).value(i) for i in range(5)) == pytest.approx(1 / 2)
    assert StateTransforms(analysis, 2, absorbing=True).value(4) == 0
    with pytest.raises(rpgt.RpgtError, match="above 0"):
        StateTransforms(analysis, 0)
