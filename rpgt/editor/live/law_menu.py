"""The menu of laws for a clock. A law that is added to the registry appears in it."""

from __future__ import annotations

from rpgt.diagram.laws import BY_FORMULA, LAWS
from rpgt.diagram.laws.named import WeibullByRate
from rpgt.editor.live.reading import Json

_HINTS = {
    "deterministic": "A fixed time.",
    "erlang": "k stages, each of that rate. The mean is k/rate.",
    "exponential": "The mean is 1/rate.",
    "gamma": "The mean is shape/rate.",
    "hyperexponential": "rate1 with probability p, and otherwise rate2.",
    "loglogistic": "The median is the scale.",
    "lognormal": "mu and sigma belong to the logarithm of the time.",
    "rayleigh": "The survival function is exp(−t²/(2·scale²)).",
    "weibull": "The survival function is exp(−(t/scale)^shape).",
}
"""Where books differ on what the arguments mean."""


def law_menu() -> list[Json]:
    """`by_name` says that the arguments must be written with their names."""
    menu: list[Json] = [
        {
            "name": name,
            "title": name.capitalize(),
            "arguments": [argument for argument, _ in law.arguments],
            "hint": _HINTS.get(name, ""),
        }
        for name, law in LAWS.items()
        if law.arguments
    ]
    menu.append(
        {
            "name": WeibullByRate.name,
            "title": "Weibull, by its rate",
            "arguments": [argument for argument, _ in WeibullByRate.arguments],
            "hint": "The survival function is exp(−rate·t^shape).",
            "by_name": True,
        }
    )
    menu.sort(key=lambda law: law["title"])
    return menu + [
        {
            "name": name,
            "title": f"By its {law.noun}",
            "arguments": [law.noun],
            "hint": "A formula in t. Write a product as a*t.",
            "by_formula": True,
        }
        for name, law in BY_FORMULA.items()
    ]
