"""The measures of the Markov style, each as a sum over the long-run probabilities."""

from __future__ import annotations

from collections.abc import Iterator

import sympy as sp
from sympy import Expr

from rpgt.algebra.syntax.notation_terms import sum_in_order
from rpgt.derivations.forward.solution import LongRun, tidy
from rpgt.derivations.forward.symbols import Relation
from rpgt.diagram.rewards import Reward
from rpgt.documents.document import Block, Equation, Inline, lead_in
from rpgt.documents.named_parts import LINE
from rpgt.regenerative.graph import RegenerativeGraph
from rpgt.reports.measures import heading_of, own_measure
from rpgt.reports.paper import Paper, fits
from rpgt.reports.styles.markov_working import Working

_BESIDE = 40
"""Room for a closed form beside the sum that it equals."""


def with_value(left: Expr, sides: list[Expr], value: float | None, label: str = "") -> Equation:
    """`left = sides... = value`, with no side repeated."""
    shown: list[Inline] = list(dict.fromkeys(sides))
    if value is not None and not (sides and (sides[-1].is_Integer or sides[-1] is sp.oo)):
        shown.append(value)
    return Equation(left, shown, label)


def _earnings(working: Working, reward: Reward, shares: LongRun | None) -> Expr | None:
    """A measure in the long-run probabilities. None if it needs a clock's firings, and these are unknown."""
    model, symbols = working.model, working.symbols
    terms = [share * symbols.of_state(state) for state, share in reward.time.items()]
    firings = []
    for move in model.moves:
        if (move.source, move.target) not in reward.arrows:
            continue
        if not move.clock:
            terms.append(move.weight * symbols.of_state(move.source))
        elif shares is None:
            return None
        else:
            firings.append(shares.firings.get(move, sp.S.Zero))
    if firings and shares:
        terms.append(tidy(sp.Add(*firings)) / shares.total)
    return sum_in_order.of(terms)


def _over_total(working: Working, formula: Expr, shares: LongRun) -> Expr:
    """`formula` with the long-run probabilities put in, over their one denominator."""
    states = range(len(working.model.states))
    weights = {working.symbols.of_state(i): shares.weights.get(i, sp.S.Zero) / shares.total for i in states}
    terms = formula.args if isinstance(formula, sum_in_order) else [formula]
    return tidy(sp.Add(*(term.xreplace(weights) * shares.total for term in terms))) / shares.total


def _long_run_measure(working: Working, name: str, shares: LongRun | None) -> list[Expr]:
    """Its sides: in the probabilities, and then in the parameters if that takes no more than a line."""
    paper = working.paper
    reward = paper.analysis.definitions.rewards[name]
    formula = _earnings(working, reward, shares)
    sides = [] if formula is None else [formula]
    closed = paper.analysis.formula(name, "general")
    closed = working.with_named_means(closed) if fits(closed, _BESIDE) else None
    total = working.symbols.definitions.get(shares.total) if shares else None
    if closed is not None and not closed.has(sp.Integral) and sp.denom(closed) != total:
        sides.append(closed)
    elif shares and formula is not None and fits(ratio := _over_total(working, formula, shares), LINE):
        sides.append(ratio)
    if len(RegenerativeGraph(working.model).closed_classes) == 1:
        true = sp.Float(working.whole.trial.earnings(reward))
        working.check(Relation(side, true) for side in sides)
    return sides


def measures(working: Working, shares: LongRun | None) -> Iterator[Block]:
    paper = working.paper
    for name in paper.names:
        if name in paper.model.measures:
            yield from _own(paper, name)
        elif name != "mtsf":
            sides, label = _long_run_measure(working, name, shares), f"measure-{name}"
            equation = with_value(paper.symbols[name], sides, paper.analysis.value(name), label)
            if equation.sides:
                yield lead_in(f"{heading_of(name)}:")
                yield equation
                yield from working.where(sides, label, recall=False)


def _own(paper: Paper, name: str) -> Iterator[Block]:
    yield lead_in(f"{heading_of(name)}:")
    equation, *where = own_measure(paper, name)
    value = paper.analysis.value(name)
    if isinstance(equation, Equation) and value is not None:
        equation = Equation(equation.left, [*equation.sides, value])
    yield from (equation, *where)


def measures_without_working(paper: Paper) -> Iterator[Block]:
    for name in paper.names:
        if name in paper.model.measures:
            yield from _own(paper, name)
        elif (value := paper.analysis.value(name)) is not None:
            yield lead_in(f"{heading_of(name)}:")
            yield Equation(paper.symbols[name], [value])
