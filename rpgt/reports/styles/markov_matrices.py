"""The matrix form of a diagram with rates only, and its mean time to failure from that matrix."""

from __future__ import annotations

from collections.abc import Iterator

import sympy as sp
from sympy import Expr

from rpgt.algebra.syntax.notation_terms import applied, derivative, matrix, product_in_order
from rpgt.algebra.syntax.terms import TIME
from rpgt.derivations.forward.equations import generator, rows_times
from rpgt.derivations.forward.symbols import Relation
from rpgt.documents.document import Block, Equation, Paragraph, Reference, lead_in
from rpgt.documents.named_parts import LINE, width
from rpgt.reports.styles.markov_working import Working

_MOST_COLUMNS = 10
"""The most that LaTeX's matrices take."""
_GAP = 2
"""Between two columns, in characters."""


def _column(entries: list[Expr]) -> Expr:
    return matrix.of([[entry] for entry in entries])


def _fitting(working: Working, rows: list[list[Expr]], beside: float) -> Expr | None:
    """The matrix, with names for its sums if it is too wide to have so much `beside` it; or None."""

    def fits(rows: list[list[Expr]]) -> bool:
        return (
            sum(max(map(width, column)) + _GAP for column in zip(*rows, strict=True)) + beside <= LINE * 1.2
        )

    def named(entry: Expr) -> Expr:
        sums = [factor for factor in sp.Mul.make_args(entry) if factor.is_Add]
        return entry.xreplace({total: working.symbols.named_sum(total, of_s=False) for total in sums})

    if len(rows) > _MOST_COLUMNS:
        return None
    if not fits(rows):
        rows = [[named(entry) for entry in row] for row in rows]
    return matrix.of(rows) if fits(rows) else None


def matrix_form(working: Working) -> Iterator[Block]:
    model, symbols = working.model, working.symbols
    states = list(range(len(model.states)))
    heads = [symbols.of_state(state) for state in states]
    vector = _column([applied(head, TIME) for head in heads])
    transposed = [list(column) for column in zip(*generator(model, states), strict=True)]
    square = _fitting(working, transposed, beside=2 * max(map(width, heads)) + 18)
    if square is None:
        yield Paragraph("The matrix of these equations is too wide for the page.")
        return
    transforms = [symbols.transform(state) for state in states]
    slopes = [
        symbols.s * transform - applied(head, 0) for transform, head in zip(transforms, heads, strict=True)
    ]
    working.check(map(Relation, slopes, rows_times(square, transforms)))
    yield lead_in(("In matrix form, ", Reference("forward"), " are"))
    yield Equation(derivative(vector, TIME), [product_in_order(square, vector)], "matrix")
    yield from working.where([square], "matrix")


def balance(working: Working) -> Iterator[Block]:
    """The forward equations with their derivatives put to 0."""
    model, symbols = working.model, working.symbols
    states = list(range(len(model.states)))
    heads = [symbols.of_state(state) for state in states]
    transposed = [list(column) for column in zip(*generator(model, states), strict=True)]
    square = _fitting(working, transposed, beside=2 * max(map(width, heads)) + 18)
    if square is None:
        return
    zeros = [sp.S.Zero] * len(states)
    working.check([*map(Relation, rows_times(square, heads), zeros), Relation(sp.Add(*heads), sp.S.One)])
    yield lead_in(("In the long run the derivatives in ", Reference("matrix"), " vanish, so that"))
    yield Equation(product_in_order(square, _column(heads)), [_column(zeros)], "balance")
    yield Paragraph("with the normalising condition", leads_in=True, continues=True)
    yield Equation(sp.Add(*heads), [sp.S.One], "balance")


def mean_times(working: Working, states: list[int]) -> Iterator[Block]:
    """The equations of the mean time to failure from each of the working `states`, where that is finite."""
    symbols = working.symbols
    letter = symbols.free_letter("theta", "tau", "xi")
    times = [symbols.of_state(state, letter) for state in states]
    square = _fitting(working, generator(working.model, states), beside=max(map(width, times)) + 12)
    if square is None or len(states) == 1:
        return
    true = [sp.Float(time) for time in working.until_failure.trial.times_to_failure(states)]
    minus_ones = [sp.S.NegativeOne] * len(states)
    working.check(map(Relation, rows_times(square, true), minus_ones), absorbing=True)
    working.paper.define(symbols.of_any(letter), "mean time to failure from state i")
    yield lead_in(
        (
            "Equally, transpose the matrix of ",
            Reference("forward"),
            " and delete the rows and columns of the states that are not reached before a failure. Then ",
            working.paper.symbols["mtsf"],
            " is the ",
            symbols.of_state(working.model.initial, letter),
            " of",
        )
    )
    yield Equation(product_in_order(square, _column(times)), [_column(minus_ones)], "mean-times")
    yield from working.where([square], "mean-times")
