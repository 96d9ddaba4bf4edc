"""`simulate`: estimates with confidence intervals, from independent replications.

Each replication gives one value of every measure, and Student's t over those gives the interval.
A user's measure gets its interval by the jackknife.
"""

from __future__ import annotations

import math
import secrets
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
from flint import arb

from rpgt.algebra.numbers.arithmetic import NoValue
from rpgt.analysis.curves import as_times
from rpgt.analysis.evaluation import MeasureDefinitions, Target
from rpgt.diagram.apply_values import as_rates, settle
from rpgt.diagram.graph import Diagram
from rpgt.diagram.model import Model
from rpgt.diagram.parse import read_values, snapshot
from rpgt.diagram.reachability import reach
from rpgt.diagram.rewards import Reward
from rpgt.errors import RpgtError, listing, shorten
from rpgt.markov.distributions import Array
from rpgt.markov.simulation import Simulator
from rpgt.notebook import Displayed
from rpgt.progress import advance
from rpgt.regenerative.kernel.quadrature import ModelBalls

EVENTS = 300_000
FEWEST_OBSERVED = 100
"""A measure that fewer simulated events bear on is not estimated: its interval could not be trusted."""
_REPLICATIONS = 25
_REPLICATIONS_OF_A_MIX = 1_000


class Estimate(NamedTuple):
    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Simulation(Displayed):
    """The result of `simulate`. A measure is None if it could not be estimated; `warnings` says why."""

    title: str
    measures: Mapping[str, Estimate | None]
    seed: int
    confidence: float
    warnings: tuple[str, ...]


class _Study:
    def __init__(self, model: Model, seed: int, events: int, confidence: float) -> None:
        self.model, self.events, self.confidence = model, events, confidence
        self.definitions, self.arithmetic = MeasureDefinitions(model), ModelBalls(model)
        self.system = Simulator(model, np.random.default_rng(seed))
        self.graph = nx.DiGraph([move[:2] for move in model.moves])
        self.graph.add_node(model.initial)
        self.classes = list(nx.attracting_components(self.graph))
        self.recurrent = {state for states in self.classes for state in states}
        self.replications = _REPLICATIONS if len(self.classes) == 1 else _REPLICATIONS_OF_A_MIX
        self.warnings = list(model.warnings)

    def give_up(self, what: str, cause: str) -> None:
        self.warnings.append(
            f"No estimate of {what}: {cause} in about {self.events:,} events. Raise --events, or use "
            "rpgt analyse."
        )

    def mtsf(self) -> Array | None:
        model, system = self.model, self.system
        working = reach([model.initial], lambda i: () if i in model.failed else self.graph.succ[i])
        if not set(reach(model.failed & {*self.graph}, self.graph.pred.__getitem__)).issuperset(working):
            return np.full(self.replications, math.inf)
        # A pilot fixes the number of lives in advance: stopping on a budget would favour short ones.
        budget, lives = self.events // 5, 0
        while budget > 0:
            system.restart()
            budget -= system.run(budget, model.failed)[0]
            lives += system.state in model.failed
        if 5 * lives < FEWEST_OBSERVED:
            self.give_up("mtsf", "failures are too rare")
            return None
        each, totals = math.ceil(max(4 * lives, 400) / self.replications), np.zeros(self.replications)
        for k in range(self.replications):
            advance("Simulating lives", k, self.replications)
            for _ in range(each):
                system.restart()
                totals[k] += system.run(10 * self.events, model.failed)[1]
                if system.state not in model.failed:
                    self.give_up("mtsf", "some lives do not end")
                    return None
        return totals / each

    def long_run(self) -> dict[Target, Array | None]:
        definitions = self.definitions
        used = {
            part for formula in definitions.composed.values() for part in definitions.parts(formula).values()
        }
        targets: list[Target] = [*definitions.rewards, *(part for part in used if isinstance(part, int))]
        system, length = self.system, max(1_000, self.events // self.replications)
        shares, rates, taken, budget = [], [], np.zeros(len(self.model.moves)), 2 * self.events
        for k in range(self.replications):
            advance("Simulating the long run", k, self.replications)
            system.restart()
            budget -= system.run(budget, self.recurrent)[0]
            if system.state not in self.recurrent:
                self.give_up("the long-run measures", "the system does not settle")
                return dict.fromkeys(targets)
            system.run(length // 10)  # the warm-up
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
            self.model.names[s] for s in sorted(self.recurrent) if entries[s] < 20 and self.graph.succ[s]
        ]
        if seldom:
            self.warnings.append(
                f"State {listing(seldom)} was hardly ever entered. If stays there are long, the intervals "
                "are too narrow."
            )
        return found

    def reward(self, reward: Reward, shares: Array, rates: Array, taken: Array) -> Array | None:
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
        if bearing and taken[bearing].sum() < FEWEST_OBSERVED * (1 if reward.arrows else 2):
            return None
        return shares @ earned + rates @ counted

    def interval(self, samples: Array) -> Estimate:
        from scipy.special import stdtrit

        if not np.isfinite(samples).all():
            return Estimate(*[float(samples[0])] * 3)
        value = float(samples.mean())
        error = (
            stdtrit(len(samples) - 1, (1 + self.confidence) / 2)
            * samples.std(ddof=1)
            / math.sqrt(len(samples))
        )
        return Estimate(value, value - float(error), value + float(error))

    def composed(self, name: str, samples: Mapping[Target, Array | None]) -> Array | None:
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
            n, whole = self.replications, without(slice(0))
            return n * whole - (n - 1) * np.array([without(k) for k in range(n)])
        except NoValue as missing:
            self.warnings.append(f"No estimate of {name}: {missing}")
            return None

    def at_time(self, t: float, share: int) -> dict[str, Estimate | None]:
        """R(t) and A(t), with Wilson's interval."""
        from scipy.special import ndtri

        model, system, budget = self.model, self.system, self.events // share
        pilot, runs = budget // 10, 0
        while pilot > 0:
            system.restart()
            pilot, runs = pilot - 1 - system.run(pilot, duration=t)[0], runs + 1
        names, n = [f"{curve}({t:g})" for curve in ("reliability", "point_availability")], 9 * runs
        if n < FEWEST_OBSERVED:
            self.give_up(listing(names), "too few runs reach that time")
            return dict.fromkeys(names)
        capacities, sums = [float(self.arithmetic(state.capacity)) for state in model.states], np.zeros(2)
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


def simulate(
    diagram: Diagram,
    values: Mapping[Any, object] | None = None,
    *,
    seed: int | None = None,
    events: int = EVENTS,
    confidence: float = 0.95,
    times: Iterable[float] = (),
) -> Simulation:
    """Estimate the measures of any diagram, and R(t) and A(t) at `times`.

    About `events` events go into MTSF, as many into the long run, and as many into `times`. The same
    seed gives the same result; without one, a seed is drawn and reported.
    """
    if not 0.5 <= confidence < 1:
        raise RpgtError(
            f"the confidence is {shorten(confidence)}. Give a level from 0.5 to below 1, such as 0.95."
        )
    if events < 1_000 or (seed is not None and seed < 0):
        raise RpgtError(
            "too few events, or a negative seed. Ask for 1,000 events or more, and a seed of 0 or more."
        )
    as_typed, moments = snapshot(diagram), as_times(list(times)).ravel().tolist()
    model = as_rates(settle(as_typed, read_values(values or {}, as_typed)), everywhere=True)
    seed = secrets.randbelow(10**6) if seed is None else seed
    try:
        study = _Study(model, seed, int(events), confidence)
        samples: dict[Target, Array | None] = {"mtsf": study.mtsf(), **study.long_run()}
        samples |= {name: study.composed(name, samples) for name in model.measures}
        found = {
            name: None if samples[name] is None else study.interval(samples[name])
            for name in study.definitions.names
        }
        for t in moments:
            found |= study.at_time(t, len(moments))
    except NoValue as missing:
        raise model.refusal(f"it cannot be simulated: {missing}") from None
    return Simulation(model.title or model.file, found, seed, confidence, tuple(study.warnings))
