"""Measures over arrays of parameter values.

The recorded RPGT program runs on whole arrays with a running error bound. A point at which that
bound is too wide, or at which the graph changes (a rate is zero), is solved by itself instead.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import sympy as sp
from numpy.typing import NDArray
from sympy import Expr

from rpgt.algebra.numbers.program import Node, in_order, replay
from rpgt.algebra.syntax.objects import is_array
from rpgt.analysis.evaluation import Target
from rpgt.diagram.model import Model
from rpgt.diagram.symbols import read_values
from rpgt.errors import RpgtError, shorten
from rpgt.progress import advance
from rpgt.regenerative.kernel.array_quadrature import ModelArrays
from rpgt.regenerative.kernel.quadrature import ModelBalls

if TYPE_CHECKING:
    from rpgt.analysis.core import AnalysisCore

MOST_POINTS = 10_000_000
MOST_SINGLE_POINTS = 100_000
ACCURACY = 1e-11
"""The widest relative error bound that an array's value may have: well inside the promised one."""
_PROMISED_ACCURACY = 1e-9
_CHECKED_POINTS = 3
"""The first, middle and last points are solved singly in any case, so arrays pay only beyond those."""
_CELLS = 4_000_000
"""The numbers held at once, points times steps of the program: 64 MB with their error bounds."""
_SMALLEST_BATCH = 64
"""Below this many points, the time goes in calling numpy."""
_LARGEST_BATCH = 32_768
"""Above this many, an array outgrows the processor's cache."""
_SIGN_IS_SURE = 0.5
"""A relative error below this cannot have changed a number's sign."""


def as_floats(name: object, values: object) -> NDArray:
    """The values given for `name`, as an array of finite floats."""
    try:
        array = np.asarray(values, dtype=float)
    except (TypeError, ValueError, OverflowError):
        array = np.array(math.nan)
    if not np.isfinite(array).all():
        raise RpgtError(
            f"the values of {shorten(name)} are not all finite numbers. Give a list or an array of numbers."
        )
    return array


def evaluate_grid(
    analysis: AnalysisCore, values: Mapping[Any, Any], targets: Mapping[str, Target], required: bool
) -> dict[str, NDArray | None]:
    """An array for each target. One that lacks a value is an error if `required`, and otherwise None."""
    lists = {k: as_floats(k, v) for k, v in values.items() if is_array(v)}
    fixed = read_values({k: v for k, v in values.items() if k not in lists}, analysis.as_typed)
    symbols = read_values(dict.fromkeys(lists, 0), analysis.as_typed)
    try:
        shape = np.broadcast_shapes(*(array.shape for array in lists.values()))
        arrays = dict(zip(symbols, lists.values(), strict=True))
    except ValueError:
        raise RpgtError(
            "the lists of values do not fit together. Give each parameter once, in lists of one length "
            "or in arrays that numpy can broadcast."
        ) from None
    size = math.prod(shape)
    if size > MOST_POINTS:
        raise RpgtError(f"{size:,} points are more than the limit of {MOST_POINTS:,}. Use a coarser grid.")
    columns = {symbol: np.broadcast_to(array, shape).ravel() for symbol, array in arrays.items()}
    found = {name: np.full(size, math.nan) for name in targets}

    def solve(index: int) -> None:
        point = {symbol: sp.Rational(repr(float(column[index]))) for symbol, column in columns.items()}
        there = analysis.at(fixed | point)
        for name in list(found):
            value, quick = there.value(targets[name]), found[name][index]
            if targets[name] in there.unset:
                if required or len(found) == 1:
                    there.required_value(targets[name])
                del found[name]
            elif value is not None:
                if not (math.isnan(quick) or math.isclose(quick, value, rel_tol=_PROMISED_ACCURACY)):
                    analysis.checker.disagree(
                        f"{name} is {quick} over the array but {value} at that point alone."
                    )
                found[name][index] = value

    if size:
        solve(0)  # finds the measures that lack a value, before any long work
    if size > _CHECKED_POINTS:
        _fill(analysis, fixed, columns, {name: targets[name] for name in found}, found)
    pending = np.flatnonzero(np.any([np.isnan(column) for column in found.values()], axis=0))
    if len(pending) > MOST_SINGLE_POINTS:
        raise RpgtError(
            f"{len(pending):,} of these points must be solved one by one, and the limit for that is "
            f"{MOST_SINGLE_POINTS:,}. Use a coarser grid."
        )
    # The middle and last points are always solved and cross-checked, as a check on the arrays.
    single = sorted({*pending.tolist(), size // 2, size - 1} - {0, -1})
    for done, index in enumerate(single):
        advance("Solving points", done, len(single))
        solve(index)
    return {name: found[name].reshape(shape) if name in found else None for name in targets}


def _must_be_positive(model: Model, varied: set[Expr]) -> set[Expr]:
    """The terms in the varied symbols that are positive wherever the diagram keeps its shape."""
    terms = {move.weight for move in model.moves}
    terms |= {expr for law in model.laws.values() for expr, _, _ in law.conditions()}
    capacities = {state.capacity for state in model.states}
    terms |= capacities | {1 - capacity for capacity in capacities}
    return {expr for expr in terms if expr.free_symbols & varied}


def _fill(
    analysis: AnalysisCore,
    fixed: Mapping[Expr, Expr],
    columns: Mapping[Expr, NDArray],
    targets: Mapping[str, Target],
    found: dict[str, NDArray],
) -> None:
    """Fill in every point that arrays can give accurately."""
    try:
        generic = analysis.at({**fixed, **dict.fromkeys(columns)})
        if generic.why_rpgt_fails or not generic.model.definitions.keys().isdisjoint(columns):
            return
        model, closed_forms = generic.model, generic.closed_forms("particular")
        roots = {name: closed_forms.node(target) for name, target in targets.items()}
        nodes, constants = in_order(roots.values()), ModelBalls(model)
        positive = _must_be_positive(model, set(columns))
        size = len(next(iter(columns.values())))
        batch = min(_LARGEST_BATCH, max(_SMALLEST_BATCH, _CELLS // len(nodes)))
        for first in range(0, size, batch):
            part = slice(first, first + batch)
            advance("Evaluating", first, size)
            with np.errstate(all="ignore"):
                varied = {symbol: column[part] for symbol, column in columns.items()}
                arithmetic = ModelArrays(varied, constants)
                regular = np.ones(min(batch, size - first), dtype=bool)
                for expr in positive:
                    regular &= (arithmetic(expr).value > 0) & (arithmetic(expr).error < _SIGN_IS_SURE)
                values: dict[Node, Any] = {}
                replay(nodes, arithmetic, values)
                for name, root in roots.items():
                    good = regular & (values[root].error < ACCURACY)
                    good &= np.isfinite(values[root].value) | (root.left is sp.oo)
                    found[name][part] = np.where(good, values[root].value, found[name][part])
    except RpgtError:
        return  # no single program covers these points, so each is solved by itself
