"""Random valid values, and stand-in laws, at which a formula can be tested."""

from __future__ import annotations

import random
from collections.abc import Iterator
from dataclasses import replace

import sympy as sp
from sympy import Expr

from rpgt.diagram.apply_values import settle
from rpgt.diagram.laws.named import Hyperexponential
from rpgt.diagram.model import Model
from rpgt.errors import RpgtError

_ATTEMPTS = 60
_SPREAD, _HALVED_EVERY = 0.4, 10
"""A value moves by up to 40%, and by less and less as attempts fail: the model's own values are valid."""
_UNKNOWN = (0.05, 0.9)
"""The range for a symbol without a value, which suits a rate and a probability alike."""
_SCALES = (1, 0.3, 4)
"""Tried in turn on that range, for probabilities that must add to less than 1 and shapes that exceed it."""


def with_test_laws(model: Model) -> Model:
    """Each general clock given a hyperexponential law in three symbols of its own."""
    laws = {
        name: Hyperexponential(sp.symbols(f"{name}.p {name}.a {name}.b")) if law.is_general else law
        for name, law in model.laws.items()
    }
    return replace(model, laws=laws)


def _racing_times(model: Model) -> frozenset[Expr]:
    """The symbols of all bounded laws, if any two such laws race."""
    bounded = [law for law in model.laws.values() if law.is_bounded]
    racing = any(sum(model.laws[c] in bounded for c in clocks) > 1 for clocks in model.clocks_in)
    return frozenset(s for law in bounded for arg in law.args for s in arg.free_symbols if racing)


def sample_points(
    model: Model,
    seed: int = 0,
    digits: int = 6,
    also: frozenset[Expr] = frozenset(),
    *,
    kept: frozenset[Expr] | None = None,
    mirrored: bool = False,
    scale: float = 1,
) -> Iterator[Model]:
    """The model at valid values near its own, no two alike, with the same arrows.

    The symbols in `kept` stay; by default, those of fixed times that race. A symbol without a value is
    drawn from a range, which `mirrored` turns end for end and `scale` multiplies.
    """
    generator = random.Random(seed)
    if kept is None:
        kept = _racing_times(model)
    for attempt in range(_ATTEMPTS):
        values = dict(model.values)
        for symbol in sorted((model.symbols | also) - kept, key=str):
            if model.values.get(symbol):
                spread = _SPREAD / 2 ** (attempt // _HALVED_EVERY)
                direction = 1 if attempt % 3 == 2 else -1  # mostly down, which keeps a probability valid
                value = float(model.values[symbol]) * (1 + direction * spread * generator.random())
            else:
                value = generator.uniform(*_UNKNOWN)
                if mirrored:
                    value = sum(_UNKNOWN) - value
                value *= _SCALES[attempt % len(_SCALES)] * scale
            values[symbol] = sp.Rational(f"{value:.{digits}g}")
        try:
            point = settle(replace(model, values=values, definitions={}))
        except RpgtError:
            continue
        if point.moves == model.moves:
            yield replace(model, values=values)
