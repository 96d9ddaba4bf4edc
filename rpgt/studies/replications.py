"""Estimates with confidence intervals, from independent replications of a simulated system.

Each replication gives one value of every measure, and the mean of those has an interval.
A user's measure gets its interval by the jackknife.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Set

import networkx as nx
import numpy as np
from flint import arb

from rpgt.algebra.numbers.arithmetic import NoValue
from rpgt.analysis.evaluation import MeasureDefinitions, Target
from rpgt.analysis.measure_labels import measures_in_words
from rpgt.controls import setting, task
from rpgt.diagram.model import Model
from rpgt.diagram.reachability import reach
from rpgt.diagram.rewards import Reward
from rpgt.errors import in_words, one_or_many, with_noun
from rpgt.markov.distributions import Distribution
from rpgt.markov.fleet import MOST_COPIES, Fleet
from rpgt.markov.simulation import Simulator
from rpgt.progress import advance
from rpgt.regenerative.kernel.quadrature import ModelBalls
from rpgt.studies.cycles import Cycles
from rpgt.studies.heavy_tails import heavy_clocks, rests_on_one
from rpgt.studies.sample_intervals import Estimate, mean_interval, proportion_interval

FEWEST_OBSERVED = 100
"""A measure that fewer simulated events bear on is not estimated: its interval could not be trusted."""
_REPLICATIONS = 25
"""Enough for Student's t to be near the normal, and few enough for each replication to be long."""
_REPLICATIONS_OF_A_MIX = 1_000
"""With several closed sets of states, a replication sees only one, so their chances need many."""
FEWEST_EVENTS = 1_000
"""The shortest replication of the long run, and so the least that can be asked for."""
_LIFE_PILOT_PARTS = 5
"""The pilot for MTSF takes at most one of this many parts of the events. The estimate takes the others."""
_TIME_PILOT_PARTS = 10
"""Likewise for R(t) and A(t)."""
_SHORT_PILOT_PARTS = 10
"""A pilot that has seen enough runs may stop after one of this many parts of its events."""
_FEWEST_LIVES = 400
"""The mean of this many exponential lives has a standard error of 5%."""
_LONGEST_LIFE = 10
"""In multiples of the events asked for. A life that lasts longer is taken never to end."""
_FEWEST_ENTRIES = 20
"""A state entered less often may be missing from most replications, which earns a warning."""
_ROUNDING = 1e-12
"""Values with a smaller relative spread are one constant."""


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
        self._heavy: dict[Target, list[str]] = {}

    def give_up(self, what: str, cause: str) -> None:
        self.warnings.append(
            f"There is no estimate of {what}, since {cause} in about {self.events:,} events. "
            f"Raise {setting('events')}, or use {task('analyse')}."
        )

    def _never_settles(self, what: str, heavy: list[str]) -> bool:
        """Whether a clock that can run out has an infinite mean. If so, a warning says it."""
        endless = [clock for clock in heavy if Distribution(self.model, clock).has_infinite_mean()]
        if endless:
            self.warnings.append(
                f"There is no estimate of {what}. The mean time of {one_or_many(endless, '', 'each of ')}"
                f"{in_words(endless)} is infinite, so an average depends on the length of the run. "
                f"Use {task('analyse')}."
            )
        return bool(endless)

    def _pilot(self, budget: int, stops: Set[int] = frozenset(), duration: float = math.inf) -> int:
        """About how many runs `budget` events pay for. If there are `stops`, a run must reach one to count.

        It fixes their number in advance: stopping the estimate itself on a budget would favour short runs.
        """
        system = self.system
        runs = spent = 0
        last_moves = system.moves_into(stops)
        while spent < budget:
            if runs >= FEWEST_OBSERVED and spent >= budget // _SHORT_PILOT_PARTS:
                return runs * budget // spent
            system.restart()
            spent += system.run(budget - spent, last_moves, duration)[0]
            if not stops:
                spent += 1  # a run without events costs one too
                runs += 1
            elif system.state in stops:
                runs += 1
        return runs

    def mtsf(self) -> np.ndarray | None:
        model, system = self.model, self.system
        working = reach([model.initial], lambda i: () if i in model.failed else self.graph.succ[i])
        if not set(reach(model.failed & {*self.graph}, self.graph.pred.__getitem__)).issuperset(working):
            return np.full(self.replications, math.inf)
        lives = self._pilot(self.events // _LIFE_PILOT_PARTS, model.failed)
        if _LIFE_PILOT_PARTS * lives < FEWEST_OBSERVED:
            self.give_up("MTSF", "failures are too rare")
            return None
        wanted = max((_LIFE_PILOT_PARTS - 1) * lives, _FEWEST_LIVES)
        each = math.ceil(wanted / self.replications)
        totals = np.zeros(self.replications)
        fleet, failures = Fleet(system, self.replications), system.moves_into(model.failed)
        size = MOST_COPIES // self.replications
        for done in range(0, each, size):
            advance("Simulating lives", done, each)
            copies = fleet.start(model.initial, min(size, each - done))
            copies = fleet.run(copies, _LONGEST_LIFE * self.events, failures, all_must_end=True)
            if not np.isin(copies.state, list(model.failed)).all():
                self.give_up("MTSF", "some lives do not end")
                return None
            totals += np.bincount(copies.group, copies.passed)
        taken = fleet.taken.sum(axis=0).tolist()
        self._heavy["mtsf"] = heavy_clocks(model, set(working) - model.failed, taken)
        if self._never_settles("MTSF", self._heavy["mtsf"]):
            return None
        return totals / each

    def long_run(self) -> dict[Target, np.ndarray | None]:
        definitions = self.definitions
        used = {
            part for formula in definitions.composed.values() for part in definitions.parts(formula).values()
        }
        targets: list[Target] = [*definitions.rewards, *(part for part in used if isinstance(part, int))]
        length = max(FEWEST_EVENTS, self.events // self.replications)
        totals = Cycles(self.system, length, self.events).totals(self.classes, self.replications)
        if totals is None:
            self.give_up("the long-run measures", "the system does not settle")
            return dict.fromkeys(targets)
        taken = totals.taken.sum(axis=0)
        heavy = heavy_clocks(self.model, self.recurrent, taken.tolist())
        if self._never_settles("the long-run measures", heavy):
            return dict.fromkeys(targets)
        shares, rates = totals.per_time(totals.time), totals.per_time(totals.taken)
        found = {t: self.reward(definitions.reward(t), shares, rates, taken) for t in targets}
        self._heavy |= dict.fromkeys(targets, heavy)
        if rare := [definitions.label(target) for target in targets if found[target] is None]:
            them = one_or_many(rare, "it", "them")
            self.give_up(in_words(rare), f"the failures or moves behind {them} are too rare")
        entries = np.bincount([move.target for move in self.model.moves], taken, len(self.model.states))
        seldom = [
            self.model.names[s]
            for s in sorted(self.recurrent)
            if entries[s] < _FEWEST_ENTRIES and self.graph.succ[s]
        ]
        if seldom:
            self.warnings.append(
                f"{with_noun('State', seldom)} {one_or_many(seldom, 'was', 'were')} hardly ever entered. "
                "If stays there are long, the intervals are too narrow."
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

    def estimates(self, samples: Mapping[Target, np.ndarray | None]) -> dict[str, Estimate | None]:
        """Every measure with its interval, unless a heavy tail makes that worthless."""
        found: dict[str, Estimate | None] = {}
        withheld: dict[str, list[str]] = {}
        lopsided = []
        for name in self.definitions.names:
            sample = samples[name]
            if sample is None:
                found[name] = None
                continue
            estimate = found[name] = mean_interval(sample, self.confidence)
            if not estimate.high - estimate.low > _ROUNDING * abs(estimate.value):
                continue
            if clocks := self._heavy_behind(name):
                found[name] = Estimate(estimate.value, math.nan, math.nan)
                withheld.setdefault(" or ".join(clocks), []).append(name)
            elif rests_on_one(sample):
                lopsided.append(name)
        for cause, names in withheld.items():
            self.warnings.append(
                f"There is no interval for {measures_in_words(names)}, since the law of {cause} has a heavy "
                "tail. Its rare, very long times are missing from a run of this length, so the estimates may "
                f"be far out. Use {task('analyse')}."
            )
        if lopsided:
            self.warnings.append(
                f"The sample shows a heavy tail in {measures_in_words(lopsided)}. One replication holds "
                "most of the spread, so the intervals may be too narrow. "
                f"Raise {setting('events')}, or use {task('analyse')}."
            )
        return found

    def _heavy_behind(self, name: str) -> list[str]:
        parts: list[Target] = [name]
        if name in self.model.measures:
            parts = list(self.definitions.parts(self.definitions.composed[name]).values())
        return sorted({clock for part in parts for clock in self._heavy.get(part, ())})

    def composed(self, name: str, samples: Mapping[Target, np.ndarray | None]) -> np.ndarray | None:
        formula = self.definitions.composed[name]
        parts = {symbol: samples[part] for symbol, part in self.definitions.parts(formula).items()}

        if any(part is None or not np.isfinite(part).all() for part in parts.values()):
            self.warnings.append(
                f"There is no estimate of {name}, since a measure that it uses has no finite estimate."
            )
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
            self.warnings.append(f"There is no estimate of {name}: {missing}")
            return None

    def at_time(self, t: float, share: int) -> dict[str, Estimate | None]:
        """R(t) and A(t), with Wilson's interval."""
        model, system = self.model, self.system
        runs = self._pilot(self.events // share // _TIME_PILOT_PARTS, duration=t)
        names = [f"{curve}({t:g})" for curve in ("reliability", "point_availability")]
        n = (_TIME_PILOT_PARTS - 1) * runs
        if n < FEWEST_OBSERVED:
            self.give_up(in_words(names), "too few runs reach that time")
            return dict.fromkeys(names)
        capacities = np.array([float(self.arithmetic(state.capacity)) for state in model.states])
        sums = np.zeros(2)  # for R(t) and for A(t)
        fleet, failures = Fleet(system), system.moves_into(model.failed)
        for done in range(0, n, MOST_COPIES):
            advance(f"Simulating up to t = {t:g}", done, n)
            copies = fleet.start(model.initial, min(MOST_COPIES, n - done))
            copies = fleet.run(copies, self.events, failures, t)
            failed = np.isin(copies.state, list(model.failed))
            later = fleet.run(copies.only(np.flatnonzero(failed)), self.events, until=t)
            sums[0] += np.count_nonzero(~failed)
            sums[1] += capacities[copies.state[~failed]].sum() + capacities[later.state].sum()
        return {
            name: proportion_interval(total, n, self.confidence)
            for name, total in zip(names, sums.tolist(), strict=True)
        }
