"""The judge of the Markov school, on equations worked by hand."""

import pytest
import sympy as sp

from rpgt.algebra.syntax.notation_terms import (
    applied,
    barred,
    derivative,
    equality,
    limit,
    matrix,
    partial,
    product_in_order,
)
from rpgt.algebra.syntax.terms import Quantity, laplace, mean, survival
from rpgt.diagram.laws.named import Exponential
from rpgt.diagram.model import Model, Move, State
from rpgt.errors import RpgtError
from rpgt.verification.manuscript.links import Link, Setting
from rpgt.verification.manuscript.markov_links import MarkovJudge

a, b, g, s, t, x, y, z, mtsf = sp.symbols("a b g s t x y z mtsf")
P0, P1, P2 = (Quantity("P", (name,)) for name in "012")
R = sp.Symbol("R")
STATES = (State("0"), State("1"), State("2", "failed", sp.S.Zero))
ONE = sp.S.One
# 0 -> 1 -> 2 at rate a, and 2 -> 0 at rate b or by the clock g.
WEAR = (Move(0, 1, None, a), Move(1, 2, None, a))
VALUES = {a: sp.Rational(1, 10), b: sp.Integer(2)}
RATES = Model(STATES, 0, (*WEAR, Move(2, 0, None, b)), {}, VALUES)
CLOCK = Model(STATES, 0, (*WEAR, Move(2, 0, "g", ONE)), {"g": Exponential((b,))}, VALUES)
Q = sp.Matrix([[-a, a, 0], [0, -a, a], [b, 0, -b]])


def judge(model, left, right):
    referee, link = MarkovJudge(Setting(model, {})), Link(sp.sympify(left), sp.sympify(right))
    assert referee.takes(link)
    return referee.judge(link)


def mu(age):
    return applied(sp.Symbol("mu_g"), age)


def repaired(age):
    return sp.Integral(mu(age) * applied(P2, age, t), (age, 0, sp.oo))


B = s + a - a**2 * laplace(g, s) / (s + a)
REPAIR_TIME = sp.Integral(survival(g, x), (x, 0, sp.oo))
CHANGE = product_in_order(derivative(1, t) + a, applied(P0, t))
IN_TIME = matrix.of([[applied(p, t)] for p in (P0, P1, P2)])
RIGHT_AND_WRONG = [
    (CLOCK, CHANGE, repaired(y), 2 * repaired(y)),
    (
        CLOCK,
        product_in_order(partial(1, t) + partial(1, x) + mu(x), applied(P2, x, t)),
        0,
        a * applied(P1, t),
    ),
    (CLOCK, applied(P2, 0, t), a * applied(P1, t), a * applied(P1, s)),
    (CLOCK, applied(P0, 0), 1, -1),
    (CLOCK, barred(P0, s), 1 / B, 1 / (B + a)),
    (CLOCK, barred(P2, s), a * barred(P1, s) / (s + b), a * barred(P0, s) / (s + b)),
    (
        CLOCK,
        barred(P2, x, s),
        barred(P2, 0, s) * sp.exp(-s * x - sp.Integral(mu(y), (y, 0, x))),
        barred(P2, 0, s),
    ),
    (CLOCK, P0, 1 / limit(derivative(B, s), s, 0), a / limit(derivative(B, s), s, 0)),
    (CLOCK, limit(s * barred(P0, s), s, 0), 1 / (2 + a * mean(g)), 1 / (1 + a * mean(g))),
    (CLOCK, applied(R, t), (1 + a * t) * sp.exp(-a * t), (1 - a * t) * sp.exp(-a * t)),
    (RATES, applied(R, t), (1 + t / 10) * sp.exp(-t / 10), (1 + t / 10) * sp.exp(-t / 5)),
    (RATES, mtsf, sp.Integral(applied(R, t), (t, 0, sp.oo)), limit(s * barred(R, s), s, 0)),
    (RATES, applied(R, 10), 0.7358, 0.7359),  # 2/e
    (CLOCK, CHANGE, repaired(z), -repaired(z)),  # any letter may be the age
    (CLOCK, sp.Symbol("availability"), 2 / (2 + a * REPAIR_TIME), 1 / (2 + a * REPAIR_TIME)),
    (RATES, applied(R, t), barred(R, s) / sp.Symbol("L"), s * barred(R, s) / sp.Symbol("L")),
    (RATES, limit(barred(R, s), s, 0), 20, 21),
    (RATES, limit(applied(P2, t), t, sp.oo), a / (a + 2 * b), a / (a + b)),
    (RATES, derivative(IN_TIME, t), *(product_in_order(matrix.of(m.tolist()), IN_TIME) for m in (Q.T, Q))),
    (RATES, sp.Symbol("Q"), matrix.of(Q.tolist()), matrix.of(Q.subs(-b, -a).tolist())),
]


@pytest.mark.parametrize(("model", "left", "right", "wrong"), RIGHT_AND_WRONG)
def test_the_right_side_passes_and_a_slip_does_not(model, left, right, wrong):
    assert judge(model, left, right).verdict == "agrees"
    assert judge(model, left, wrong).verdict == "disagrees"


def test_a_faulted_forward_equation_gets_the_true_one():
    correct = judge(RATES, CHANGE, a * applied(P2, t)).correct
    assert isinstance(correct, equality)
    assert correct.args[1] == b * applied(P2, t)


def test_a_reliability_of_the_first_state_alone_is_called_so():
    finding = judge(RATES, applied(R, t), sp.exp(-a * t))
    assert "only the stay in state 0" in finding.why[0]
    assert sp.simplify(finding.correct - (1 + a * t) * sp.exp(-a * t)) == 0


def test_a_reliability_is_not_passed_as_an_availability():
    finding = judge(RATES, applied(sp.Symbol("A"), t), (1 + a * t) * sp.exp(-a * t))
    assert finding.verdict == "disagrees"
    assert "no failed state is ever left" in finding.why[0]


def test_an_unknown_function_is_not_judged():
    with pytest.raises(RpgtError, match="F is not defined"):
        judge(RATES, barred(P0, s), applied(sp.Symbol("F"), s))


def test_equations_restated_for_the_reliability_pass_but_not_by_a_state_beyond_a_failure():
    states = (*STATES, State("3", "failed", sp.S.Zero))
    moves = (*WEAR, Move(2, 3, None, b), Move(3, 0, None, b))
    referee = MarkovJudge(Setting(Model(states, 0, moves, {}, VALUES), {}))
    repair = applied(Quantity("P", ("3",)), t)
    verdicts = [referee.judge(Link(CHANGE, right)).verdict for right in (b * repair, sp.S.Zero, a * repair)]
    assert verdicts == ["agrees", "agrees", "disagrees"]
