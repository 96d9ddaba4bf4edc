"""A drawing against another diagram. Each slip is made here, so the right finding is known."""

import itertools
import json
import random
import subprocess
import sys

import pytest
import sympy as sp

import rpgt
from rpgt.units.build import diagram_of


def made(states, arrows, **tables):
    diagram = rpgt.Diagram(**tables)
    for name, status in states.items():
        diagram.add_state(name, status)
    for (source, target), label in arrows.items():
        diagram.add_transition(source, target, label)
    return diagram


def plant(count, named):
    """Like pumps, of which one must work, and a valve. The pumps are counted, or each is named."""
    diagram = rpgt.Diagram()

    def name(pumps, valve):
        return f"{pumps if named else sum(pumps)}{valve}".replace(", ", "")

    for pumps, valve in itertools.product(itertools.product((0, 1), repeat=count), "Vv"):
        here = name(pumps, valve)
        if here in diagram and "status" in diagram.nodes[here]:
            continue
        down = all(pumps) or valve == "v"
        diagram.add_state(here, "failed" if down else "up", busy=any(pumps) or valve == "v")
        for k in range(count):
            there = name((*pumps[:k], 1 - pumps[k], *pumps[k + 1 :]), valve)
            if pumps[k] or not down:
                diagram.add_transition(here, there, "mu" if pumps[k] else "lambda")
        if valve == "v" or not down:
            diagram.add_transition(here, name(pumps, valve.swapcase()), "g(t)" if valve == "v" else "alpha")
    diagram.remove_node(name((1,) * count, "v"))
    return diagram


def chain(length):
    arrows = {(k, k + 1): "lambda" for k in range(length)} | {(k + 1, k): "g(t)" for k in range(length)}
    return made(dict.fromkeys(range(length), "up") | {length: "failed"}, arrows)


def disguised(diagram, rng):
    names = dict(zip(diagram, (f"s{k}" for k in rng.sample(range(len(diagram)), len(diagram))), strict=True))
    copy = rpgt.Diagram(initial=names[next(iter(diagram))], clocks=dict(diagram.clocks))
    copy.add_nodes_from((names[s], dict(diagram.nodes[s])) for s in rng.sample(list(diagram), len(diagram)))
    for source, target in rng.sample(list(diagram.edges), diagram.number_of_edges()):
        copy.add_edge(names[source], names[target], rate=diagram[source][target]["rate"])
    return copy


def slip(drawn, kind, rng):
    """Makes one slip, and returns the state at which it is."""
    source, target = rng.choice(list(drawn.edges))
    state = rng.choice([s for s in drawn if s != drawn.initial])
    free = [s for s in drawn if s != source and not drawn.has_edge(source, s)]
    label = drawn[source][target]["rate"]
    if kind == "status":
        drawn.nodes[state]["status"] = "up" if drawn.nodes[state]["status"] == "failed" else "failed"
        return state
    if kind == "state":
        drawn.remove_node(state)
        return None
    if kind == "label" or not free:
        drawn[source][target]["rate"] = f"3*({label})"
    elif kind == "extra":
        drawn.add_edge(source, rng.choice(free), rate="lambda")
    else:
        drawn.remove_edge(source, target)
        if kind == "target":
            drawn.add_edge(source, rng.choice(free), rate=label)
    return source


PAIRS = {
    "chain": (chain(6), chain(6)),
    "counted": (plant(3, False), plant(3, True)),
    "named": (plant(3, True), plant(3, False)),
    "paper": (rpgt.example("reduced-capacity"), rpgt.example("reduced-capacity")),
}


def mtsf(diagram):
    values = {sp.Symbol("lambda"): 0.3, sp.Symbol("mu"): 2, sp.Symbol("alpha"): 0.1}
    timed = diagram.copy()
    timed.clocks["g"] = "exponential(1)"
    return float(rpgt.analyse(timed).mtsf.subs(values))


def findings(drawn, other, **more):
    return [(c.label, c.measure, c.correct) for c in rpgt.verify(drawn, against=other, **more).claims]


@pytest.mark.parametrize("name", PAIRS)
def test_names_order_and_lumping_do_not_matter(name):
    drawn, other = PAIRS[name]
    assert rpgt.verify(disguised(drawn, random.Random(1)), against=other).agrees is True


@pytest.mark.parametrize("kind", ["missing", "extra", "label", "target", "status", "state"])
@pytest.mark.parametrize("name", PAIRS)
def test_one_slip_gives_one_finding(name, kind):
    original, other = PAIRS[name]
    for seed in range(6):
        rng = random.Random(seed)
        drawn = disguised(original, rng)
        place = slip(drawn, kind, rng)
        result = rpgt.verify(drawn, against=other)
        if (name, kind) == ("named", "state"):  # its like remain, so each arrow into it is a slip
            assert result.agrees is False
        elif result.agrees:  # an extra rate between like states, or an arrow moved to a like state
            assert (name, kind) in (("named", "extra"), ("named", "target"))
            assert mtsf(drawn) == pytest.approx(mtsf(other))
        else:
            [finding] = result.claims
            assert finding.verdict == "disagrees"
            assert finding.measure.split()[1] == place if place else finding.label == "missing state"


def test_a_missing_arrow_has_the_drawings_own_label():
    other = made({0: "up", 1: "failed", 2: "failed"}, {(0, 1): "a", (0, 2): "b", (1, 0): "w", (2, 0): "v"})
    arrows = {("x", "y"): "a", ("x", "z"): "b", ("y", "x"): "f(t)", ("z", "x"): "v"}
    drawn = made({"x": "up", "y": "failed", "z": "failed"}, arrows, clocks={"f": "exponential(w)"})
    assert rpgt.verify(drawn, against=other).agrees is True
    drawn.remove_edge("x", "z")
    assert findings(drawn, other) == [("missing arrow", "arrow x -> z", "b")]


def test_a_repair_that_should_run_on():
    drawn, other = chain(3), chain(3)
    drawn.nodes[2]["regenerative"] = True
    assert findings(drawn, other) == [("wrong clock", "state 2", None)]
    assert "should start afresh" in rpgt.verify(other, against=drawn).claims[0].diagnosis


def two_repairers(first, second, crossed=False):
    left = ("b", "a") if not crossed else ("a", "b")
    arrows = {(0, "a"): "2*lambda", ("a", 2): "lambda", ("b", 2): "lambda"}
    arrows |= {("a", 0): f"{first}(t)", ("b", 0): f"{second}(t)"}
    arrows |= {(2, left[0]): f"{first}(t)", (2, left[1]): f"{second}(t)"}
    return made(
        {0: "up", "a": "up", "b": "up", 2: "failed"},
        arrows,
        clocks=dict.fromkeys((first, second), "erlang(2, mu)"),
    )


def test_like_clocks_are_known_by_their_ages():
    assert rpgt.verify(two_repairers("h", "f"), against=two_repairers("g1", "g2")).agrees is True
    assert rpgt.verify(two_repairers("h", "f", True), against=two_repairers("g1", "g2")).agrees is False


def test_against_units_whose_clocks_are_copies():
    group = {"count": 2, "needed": 1, "failure": "lambda", "repair": "g(t)"}
    units = diagram_of({"system": {"repairers": 2}, "units": {"pumps": group}})
    for crossed in (False, True):
        drawn = two_repairers("g1", "g2", crossed)
        drawn.clocks = {}
        for state in ("a", "b", 2):
            drawn.nodes[state]["busy"] = True
        assert rpgt.verify(drawn, against=units).agrees is not crossed


def test_two_open_laws_are_not_copies():
    other = chain(2)
    other[1][0]["rate"], other[2][1]["rate"] = "g1(t)", "g2(t)"
    assert rpgt.verify(chain(2), against=other).agrees is not True


def test_laws_start_capacity_and_busy():
    other = rpgt.example("cold-standby")
    drawn = other.copy()
    drawn.clocks["g"] = "erlang(2, mu)"
    assert findings(drawn, other) == [("wrong law", "clock g", "erlang(3, mu)")]
    drawn = other.copy()
    drawn.initial = "1"
    assert findings(drawn, other) == [("wrong start", "initial state", "0")]
    drawn = other.copy()
    drawn.nodes["1"]["capacity"] = 0.5
    assert findings(drawn, other) == [("wrong capacity", "state 1", "1")]
    drawn = other.copy()
    drawn.nodes["2"]["busy"] = False
    assert findings(drawn, other) == [("wrong busy mark", "state 2", "busy")]
    result = rpgt.verify(chain(2), against=other)
    assert [claim.verdict for claim in result.claims] == ["agrees", "not checked"]
    assert result.agrees is None


def test_other_symbols_are_undecided_until_they_are_explained():
    drawn = chain(2)
    drawn[0][1]["rate"] = drawn[1][2]["rate"] = "alpha"
    [claim] = rpgt.verify(drawn, against=chain(2)).claims
    assert claim.verdict == "undecided"
    assert "Only the drawing has alpha. Only the other has lambda." in claim.diagnosis
    assert rpgt.verify(drawn, values={"alpha": "lambda"}, against=chain(2)).agrees is True


def test_the_command(tmp_path):
    drawn = rpgt.example("cold-standby")
    drawn.remove_edge("2", "1")
    rpgt.save(drawn, tmp_path / "drawn.toml")
    words = ["verify", tmp_path / "drawn.toml", "--against", "cold-standby", "--format", "json"]
    command = [sys.executable, "-m", "rpgt", *words, "-o", tmp_path / "review.md"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 1
    [claim] = json.loads(done.stdout)["claims"]
    assert (claim["measure"], claim["correct"]) == ("arrow 2 -> 1", "g(t)")
    assert "An arrow from state 2 to state 1 is missing" in (tmp_path / "review.md").read_text(
        encoding="utf-8"
    )
