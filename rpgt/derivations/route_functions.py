"""The kernel as functions of time: q(i,j)(t), R(i)(t), and what a period earns at time t.

With a the total of a state's constant rates, the chance of being in the first state of a stage at time t is
exp(-a·t) times the survival functions of its clocks. A move multiplies that by its rate, or puts a density in
place of a survival function, and the stay in the next state is convolved on. The survival function of a
clock that runs on is a factor at the very end, since its age is t. Stages are convolved with one another.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping

import sympy as sp
from sympy import Expr

from rpgt.algebra.syntax.notation_terms import convolution
from rpgt.algebra.syntax.terms import TIME, density, survival
from rpgt.derivations.routes import Path, Route, Routes
from rpgt.diagram.model import Arrow, Move


def kernel_function(routes: Routes, route: Route) -> Expr | None:
    """q(t), the density of ending the period by `route`. None if its period cannot be taken apart."""
    return sp.Add(*(_path_density(routes, path) for path in route.paths)) if route.paths else None


def staying(routes: Routes, state: int) -> Expr:
    """R(t), the chance of no move by time t from a state that was entered afresh."""
    return _decay(routes, state) * _clock_terms(routes.model.clocks_in[state], None)


def presence(routes: Routes, start: int, earns: Mapping[int, Expr]) -> Expr | None:
    """Σ earns(k)·(the chance of being in k at t, with the period from `start` not yet over)."""
    beginnings = routes.beginnings[start]
    if beginnings is None:
        return None if any(state in earns for state in routes.layout.spans[start]) else sp.S.Zero
    terms = []
    for path in beginnings:
        state = path[-1].target if path else start
        if state in earns:
            *finished, current = routes.stages(path)
            unfired = _clock_terms(routes.model.clocks_in[state], None)
            there = _arrived(routes, current, state) * unfired
            terms.append(earns[state] * _convolved([*(stage_density(routes, s) for s in finished), there]))
    return sp.Add(*terms)


def inner_moves(routes: Routes, start: int, arrows: frozenset[Arrow]) -> Expr | None:
    """The mean rate, at time t, of the moves along `arrows` that do not end the period from `start`."""
    layout, beginnings = routes.layout, routes.beginnings[start]

    def counted(state: int) -> list[Move]:
        moves = routes.model.moves_from[state]
        return [move for move in moves if layout.continues(move) and (state, move.target) in arrows]

    if beginnings is None:
        return None if any(map(counted, layout.spans[start])) else sp.S.Zero
    paths = [(*path, move) for path in beginnings for move in counted(path[-1].target if path else start)]
    return sp.Add(*(_path_density(routes, path) for path in paths))


def stage_density(routes: Routes, stage: Path) -> Expr:
    """The density of the time at which the last move of `stage` is made."""
    last = stage[-1]
    clocks = _clock_terms(routes.model.clocks_in[last.source], last.clock)
    return last.weight * _arrived(routes, stage[:-1], last.source) * clocks


def _path_density(routes: Routes, path: Path) -> Expr:
    return _convolved([stage_density(routes, stage) for stage in routes.stages(path) if stage])


def _arrived(routes: Routes, moves: Path, state: int) -> Expr:
    """The chance of being in `state` after `moves`, but for the survival of the clocks that run there."""
    clocks_in = routes.model.clocks_in
    links: list[Expr] = []
    for move in moves:
        dropped = [clock for clock in clocks_in[move.source] if clock not in clocks_in[move.target]]
        if dropped:
            there = _convolved([*links, _decay(routes, move.source)])
            links = [move.weight * there * _clock_terms(dropped, move.clock)]
        else:
            links.append(move.weight * _decay(routes, move.source))
    return _convolved([*links, _decay(routes, state)])


def _decay(routes: Routes, state: int) -> Expr:
    rate = routes.exit_rate(state)
    return sp.exp(sp.Mul(-1, rate, TIME)) if rate != 0 else sp.S.One


def _clock_terms(clocks: Iterable[str], firing: str | None) -> Expr:
    """The density of the clock that fires, times the survival functions of the others."""
    return sp.Mul(*((density if c == firing else survival)(sp.Symbol(c), TIME) for c in clocks))


def _convolved(functions: list[Expr]) -> Expr:
    return convolution(*functions) if len(functions) > 1 else functions[0]
