"""The kernel in words and order: q(i,j)(t), p, R(i)(t), mu and m, with their sum checks.

Each route has a symbol of its own, so a formula in the symbols of `analysis.graphical`, whose p(i,j) is the
sum over the routes, goes through `KernelEquations.in_routes` before it is printed beside these blocks.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace

import sympy as sp
from sympy import Expr

from rpgt.algebra.syntax.notation_terms import applied, convolution, sum_in_order
from rpgt.algebra.syntax.terms import TIME, Quantity, density, survival
from rpgt.analysis.working import Line
from rpgt.derivations.kernel import KernelEquations, Sum
from rpgt.derivations.routes import Route
from rpgt.documents.document import (
    Block,
    Equation,
    Equations,
    Inline,
    Paragraph,
    defined,
    lead_in,
)
from rpgt.documents.named_parts import LINE, width
from rpgt.errors import states_named
from rpgt.reports.notation import meaning_of
from rpgt.reports.paper import Paper

_PAIR = ("i", "j")
_MEAN_TIMES = ("mu", "mu'", "mu~")
MEANING_OF_Q = "density of the time from regenerative state i to the next, j"
MEANING_OF_R = "probability that the stay in state i lasts beyond time t"


def kernel_functions(paper: Paper, kernel: KernelEquations) -> Iterator[Block]:
    """q(i,j)(t) for every route."""
    q = applied(Quantity("q", _PAIR), TIME)
    paper.define(q, MEANING_OF_Q)
    whole = _functions(kernel, kernel.whole)
    if whole:
        text: Inline = ("The densities ", q, " of the passage from one regenerative state to the next are")
        if any(route.via for route in kernel.whole):
            paper.define(applied(Quantity("q", _PAIR, ("k",)), TIME), "the same, by way of state k")
            text = (text, " as follows. A superscript lists the states passed on the way.")
        yield lead_in(text)
        yield Equations(whole, "kernel")
    if cut_short := _functions(kernel, kernel.cut_short):
        yield lead_in("The time to system failure ends on entering a failed state, so it also needs")
        yield Equations(cut_short, "kernel-to-failure")
    if any(isinstance(side, Expr) and side.has(convolution) for e in whole for side in e.sides):
        paper.define("©, *", "ordinary convolution, and Laplace transform")
    for clock, law in paper.model.laws_in_use.items():
        if law.fixed_time is not None:
            g, time = sp.Symbol(clock), law.fixed_time
            impulse = (density(g, TIME), " is a unit impulse at the fixed time ", time)
            yield Paragraph(("Here ", impulse, ", where ", survival(g, TIME), " falls from 1 to 0."))
    if tangled := [paper.model.names[i] for i, paths in kernel.whole.beginnings.items() if paths is None]:
        yield Paragraph(
            f"From {states_named(tangled)} the system can circle, or take very many routes, before it "
            "regenerates. There the kernel is not written route by route, and a superscript lists "
            "every state that may be passed."
        )


def _functions(kernel: KernelEquations, routes: Iterable[Route]) -> list[Equation]:
    functions = {route.symbol("q", kernel.model): kernel.function(route) for route in routes}
    return [Equation(applied(q, TIME), [f]) for q, f in functions.items() if f is not None]


def chances(paper: Paper, kernel: KernelEquations) -> Iterator[Block]:
    """p for every route, and the check that those from each state add to 1."""
    p = Quantity("p", _PAIR)
    paper.define(p, meaning_of("p"))
    if any(route.via for route in kernel.whole):
        paper.define(Quantity("p", _PAIR, ("k",)), "the same, by way of state k")
    routes = [*kernel.whole, *kernel.cut_short]
    if any(route.mark for route in routes):
        paper.define(Quantity("p~", _PAIR), "the same, with no failure on the way, and likewise for q and m")
    if not routes:
        return
    lead = ("The transition probability ", p, " is the integral of ", applied(Quantity("q", _PAIR), TIME))
    lines = [_with_working(kernel, route) for route in routes]
    yield from formulas(paper, (lead, " over all ", TIME, ":"), lines, "p", numbers_follow=True)
    sums = [kernel.chances_sum(kernel.whole, i) for i, found in kernel.whole.of.items() if found]
    sums += [kernel.chances_sum(kernel.failure_free, i) for i in _cut_periods(kernel)]
    if items := [_sum(each) for each in sums if len(each.terms) > 1]:
        yield lead_in("The probabilities from each state add to 1:")
        yield Equations(items, "sum-p")


def _with_working(kernel: KernelEquations, route: Route) -> Line:
    """The line of a route; that of a period with circuits comes from the working, which may have one."""
    line = kernel.chance(route)
    if route.paths:
        return line
    symbol = kernel.analysis.graphical.p(kernel.routes_of(route).layout, route.start, route.end)
    found = next(each for each in kernel.analysis.working.transitions if each.symbol == symbol)
    return replace(kernel.checked(found), symbol=line.symbol)


def sojourn_times(paper: Paper, kernel: KernelEquations) -> Iterator[Block]:
    """R(i)(t), mu(i), and the mean length of each period that has several states."""
    states = [i for i, routes in kernel.whole.of.items() if routes]
    if not states:
        return
    staying = applied(Quantity("R", ("i",)), TIME)
    paper.define(staying, MEANING_OF_R)
    yield lead_in(("The probability ", staying, " that the stay in a state lasts beyond ", TIME, " is"))
    names = paper.model.names
    items = [Equation(applied(Quantity("R", (names[i],)), TIME), [kernel.staying(i)]) for i in states]
    yield Equations(items, "R")
    lines = [
        kernel.checked(line) for line in paper.analysis.working.sojourns if line.symbol.kind in _MEAN_TIMES
    ]
    for line in lines:
        paper.define(Quantity(line.symbol.kind, ("i",)), meaning_of(line.symbol.kind))
    stays = [line for line in lines if line.symbol.kind == "mu"]
    for k, line in enumerate(stays):
        if line.general is None:
            body = kernel.staying(paper.model.index(line.symbol.states[0]))
            stays[k] = replace(line, general=sp.Integral(body, (TIME, 0, sp.oo)))
    lead = ("The mean sojourn time ", Quantity("mu", ("i",)), " is the integral of ", staying, ":")
    yield from formulas(paper, lead, stays, "mu")
    if periods := [line for line in lines if line.symbol.kind != "mu"]:
        lead_on = "Where other states are passed, the mean time to the next regeneration point is"
        yield from formulas(paper, lead_on, periods, "period")


def mean_times(paper: Paper, kernel: KernelEquations) -> Iterator[Block]:
    """m for every route, and the check that those from each state add to its mean period."""
    m, q = Quantity("m", _PAIR), applied(Quantity("q", _PAIR), TIME)
    if not list(kernel.whole):
        return
    paper.define(m, "contribution of the passage from i to j to the mean time between regenerations")
    lines = [kernel.mean_time(route) for route in kernel.whole]
    lead = ("The unconditional mean time ", m, " of a passage is the integral of ", TIME * q, ":")
    yield from formulas(paper, lead, lines, "m", numbers_follow=True)
    sums = [kernel.mean_times_sum(kernel.whole, i) for i, found in kernel.whole.of.items() if found]
    sums += [kernel.mean_times_sum(kernel.failure_free, i) for i in _cut_periods(kernel)]
    yield lead_in("Those from each state add to its mean time to the next regeneration point or failure:")
    yield Equations([_sum(each) for each in sums], "sum-m")


def values(paper: Paper, kernel: KernelEquations) -> Iterator[Block]:
    """The numbers of the routes, if there are any."""
    routes = (*kernel.whole, *kernel.cut_short)
    lines = [kernel.chance(route) for route in routes]
    lines += [kernel.mean_time(route) for route in routes]
    if items := [Equation(line.symbol, [line.value]) for line in lines if line.value is not None]:
        yield lead_in("At the given values of the parameters,")
        yield Equations(items, "kernel-values")


def formulas(
    paper: Paper, lead: Inline, lines: list[Line], label: str, numbers_follow: bool = False
) -> Iterator[Block]:
    """Each line for any laws, and with the declared laws where that works out an integral.

    Its number is added, unless `numbers_follow` in a block of their own.
    """
    items = []
    for line in lines:
        general = line.general if isinstance(line.general, Expr) else None
        sides: list[Inline] = [] if general is None else [paper.short(general)]
        closed = line.particular if isinstance(line.particular, Expr) else None
        is_open = general is None or general.has(sp.Integral)
        if is_open and closed is not None and closed != general and width(closed) <= LINE:
            sides.append(closed)
        is_number = general is not None and general.is_Number
        if line.value is not None and not is_number and not (sides and numbers_follow):
            sides.append(line.value)
        if sides:
            items.append(Equation(line.symbol, sides))
    if items:
        yield lead_in(lead)
        yield Equations(items, label)
        yield from defined(paper.parts.definitions())


def _cut_periods(kernel: KernelEquations) -> list[int]:
    return list(dict.fromkeys(route.start for route in kernel.cut_short))


def _sum(found: Sum) -> Equation:
    return Equation(sum_in_order(*found.terms) if len(found.terms) > 1 else found.terms[0], [found.total])
