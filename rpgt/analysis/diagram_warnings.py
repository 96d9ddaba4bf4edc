"""What a user should know about a diagram before trusting its measures."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace

from rpgt.algebra.numbers.arithmetic import Arithmetic, NoValue
from rpgt.analysis.evaluation import Calculator, Engine, MeasureDefinitions
from rpgt.analysis.infinite_means import clocks_of_infinite_mean
from rpgt.controls import advice
from rpgt.diagram.model import Model
from rpgt.diagram.rewards import call_outs
from rpgt.errors import in_words, listing, one_or_many, with_noun
from rpgt.regenerative.plan import Plan


def about_the_long_run(plan: Plan) -> Iterator[str]:
    """Several closed classes, a state never left, a failure that may never come, or an infinite mean."""
    model, classes = plan.model, plan.layout.closed_classes
    if len(classes) > 1:
        groups = listing("{" + listing(model.names[s] for s in states) + "}" for states in classes)
        yield (
            f"The system ends up in one of {len(classes)} closed classes ({groups}). Long-run measures "
            "are the mix reached from the initial state."
        )
    never_left = [model.names[states[0]] for states in classes if not model.moves_from[states[0]]]
    if never_left:
        yield _never_left(never_left)
    if model.failed and not plan.failure_free.failure_is_certain:
        yield "Failure is not certain, so MTSF is infinite."
    if endless := clocks_of_infinite_mean(model):
        yield (
            f"The mean {one_or_many(endless, 'time', 'times')} of {in_words(endless)} "
            f"{one_or_many(endless, 'is', 'are')} infinite. "
            "Each number is the limit as such a mean grows: "
            "where nothing cuts such a time short, the long run is spent waiting for its end."
        )


def _never_left(names: list[str]) -> str:
    ending = one_or_many(
        names,
        "is never left, so the long run is spent there once it is reached",
        "are never left, so the long run is spent in the first of them that is reached",
    )
    return f"{with_noun('State', names)} {ending}."


def about_visits(model: Model, engine: Callable[[Arithmetic], Engine]) -> Iterator[str]:
    """If the diagram counts the server's visits in a way of its own, what the usual way would give."""
    arrows = {(move.source, move.target) for move in model.moves}
    if "visits" not in model.counts or model.counts["visits"] & arrows == call_outs(model):
        return
    usual = MeasureDefinitions(replace(model, counts={}, measures={}))
    try:
        number = f"{float(Calculator(usual, engine)('visits')):.10g}"
    except (NoValue, ArithmeticError):
        number = "another value"
    table = advice("count", "[counts]")
    yield f"visits is counted as {table} asks. Counting only the moves from idle to busy gives {number}."
