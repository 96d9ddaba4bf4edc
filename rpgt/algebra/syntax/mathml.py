"""Formulas as MathML, which browsers show without scripts or downloads."""

from __future__ import annotations

from html import escape

from sympy import Expr, Symbol

from rpgt.algebra.syntax.names import GREEK
from rpgt.algebra.syntax.notation_terms import stieltjes
from rpgt.algebra.syntax.printing.journal import Journal
from rpgt.algebra.syntax.printing.marks import MOST_PRIMES, capital_of, name_parts
from rpgt.algebra.syntax.terms import Quantity, density, laplace, survival


def _tag(name: str, *rows: str) -> str:
    return f"<{name}>{''.join(f'<mrow>{row}</mrow>' for row in rows)}</{name}>"


def _scripts(base: str, below: str, above: str) -> str:
    if below and above:
        return _tag("msubsup", base, below, above)
    if below:
        return _tag("msub", base, below)
    if above:
        return _tag("msup", base, above)
    return base


def _barred(letter: str) -> str:
    """Not as an accent, which Chromium sinks into the top of some capitals."""
    return f"<mover>{letter}<mo>‾</mo></mover>"


_CIRCLED_S = (
    '<mtext style="border: 1px solid; border-radius: 50%; font-size: 0.65em; padding: 0.15em 0.25em; '
    'margin: 0 0.35em">S</mtext>'
)
"""Drawn, since few fonts have Ⓢ."""
_COMMA = "<mo>,</mo>"


class MathML(Journal):
    """Prints the content of a <math> element."""

    minus, infinity, pi = "−", "<mi>∞</mi>", "<mi>π</mi>"
    comma, space = _COMMA, '<mspace width="0.2em"></mspace>'
    lone_brackets = ('<mo stretchy="false">[</mo>', '<mo stretchy="false">]</mo>')

    def text(self, text: str) -> str:
        return f"<mtext>{escape(text).replace(' ', '&#160;')}</mtext>"

    def operator(self, sign: str, leading: bool = False) -> str:
        return f'<mo form="{"prefix" if leading else "infix"}">{sign}</mo>'

    def decimal(self, text: str) -> str:
        digits, _, exponent = text.partition("e")
        if not exponent:
            return f"<mn>{digits}</mn>"
        power = str(int(exponent)).replace("-", "−")
        return f"<mn>{digits}</mn><mo>×</mo><msup><mn>10</mn><mn>{power}</mn></msup>"

    def fraction(self, above: list[Expr], below: list[Expr]) -> str:
        if self.in_exponent:
            return self.slashed(above, below, "<mo>/</mo>")
        return _tag("mfrac", self.side(above), self.side(below))

    def times(self, left: str, right: str) -> str:
        return "<mo>·</mo>" if right.startswith("<mn>") else '<mspace width="0.12em"></mspace>'

    def bracket(self, text: str) -> str:
        size = "" if "<mfrac>" in text else ' stretchy="false"'
        return f"<mrow><mo{size}>(</mo>{text}<mo{size}>)</mo></mrow>"

    def power(self, base: str, expr: Expr) -> str:
        return _tag("msup", self.bracket(base) if expr.base.is_Function else base, self.exponent(expr.exp))

    def word(self, word: str) -> str:
        word = GREEK.get(word, word)
        if word.isdigit():
            tag = "mn"
        elif word.isalnum():
            tag = "mi"
        else:
            tag = "mtext"
        return f"<{tag}>{escape(word)}</{tag}>"

    def symbol(self, name: str) -> str:
        return self.marked(Symbol(name))

    def quantity(self, quantity: Quantity) -> str:
        return self.marked(quantity)

    def marked(self, head: Expr, stars: int = 0, bar: bool = False) -> str:
        name = name_parts(head)
        letter = self.word(name.stem)
        if name.tilde:
            letter = f'<mover accent="true">{letter}<mo stretchy="false">~</mo></mover>'
        if bar:
            letter = _barred(letter)
        above = self.bracket(_COMMA.join(map(self.word, name.via))) if name.via else ""
        above += "<mtext>∗</mtext>" * stars + "<mo>′</mo>" * name.primes
        comma = _COMMA if name.needs_commas else ""
        return _scripts(letter, comma.join(map(self.word, name.subscripts)), above)

    def convolution_sign(self, sign: str) -> str:
        if sign == stieltjes.sign:
            return _CIRCLED_S
        return f'<mo lspace="0.22em" rspace="0.22em">{sign}</mo>'

    def differential(self, variable: str, partial: bool) -> str:
        d = "<mi>∂</mi>" if partial else "<mi>d</mi>"
        return _tag("mfrac", d, d + variable)

    def limit(self, variable: str, point: str) -> str:
        return _tag("munder", "<mi>lim</mi>", f"{variable}<mo>→</mo>{point}")

    def matrix(self, rows: list[list[str]]) -> str:
        body = "".join(f"<mtr>{''.join(f'<mtd>{entry}</mtd>' for entry in row)}</mtr>" for row in rows)
        return f"<mrow><mo>(</mo><mtable>{body}</mtable><mo>)</mo></mrow>"

    def function(self, name: str, args: list[Expr]) -> str:
        inside = _COMMA.join(map(self.exponent if name == "Gamma" else self, args))
        if name == "sqrt":
            return _tag("msqrt", inside)
        if name == "exp" and "<mfrac>" not in inside and not self.spells_exp:
            return _tag("msup", "<mi>e</mi>", inside)
        return self.word({"log": "ln", "Gamma": "Γ"}.get(name, name)) + self.bracket(inside)

    def clock_term(self, expr: Expr) -> str:
        head = self(expr.args[0])
        if capital := capital_of(expr):
            letter = self.word(capital[0])
            head = self.symbol(capital).replace(letter, _barred(letter), 1)
        elif isinstance(expr, survival):
            head = _tag("msub", "<mi>S</mi>", head)
        elif not isinstance(expr, density):
            assert isinstance(expr, laplace)
            if expr.order <= MOST_PRIMES:
                order = "<mo>′</mo>" * expr.order
            else:
                order = self.bracket(self.word(str(expr.order)))
            head = _tag("msup", head, f"<mtext>∗</mtext>{order}")
        return head + self.bracket(self(expr.args[1]))

    def integral(self, body: Expr, variable: Expr, low: Expr, high: Expr) -> str:
        sign = _scripts("<mo>∫</mo>", self(low), self(high))
        return f'{sign}{self.factor(body)}<mspace width="0.2em"></mspace><mi>d</mi>{self(variable)}'


to_mathml = MathML()
