"""Periods in which several clocks share one age, against values from outside the kernel."""

import math
import random

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import quad, solve_ivp

import rpgt
from rpgt.algebra.numbers.arithmetic import refine
from rpgt.algebra.numbers.program import Recorder
from rpgt.analysis.evaluation import Calculator, MeasureDefinitions
from rpgt.analysis.formulas import Formulas
from rpgt.diagram.apply_values import settle
from rpgt.diagram.parse import snapshot
from rpgt.markov.solution import MarkovSolution
from rpgt.regenerative.applicability import why_rpgt_fails
from rpgt.regenerative.graph import RegenerativeGraph
from rpgt.regenerative.kernel import phases
from rpgt.regenerative.kernel.periods import Kernel
from rpgt.regenerative.kernel.quadrature import ModelBalls
from rpgt.regenerative.measures import Solution
from rpgt.regenerative.plan import Plan


@pytest.fixture
def build(tmp_path):
    def model(clocks, arrows, failed, values=None, restarting=()):
        states = dict.fromkeys(state for arrow in arrows for state in arrow)
        lines = ["[parameters]", *(f"{name} = {x}" for name, x in (values or {}).items())]
        lines += ["[clocks]", *(f'{name} = "{law}"' for name, law in clocks.items())]
        lines.append("[states]")
        for state in states:
            mark = ", regenerative = true" if state in restarting else ""
            lines.append(f'{state} = {{status = "{"failed" if state in failed else "up"}"{mark}}}')
        lines += ["[transitions]", *(f'"{i} -> {j}" = "{label}"' for (i, j), label in arrows.items())]
        path = tmp_path / "model.toml"
        path.write_text("\n".join(lines), encoding="utf-8")
        return settle(snapshot(rpgt.load(path)))

    return model


def measures(model, engine=None):
    calculator = Calculator(MeasureDefinitions(model), engine or (lambda a: Solution(Plan(model), a)))
    return [float(calculator(name)) for name in ("mtsf", "availability")]


def formula(model, name):
    return Formulas(MeasureDefinitions(model), model, Solution(Plan(model), Recorder()), 20_000)(name)


def value(model, expr):
    return float(refine(lambda _: ModelBalls(model)(expr)))


def first_period(model, discount=sp.S.Zero):
    return Kernel(model, RegenerativeGraph(model), ModelBalls(model), discount).period(0)


def random_arrows(generator, with_rates):
    """States 0 to 4 use fewer and fewer of the clocks f, g and h. State 5 has failed."""
    uses = ["fgh", "fgh" if with_rates else "fg", generator.choice(["fg", "gh"]), "fh", "g"]
    terms = {}
    for i, clocks in enumerate(uses):
        for clock in clocks:
            onward = [j for j, later in enumerate(uses) if set(later) <= set(clocks) - {clock}]
            terms.setdefault((i, generator.choice(onward or [5])), []).append(f"0.7*{clock}(t)")
            terms.setdefault((i, 5), []).append(f"0.3*{clock}(t)")
        for j, later in enumerate(uses):
            if with_rates and set(later) <= set(clocks) and generator.random() < 0.7:
                terms.setdefault((i, j), []).append(str(generator.choice([0.2, 1, 30])))
    return {arrow: " + ".join(parts) for arrow, parts in terms.items()} | {(5, 0): "2"}


@pytest.mark.parametrize("most_stages", [phases.MOST_STAGES, 0])
@pytest.mark.parametrize("seed", range(5))
def test_erlang_clocks_agree_with_the_chain_of_phases(build, monkeypatch, seed, most_stages):
    monkeypatch.setattr(phases, "MOST_STAGES", most_stages)
    generator = random.Random(seed)
    clocks = {c: f"erlang({generator.randint(2, 3)}, {generator.choice([0.01, 1, 7])})" for c in "fgh"}
    model = build(clocks, random_arrows(generator, with_rates=True), [5])
    assert why_rpgt_fails(model) is None
    expected = measures(model, lambda a: MarkovSolution(model, a, all_phases=True))
    assert measures(model) == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize("seed", range(5))
def test_one_weibull_shape_agrees_with_the_forward_equations(build, seed):
    generator = random.Random(seed)
    shape = generator.choice([1.5, 2, 3])
    thetas = {c: generator.choice([0.5, 1, 1.5]) for c in "fgh"}
    clocks = {c: f"weibull({shape}, {theta}^(-1/{shape}))" for c, theta in thetas.items()}
    model = build(clocks, random_arrows(generator, with_rates=False), [5])
    n = len(model.states)
    q = np.zeros((n, n))
    for move in model.moves:
        if move.clock:
            q[move.source, move.source] -= float(move.weight) * thetas[move.clock]
            if move.target not in model.failed:
                q[move.source, move.target] += float(move.weight) * thetas[move.clock]

    def slope(t, y):
        return [*(shape * t ** (shape - 1) * y[:n] @ q), y[:n].sum()]

    expected = solve_ivp(slope, (0, 20), np.eye(n + 1)[0], "DOP853", rtol=1e-12, atol=1e-14).y[-1, -1]
    assert measures(model)[0] == pytest.approx(expected, rel=1e-9)
    assert value(model, formula(model, "mtsf")) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(
    ("shape", "expected"), [(2, [3.33329394194, 0.925795292407]), (0.5, [1.86129356982, 0.902113058208])]
)
def test_a_standby_system_with_weibull_times_has_closed_forms(build, shape, expected):
    clocks = {c: f"weibull(n, {x}^(-1/n))" for c, x in {"f": "b", "g": "a", "f1": "k", "g1": "c"}.items()}
    arrows = {(0, 1): "g", (0, 2): "f", (1, 0): "g1", (1, 3): "f", (1, 4): "g", (2, 0): "f1", (2, 5): "f"}
    arrows |= {(2, 6): "g", (3, 2): "g1", (4, 1): "g1", (5, 2): "f1", (6, 1): "f1"}
    values = {"n": shape, "b": 0.01, "a": 2, "k": 1.5, "c": 5}
    model = build(clocks, {arrow: f"{c}(t)" for arrow, c in arrows.items()}, [3, 4, 5, 6], values, [0, 1, 2])
    assert measures(model) == pytest.approx(expected, rel=1e-10)
    formulas = [formula(model, name) for name in ("mtsf", "availability")]
    assert not any(expr.has(sp.Integral) for expr in formulas)
    assert [value(model, expr) for expr in formulas] == pytest.approx(expected, rel=1e-10)


RUNS_ON = {(0, 1): "f(t)", (0, 2): "g(t)", (1, 2): "g(t)", (2, 0): "1"}
LAWS = {
    "weibull(0.4, 2)": lambda t: math.exp(-((t / 2) ** 0.4)),
    "lognormal(0, 2)": lambda t: math.erfc(math.log(t) / 8**0.5) / 2,
    "loglogistic(1.5, 1)": lambda t: 1 / (1 + t**1.5),
    "uniform(1, 3)": lambda t: min(1, max(0, (3 - t) / 2)),
    "deterministic(2)": lambda t: float(t < 2),
    "erlang(2, 1)": lambda t: (1 + t) * math.exp(-t),
}


@pytest.mark.parametrize("discount", [0, 500])
@pytest.mark.parametrize(("f", "g"), list(zip(LAWS, [*list(LAWS)[1:], "weibull(0.4, 2)"], strict=True)))
def test_a_clock_that_loses_a_race_runs_on(build, f, g, discount):
    """The system is in state 1 at time t if f has fired and g has not."""

    def in_state_1(u):
        t = math.exp(u)
        return t * math.exp(-discount * t) * (1 - LAWS[f](t)) * LAWS[g](t)

    cuts = [-60, -10, -5, -2, 0, 0.01, 0.05, math.log(2), 0.7, 0.75, math.log(3), 5, 20, 90]
    expected = quad(in_state_1, cuts[0], cuts[-1], points=cuts[1:-1], epsabs=0, epsrel=1e-11, limit=500)[0]
    period = first_period(build({"f": f, "g": g}, RUNS_ON, [2]), sp.Integer(discount))
    assert float(period.time[1]) == pytest.approx(expected, rel=1e-9, abs=1e-30)


@pytest.mark.parametrize(
    ("f", "g", "stay"),
    [
        ("deterministic(2)", "deterministic(0.5)", 0.5),
        ("deterministic(0.5)", "deterministic(2)", 0.5),
        ("uniform(0, 1)", "uniform(0, 1)", 1 / 3),
        ("rayleigh(1)", "rayleigh(1)", math.sqrt(math.pi) / 2),
    ],
)
def test_the_stay_in_the_first_state_ends_with_the_first_clock(build, f, g, stay):
    model = build({"f": f, "g": g}, RUNS_ON, [1, 2])
    kernel = Kernel(model, RegenerativeGraph(model), ModelBalls(model))
    assert float(kernel.mean_sojourn(0)) == pytest.approx(stay, rel=1e-11)
    assert measures(model)[0] == pytest.approx(stay, rel=1e-11)


def test_fixed_times_run_on_and_may_not_tie(build):
    period = first_period(build({"f": "deterministic(0.5)", "g": "deterministic(2)"}, RUNS_ON, [2]))
    assert [float(period.time[k]) for k in (0, 1)] == pytest.approx([0.5, 1.5], rel=1e-12)
    with pytest.raises(rpgt.RpgtError, match="tie"):
        first_period(build({"f": "deterministic(2)", "g": "deterministic(2)"}, RUNS_ON, [2]))


@pytest.mark.parametrize("arrows", [RUNS_ON, RUNS_ON | {(0, 1): "f(t) + 0.3", (1, 2): "g(t) + 2"}])
def test_general_laws_give_the_integrals_of_papers(build, arrows):
    model = build({"f": "weibull(2, 1)", "g": "lognormal(0, 1)"}, arrows, [1])
    general = formula(model.generalised(), "availability")
    assert general.has(sp.Integral)
    assert value(model, general) == pytest.approx(measures(model)[1], rel=1e-9)


@pytest.mark.parametrize(
    ("arrows", "applies"),
    [
        (RUNS_ON, True),
        (RUNS_ON | {(0, 0): "3"}, True),
        (RUNS_ON | {(1, 0): "3"}, False),
        ({(0, 0): "f(t)", (0, 2): "g(t)", (2, 0): "1"}, False),
    ],
)
def test_only_a_clock_that_starts_late_stops_rpgt(build, arrows, applies):
    model = build({"f": "weibull(2, 1)", "g": "lognormal(0, 1)"}, arrows, [2])
    assert (why_rpgt_fails(model) is None) == applies
