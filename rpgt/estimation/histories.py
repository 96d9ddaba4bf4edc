"""The evidence in a history, which is followed through the diagram.

A stay exposes every rate that leaves its state. A clock's life runs over all the stays through which it
keeps its age, and ends by firing, or censored: dropped, restarted, or still running when the log ends.
"""

from __future__ import annotations

import numpy as np
import sympy as sp
from sympy import Expr

from rpgt.diagram.apply_values import as_rates
from rpgt.diagram.model import Model
from rpgt.errors import RpgtError, in_words, one_or_many
from rpgt.estimation.evidence import Evidence, SharedArrow, Times
from rpgt.estimation.hidden_phases import MOST_HIDDEN_PHASES, HiddenPhases, StayKind
from rpgt.estimation.samples import declared_law
from rpgt.estimation.stays import Stays
from rpgt.formats.logs.records import History

Causes = dict[tuple[int, int], dict[str | None, Expr]]
"""For each arrow that was taken, the weight of each clock on it, and under None its rate."""

_ON_TIME = 1e-6
"""A move this near to the end of a fixed time, as a share of it, is that clock's."""


def add_history(evidence: Evidence, model: Model, history: History) -> None:
    _Walk(evidence, as_rates(model, everywhere=True), history).add()


class _Walk(Stays):
    """Adds the stays of one history to the evidence."""

    def __init__(self, evidence: Evidence, model: Model, history: History) -> None:
        super().__init__(model, history)
        self.evidence, self.history = evidence, history
        self.laws = {clock: declared_law(model, clock) for clock in self.clocks}

    def add(self) -> None:
        causes = {arrow: self._possible_causes(arrow) for arrow in self.by_arrow}
        hidden = self._hidden_clocks(causes)
        self._add_exposure()
        for clock in hidden:
            self._add_hidden(clock, causes)
        seen = [clock for clock in self.clocks if clock not in hidden]
        ages = {clock: self.ages(clock) for clock in seen}
        fired = {clock: np.zeros(len(self.states), dtype=bool) for clock in seen}
        for arrow, stays in self.by_arrow.items():
            if hidden.isdisjoint(causes[arrow]):
                self._add_moves(causes[arrow], stays, ages, fired)
        for clock in seen:
            self.evidence.times.append(Times(clock, self.laws[clock], *self.lives(clock, fired[clock])))
        first = self.states[0]
        if first != self.model.initial and (running := self.model.clocks_in[first]):
            self.evidence.notes.append(
                f"The log begins in state {self.model.names[first]}, where "
                f"{in_words(running)} {one_or_many(running, 'is', 'are')} taken to start afresh."
            )

    def _possible_causes(self, arrow: tuple[int, int]) -> dict[str | None, Expr]:
        if causes := self.causes(arrow):
            return causes
        source, target = arrow
        names, moves = self.model.names, self.model.moves_from[source]
        onward = in_words(dict.fromkeys(names[move.target] for move in moves if move.target != source))
        leads = f"leads only to {onward}" if onward else "is never left"
        raise RpgtError(
            f"{self._place(arrow)}: the log moves from state {names[source]} to {names[target]}, but in "
            f"the diagram {names[source]} {leads}. Mend the row, add a row for a state that was passed "
            "through, or add the arrow."
        )

    def _place(self, arrow: tuple[int, int]) -> str:
        return self.history.place(self.by_arrow[arrow][0] + 1)

    def _hidden_clocks(self, causes: Causes) -> set[str]:
        """The clocks whose age the log does not show, with a refusal if their phase cannot stand in for it.

        A loop that restarts no clock changes nothing that is seen, and drops out of the likelihood.
        """
        model = self.model
        reasons: dict[str, str] = {}
        entangled: set[str] = set()
        for state, restarted in self.restarts_unseen():
            for clock in sorted(restarted):
                reasons[clock] = (
                    f"the arrow from state {model.names[state]} to itself restarts {clock}, and a history "
                    "cannot show when"
                )
            if len(restarted) > 1:
                entangled |= restarted
        for arrow, weights in causes.items():
            clocks = [clock for clock in weights if clock]
            if len(clocks) > 1:
                entangled.update(clocks)
            for clock in clocks:
                if len(weights) > 1 and self.runs_on(clock, arrow):
                    source, target = (model.names[state] for state in arrow)
                    reasons[clock] = (
                        f"{self._place(arrow)}: on the move from state {source} to {target}, the clock "
                        f"{clock} either fired and began again, or ran on, and the log cannot show which"
                    )
        for clock, reason in reasons.items():
            if clock in entangled or self.laws[clock].phases > MOST_HIDDEN_PHASES:
                raise RpgtError(
                    f"{reason}. Give the durations of each clock instead, or lead that move through a "
                    "state of its own."
                )
        return set(reasons)

    def _add_hidden(self, clock: str, causes: Causes) -> None:
        model, zero = self.model, sp.S.Zero
        kinds: list[StayKind] = []
        kind_of = np.full(len(self.states), -1)
        last, final = len(self.states) - 1, int(self.states[-1])
        unfinished = {(final, final): np.array([last])}
        for (state, target), stays in (self.by_arrow | unfinished).items():
            if clock not in model.clocks_in[state]:
                continue
            loops = [move for move in model.moves_from[state] if move.target == state]
            loop_weight = sp.Add(*(move.weight for move in loops if move.clock == clock))
            restarting = [move for move in loops if not move.clock and clock not in model.running_on(move)]
            loop_rate = sp.Add(*(move.weight for move in restarting))
            weights = causes.get((state, target), {})
            if clock not in weights:
                weights = {None: sp.S.One}  # the move's own weight is among the other evidence
            kind_of[stays] = len(kinds)
            runs_on = self.runs_on(clock, (state, target))
            kinds.append(
                StayKind(loop_weight, loop_rate, weights.get(clock, zero), weights.get(None, zero), runs_on)
            )
        running = kind_of >= 0
        lengths = (self.ends - self.starts)[running]
        self.evidence.hidden.append(HiddenPhases(self.laws[clock], kinds, kind_of[running], lengths))

    def _add_exposure(self) -> None:
        lengths = self.ends - self.starts
        totals = np.bincount(self.states, weights=lengths)
        last_stay = {state: stay for stay, state in enumerate(self.states.tolist()) if lengths[stay] > 0}
        ended_at_event: dict[Expr, bool] = {}
        for state, stay in sorted(last_stay.items(), key=lambda pair: pair[1]):
            moves = [m for m in self.model.moves_from[state] if not m.clock and m.target != state]
            rate = sp.expand(sp.Add(*(move.weight for move in moves)))
            self.evidence.exposure[rate] += float(totals[state])
            following = self.states[stay + 1 : stay + 2].tolist()
            for symbol in rate.free_symbols:
                ended_at_event[symbol] = any(m.target in following and m.weight.has(symbol) for m in moves)
        self.evidence.cut_short |= {symbol for symbol, ended in ended_at_event.items() if not ended}

    def _add_moves(
        self,
        causes: dict[str | None, Expr],
        stays: np.ndarray,
        ages: dict[str, np.ndarray],
        fired: dict[str, np.ndarray],
    ) -> None:
        causes = dict(causes)
        for clock in [c for c in causes if c and self.laws[c].fixed_time is not None]:
            if len(causes) > 1:  # a fixed time has a chance where the other causes have only a density
                on_time = np.isclose(ages[clock][stays], self._fixed_time(clock), rtol=_ON_TIME, atol=0)
                fired[clock][stays[on_time]] = True
                self.evidence.events[causes.pop(clock)] += int(on_time.sum())
                stays = stays[~on_time]
        if len(causes) > 1:
            clocks = [(self.laws[c], weight, ages[c][stays]) for c, weight in causes.items() if c]
            if len(stays):
                self.evidence.shared.append(SharedArrow(causes.get(None, sp.S.Zero), clocks))
            return
        ((cause, weight),) = causes.items()
        self.evidence.events[weight] += len(stays)
        if cause:
            fired[cause][stays] = True
            at_once = stays[ages[cause][stays] == 0]
            if len(at_once) and self.laws[cause].fixed_time is None:
                raise RpgtError(
                    f"{self.history.place(at_once[0] + 1)}: the clock {cause} took no time, which its "
                    f"{self.laws[cause].name} law does not allow. Give the times more exactly."
                )

    def _fixed_time(self, clock: str) -> float:
        time = self.laws[clock].args[0].xreplace(dict(self.model.values))
        if time.free_symbols:
            raise RpgtError(f"the fixed time {clock} shares an arrow, so it needs a value. Give {time} one.")
        return float(time)
