"""Tells a slip from what merely follows: an equation that is right by the author's own earlier formulas."""

from __future__ import annotations

from collections import defaultdict
from contextlib import suppress

import sympy as sp
from flint import arb
from sympy import Expr

from rpgt.algebra.syntax.terms import Quantity
from rpgt.diagram.symbols import parameter_symbols
from rpgt.errors import RpgtError
from rpgt.verification.claims import Values
from rpgt.verification.formula_claims import equal
from rpgt.verification.judgement import Judgement, explanation_of
from rpgt.verification.manuscript.links import Circumstances, Link, Setting
from rpgt.verification.manuscript.steady_trials import SteadyTrials, kind_of
from rpgt.verification.manuscript.steady_values import Reading, SteadyValues
from rpgt.verification.printed import Printed
from rpgt.verification.slips import Derivation

_POINTS = 3
"""A consequence must match at this many points."""
_EVIDENCE = 3
"""A printed number with fewer digits may fit by chance."""
_MOST_VERSIONS = 6
"""Of the wrong formulas for one measure, so many are tried as the source of a table."""
_MOST_ENTRIES = 30
"""Of a table's wrong entries, so many are compared with the author's formula."""


class AuthorsWorking:
    """The formulas that the author has given so far, right or wrong."""

    def __init__(self, setting: Setting, trials: SteadyTrials) -> None:
        self._setting, self._trials = setting, trials
        self._wrong: dict[Expr, tuple[Expr, tuple[str, ...]]] = {}
        self._earlier: dict[Expr, list[tuple[Expr, tuple[str, ...]]]] = defaultdict(list)
        """All the wrong formulas for each subject, of which `_wrong` holds the latest."""
        self._steps: dict[Expr, Expr | None] = {}

    def note_right(self, link: Link) -> None:
        """A formula in earlier quantities is the way by which their slips are passed on."""
        quantities = link.right.atoms(Quantity)
        if link.left.is_Symbol and quantities and not any(q.kind.startswith("path") for q in quantities):
            self._steps[link.left] = link.right

    def note_wrong(self, link: Link, causes: tuple[str, ...]) -> None:
        if link.left.is_Symbol:
            self._wrong[link.left] = link.right, causes
            self._earlier[link.left].append((link.right, causes))

    def _step(self, symbol: Expr) -> Expr | None:
        """The author's formula for it in earlier quantities, or else ours."""
        if symbol not in self._steps:
            self._steps[symbol] = None
            if kind_of(symbol) in ("", "V", "P"):
                with suppress(RpgtError):
                    self._steps[symbol] = Derivation(self._setting.analysis).arithmetic(symbol)
        return self._steps[symbol]

    def _value(
        self,
        expr: Expr,
        values: SteadyValues,
        reading: Reading,
        causes: dict[str, None],
        skipped: Expr | None,
    ) -> arb:
        """Its value by the author's formulas, but for that of `skipped`. The slips met go into `causes`."""
        known: dict[Expr, arb] = {}

        def leaf(symbol: Expr) -> arb:
            if symbol not in known:
                known[symbol] = values.leaf(symbol, reading)  # which also ends a circular definition
                formula = self._step(symbol)
                if symbol in self._wrong and symbol != skipped:
                    formula, labels = self._wrong[symbol]
                    causes.update(dict.fromkeys(labels))
                if formula is not None:
                    known[symbol] = values(formula, reading, leaf)
            return known[symbol]

        return values(expr, reading, leaf)

    def causes_of(self, link: Link, around: Circumstances) -> tuple[str, ...]:
        """The earlier slips from which a wrong link follows; none if it does not."""
        if not self._wrong:
            return ()
        for skipped in (None, link.left):
            for reading in self._trials.readings(link):
                causes: dict[str, None] = {}
                with suppress(RpgtError, ArithmeticError):
                    if self._follows(link, around, reading, causes, skipped) and causes:
                        return tuple(causes)
        return ()

    def _follows(
        self,
        link: Link,
        around: Circumstances,
        reading: Reading,
        causes: dict[str, None],
        skipped: Expr | None,
    ) -> bool:
        if around.number:
            values = self._trials.at_values(around.stated)
            value = float(self._value(link.left, values, reading, causes, skipped))
            return around.number.digits >= _EVIDENCE and bool(around.number.fits(value))
        for values in self._trials.trial()[0][:_POINTS]:
            left, right = (self._value(side, values, reading, causes, skipped) for side in link)
            if not equal(right, left, values.point.error):
                return False
        return True

    def causes_of_table(self, judgement: Judgement, stated: Values) -> tuple[str, ...]:
        """The slips behind a wrong formula from which all the wrong entries of a table were computed."""
        subject = explanation_of(judgement).subject
        names = {str(symbol): symbol for symbol in parameter_symbols(self._setting.as_typed)}
        entries = []
        for misfit in judgement.misfits[:_MOST_ENTRIES]:
            number = Printed.read(misfit.claimed)
            if not number or not misfit.at.keys() <= names.keys():
                return ()
            entries.append((stated | {names[k]: sp.Rational(repr(x)) for k, x in misfit.at.items()}, number))
        if sum(number.digits for _, number in entries) < _EVIDENCE:
            return ()
        for formula, causes in self._earlier.get(subject, [])[:_MOST_VERSIONS]:
            reading = self._trials.readings(Link(subject, formula))[0]
            with suppress(RpgtError, ArithmeticError):
                if all(n.fits(float(self._trials.at_values(at)(formula, reading))) for at, n in entries):
                    return causes
        return ()
