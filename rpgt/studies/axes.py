"""The values over which parameters are varied, read from lists and from text."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import sympy as sp

from rpgt.algebra.numbers.arithmetic import real_value
from rpgt.algebra.syntax.grammar import parse
from rpgt.algebra.syntax.names import canonical
from rpgt.analysis.grid import MOST_POINTS, as_floats
from rpgt.controls import entry, setting
from rpgt.errors import RpgtError, shorten

_EXACT_POWER_OF_TEN = 1e22
"""The largest power of ten that a float holds exactly."""


def _exact(text: str) -> sp.Expr:
    expr = parse(text)
    if expr.free_symbols:
        raise RpgtError(f"'{shorten(text)}' is not a number. Write 0.8,0.9,1 or start:stop:step.")
    return expr if expr.is_Rational else sp.Rational(float(real_value(expr, {})))


def read_axis(name: str, given: object) -> np.ndarray:
    """Values from a list, or from text: "0.8,0.9,1", or "start:stop:step" with stop included."""
    if not isinstance(given, str):
        values = as_floats(name, given).ravel()
    elif ":" in given:
        values = _read_range(name, given)
    else:
        values = _read_list(name, given)
    if not values.size:
        raise RpgtError(f"{name} has no values. Write 0.8,0.9,1 or start:stop:step.")
    return values


def _read_list(name: str, given: str) -> np.ndarray:
    parts = re.split(";" if ";" in given else ",", given)
    if parts.count("0") > 1 or any(re.fullmatch(r"\s*0\d+\s*", part) for part in parts):
        raise RpgtError(f"the values of {name} seem to have decimal commas. Use points, as in 0.8,0.9,1.")
    return np.array([float(_exact(part.replace(",", "."))) for part in parts if part.strip()])


def _read_range(name: str, given: str) -> np.ndarray:
    if given.count(":") != 2:
        raise RpgtError(
            f"the range of {name}, '{shorten(given)}', is not start:stop:step. Write it as in 0:1:0.1."
        )
    start, stop, step = (_exact(part.replace(",", ".")) for part in given.split(":"))
    count = int(sp.floor((stop - start) / step)) + 1 if step else 0
    if not 0 < count <= MOST_POINTS:
        raise RpgtError(f"the range of {name} must have from 1 to {MOST_POINTS:,} values. Change its step.")
    scale = math.lcm(start.q, step.q)  # one division, so that 0.3 is 0.3 and not 0.30000000000000004
    if scale >= _EXACT_POWER_OF_TEN:
        scale = 1
    return (float(start * scale) + float(step * scale) * np.arange(count)) / scale


def is_two_ends(given: object) -> bool:
    return isinstance(given, str) and given.count(":") == 1


def read_ends(name: str, given: object) -> tuple[float, float]:
    """The ends of a search: from "low:high", or the least and the greatest of any other values."""
    values = read_axis(name, str(given).replace(":", ";") if is_two_ends(given) else given)
    return float(values.min()), float(values.max())


def read_each(each: Mapping[Any, object]) -> tuple[list[str], np.ndarray]:
    """The parameters to vary one at a time, and the values that they share."""
    names: list[str] = []
    axes = []
    for key, given in each.items():
        listed = key if isinstance(key, tuple) else re.split(r"[,;](?![^{]*\})", str(key))
        names += [canonical(str(name)) for name in listed if str(name).strip()]
        axes.append(read_axis(shorten(key), given))
    if not names or "t" in names or any(not np.array_equal(axis, axes[0]) for axis in axes):
        example = entry("each", "lambda1,lambda2", '"0.1:0.5:0.1"')
        raise RpgtError(
            f"{setting('each')} takes parameters, and one list of values for all. Write {example}."
        )
    return list(dict.fromkeys(names)), axes[0]


def read_axes(vary: Mapping[str, object]) -> dict[str, np.ndarray]:
    axes = {canonical(str(name)): read_axis(str(name), given) for name, given in vary.items()}
    if len(axes) not in (1, 2) or len(axes) != len(vary):
        example = entry("vary", "lambda", '"0.1,0.2"')
        raise RpgtError(f"a sweep varies one or two different parameters. Name each once, as in {example}.")
    if math.prod(map(len, axes.values())) > MOST_POINTS:
        raise RpgtError(f"the sweep has more than {MOST_POINTS:,} points. Use a coarser grid.")
    return axes
