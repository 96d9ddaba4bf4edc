"""The kernel as an RPGT paper sets it out: q(i,j)(t) beside p, and R(i)(t) beside mu."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from sympy import Expr

from rpgt.algebra.syntax.notation_terms import applied, sum_in_order
from rpgt.algebra.syntax.terms import TIME, Quantity
from rpgt.analysis.working import Line
from rpgt.documents.document import Block, Equation, Equations, Inline, Reference, Table, lead_in
from rpgt.documents.named_parts import width
from rpgt.reports.paper import Paper, Section
from rpgt.reports.styles import kernel as as_equations

_ROW = 50
"""The characters that the two formulas of a row may take. If they need more, they are set as equations."""

Row = tuple[Expr, Expr | None, Line]
"""The symbol of a function of time, its formula, and its integral."""


def _fit_in_columns(rows: Sequence[Row]) -> bool:
    if not rows or any(function is None or line.general is None for _, function, line in rows):
        return False
    widest_function = max(width(function) for _, function, _ in rows)
    return widest_function + max(width(line.general) for _, _, line in rows) <= _ROW


def _table(title: str, letters: tuple[Expr, Expr], rows: Sequence[Row], label: str) -> Table:
    header: list[Inline] = [applied(letters[0], TIME), letters[1]]
    cells: list[list[Inline]] = [
        [(applied(head, TIME), " = ", function), (line.symbol, " = ", line.general)]
        for head, function, line in rows
    ]
    if any(line.value is not None for _, _, line in rows):
        header.append("Value")
        for row, (_, _, line) in zip(cells, rows, strict=True):
            row.append(line.value)
    return Table(title, header, cells, label=label)


def _in_columns(paper: Paper, chances: Sequence[Row], stays: Sequence[Row]) -> Iterator[Block]:
    kernel = paper.kernel
    q, p, staying, mu = (
        Quantity(letter, states)
        for letter, states in (("q", ("i", "j")), ("p", ("i", "j")), ("R", ("i",)), ("mu", ("i",)))
    )
    paper.define(applied(q, TIME), as_equations.MEANING_OF_Q)
    paper.define(applied(staying, TIME), as_equations.MEANING_OF_R)
    integral = (
        "The transition probability ",
        p,
        " is the integral of ",
        applied(q, TIME),
        " over all ",
        TIME,
    )
    yield lead_in((integral, ". ", Reference("p"), " gives both."))
    yield _table("Transition probabilities", (q, p), chances, "p")
    sums = [kernel.chances_sum(kernel.whole, i) for i, routes in kernel.whole.of.items() if len(routes) > 1]
    if sums:
        yield lead_in("The probabilities from each state add to 1:")
        yield Equations([Equation(sum_in_order(*row.terms), [row.total]) for row in sums], "sum-p")
    integral_of_r = ("The mean sojourn time ", mu, " is the integral of ", applied(staying, TIME))
    yield lead_in((integral_of_r, ". ", Reference("mu"), " gives both."))
    yield _table("Mean sojourn times", (staying, mu), stays, "mu")


def section(paper: Paper) -> Section:
    kernel, model = paper.kernel, paper.model
    times = [kernel.checked(line) for line in paper.analysis.working.sojourns]
    chances = [(r.symbol("q", model), kernel.function(r), kernel.chance(r)) for r in kernel.whole]
    stays = [
        (Quantity("R", line.symbol.states), kernel.staying(model.index(line.symbol.states[0])), line)
        for line in times
        if line.symbol.kind == "mu"
    ]
    passes_states = any(route.via for route in kernel.whole)
    if not passes_states and _fit_in_columns(chances) and _fit_in_columns(stays):
        blocks = list(_in_columns(paper, chances, stays))
    else:
        blocks = [
            *as_equations.kernel_functions(paper, kernel),
            *as_equations.chances(paper, kernel),
            *as_equations.sojourn_times(paper, kernel),
        ]
    earned = [line for line in times if not line.symbol.kind.startswith("mu")]
    lead = "Between one regeneration point and the next, the measures gain these mean amounts:"
    blocks += as_equations.formulas(paper, lead, earned, "earned")
    return Section("kernel", "Transition probabilities and mean sojourn times", blocks)
