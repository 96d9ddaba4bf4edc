"""Splits long formulas into named parts (N, D, ...), so that no fraction runs off the page."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from itertools import count

import sympy as sp
from sympy import Expr

from rpgt.algebra.syntax.names import split
from rpgt.algebra.syntax.notation_terms import product_in_order
from rpgt.algebra.syntax.order import is_sum, ordered_terms, split_fraction
from rpgt.algebra.syntax.printing import to_unicode
from rpgt.algebra.syntax.terms import assembled
from rpgt.documents.document import Block, Equation, defined

LINE = 64
"""About how many characters of mathematics fit across a page."""
_WORTH_A_NAME = 20
"""The width from which a sum that comes back is named. A shorter one is read faster than it is looked up."""
_LONG_FACTOR = 45
"""The width from which a sum in brackets is named, even if it stands only once."""
_STEMS = {"N": ("N", "Theta", "Num"), "D": ("D", "Delta", "Den"), "K": ("K", "E", "Z", "Sum")}
"""For numerators, denominators and common sums: the first of these that the user has not taken."""

# Estimates of printed widths, in characters of running text.
_SIGN = 2.2  # a plus or a minus, with its spaces
_BRACKETS = 1.6
_LETTER = 0.9
_SMALL_LETTER = 0.7  # in an exponent
_BRACKETS_AND_EXPONENT = 2.7
_SPACING = 0.3  # around a symbol


def width(expr: Expr) -> float:
    """The printed width in characters, with fractions built up."""
    if is_sum(expr):
        return sum(width(term) + _SIGN for term in expr.args) - 2  # the first term has no sign
    if isinstance(expr, product_in_order):
        return sum(map(_width_as_factor, expr.args))
    if expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer):
        _, above, below = split_fraction(expr)
        if expr.is_Pow and not below:
            return width(expr.base) + (_BRACKETS_AND_EXPONENT if expr.base.is_Add else _SMALL_LETTER)
        return max(sum(map(_width_as_factor, side)) for side in (above, below))
    text = to_unicode(expr).replace("_", "").replace("·", "")
    return len(text) * (_SMALL_LETTER if isinstance(expr, sp.exp) else _LETTER) + _SPACING


def _width_as_factor(factor: Expr) -> float:
    return width(factor) + _BRACKETS if is_sum(factor) else width(factor)


def lines(expr: Expr, room: float = LINE) -> list[list[Expr]]:
    """The terms of a sum, in rows that each fit into `room`."""
    rows: list[list[Expr]] = [[]]
    used = 0.0
    for term in ordered_terms(expr):
        size = width(term) + _SIGN
        if rows[-1] and used + size > room:
            rows.append([])
            used = 0
        rows[-1].append(term)
        used += size
    return rows


def length(expr: Expr) -> float:
    """The width of all that is printed: above and below the lines of fractions, end to end."""
    if expr.is_Add:
        return sum(length(term) + _SIGN for term in expr.args)
    if expr.is_Mul:
        return sum(map(length, expr.args))
    return length(expr.base) + _SMALL_LETTER if expr.is_Pow else width(expr)


def _operands(expr: Expr) -> tuple[Expr, ...]:
    """What may be named: nothing in an exponent, an argument or an integral, whose variable is bound."""
    if expr.is_Pow:
        return (expr.base,)
    return expr.args if expr.is_Add or expr.is_Mul else ()


class Parts:
    """Hands out names for long sums. A sum that comes back, such as a common denominator, keeps its name."""

    def __init__(self, taken: Iterable[object] = ()) -> None:
        self._taken = {str(name) for name in taken}
        theirs = {split(name)[0] for name in self._taken}
        self._stems = {
            usual: next((stem for stem in stems if stem not in theirs), stems[-1])
            for usual, stems in _STEMS.items()
        }
        self._common: set[Expr] = set()
        self._common_names: dict[Expr, Expr] = {}
        self._names: dict[Expr, Expr] = {}
        self._pending: list[Equation] = []

    def copy(self) -> Parts:
        twin = Parts()
        twin.restore(self)
        return twin

    def restore(self, earlier: Parts) -> None:
        """Forget the names given since the copy `earlier` was made."""
        vars(self).update({name: held.copy() for name, held in vars(earlier).items()})

    def definitions(self) -> list[Equation]:
        """The parts named since the last call: numerators and denominators, and then the common sums."""
        pending, self._pending = self._pending, []
        return sorted(pending, key=lambda equation: equation.left in self._common_names.values())

    def claim(self, symbol: str, fallback: str) -> Expr:
        """`symbol` if it is given and still free, and otherwise `fallback`."""
        name = symbol if symbol and symbol not in self._taken else fallback
        self._taken.add(name)
        return sp.Symbol(name)

    def fresh(self, usual: str) -> Expr:
        """The next free name for a numerator ("N"), a denominator ("D") or a common sum ("K")."""
        name = next(name for k in count(1) if (name := f"{self._stems[usual]}{k}") not in self._taken)
        self._taken.add(name)
        return sp.Symbol(name)

    def share(self, formulas: Iterable[Expr]) -> None:
        """Note the sums that come back in these formulas, for `condensed` to name."""
        seen: Counter[Expr] = Counter()
        stack = [operand for formula in formulas for operand in _operands(formula)]
        while stack:
            expr = stack.pop()
            seen[expr] += 1
            if seen[expr] == 1:
                stack += _operands(expr)
        self._common |= {
            e for e, times in seen.items() if times > 1 and e.is_Add and width(e) >= _WORTH_A_NAME
        }

    def condensed(self, expr: Expr) -> Expr:
        """`expr` with names for the common sums within it, and for long brackets in its terms."""

        def named(part: Expr, in_sum: bool) -> Expr:
            if part not in self._common_names:
                inner = within(part, in_sum)
                if not (part in self._common or (in_sum and part.is_Add and width(inner) >= _LONG_FACTOR)):
                    return inner
                self._common_names[part] = self.fresh("K")
                self._pending.append(Equation(self._common_names[part], [inner]))
            return self._common_names[part]

        def within(part: Expr, in_sum: bool) -> Expr:
            operands = tuple(named(operand, in_sum or part.is_Add) for operand in _operands(part))
            if operands == _operands(part):
                return part
            if part.is_Pow:
                return sp.Pow(operands[0], part.exp, evaluate=False)
            return assembled(part.func, operands)

        return self._common_names[expr] if expr in self._common_names else within(expr, in_sum=False)

    def explained(self, equation: Equation, also: Mapping[Expr, Expr] | None = None) -> list[Block]:
        """An equation, then the parts named since the last call, and `also`, under the word "where"."""
        further = [Equation(name, [self.shorten(expr)]) for name, expr in (also or {}).items()]
        return [equation, *defined([*further, *self.definitions()])]

    def shorten(self, expr: Expr, room: float = LINE, breakable: bool = True) -> Expr:
        """`expr` with names put in until each of its terms (or all of it, if not `breakable`) fits."""
        if expr.is_Add:
            if breakable:
                return sp.Add(*(self.shorten(term, room) for term in expr.args), evaluate=False)
            return expr if width(expr) <= room else self.named(expr, "N")
        if not (expr.is_Mul or expr.is_Pow):
            return expr
        factors = list(sp.Mul.make_args(expr))
        pairs = [(f.base, f.exp) if f.is_Pow else (f, sp.S.One) for f in factors]
        by_size = sorted(
            (k for k, (base, _) in enumerate(pairs) if base.is_Add), key=lambda k: -width(pairs[k][0])
        )
        for below, stem in ((False, "N"), (True, "D")):
            side = [k for k, (_, exponent) in enumerate(pairs) if bool(exponent.is_negative) == below]
            for k in (k for k in by_size if k in side):
                base, exponent = pairs[k]
                if base in self._names or sum(width(factors[m]) + _BRACKETS for m in side) > room + _BRACKETS:
                    factors[k] = self.named(base, stem) ** exponent
        return sp.Mul(*factors, evaluate=False)

    def named(self, expr: Expr, stem: str) -> Expr:
        """The name of a numerator ("N") or a denominator ("D"). A new one is defined with the next parts."""
        if expr not in self._names:
            self._names[expr] = self.fresh(stem)
            position = len(self._pending)
            self._pending.insert(position, Equation(self._names[expr], [self.shorten(expr)]))
        return self._names[expr]
