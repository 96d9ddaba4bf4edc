"""The kernel of a graph with folded states, from the kernel that uses every regeneration point.

A period of that finer kernel is here a *stage*. The period from i is the stage from i, and then a stage
from each folded state that is entered afresh. With n(i,k) the mean number of stages from k, and q the
stages' transition probabilities,

    n(i,i) = 1,   n(i,k) = Σ n(i,l)·q(l,k)     for k folded
    p(i,j) = Σ n(i,k)·q(k,j)                   for j not folded

and the times and firings add up in the same way. So each route i, k, ..., j has the product of its q as
its chance. With a discount the same holds of the transforms, as a stage is independent of those before it.
"""

from __future__ import annotations

import graphlib

import sympy as sp
from sympy import Expr

from rpgt.algebra.numbers.arithmetic import Arithmetic, FieldElement
from rpgt.diagram.model import Model
from rpgt.diagram.reachability import reach, reversed_graph
from rpgt.regenerative.graph import Graph, RegenerativeGraph
from rpgt.regenerative.kernel.periods import Kernel, Period
from rpgt.regenerative.reduction import Reduction, Weights, accumulate


class FoldedKernel(Kernel):
    """The periods of `layout`, each put together from the periods of `stages`."""

    def __init__(self, stages: Kernel, layout: RegenerativeGraph) -> None:
        super().__init__(stages.model, layout, stages.arithmetic, stages.discount)
        self.stages = stages
        self._joined: dict[int, Period] = {}

    def mean_sojourn(self, i: int) -> FieldElement:
        return self.stages.mean_sojourn(i)

    def period(self, start: int) -> Period:
        if start not in self._joined:
            self._joined[start] = self._join(start)
        return self._joined[start]

    def _join(self, start: int) -> Period:
        first = self.stages.period(start)
        if self.layout.folded.isdisjoint(first.ends):
            return first
        whole = Period({}, {}, {}, first.scale)
        for state, count in self.stage_counts(start).items():
            stage = self.stages.period(state)
            for end, chance in stage.ends.items():
                if end not in self.layout.folded:
                    accumulate(whole.ends, end, count * chance)
            for passed, time in stage.time.items():
                accumulate(whole.time, passed, count * time)
            for firing, chance in stage.fires.items():
                share = count * chance
                whole.fires[firing] = whole.fires[firing] + share if firing in whole.fires else share
        return whole

    def stage_graph(self, start: int) -> Graph:
        """For each stage of the period from `start`, the folded states in which it can end."""

        def onward(state: int) -> list[int]:
            return [end for end in self.stages.layout.ends[state] if end in self.layout.folded]

        return {state: onward(state) for state in reach([start], onward)}

    def stage_counts(self, start: int) -> Weights:
        """n(start, k), times the scale of the first stage and divided by that of the stage from k."""
        graph = self.stage_graph(start)
        before = reversed_graph(graph)
        try:
            order = list(graphlib.TopologicalSorter(before).static_order())
        except graphlib.CycleError:
            return self._counts_with_circuits(start, graph)
        counts = {start: self.arithmetic(1)}
        for state in order[1:]:
            entering = self.arithmetic.sum(
                counts[k] * self.stages.period(k).ends[state] for k in before[state]
            )
            counts[state] = entering / self.stages.period(state).scale
        return counts

    def _counts_with_circuits(self, start: int, graph: Graph) -> Weights:
        arrows, leaks = {}, {}
        for state, onward in graph.items():
            ends = self.stages.period(state).ends
            arrows[state] = {end: ends[end] for end in onward}
            leaving = [chance for end, chance in ends.items() if end not in onward]
            if self.discount:
                leaving.append(self.arithmetic(self.discount) * self.stages.scaled_length(state))
            if leaving:
                leaks[state] = self.arithmetic.sum(leaving)
        return Reduction(arrows, leaks, start, self.arithmetic).factors()


def kernel_of(
    model: Model, layout: RegenerativeGraph, arithmetic: Arithmetic, discount: Expr = sp.S.Zero
) -> Kernel:
    """The kernel of any layout, with folded states or without."""
    stages = Kernel(model, layout.unfolded, arithmetic, discount)
    return FoldedKernel(stages, layout) if layout.folded else stages


def stages_of(kernel: Kernel) -> Kernel:
    """The kernel that uses every regeneration point."""
    return kernel.stages if isinstance(kernel, FoldedKernel) else kernel
