"""Sentences on what rises and what falls, computed from the numbers of a table."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise

import numpy as np
import sympy as sp

from rpgt.documents.captions import capitalised, measure_heading, measure_title
from rpgt.documents.document import Inline, joined, pieces
from rpgt.errors import one_or_many
from rpgt.studies.cut_offs import CutOff
from rpgt.studies.sweep import Sweep, curve_named

_EQUAL_WITHIN = 1e-9
"""The promised accuracy of the numbers, so a smaller difference is no trend."""
_SHAPES = {
    (): "does not change",
    (1,): "rises",
    (-1,): "falls",
    (1, -1): "first rises and then falls",
    (-1, 1): "first falls and then rises",
}
_UNKNOWN = "has too few values to show a trend"


def listed(items: Iterable[Inline]) -> Inline:
    """Such as "a, b and c"."""
    *others, last = items
    return (joined(others), " and ", last) if others else last


def as_sentences(clauses: Sequence[Inline]) -> Inline:
    """The first clause ends a sentence that is under way. Each other is a sentence, less its last stop."""

    def with_capital(clause: Inline) -> Inline:
        first, *rest = pieces(clause)
        return capitalised(first) if isinstance(first, str) else first, *rest

    return joined([*clauses[:1], *map(with_capital, clauses[1:])], ". ")


def _direction(before: float, after: float) -> int:
    if math.isclose(before, after, rel_tol=_EQUAL_WITHIN):
        return 0
    return 1 if after > before else -1


def trend(curves: Iterable[Sequence[float]]) -> str:
    """What all the curves do, as the words that follow their subject.

    >>> trend([[1, 2, 3]]), trend([[1, 3, 2]]), trend([[2, 2, 1]])
    ('rises', 'first rises and then falls', 'falls or stays level')
    """
    shapes, has_level_step = set(), False
    for curve in curves:
        steps = [_direction(*pair) for pair in pairwise(x for x in curve if not math.isnan(x))]
        if steps:
            moves = [step for step in steps if step]
            shapes.add(tuple(step for k, step in enumerate(moves) if k == 0 or step != moves[k - 1]))
            has_level_step = has_level_step or 0 in steps
    if not shapes:
        return _UNKNOWN
    if shapes == {()}:
        return _SHAPES[()]
    moving = shapes - {()}
    if moving in ({(1,)}, {(-1,)}):
        return _SHAPES[moving.pop()] + (" or stays level" if has_level_step else "")
    if len(shapes) == 1 and (shape := shapes.pop()) in _SHAPES:
        return _SHAPES[shape]
    return "rises in some places and falls in others"


def _along(values: np.ndarray, axis: np.ndarray, position: int) -> str:
    """The trend as the parameter at `position` grows, in whatever order its values were given."""
    _, rising = np.unique(axis, return_index=True)
    return trend(np.moveaxis(values, position, -1)[..., rising].reshape(-1, len(rising)).tolist())


def subject(measure: str) -> Inline:
    return measure_heading(measure) if curve_named(measure) else measure_title(measure)


def sweep_trends(sweep: Sweep) -> Inline:
    """Such as "MTSF falls as λ increases, and rises as w increases"."""
    axes = list(sweep.varied.items())
    sentences = []
    for diagram, measure in dict.fromkeys((series.diagram, series.measure) for series in sweep.series):
        chosen = [s for s in sweep.series if (s.diagram, s.measure) == (diagram, measure)]
        trends = {s.alone or axes[0][0]: _along(s.values, axes[0][1], 0) for s in chosen}
        for name, axis in axes[1:]:
            if len(axis) > 1:
                trends[name] = _along(np.concatenate([s.values for s in chosen]), axis, 1)
        clauses = [
            (words, " as ", _any_of([name for name in trends if trends[name] == words]), " increases")
            for words in dict.fromkeys(trends.values())
        ]
        whose = f" of {diagram}" if diagram else ""
        sentences.append((subject(measure), whose, " ", joined(clauses, ", and ")))
    return as_sentences(sentences)


def _any_of(names: Sequence[str]) -> Inline:
    *others, last = map(sp.Symbol, names)
    return (joined(others), " or ", last) if others else last


def widest_swing(sweep: Sweep) -> Inline:
    """A sentence on which of the parameters varied alone moves the measure most; None if none stands out."""
    if not all(np.isfinite(series.values).all() for series in sweep.series):
        return None
    swings = {series.alone: float(np.ptp(series.values, axis=0).max()) for series in sweep.series}
    widest = [sp.Symbol(name) for name in swings if not _direction(swings[name], max(swings.values()))]
    noise = _EQUAL_WITHIN * float(abs(sweep.series[0].values).max())
    if len(widest) == len(swings) or max(swings.values()) <= noise:
        return None
    return " Over these values it changes most with ", listed(widest), "."


def about_cut_offs(sweep: Sweep) -> Inline:
    """What the crossings say: on which side of them the measure is higher, and how they move."""
    cut_offs = sweep.cut_offs or ()
    found = [cut_off for cut_off in cut_offs if not math.isnan(cut_off.at)]
    first, *second = map(sp.Symbol, sweep.varied)
    measure, is_pair = subject(sweep.series[0].measure), len(sweep.series) > 1
    if not found:
        return "the curves of ", measure, " do not cross in this range"
    curves = {(cut_off.diagrams, *cut_off.curve.values()) for cut_off in found}
    signs = {_sign_beyond(sweep, cut_off) for cut_off in found}
    if len(curves) < len(found) or len(sweep.series) > 2 or signs not in ({1}, {-1}):
        change = "the curves of " if is_pair else None
        return change, measure, " cross" if is_pair else " changes sign", " at these values of ", first
    point = "the crossing" if is_pair else "the cut-off point"
    limit: Inline = point if second else found[0].at
    if is_pair:
        above, below = found[0].diagrams[:: signs.pop()]
        sentence: Inline = (
            f"{above} has the higher ",
            measure,
            " when ",
            first,
            " exceeds ",
            limit,
            f", and {below} below that",
        )
    else:
        side = " is above " if signs == {1} else " is below "
        sentence = (measure, " is positive when ", first, side, limit)
    if len(found) < 2:
        return sentence
    points = [cut_off.at for cut_off in sorted(found, key=lambda c: list(c.curve.values()))]
    return sentence, f". {capitalised(point)} ", trend([points]), " as ", second[0], " increases"


def _sign_beyond(sweep: Sweep, cut_off: CutOff) -> int:
    """The sign, at the top of the range, of the measure or of the first diagram's less the second's."""
    axis, *second = sweep.varied.values()
    place = [int(axis.argmax())]
    place += [values.tolist().index(y) for values, y in zip(second, cut_off.curve.values(), strict=True)]
    own, *other = (s.values[tuple(place)] for s in sweep.series if s.diagram in cut_off.diagrams)
    gap = own - sum(other)
    if math.isnan(gap) or not gap:
        return 0
    return 1 if gap > 0 else -1


def highest(rows: Mapping[str, Sequence[float | None]], columns: Sequence[str]) -> Inline:
    """Such as "MTSF is the same throughout. Availability and profit are highest for Model 2"."""
    groups: dict[tuple[str, ...], list[Inline]] = {}
    for measure, row in rows.items():
        known = {column: value for column, value in zip(columns, row, strict=True) if value is not None}
        if len(known) > 1:
            top = tuple(column for column in known if not _direction(known[column], max(known.values())))
            groups.setdefault(top if len(top) < len(known) else (), []).append(subject(measure))
    degree = "higher" if len(columns) == 2 else "highest"
    clauses = [
        (
            listed(measures),
            one_or_many(measures, " is ", " are "),
            (f"{degree} for ", listed(top)) if top else "the same throughout",
        )
        for top, measures in groups.items()
    ]
    return as_sentences(clauses)
