"""What users are told about restarting clocks, which always makes another model."""

from __future__ import annotations

from collections.abc import Iterator

from rpgt.diagram.model import Model
from rpgt.errors import in_words, states_named
from rpgt.regenerative.restarts import needless_restarts, restarts_made, restarts_needed

_MOST_NAMED = 30


def _named(model: Model, states: list[int]) -> str:
    return states_named((model.names[state] for state in states), _MOST_NAMED)


def offer_of_restart(model: Model) -> str:
    """For a model to which RPGT does not apply."""
    return (
        f"Papers usually set regenerative = true on {_named(model, restarts_needed(model))}. That is another "
        "model, with other answers: it assumes that every clock starts afresh on entry there, so that work "
        "in hand is lost and running units are as new."
    )


def assumed_restarts(model: Model) -> str:
    """What the marks `regenerative = true` assume; empty if they change nothing."""
    made = restarts_made(model)
    if not made:
        return ""
    return f"Every clock starts afresh on entering {_named(model, list(made))}, even one that was running."


def about_needless_restarts(model: Model) -> Iterator[str]:
    if states := needless_restarts(model):
        made = restarts_made(model)
        clocks = in_words(sorted({clock for state in states for clock in made[state]}))
        yield (
            f"regenerative = true restarts {clocks} in {_named(model, states)}. RPGT does not need that, and "
            "it makes another model. Remove the mark if the time already spent should count."
        )
