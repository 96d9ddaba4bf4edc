"""Solves a chain's balance equations, x·Q = -b, by sparse Gaussian elimination in any number system."""

from __future__ import annotations

import heapq
import math
from functools import cached_property
from typing import NamedTuple

import sympy as sp

from rpgt.algebra.numbers.arithmetic import MOST_IN_BALLS, Arithmetic, FieldElement, is_large
from rpgt.diagram.model import Arrow
from rpgt.diagram.reachability import closed_sets
from rpgt.diagram.rewards import Reward
from rpgt.markov.chain import Chain, OutOfReach
from rpgt.progress import advance

Vector = dict[int, FieldElement]
RESIDUAL = 1e-10
"""The relative imbalance allowed at a node: a tenth of the cross-check's tolerance."""
NEGLIGIBLE_FLOW = 1e-240
"""Flows this far below the largest are near underflow, and need not balance."""
_UNDERFLOW = 1e-300
"""Stands in for a share that underflowed to zero, where only proportions are wanted."""


class Row(NamedTuple):
    """What one unit of x at a node brings about: flow along edges, and time in states."""

    flows: list[tuple[int, FieldElement, Arrow | None]]
    time: Vector
    endless: frozenset[int] = frozenset()
    """The states in which the mean time is infinite. `time` leaves that out."""


def aged_rows(chain: Chain, arithmetic: Arithmetic, far_tails: bool = False) -> dict[int, Row]:
    """The rows of the timed nodes, where x counts fresh entries."""
    if not any(chain.timed):
        return {}
    from rpgt.markov.survivors import aged_groups

    def number(x: float) -> FieldElement:
        return arithmetic.fraction(*float(x).as_integer_ratio())

    rows: dict[int, Row] = {}
    for group in aged_groups(chain, far_tails):
        spent, fired = group.totals()
        for k, node in enumerate(group.entries):
            row = rows.setdefault(node, Row([], {}))
            for m, other in enumerate(group.nodes):
                state = chain.states[other]
                if math.isinf(spent[k, m]):
                    if any(not edge.clock for edge in chain.edges[other]):
                        raise OutOfReach("moves go on during a time whose mean is infinite")
                    row = rows[node] = row._replace(endless=row.endless | {state})
                elif spent[k, m]:
                    row.time[state] = row.time.get(state, arithmetic(0)) + number(spent[k, m])
                for edge in chain.edges[other]:
                    amount = fired[edge.clock][k, m] if edge.clock else spent[k, m]
                    if amount:
                        target = node if edge.aged else edge.target
                        row.flows.append((target, number(amount) * arithmetic(edge.weight), edge.arrow))
    return rows


def solve(
    rows: dict[int, Row], unknowns: list[int], source: Vector, arithmetic: Arithmetic, absolute: bool = True
) -> Vector:
    """x over `unknowns` such that, at each of them, the flow out equals the flow in plus `source`.

    Without `absolute`, an x that dwarfs the source by 1e240 needs to be right only in its proportions.
    """
    if is_large(arithmetic, len(unknowns), sum(len(rows[node].flows) for node in unknowns)):
        try:
            return _solve_large(rows, unknowns, source, arithmetic, absolute)
        except OverflowError:
            if len(unknowns) > MOST_IN_BALLS:
                raise
    equations: dict[int, Vector] = {node: {} for node in unknowns}
    for node in unknowns:
        leaving = [(target, flow) for target, flow, _ in rows[node].flows if target != node]
        equations[node][node] = arithmetic.sum(flow for _, flow in leaving)
        for target, flow in leaving:
            if target in equations:
                equations[target][node] = equations[target].get(node, arithmetic(0)) - flow
    users: dict[int, set[int]] = {node: set() for node in unknowns}
    for node, equation in equations.items():
        for other in equation:
            users[other].add(node)
    constants = {node: source.get(node, arithmetic(0)) for node in unknowns}
    queue = [(len(users[node]) * len(equations[node]), node) for node in unknowns]
    heapq.heapify(queue)
    pivots: list[int] = []
    while queue:
        stated, node = heapq.heappop(queue)
        if (cost := len(users[node]) * len(equations[node])) > stated:
            heapq.heappush(queue, (cost, node))
            continue
        pivots.append(node)
        arithmetic.spend(cost)
        pivot = equations[node]
        for other in pivot:
            users[other].discard(node)
        for user in users[node]:
            equation = equations[user]
            multiple = equation.pop(node) / pivot[node]
            constants[user] = constants[user] - multiple * constants[node]
            for other, coefficient in pivot.items():
                if other in equation:
                    equation[other] = equation[other] - multiple * coefficient
                elif other != node:
                    equation[other] = arithmetic(0) - multiple * coefficient
                    users[other].add(user)
        advance("Solving the balance equations", len(pivots), len(unknowns))
    x: Vector = {}
    for node in reversed(pivots):
        known = arithmetic.sum(c * x[other] for other, c in equations[node].items() if other != node)
        x[node] = (constants[node] - known) / equations[node][node]
    return x


def _solve_large(
    rows: dict[int, Row], unknowns: list[int], source: Vector, arithmetic: Arithmetic, absolute: bool
) -> Vector:
    """Through the floating-point routine that RPGT uses too, but in the opposite order.

    Since that routine is shared, its answer is put back into every balance equation here.
    """
    from rpgt.algebra.numbers.gth import stationary

    index, outside = {node: k for k, node in enumerate(unknowns)}, len(unknowns)
    arrows = [
        (k, index.get(j, outside), flow) for i, k in index.items() for j, flow, _ in rows[i].flows if j != i
    ]
    arrows += [(outside, index[node], flow) for node, flow in source.items() if node in index]
    x = stationary(outside + 1, arrows, [outside] if absolute else [], backwards=True)
    into, out_of = [arithmetic(0)] * len(x), [arithmetic(0)] * len(x)
    for i, j, rate in arrows:
        flow = x[i] * rate
        into[j] += flow
        out_of[i] += flow
    floor = max(out_of) * NEGLIGIBLE_FLOW
    if any(abs(a - b) > RESIDUAL * b + floor for a, b in zip(into, out_of, strict=True)):
        raise OutOfReach("its balance equations are not met to full accuracy")
    unit = x[outside] if x[outside] != 0 else floor * _UNDERFLOW
    return {node: x[k] / unit for node, k in index.items()}


class Balance:
    """The long run of a chain, or its time to absorption, in one number system."""

    def __init__(self, chain: Chain, arithmetic: Arithmetic, far_tails: bool = False) -> None:
        self.chain, self.arithmetic = chain, arithmetic
        aged = aged_rows(chain, arithmetic, far_tails) if chain.model.laws else {}
        self.start = {node: arithmetic(chance) for node, chance in chain.start.items()}
        self.rows: dict[int, Row] = {}
        waiting, one = list(self.start), arithmetic(1)
        while waiting:
            node = waiting.pop()
            if node in self.rows:
                continue
            if node in aged:
                self.rows[node] = aged[node]
            else:
                flows = [(e.target, arithmetic(e.weight), e.arrow) for e in chain.edges[node]]
                self.rows[node] = Row(flows, {chain.states[node]: one})
            waiting += [target for target, _, _ in self.rows[node].flows]

    @cached_property
    def closed(self) -> list[list[int]]:
        return closed_sets({node: [flow[0] for flow in row.flows] for node, row in self.rows.items()})

    @cached_property
    def _transient(self) -> Vector:
        recurrent = {node for nodes in self.closed for node in nodes}
        return solve(
            self.rows, [node for node in self.rows if node not in recurrent], self.start, self.arithmetic
        )

    def _time(self, x: Vector) -> FieldElement:
        return self.arithmetic.sum(x[node] * self.arithmetic.sum(self.rows[node].time.values()) for node in x)

    def time_to_failure(self) -> FieldElement:
        if any(self.chain.states[nodes[0]] not in self.chain.stops for nodes in self.closed):
            return self.arithmetic(sp.oo)
        if any(row.endless for row in self.rows.values()):
            return self.arithmetic(sp.oo)
        return self._time(self._transient)

    @cached_property
    def _stationary(self) -> dict[int, list[tuple[FieldElement, Row]]]:
        """x in the long run, listed under each state in which its row spends time or starts a move."""
        arithmetic = self.arithmetic
        found: dict[int, list[tuple[FieldElement, Row]]] = {}
        for first, *others in self.closed:
            if self._endless([first, *others]):
                continue
            source: Vector = {}
            for target, flow, _ in self.rows[first].flows:
                source[target] = source.get(target, arithmetic(0)) + flow
            x = solve(self.rows, others, source, arithmetic, absolute=False) | {first: arithmetic(1)}
            share = (self._chance_of(set(x)) if len(self.closed) > 1 else arithmetic(1)) / self._time(x)
            for node, amount in x.items():
                row = self.rows[node]
                for state in {*row.time, *(arrow[0] for _, _, arrow in row.flows if arrow)}:
                    found.setdefault(state, []).append((amount * share, row))
        return found

    def _chance_of(self, nodes: set[int]) -> FieldElement:
        arrivals = [chance for node, chance in self.start.items() if node in nodes]
        for node, amount in self._transient.items():
            arrivals += [amount * flow for target, flow, _ in self.rows[node].flows if target in nodes]
        return self.arithmetic.sum(arrivals)

    def _endless(self, nodes: list[int]) -> set[int]:
        return {state for node in nodes for state in self.rows[node].endless}

    def _earned_in_endless_stays(self, reward: Reward) -> list[FieldElement]:
        """Stays of infinite mean take up all of a closed set's time, and its moves become ever rarer."""
        terms = []
        for nodes in self.closed:
            rates = {reward.time.get(state, sp.S.Zero) for state in self._endless(nodes)}
            if len(rates) > 1:
                raise OutOfReach("the long run is shared among several stays whose means are infinite")
            chance = self._chance_of(set(nodes)) if rates and len(self.closed) > 1 else self.arithmetic(1)
            terms += [chance * self.arithmetic(rate) for rate in rates]
        return terms

    def long_run(self, reward: Reward) -> FieldElement:
        terms = self._earned_in_endless_stays(reward) if self.chain.model.laws else []
        for state, rate in reward.time.items():
            terms += [
                x * row.time[state] * self.arithmetic(rate)
                for x, row in self._stationary.get(state, ())
                if state in row.time
            ]
        for wanted in reward.arrows:
            for x, row in self._stationary.get(wanted[0], ()):
                terms += [x * flow for _, flow, arrow in row.flows if arrow == wanted]
        return self.arithmetic.sum(terms)
