"""The claims of the bundled diagrams, against slips found by solving their balance equations in fractions."""

from functools import cache

import pytest
from helpers import formula, same

import rpgt


@cache
def judged(name):
    return rpgt.verify(rpgt.example(name)).claims


def claim(name, label, measure=None):
    return [c for c in judged(name) if c.label == label and measure in (None, c.measure)][-1]


def wrong(name):
    assert "undecided" not in {c.verdict for c in judged(name)}
    return [(c.label, c.measure) for c in judged(name) if c.verdict == "disagrees"]


def test_reduced_capacity():
    name, missed = "reduced-capacity", ["primary(3)", "secondary(3)", "primary(4)", "secondary(4)"]
    assert wrong(name) == [*(("Table 3", measure) for measure in missed), ("Table 7", "availability")]
    assert [claim(name, "Table 3", measure).diagnosis for measure in missed] == [
        f"Missing: {{{circuit}}}." for circuit in ("0,1,2,0", "1,4,1", "1,2,0,1", "0,3,0")
    ]
    [misprint] = claim(name, "Table 7").misfits
    assert (misprint.claimed, round(misprint.correct, 6), misprint.digits) == ("0.9876216", 0.987616, 5)
    assert claim(name, "Table 6").entries == 30


def test_substitute_system():
    name = "substitute-system"
    assert claim(name, "section 4").verdict == "agrees"
    lacking = claim(name, "equation 9").diagnosis.removeprefix("The denominator D lacks the term ")
    assert same(formula(lacking.rstrip(".")), "alpha1*alpha2*beta1*gamma")
    table = claim(name, "section 7, with the substitute")
    assert len(table.misfits) == 7 and "follow the wrong formula" in table.diagnosis
    assert table.misfits[0].correct == pytest.approx(0.98337292)
    assert claim(name, "section 7, without the substitute").misfits[0].correct == pytest.approx(0.9)


@pytest.mark.parametrize(
    ("name", "label"),
    [
        ("critical-errors", "equation 38"),
        ("critical-errors", "equation 39"),
        ("network-waiting", "equation 40"),
        ("network-waiting", "equation 41"),
    ],
)
def test_measures_that_describe_only_the_first_stay(name, label):
    assert "stay in state" in claim(name, label).diagnosis


def test_network_waiting():
    name = "network-waiting"
    assert {claim(name, f"equation {k}").verdict for k in range(25, 31)} == {"agrees"}
    assert claim(name, "equation 42").diagnosis == "This is really the reliability."
    assert "But for the last digits, they are really the reliability" in claim(name, "Table 2").diagnosis


def test_one_and_two_failure_types():
    assert wrong("one-failure-type") == [(f"Table {k}", "availability") for k in (2, 3, 4)]
    assert sum(len(c.misfits) for c in judged("one-failure-type")) == 27
    name = "two-failure-types"
    assert [label for label, _ in wrong(name)] == ["equation 20", "Table 2", "Table 3"]
    lacking = claim(name, "equation 20").diagnosis.removeprefix("The numerator N lacks the term ")
    assert same(formula(lacking.rstrip(".")), "-alpha_m2*alpha_r*beta*p")
    for label in ("Table 2", "Table 3"):
        assert "fits if alpha_r is 0.2 instead of 0.18" in claim(name, label).diagnosis
