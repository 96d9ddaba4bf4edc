"""Names at once every value and law that a number still needs."""

from __future__ import annotations

from collections.abc import Iterable

from rpgt.algebra.syntax.terms import parameters_in
from rpgt.analysis.evaluation import MeasureDefinitions, Target
from rpgt.controls import advice, entry
from rpgt.diagram.model import Model
from rpgt.errors import in_words

_MOST_NAMED = 20


def what_is_missing(model: Model, targets: Iterable[Target]) -> str:
    """Sentences to follow a colon, about a settled model. Empty if it lacks no value and no law."""
    clocks = sorted(clock for clock, law in model.laws_in_use.items() if law.is_general)
    values, laws = _about_values(_without_values(model, targets)), _about_laws(clocks)
    if values and laws:
        return f"{values} Also, {laws}"
    return values or laws


def _without_values(model: Model, targets: Iterable[Target]) -> list[str]:
    """Those of the diagram itself, and then the prices in the user's own measures among `targets`."""
    definitions = MeasureDefinitions(model)
    needed = sorted(model.symbols, key=str)
    for target in targets:
        if target in model.measures:
            formula = definitions.composed[str(target)]
            needed += sorted(parameters_in(formula) - definitions.parts(formula).keys(), key=str)
    return [str(symbol) for symbol in dict.fromkeys(needed) if symbol not in model.values]


def _about_values(names: list[str]) -> str:
    if not names:
        return ""
    example = entry("values", names[0], "VALUE")
    if len(names) == 1:
        mend = advice("value", f"Give it one under [parameters], or with {example}.")
        return f"{names[0]} has no value. {mend}"
    mend = advice("values", f"Give each a value under [parameters], or as in {example}.")
    return f"{in_words(names, _MOST_NAMED)} have no values. {mend}"


def _about_laws(clocks: list[str]) -> str:
    if not clocks:
        return ""
    example = f'under [clocks], as in {clocks[0]} = "exponential(2)".'
    if len(clocks) == 1:
        mend = advice("law", f"Declare one {example}")
        return f"the clock {clocks[0]} has no law. {mend}"
    mend = advice("laws", f"Declare one for each {example}")
    return f"the clocks {in_words(clocks, _MOST_NAMED)} have no laws. {mend}"
