"""The measures of a model by the Markov route."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

from rpgt.algebra.numbers.arithmetic import Arithmetic, FieldElement, is_large
from rpgt.diagram.laws import MOST_PHASES
from rpgt.diagram.model import Model
from rpgt.diagram.rewards import Reward
from rpgt.markov.balance import Balance
from rpgt.markov.chain import FEW_PHASES, Chain, OutOfReach

if TYPE_CHECKING:
    from rpgt.markov.plain_chain import PlainChain


def chain_of(model: Model, until_failure: bool, all_phases: bool = False) -> Chain:
    """The chain of a model. Clocks of many phases are unfolded only on request, or where that is needed."""
    if not all_phases:
        chain = Chain(model, until_failure, FEW_PHASES)
        try:
            if model.laws:
                chain.age_groups()
            return chain
        except OutOfReach:
            pass
    chain = Chain(model, until_failure, MOST_PHASES)
    chain.age_groups()
    return chain


class MarkovSolution:
    """Raises OutOfReach, when a measure is asked for, if the model has no chain of a workable size.

    `far_tails` asks for the slower quadrature that also resolves the far tails of the laws.
    """

    def __init__(
        self, model: Model, arithmetic: Arithmetic, all_phases: bool = False, far_tails: bool = False
    ) -> None:
        self.model, self.arithmetic, self.all_phases = model, arithmetic, all_phases
        self.far_tails = far_tails

    def _balance(self, until_failure: bool) -> Balance:
        return Balance(chain_of(self.model, until_failure, self.all_phases), self.arithmetic, self.far_tails)

    @cached_property
    def _whole(self) -> Balance:
        return self._balance(until_failure=False)

    @cached_property
    def _plain(self) -> PlainChain | None:
        """The quicker way to the numbers of a large model without clocks."""
        model = self.model
        if any(model.clocks_in) or not is_large(self.arithmetic, len(model.states), len(model.moves)):
            return None
        from rpgt.markov.plain_chain import PlainChain

        return PlainChain(model, self.arithmetic)

    def mtsf(self) -> FieldElement:
        if self._plain and (time := self._plain.time_to_failure()) is not None:
            return time
        return self._balance(until_failure=True).time_to_failure()

    def long_run(self, reward: Reward) -> FieldElement:
        if self._plain and (earned := self._plain.long_run(reward)) is not None:
            return earned
        return self._whole.long_run(reward)


def _some_clocks_survive(model: Model) -> bool:
    """Whether some move keeps a timed clock running while it stops another."""
    timed = {c for c, law in model.laws_in_use.items() if not law.is_general and law.phases > FEW_PHASES}
    if len(timed) < 2:
        return False
    return any(
        set() < timed.intersection(model.running_on(move)) < timed.intersection(model.clocks_in[move.source])
        for move in model.moves
    )


def route(model: Model) -> str:
    """The route to this model's numbers, in words."""
    laws = [law for law in model.laws_in_use.values() if not law.is_general]
    aids = []
    if any(law.constant_rate is None and law.phases <= FEW_PHASES for law in laws):
        aids.append("phases")
    if any(law.phases > FEW_PHASES for law in laws):
        aids.append("matrix-exponential quadrature")
    if _some_clocks_survive(model):
        aids.append("collocation in the clocks' common age")
    return f"balance equations with {' and '.join(aids)}" if aids else "balance equations"
