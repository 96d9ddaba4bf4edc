"""Large diagrams without clocks, which both solvers take as whole arrays."""

import pytest
from families import chain, pools

import rpgt
from rpgt.algebra.numbers.gth import Wide, stationary_of
from rpgt.markov import plain_chain
from rpgt.regenerative import rates_only

SIZE = 200
CLIMB = SIZE * (SIZE - 1) / 2
"""The mean time for a symmetric walk at rate 1 to get from 0 to SIZE - 1."""


def numbers(diagram):
    analysis = rpgt.analyse(diagram, numeric=True)
    values = analysis.evaluate()
    assert analysis.cross_check.agrees
    return values


def test_loops_are_counted_and_unreachable_states_left_out():
    diagram = chain(SIZE, "1", "1")
    diagram.add_transition("5", "5", "3")
    diagram.add_state("lost", "up")
    diagram.add_transition("lost", "0", "1")
    diagram.counts["loops"] = ["5 -> 5"]
    values = numbers(diagram)
    expected = (CLIMB, 1 - 1 / SIZE, 3 / SIZE, 1 / SIZE)
    assert (values.mtsf, values.availability, values.loops, values.visits) == pytest.approx(expected, 1e-12)


def test_a_start_that_is_never_seen_again_counts_only_before_failure():
    diagram = chain(SIZE, "1", "1")
    diagram.add_state("new", "up")
    diagram.add_transition("new", "0", "1/7")
    diagram.initial = "new"
    values = numbers(diagram)
    assert (values.mtsf, values.availability) == pytest.approx((CLIMB + 7, 1 - 1 / SIZE), 1e-12)


def test_a_working_trap_makes_the_mtsf_infinite():
    diagram = chain(SIZE, "1", "1")
    diagram.add_state("safe", "up")
    diagram.add_transition("9", "safe", "1")
    values = numbers(diagram)
    assert (values.mtsf, values.availability) == (float("inf"), 1)


@pytest.mark.filterwarnings("error::rpgt.CrossCheckWarning")
def test_a_way_to_failure_that_underflows_is_not_left_out():
    """Pool 1 fails after about 1e615 and pool 0 after 1e1238. Neither solver may see only one of them."""
    analysis = rpgt.analyse(pools(120, l0="1e-9", l1="1e-7", m0=1000), numeric=True)
    with pytest.raises(rpgt.RpgtError, match="beyond the range"):
        analysis.value("mtsf")


def test_a_fault_in_the_elimination_is_found_by_the_markov_side(monkeypatch):
    def spoiled(*arguments):
        x = stationary_of(*arguments)
        x.mantissas[0] *= 1 + 1e-5
        return x

    monkeypatch.setattr(rates_only, "stationary_of", spoiled)
    monkeypatch.delattr(plain_chain, "stationary_of")  # LU alone answers
    with pytest.warns(rpgt.CrossCheckWarning):
        rpgt.analyse(pools(15), numeric=True).value("mtsf")


def test_the_markov_side_does_not_trust_a_vector_that_fails_to_balance(monkeypatch):
    def spoiled(*arguments, **options):
        x = stationary_of(*arguments, **options)
        x.mantissas[SIZE // 2] *= 1.001
        return Wide(*x)

    monkeypatch.setattr(plain_chain, "bounded_stationary", lambda *_: None)
    monkeypatch.setattr(plain_chain, "stationary_of", spoiled)
    assert numbers(chain(SIZE, "1", "1")).mtsf == pytest.approx(CLIMB, 1e-12)
