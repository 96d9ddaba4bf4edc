"""The measures as functions of the estimated parameters, at many points and at a bounded cost.

Where the solver's program runs on arrays, every point is exact. Where it does not (a law that needs
quadrature, a diagram with no regeneration point), a few dozen points are solved, and a polynomial through
them gives the rest: for the logit of a share of time, and for the logarithm of another positive measure.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from itertools import combinations_with_replacement
from typing import Any

import numpy as np
import sympy as sp
from scipy import special
from scipy.linalg import qr

from rpgt.algebra.numbers.arithmetic import NoValue
from rpgt.algebra.numbers.arrays import Arrays
from rpgt.algebra.numbers.program import Node, in_order, replay
from rpgt.analysis.core import AnalysisCore
from rpgt.analysis.measure_labels import measures_in_words
from rpgt.errors import RpgtError, in_words
from rpgt.estimation.draws import to_free
from rpgt.estimation.parameters import Maximum, Parameter
from rpgt.markov.chain import OutOfReach
from rpgt.progress import advance
from rpgt.regenerative.kernel.quadrature import ModelBalls

Columns = dict[str, np.ndarray]

_ACCURACY = 1e-7
"""The widest relative error bound of a value from arrays: far inside any statistical limit."""
_SAME = 1e-11
"""Two values as near as this differ only by rounding."""
_CELLS = 4_000_000
"""The numbers held at once: points times steps of the program."""
_CANDIDATES = 320
"""Draws enough to reach the tails that limits lie in, and no further."""
_SPARE_POINTS = 12
"""Solved beyond the polynomial's number of terms, so that its misfit shows."""
_MOST_TERMS = 36
"""A full cubic in four parameters, or a full quadratic in seven."""
_ROUGH = 0.1
"""A misfit above this share of the measure's own spread is reported."""
_NEGLIGIBLE = 1e-3
"""The share of draws that may lack a value without moving a limit."""
_NUDGE = 0.05
_NO_NUMBER = (RpgtError, NoValue, ArithmeticError, OutOfReach)


class Response:
    """The measures of `analysis` over the values of `parameters`. A point is a row of such values.

    Attributes
    ----------
    values : dict
        Each measure at the estimates, cross-checked; None if it has no number.
    centre : array
        The estimates, moved off any edge, so that the diagram has all its arrows there.
    smoothed, rough : set
        The measures that were read off a polynomial, and those that it fitted badly.
    """

    def __init__(
        self, analysis: AnalysisCore, parameters: Sequence[Parameter], maximum: Maximum, centre: np.ndarray
    ) -> None:
        self._analysis, self.parameters, self.centre = analysis, parameters, centre
        self._unidentified = maximum.unidentified
        self._symbols = [parameter.symbol for parameter in parameters]
        self.values = {name: analysis.value(name) for name in analysis.definitions.names}
        self._names = list(self.values)
        self._solved: dict[tuple[float, ...], dict[str, float]] = {}
        self.smoothed: set[str] = set()
        self.rough: set[str] = set()

    @cached_property
    def _program(self) -> tuple[dict[str, Node], ModelBalls] | None:
        try:
            generic = self._analysis.at(dict.fromkeys(self._symbols))
            if generic.why_rpgt_fails or not generic.model.definitions.keys().isdisjoint(self._symbols):
                return None
            closed_forms = generic.closed_forms("particular")
            return {name: closed_forms.node(name) for name in self._names}, ModelBalls(generic.model)
        except _NO_NUMBER:
            return None

    def _by_arrays(self, points: np.ndarray, names: Sequence[str]) -> Columns:
        """NaN wherever arrays give no accurate value."""
        found = {name: np.full(len(points), math.nan) for name in names}
        if self._program is None:
            return found
        roots, constants = self._program
        batch = max(1, _CELLS // len(in_order(roots.values())))
        for first in range(0, len(points), batch):
            part = slice(first, first + batch)
            arithmetic = Arrays(dict(zip(self._symbols, points[part].T, strict=True)), constants)
            values: dict[Node, Any] = {}
            for name in names:
                with suppress(*_NO_NUMBER), np.errstate(all="ignore"):
                    replay(in_order([roots[name]], values), arithmetic, values)
                    result = values[roots[name]]
                    found[name][part] = np.where(result.error < _ACCURACY, result.value, math.nan)
        return found

    def _solve(self, point: np.ndarray) -> dict[str, float]:
        """Every measure at one point; NaN where it has no number."""
        key = tuple(point.tolist())
        if key not in self._solved:
            found = self._solved[key] = dict.fromkeys(self._names, math.nan)
            with suppress(*_NO_NUMBER):
                exact = {s: sp.Rational(repr(x)) for s, x in zip(self._symbols, key, strict=True)}
                there = self._analysis.at(exact, numeric=True)
                for name in self._names:
                    with suppress(*_NO_NUMBER):
                        found[name] = float(there.calculator(name))
        return self._solved[key]

    def exactly(self, points: np.ndarray, names: Sequence[str]) -> Columns:
        """The measures at a few points."""
        found = self._by_arrays(points, names)
        for name, column in found.items():
            for row in np.flatnonzero(np.isnan(column)):
                column[row] = self._solve(points[row])[name]
        return found

    def over(self, draws: np.ndarray, names: Sequence[str]) -> Columns:
        """The measures at thousands of points. A column is all NaN if too many of them have no number."""
        found = self._by_arrays(draws, names)
        slow = [name for name in names if np.isnan(found[name]).mean() > _NEGLIGIBLE]
        if slow:
            found |= self._by_polynomial(draws, slow)
        return found

    def _by_polynomial(self, draws: np.ndarray, names: Sequence[str]) -> Columns:
        used = sorted({index for name in names for index in self.depends[name]})
        free = to_free(self.parameters, draws)[:, used]
        free = free[:, np.ptp(free, axis=0) > 0]
        terms = _monomials((free - free.mean(axis=0)) / free.std(axis=0))
        rows = _design(terms)
        for done, row in enumerate(rows):
            advance("Finding limits", done, len(rows))
            self._solve(draws[row])
        solved = {name: np.array([self._solve(draws[row])[name] for row in rows]) for name in self._names}
        own = self._analysis.model.measures
        found: Columns = {}
        misfits: dict[str, float] = {}
        for name, known in solved.items():
            found[name], misfits[name] = _smooth(terms, rows, known)
        # Profit is a sum of other measures, whose curves are known better than a polynomial knows its own.
        parts = [name for name in solved if name not in own and np.isfinite(found[name]).all()]
        for name in own:
            if parts and np.isfinite(solved[name]).all():
                composed = self._from_parts(name, parts, solved, found)
                if composed is not None:
                    found[name], misfits[name] = composed, max(misfits[part] for part in parts)
        self.smoothed.update(names)
        self.rough.update(name for name in names if misfits[name] > _ROUGH)
        return {name: found[name] for name in names}

    @staticmethod
    def _from_parts(name: str, parts: list[str], solved: Columns, found: Columns) -> np.ndarray | None:
        """The measure at every draw, if at the solved points it is a constant plus multiples of `parts`."""
        known = np.column_stack([np.ones(len(solved[name])), *(solved[part] for part in parts)])
        sizes = np.linalg.norm(known, axis=0)
        sizes[sizes == 0] = 1
        prices = np.linalg.lstsq(known / sizes, solved[name], rcond=_SAME)[0] / sizes
        if len(known) <= len(prices) or np.std(known @ prices - solved[name]) > _ACCURACY * np.std(
            solved[name]
        ):
            return None
        return prices[0] + np.column_stack([found[part] for part in parts]) @ prices[1:]

    @cached_property
    def depends(self) -> dict[str, list[int]]:
        """For each measure with a number near the estimates, the parameters that move it."""
        points = np.tile(self.centre, (len(self.centre) + 1, 1))
        for index, parameter in enumerate(self.parameters):
            points[index + 1, index] *= 1 - _NUDGE
            if parameter.domain == "real":
                points[index + 1, index] = self.centre[index] - _NUDGE
        return {
            name: [index for index, moved in enumerate(column[1:]) if not same(moved, column[0])]
            for name, column in self.exactly(points, self._names).items()
            if not math.isnan(column[0])
        }

    def _unsettled(self, name: str) -> list[str]:
        names = [self.parameters[index].name for index in self.depends.get(name, [])]
        return [other for other in names if other in self._unidentified]

    @property
    def settled(self) -> list[str]:
        """The measures that can have limits: they rest on no unidentified parameter."""
        return [name for name in self.depends if not self._unsettled(name)]

    def warnings(self) -> list[str]:
        resting: dict[str, list[str]] = {}
        for name in self._names:
            if self._unsettled(name):
                resting.setdefault(in_words(self._unsettled(name)), []).append(name)
        warnings = [
            f"There are no limits for {measures_in_words(names)}, since the data do not settle {causes}."
            for causes, names in resting.items()
        ]
        if self.rough:
            warnings.append(
                f"The limits of {measures_in_words(sorted(self.rough))} are rough. Over so wide a range of "
                "the parameters, the curve that stands in for the solver fits badly."
            )
        return warnings


def same(first: float, second: float) -> bool:
    return math.isclose(first, second, rel_tol=_SAME)


def _monomials(scores: np.ndarray) -> np.ndarray:
    """The terms of the fullest polynomial that can be afforded. Every square is kept in any case."""
    columns = range(scores.shape[1])
    powers = [(), *((i,) for i in columns), *((i, i) for i in columns)]
    for degree in (2, 3):
        fuller = [p for d in range(degree + 1) for p in combinations_with_replacement(columns, d)]
        if len(fuller) <= _MOST_TERMS:
            powers = fuller
    return np.column_stack([scores[:, list(power)].prod(axis=1) for power in powers])


def _design(terms: np.ndarray) -> np.ndarray:
    """The draws to solve: those that best pin the polynomial down, by pivoted QR, and a few ordinary ones."""
    candidates = terms[:_CANDIDATES]
    pinning = qr(candidates.T, mode="r", pivoting=True)[1][: terms.shape[1]]
    return np.union1d(pinning, np.arange(_SPARE_POINTS))


def _smooth(terms: np.ndarray, rows: np.ndarray, known: np.ndarray) -> tuple[np.ndarray, float]:
    """A measure at every draw from its values at `rows`, and the misfit as a share of its spread."""
    if not np.isfinite(known).all():
        return np.full(len(terms), math.nan), 0.0
    if same(known.min(), known.max()):
        return np.full(len(terms), known[0]), 0.0
    if known.min() > 0 and known.max() < 1:
        linked, back = special.logit(known), special.expit
    elif known.min() > 0:
        linked, back = np.log(known), np.exp
    else:
        linked, back = known, np.asarray
    fitted = terms @ np.linalg.lstsq(terms[rows], linked, rcond=None)[0]
    spare = max(1, len(rows) - terms.shape[1])
    misfit = math.sqrt(np.sum((fitted[rows] - linked) ** 2) / spare)
    with np.errstate(over="ignore"):
        return back(fitted), misfit / float(np.std(fitted))
