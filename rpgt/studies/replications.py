"""Estimates with confidence intervals, from independent replications of a simulated system.

Each replication gives one value of every measure, and Student's t over those gives the interval.
A user's measure gets its interval by the jackknife.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import NamedTuple

import networkx as nx
import numpy as np
from flint import arb

from rpgt.algebra.numbers.arithmetic import NoValue
from rpgt.analysis.evaluation import MeasureDefinitions, Target
from rpgt.controls import setting, task
from rpgt.diagram.model import Model
from rpgt.diagram.reachability import reach
from rpgt.diagram.rewards import Reward
from rpgt.errors import listing
from rpgt.markov.simulation import Simulator
from rpgt.progress import advance
from rpgt.regenerative.kernel.quadrature import ModelBalls

FEWEST_OBSERVED = 100
"""A measure that fewer simulated events bear on is not estimated: its interval could not be trusted."""
_REPLICATIONS = 25
"""Enough for Student's t to be near the normal, and few enough for each replication to be long."""
_REPLICATIONS_OF_A_MIX = 1_000
"""With several closed sets of states, a replication sees only one, so their chances need many."""
FEWEST_EVENTS = 1_000
"""The shortest replication of the long run, and so the least that can be asked for."""
_LIFE_PILOT_PARTS = 5
"""The pilot for MTSF takes one of this many parts of the events, and the estimate takes the rest."""
_TIME_PILOT_PARTS = 10
"""Likewise for R(t) and A(t)."""
_WARM_UP_PARTS = 10
"""Before a replication of the long run, a run this many times shorter is thrown away."""
_FEWEST_LIVES = 400
"""The mean of this many exponential lives has a standard error of 5%."""
_LONGEST_LIFE = 10
"""In multiples of the events asked for. A life that lasts longer is taken never to end."""
_FEWEST_ENTRIES = 20
"""A state entered less often may be missing from most replications, which earns a warning."""


class Estimate(NamedTuple):
    """A value, and the ends of its confidence interval."""

    value: float
    low: float
    high: float


class Replications:
    """Runs one system again and again. Each kind of measure has a method, which gives its samples."""

    def __init__(self, model: Model, seed: int, events: int, confidence: float) -> None:
        self.model = model
        self.events = events
        self.confidence = confidence
        self.definitions = MeasureDefinitions(model)
        self.arithmetic = ModelBalls(model)
        self.system = Simulator(model, np.random.default_rng(seed))
        self.graph = nx.DiGraph([move[:2] for move in model.moves])
        self.graph.add_node(model.initial)
        self.classes = list(nx.attracting_components(self.graph))
        self.recurrent = {state for states in self.classes for state in states}
        self.replications = _REPLICATIONS if len(self.classes) == 1 else _REPLICATIONS_OF_A_MIX
        self.warnings = list(model.warnings)

    def give_up(self, what: str, cause: str) -> None:
        self.warnings.append(
            f"No estimate of {what}: {cause} in about {self.events:,} events. "
            f"Raise {setting('events')}, or use {task('analyse')}."
        )

    def mtsf(self) -> np.ndarray | None:
        model, system = self.model, self.system
        working = reach([model.initial], lambda i: () if i in model.failed else self.graph.succ[i])
        if not set(reach(model.failed & {*self.graph}, self.graph.pred.__getitem__)).issuperset(working):
            return np.full(self.replications, math.inf)
        # A pilot fixes the number of lives in advance: stopping on a budget would favour short ones.
        budget = self.events // _LIFE_PILOT_PARTS
        lives = 0
        while budget > 0:
            system.restart()
            budget -= system.run(budget, model.failed)[0]
            if system.state in model.failed:
                lives += 1
        if _LIFE_PILOT_PARTS * lives < FEWEST_OBSERVED:
            self.give_up("mtsf", "failures are too rare")
            return None
        wanted = max((_LIFE_PILOT_PARTS - 1) * lives, _FEWEST_LIVES)
        each = math.ceil(wanted / self.replications)
        totals = np.zeros(self.replications)
        for k in range(self.replications):
            advance("Simulating lives", k, self.replications)
            for _ in range(each):
                system.restart()
                totals[k] += system.run(_LONGEST_LIFE * self.events, model.failed)[1]
                if system.state not in model.failed:
                    self.give_up("mtsf", "some lives do not end")
                    return None
        return totals / each

    def long_run(self) -> dict[Target, np.ndarray | None]:
        definitions = self.definitions
        used = {
            part for formula in definitions.composed.values() for part in definitions.parts(formula).values()
        }
        targets: list[Target] = [*definitions.rewards, *(part for part in used if isinstance(part, int))]
        system = self.system
        length = max(FEWEST_EVENTS, self.events // self.replications)
        shares, rates = [], []
        taken = np.zeros(len(self.model.moves))
        budget = 2 * self.events  # for reaching a closed set, over all the replications
        for k in range(self.replications):
            advance("Simulating the long run", k, self.replications)
            system.restart()
            budget -= system.run(budget, self.recurrent)[0]
            if system.state not in self.recurrent:
                self.give_up("the long-run measures", "the system does not settle")
                return dict.fromkeys(targets)
            system.run(length // _WARM_UP_PARTS)
            system.clear()
            if not system.run(length)[0]:
                system.time[system.state] = 1
            shares.append(np.array(system.time) / sum(system.time))
            rates.append(np.array(system.taken) / sum(system.time))
            taken += system.taken
        found = {
            t: self.reward(definitions.reward(t), np.array(shares), np.array(rates), taken) for t in targets
        }
        if rare := [definitions.label(target) for target in targets if found[target] is None]:
            self.give_up(listing(rare), "the failures or moves behind it are too rare")
        entries = np.bincount([move.target for move in self.model.moves], taken, len(self.model.states))
        seldom = [
            self.model.names[s]
            for s in sorted(self.recurrent)
            if entries[s] < _FEWEST_ENTRIES and self.graph.succ[s]
        ]
        if seldom:
            self.warnings.append(
                f"State {listing(seldom)} was hardly ever entered. If stays there are long, the intervals "
                "are too narrow."
            )
        return found

    def reward(
        self, reward: Reward, shares: np.ndarray, rates: np.ndarray, taken: np.ndarray
    ) -> np.ndarray | None:
        earned = np.array(
            [float(self.arithmetic(reward.time.get(s, 0))) for s in range(len(self.model.states))]
        )
        moves = self.model.moves
        counted = np.array([move[:2] in reward.arrows for move in moves], dtype=float)
        bearing = [
            k
            for k, (i, j, _, _) in enumerate(moves)
            if i in self.recurrent and (counted[k] or earned[i] != earned[j])
        ]
        # A stay is two events, one in and one out.
        fewest = FEWEST_OBSERVED if reward.arrows else 2 * FEWEST_OBSERVED
        if bearing and taken[bearing].sum() < fewest:
            return None
        return shares @ earned + rates @ counted

    def interval(self, samples: np.ndarray) -> Estimate:
        from scipy.special import stdtrit

        if not np.isfinite(samples).all():
            value = float(samples[0])
            return Estimate(value, value, value)
        value = float(samples.mean())
        error = (
            stdtrit(len(samples) - 1, (1 + self.confidence) / 2)
            * samples.std(ddof=1)
            / math.sqrt(len(samples))
        )
        return Estimate(value, value - float(error), value + float(error))

    def composed(self, name: str, samples: Mapping[Target, np.ndarray | None]) -> np.ndarray | None:
        formula = self.definitions.composed[name]
        parts = {symbol: samples[part] for symbol, part in self.definitions.parts(formula).items()}

        if any(part is None or not np.isfinite(part).all() for part in parts.values()):
            self.warnings.append(f"No estimate of {name}: a measure that it uses has no finite estimate.")
            return None

        def without(left_out: int | slice) -> float:
            arithmetic = ModelBalls(self.model)
            arithmetic.memo.update(
                {symbol: arb(np.delete(part, left_out).mean()) for symbol, part in parts.items()}
            )
            return float(arithmetic(formula))

        try:
            n = self.replications
            whole = without(slice(0))
            return n * whole - (n - 1) * np.array([without(k) for k in range(n)])
        except NoValue as missing:
            self.warnings.append(f"No estimate of {name}: {missing}")
            return None

    def at_time(self, t: float, share: int) -> dict[str, Estimate | None]:
        """R(t) and A(t), with Wilson's interval."""
        from scipy.special import ndtri

        model, system = self.model, self.system
        pilot = self.events // share // _TIME_PILOT_PARTS
        runs = 0
        while pilot > 0:
            system.restart()
            pilot -= 1 + system.run(pilot, duration=t)[0]  # a run without events costs one too
            runs += 1
        names = [f"{curve}({t:g})" for curve in ("reliability", "point_availability")]
        n = (_TIME_PILOT_PARTS - 1) * runs
        if n < FEWEST_OBSERVED:
            self.give_up(listing(names), "too few runs reach that time")
            return dict.fromkeys(names)
        capacities = [float(self.arithmetic(state.capacity)) for state in model.states]
        sums = np.zeros(2)  # for R(t) and for A(t)
        for k in range(n):
            advance(f"Simulating up to t = {t:g}", k, n)
            system.restart()
            passed = system.run(self.events, model.failed, t)[1]
            if system.state in model.failed:
                system.run(self.events, duration=max(t - passed, 0))
            else:
                sums[0] += 1
            sums[1] += capacities[system.state]
        z = float(ndtri((1 + self.confidence) / 2))
        centres = (sums + z**2 / 2) / (n + z**2)
        errors = z * np.sqrt(sums * (1 - sums / n) + z**2 / 4) / (n + z**2)
        estimates = np.clip([sums / n, centres - errors, centres + errors], 0, 1).T.tolist()
        return {name: Estimate(*estimate) for name, estimate in zip(names, estimates, strict=True)}
