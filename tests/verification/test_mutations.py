"""Slips planted in the true formulas of random diagrams. The formulas come from Cramer's rule."""

import random

import pytest
import sympy as sp

import rpgt

RATES = sp.symbols("a b c d")


def random_chain(generator):
    """A ring with chords, whose last state is failed. Equal and zero values invite false agreement."""
    size = generator.randint(3, 4)
    arrows = {(i, (i + 1) % size): generator.choice(RATES[:3]) for i in range(size)}
    chords = [(i, j) for i in range(size) for j in range(size) if i != j and (i, j) not in arrows]
    for chord, rate in zip(generator.sample(chords, 2), RATES[2:], strict=True):
        arrows[chord] = generator.randint(1, 2) * rate
    diagram = rpgt.Diagram(parameters={"a": 1, "b": 1, "c": 1, "d": generator.choice([0, 1])})
    for state in range(size):
        diagram.add_state(str(state), "failed" if state == size - 1 else "up")
    outflow = sp.zeros(size)
    for (i, j), rate in arrows.items():
        diagram.add_transition(str(i), str(j), str(rate))
        outflow[i, j] -= rate
        outflow[i, i] += rate
    return diagram, outflow


def true_ratios(outflow):
    def det(matrix):
        return sp.expand(matrix.det(method="berkowitz"))

    weights = [det(outflow.minor_submatrix(i, i)) for i in range(outflow.rows)]
    alive = outflow[:-1, :-1]
    times = sp.ones(alive.rows, 1).row_join(alive[:, 1:])
    return {"availability": (sum(weights[:-1]), sum(weights)), "mtsf": (det(times), det(alive))}


def slips(polynomial, generator):
    term = generator.choice(polynomial.as_ordered_terms())
    symbol = generator.choice(sorted(term.free_symbols, key=str))
    other = generator.choice([rate for rate in RATES if rate != symbol])
    changed = [0, -term, 2 * term, term * symbol, term.subs(symbol, other), term + other / 10**30]
    return [polynomial - term + new for new in changed]


@pytest.mark.parametrize("seed", range(4))
def test_every_planted_slip_is_caught(seed):
    generator = random.Random(seed)
    diagram, outflow = random_chain(generator)
    for measure, (top, bottom) in true_ratios(outflow).items():
        wrong = [(slip, bottom) for slip in slips(top, generator)]
        wrong += [(top, slip) for slip in slips(bottom, generator) if slip != 0]
        ratios = [(top, bottom), *generator.sample(wrong, 6)]
        claims = [{"measure": measure, "formula": f"({above})/({below})"} for above, below in ratios]
        verdicts = [claim.verdict for claim in rpgt.verify(diagram, claims).claims]
        assert verdicts == ["agrees"] + ["disagrees"] * 6, claims
