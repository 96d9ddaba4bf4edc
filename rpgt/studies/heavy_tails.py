"""When a simulation's interval cannot be trusted, because rare and very long times decide the result.

An interval takes its width from the sample's variance. Among n times from a law, those beyond its
quantile 1 - 1/n are mostly missing. If they hold much of E[T²], the sample looks calmer than the law is,
and shows no sign of it. So the laws are judged first, and then the sample.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence, Set
from itertools import pairwise

import numpy as np

from rpgt.diagram.model import Model, Move
from rpgt.diagram.reachability import reach
from rpgt.markov.distributions import Distribution

_MOST_UNSEEN = 0.25
"""The share of E[T²] that may be missing. An exponential law leaves 10% at 200 draws, and less at more."""
_FEWEST_DRAWS = 200
"""Any law looks heavy in fewer draws. Those have their own warnings, as rare events."""
_FEWEST_CUTS = 5
"""A move made less often than this, from a state that was often left, is too slow to cut a tail short."""
_STEPS = 16
"""Between two landmarks of a law, for a sum that needs only two digits."""
_MOST_FROM_ONE = 0.5
"""Of the squared deviations. Among 25 normal values, one holds as much about once in a thousand runs."""


def unseen_share(law: Distribution, draws: int) -> float:
    """The share of E[T²] that comes from times which `draws` draws are not expected to reach."""
    if law.fixed is not None:
        return 0.0
    times = np.concatenate([np.geomspace(a, b, _STEPS, endpoint=False) for a, b in pairwise(law.landmarks())])
    tail = law.survival(times)
    with np.errstate(divide="ignore"):  # in logarithms, since the squares may overflow
        logs = np.log(np.maximum(-np.diff(tail), 0)) + np.log(times[:-1]) + np.log(times[1:])
    terms = np.exp(logs - logs.max())
    return float(terms[tail[1:] < 1 / draws].sum() / terms.sum())


def heavy_clocks(model: Model, states: Set[int], taken: Sequence[int]) -> list[str]:
    """The clocks whose tails are too heavy for a run among `states` that made each move `taken` times."""
    firings: Counter[str | None] = Counter()
    for move, count in zip(model.moves, taken, strict=True):
        firings[move.clock] += count
    heavy = [
        clock
        for clock in model.laws_in_use
        if unseen_share(Distribution(model, clock), max(firings[clock], _FEWEST_DRAWS)) > _MOST_UNSEEN
    ]
    if not heavy:
        return []
    exits = np.bincount([move.source for move in model.moves], taken, len(model.states))
    rivals = [
        move
        for move, count in zip(model.moves, taken, strict=True)
        if move.clock not in heavy and (count >= _FEWEST_CUTS or exits[move.source] < _FEWEST_DRAWS)
    ]
    return [clock for clock in heavy if _can_run_out(model, clock, states, rivals)]


def _can_run_out(model: Model, clock: str, states: Set[int], rivals: list[Move]) -> bool:
    """Whether the system can be left waiting for `clock`, with none of the `rivals` to cut that short."""
    running = {state for state in states if clock in model.clocks_in[state]}
    before: dict[int, list[int]] = {state: [] for state in running}
    cut_short = []
    for move in rivals:
        if move.source in running:
            if move.target in running and clock in model.running_on(move):
                before[move.target].append(move.source)
            else:
                cut_short.append(move.source)
    return bool(running - set(reach(cut_short, before.__getitem__)))


def rests_on_one(sample: np.ndarray) -> bool:
    """Whether a single replication holds most of a sample's spread."""
    squares = (sample - sample.mean()) ** 2
    return bool(squares.max() > _MOST_FROM_ONE * squares.sum())
