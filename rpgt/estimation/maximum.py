"""The maximum of a likelihood, found without starting values.

A plain rate or probability has a closed form. Each other group of parameters is searched on a scale
without bounds (log, logit or asinh): guesses from the data's own times, a simplex search on a thinned
sample, then Newton's method on the whole. What leaves the top flat is unidentified.
"""

from __future__ import annotations

import itertools
import math

import numpy as np
import sympy as sp
from scipy import linalg, optimize, special

from rpgt.errors import RpgtError, in_words
from rpgt.estimation.factors import Exposure
from rpgt.estimation.likelihood import Likelihood
from rpgt.estimation.log_curves import compiled
from rpgt.estimation.parameters import BranchCount, Maximum, Parameter, RateCount

_MOST_GUESSES = 250
_SEARCHES = 3
"""The best guesses from which a search starts, since a mixture may have several tops."""
_NEWTON_STEPS = 40
_HALVINGS = 25
_SETTLED = 1e-9
"""A gain in log-likelihood at which Newton's method stops."""
_NO_LOSS = 1e-6
"""A loss of log-likelihood that is too small to tell two points apart."""
_WIDEST_STEP = 1e-3
_STEP_IN_ERRORS = 0.01
"""Differences are taken over this share of a standard error, and at most over the widest step."""
_FLAT = 1e-3
"""A curvature below this leaves a standard error of over 30 on the log scale: no estimate at all."""
_INVOLVED = 0.01
"""A parameter's least part in a flat direction of length 1, for it to be unidentified."""
_RANK_TOLERANCE = 1e-9
_POLISHES = 2
"""Each of these last Newton steps gains as many digits as the curvature has right, which is five or so."""
_DIGITS = 9
"""Those that a search settles. The rest are rounding noise, which would show 1 as 0.9999999999997."""


def maximise(likelihood: Likelihood) -> Maximum:
    parameters = likelihood.parameters
    values = np.array([_first_value(likelihood, parameter) for parameter in parameters])
    information = np.diag([_count_information(p.count, x) for p, x in zip(parameters, values, strict=True)])
    blocks = [_Block(likelihood, positions, values) for positions in likelihood.blocks()]
    unidentified: list[str] = []
    for block in blocks:
        block.climb()
        information[np.ix_(block.positions, block.positions)], flat = block.information()
        unidentified += flat
    loglik = likelihood.loglik(values)
    if loglik == -math.inf:
        raise RpgtError(
            "the data are impossible under the diagram's laws and rates. Check the unit of time, and the "
            "numbers that the diagram fixes."
        )
    return Maximum(values, loglik, information, tuple(sorted(unidentified)))


def _first_value(likelihood: Likelihood, parameter: Parameter) -> float:
    """The estimate if there is a closed form; otherwise a value to hold until its block is searched."""
    match parameter.count:
        case RateCount(events, exposure, _):
            return events / exposure
        case BranchCount(successes, trials):
            return successes / trials
    if parameter.symbol in likelihood.model.values:
        return float(likelihood.model.values[parameter.symbol])
    if parameter.domain == "probability":  # small enough for all the branches of one clock to fit into 1
        return 1 / (1 + sum(other.domain == "probability" for other in likelihood.parameters))
    return 1.0


def _count_information(count: RateCount | BranchCount | None, value: float) -> float:
    if isinstance(count, RateCount) and count.events:
        return count.events / value**2
    if isinstance(count, BranchCount) and 0 < value < 1:
        return count.trials / (value * (1 - value))
    return 0.0


_TO_FREE = {"positive": np.log, "probability": special.logit, "real": np.arcsinh}
_FROM_FREE = {"positive": np.exp, "probability": special.expit, "real": np.sinh}
_EDGES = {"positive": (0.0,), "probability": (0.0, 1.0), "real": ()}


def _slope(parameter: Parameter, value: float) -> float:
    """The change of a parameter for each unit on its free scale."""
    if parameter.domain == "probability":
        return value * (1 - value)
    return value if parameter.domain == "positive" else math.hypot(1, value)


class _Block:
    """Parameters that are searched together. The result is written into the shared array `values`."""

    def __init__(self, likelihood: Likelihood, positions: list[int], values: np.ndarray) -> None:
        self.likelihood, self.positions, self.values = likelihood, positions, values
        self.parameters = [likelihood.parameters[position] for position in positions]
        self.symbols = [parameter.symbol for parameter in self.parameters]
        self.factors = likelihood.positions_of(self.symbols)
        self.is_regular = all(parameter.regular for parameter in self.parameters)
        self.converged = True

    def _at(self, own: np.ndarray, rough: bool = False) -> float:
        values = self.values.copy()
        values[self.positions] = own
        return self.likelihood.partial(values, self.factors, rough)

    def _natural(self, free: np.ndarray) -> np.ndarray:
        return np.array([_FROM_FREE[p.domain](z) for p, z in zip(self.parameters, free, strict=True)])

    def _free(self, own: np.ndarray) -> np.ndarray:
        return np.array([_TO_FREE[p.domain](x) for p, x in zip(self.parameters, own, strict=True)])

    def _height(self, free: np.ndarray, rough: bool = False) -> float:
        return self._at(self._natural(free), rough)

    @np.errstate(all="ignore")
    def climb(self) -> None:
        rough = self.is_regular
        tops = [self._simplex(start, rough) for start in self._starts(rough)]
        if not any(self._height(top) > -math.inf for top in tops):  # the thinning hid an outlier
            tops = [self._simplex(start, False) for start in self._starts(False)]
        if not tops:
            raise RpgtError(
                f"no values of {in_words(self.symbols)} were found at which the data are possible. Check the "
                "law and the unit of time, or give each parameter a rough value to start from."
            )
        heights = [self._height(top) for top in tops]
        free = next(top for top, h in zip(tops, heights, strict=True) if h >= max(heights) - _NO_LOSS)
        if self.is_regular:
            own = self._polished(self._newton(free))
        else:
            own = self._natural(self._simplex(free, False))
        self.values[self.positions] = self._onto_edges(own)

    def _times(self, parameter: Parameter) -> np.ndarray:
        factors = self.likelihood.factors_of([parameter.symbol])
        times = [factor.times for factor in factors if not isinstance(factor, Exposure)]
        exposure = sum(factor.times[0] for factor in factors if isinstance(factor, Exposure))
        if exposure:
            times.append(np.array([exposure / max(self.likelihood.events[parameter.name], 1)]))
        found = np.concatenate(times)
        return found if len(found) else np.ones(1)

    def _guesses(self, parameter: Parameter, own: float) -> list[float]:
        """The parameter may be a pure number, a time or a rate."""
        times = self._times(parameter)
        typical = float(times.mean())
        if parameter.domain == "probability":
            return [own, 0.2, 0.6]
        if parameter.domain == "real":
            return [own, math.log(typical), typical]
        if not parameter.regular:
            return [own, times.min() / 2, times.max() * 2]
        return [own, 1.0, typical, 1 / typical, 0.3 / typical, typical**-2]

    def _starts(self, rough: bool) -> list[np.ndarray]:
        own = self.values[self.positions]
        guesses = [self._guesses(p, x) for p, x in zip(self.parameters, own, strict=True)]
        if math.prod(map(len, guesses)) <= _MOST_GUESSES:
            points = list(itertools.product(*guesses))
        else:
            generator = np.random.default_rng(0)
            points = list(zip(*(generator.choice(g, _MOST_GUESSES) for g in guesses), strict=True))
            points.append(tuple(own))
        starts = [self._free(np.array(point)) for point in dict.fromkeys(points)]
        scored = [(self._height(start, rough), start) for start in starts if np.isfinite(start).all()]
        scored.sort(key=lambda pair: -pair[0])
        return [start for height, start in scored[:_SEARCHES] if height > -math.inf]

    def _simplex(self, start: np.ndarray, rough: bool) -> np.ndarray:
        tolerance = 1e-3 if self.is_regular else 1e-10  # Newton's method cannot finish at a cliff
        options = {
            "initial_simplex": np.vstack([start, start + np.eye(len(start)) / 2]),
            "xatol": tolerance,
            "fatol": tolerance,
            "adaptive": len(start) > 2,
        }
        return optimize.minimize(
            lambda free: -self._height(free, rough), start, method="Nelder-Mead", options=options
        ).x

    def _derivatives(self, free: np.ndarray, moving: list[int]) -> tuple[np.ndarray, np.ndarray]:
        """The gradient and minus the Hessian, by central differences in the `moving` coordinates.

        A difference D(h) errs by a multiple of h², which would move the top. (4·D(h/2) - D(h))/3 does not.
        """
        centre = self._height(free)
        steps, rises, bends = [], [], []
        for axis in np.eye(len(free))[moving]:
            step = _WIDEST_STEP
            for _ in range(_HALVINGS):
                up, down = self._height(free + step * axis), self._height(free - step * axis)
                bend = 2 * centre - up - down
                if bend <= 4 * _STEP_IN_ERRORS**2:
                    break
                step *= _STEP_IN_ERRORS / math.sqrt(bend) if math.isfinite(bend) else 0.5
            steps.append(step * axis)
            inner = self._height(free + step / 2 * axis) - self._height(free - step / 2 * axis)
            rises.append((4 * inner - (up - down) / 2) / 3)
            bends.append(bend)
        curvature = np.diag(bends)
        for i, j in itertools.combinations(range(len(moving)), 2):
            both = steps[i] + steps[j]
            bend = 2 * centre - self._height(free + both) - self._height(free - both)
            curvature[i, j] = curvature[j, i] = (bend - bends[i] - bends[j]) / 2
        sizes = np.array([step.sum() for step in steps])
        return np.array(rises) / sizes, curvature / np.outer(sizes, sizes)

    def _newton(self, free: np.ndarray) -> np.ndarray:
        height = self._height(free)
        for _ in range(_NEWTON_STEPS):
            gradient, curvature = self._derivatives(free, list(range(len(free))))
            if not np.isfinite(curvature).all():
                return free
            sizes, directions = np.linalg.eigh(curvature)
            step = directions @ (directions.T @ gradient / np.maximum(abs(sizes), _NO_LOSS))
            step /= max(1.0, abs(step).max())
            if gradient @ step < _SETTLED:
                return free
            for _ in range(_HALVINGS):
                if (better := self._height(free + step)) > height:
                    break
                step /= 2
            else:
                return free
            free, height = free + step, better
        self.converged = False
        return free

    def _polished(self, free: np.ndarray) -> np.ndarray:
        """The values after some last Newton steps, across any ridge and not along it, where noise rules."""
        for _ in range(_POLISHES):
            gradient, curvature = self._derivatives(free, list(range(len(free))))
            if not np.isfinite(curvature).all():
                return self._natural(free)
            better = free + linalg.pinvh(curvature, atol=_FLAT) @ gradient
            if self._height(better) >= self._height(free) - _SETTLED:
                free = better
        standard_errors = np.maximum(curvature.diagonal(), _FLAT) ** -0.5
        is_zero = abs(free) < standard_errors * 10.0**-_DIGITS
        rounded = np.array([float(f"{x:.{_DIGITS}g}") for x in self._natural(np.where(is_zero, 0, free))])
        return rounded if self._at(rounded) >= self._height(free) - _SETTLED else self._natural(free)

    def _onto_edges(self, own: np.ndarray) -> np.ndarray:
        """The free scale never reaches a rate of 0, nor the shortest or longest time of a uniform law."""
        for index, parameter in enumerate(self.parameters):
            edges: tuple[float, ...] = _EDGES[parameter.domain]
            if not parameter.regular:
                edges += (self._times(parameter).min(), self._times(parameter).max())
            for edge in edges:
                moved = own.copy()
                moved[index] = edge
                if self._at(moved) >= self._at(own) - _NO_LOSS:
                    own = moved
        return own

    @np.errstate(all="ignore")
    def information(self) -> tuple[np.ndarray, list[str]]:
        """The observed information, and the names of the parameters that the data do not settle."""
        own = self.values[self.positions]
        free = self._free(own)
        flat = self._confounded()
        information = np.zeros((len(own), len(own)))
        moving = [i for i, p in enumerate(self.parameters) if p.regular and np.isfinite(free[i])]
        if moving:
            curvature = self._derivatives(free, moving)[1]
            if self.converged and np.isfinite(curvature).all():
                sizes, directions = np.linalg.eigh(curvature)
                parts = np.linalg.norm(directions[:, sizes < _FLAT], axis=1)
                flat |= {index for index, part in zip(moving, parts, strict=True) if part > _INVOLVED}
                slopes = np.array([_slope(self.parameters[index], own[index]) for index in moving])
                information[np.ix_(moving, moving)] = curvature / np.outer(slopes, slopes)
            else:
                flat |= set(moving)
        for index, parameter in enumerate(self.parameters):
            if not parameter.regular:  # an end of a uniform law errs by about the range over the events
                events, spread = self.likelihood.events[parameter.name], np.ptp(self._times(parameter))
                if events and spread:
                    information[index, index] = (events / spread) ** 2
                else:
                    flat.add(index)
        return information, [self.parameters[index].name for index in flat]

    def _confounded(self) -> set[int]:
        """The parameters that can move together without changing anything that the log shows."""
        seen = [x for factor in self.likelihood.factors_of(self.symbols) for x in factor.arguments]
        everything = [parameter.symbol for parameter in self.likelihood.parameters]
        slopes = compiled(everything, [sp.diff(x, symbol) for x in seen for symbol in self.symbols])
        anywhere = np.random.default_rng(0).uniform(0.1, 0.3, len(everything))
        jacobian = np.array(slopes(*anywhere), dtype=float).reshape(len(seen), -1)
        if not np.isfinite(jacobian).all():
            return set()
        lengths = np.linalg.norm(jacobian, axis=1)
        unseen = linalg.null_space(jacobian[lengths > 0] / lengths[lengths > 0, None], _RANK_TOLERANCE)
        return set(np.flatnonzero(np.linalg.norm(unseen, axis=1) > math.sqrt(_RANK_TOLERANCE)).tolist())
