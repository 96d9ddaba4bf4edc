"""The true state probabilities at any time, age and s, for one set of values of the parameters.

With Q the generator of a `Trial`, P(t) = P(0)·exp(Q·t). The transforms are those of `Trial`, at any
complex s, so that limits and derivatives can be taken round a circle.
"""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import expm
from sympy import Expr

from rpgt.derivations.forward.trial import Mixture, Trial
from rpgt.diagram.model import Model
from rpgt.diagram.reachability import closed_sets, reach
from rpgt.errors import RpgtError


class Course(Trial):
    """The chain of a model at `values`. Its clocks have these `laws`, or else stand-ins for general laws."""

    def __init__(
        self, model: Model, values: dict[Expr, Expr], laws: Mapping[str, Mixture] | None = None
    ) -> None:
        self._given_laws = laws
        super().__init__(model, values)
        self._known: dict[tuple[str, bytes], NDArray] = {}

    def _laws(self) -> dict[str, Mixture]:
        return super()._laws() if self._given_laws is None else dict(self._given_laws)

    def _resolvent(self, s: NDArray) -> NDArray:
        """P̄(s) of every node, along a further axis."""
        key = ("s", s.astype(complex).tobytes())
        if key not in self._known:
            unit = np.eye(len(self._nodes))
            rows = [np.linalg.solve(one * unit - self._generator.T, self._start) for one in s.ravel()]
            self._known[key] = np.array(rows)
        return self._known[key].reshape(*s.shape, -1)

    def in_s(self, state: int, s: NDArray) -> NDArray:
        """P̄(s)."""
        return self._resolvent(s)[..., self._state_of == state].sum(axis=-1)

    def in_time(self, state: int, t: NDArray) -> NDArray:
        """P(t)."""
        key = ("t", t.astype(complex).tobytes())
        if key not in self._known:
            self._known[key] = np.array([self._start @ expm(self._generator * one) for one in t.ravel()])
        return self._known[key][:, self._state_of == state].sum(axis=-1).reshape(t.shape)

    def in_age(self, state: int, x: NDArray, s: NDArray, slope: bool = False) -> NDArray:
        """P̄(x,s), or its derivative in x."""
        key = ("x", x.astype(complex).tobytes())
        if key not in self._known:
            self._known[key] = np.array([expm(self._on * age) for age in x.ravel()])
        ageing = self._known[key].reshape(*x.shape, *self._on.shape)
        entering = self._start + self._resolvent(s) @ self._fresh
        here = (self._state_of == state).astype(float)
        value = (entering * (ageing @ here)).sum(axis=-1)
        if slope:
            value = (entering * (ageing @ (self._on @ here))).sum(axis=-1) - s * value
        return value * np.exp(-s * x)

    def _reached(self, starts: NDArray) -> dict[int, list[int]]:
        arrows = {k: np.flatnonzero(row > 0).tolist() for k, row in enumerate(self._generator)}
        return {k: arrows[k] for k in sorted(reach(np.flatnonzero(starts).tolist(), arrows.__getitem__))}

    def in_the_end(self, state: int) -> float:
        """The long-run probability."""
        if len(closed_sets(self._reached(self._start))) > 1:
            raise RpgtError("the system may end up in any of several closed sets of states.")
        return self.long_run(state)

    def time_to_failure(self, state: int) -> float:
        """The mean, from a fresh start in `state`. The model's failed states must be absorbing."""
        start = self._fresh_entry(state)
        arrows = self._reached(start)
        working = [k for k in arrows if self._state_of[k] not in self.model.failed]
        if any(closed[0] in working for closed in closed_sets(arrows)):
            return np.inf
        times = np.linalg.solve(-self._generator[np.ix_(working, working)], np.ones(len(working)))
        return float(start[working] @ times)
