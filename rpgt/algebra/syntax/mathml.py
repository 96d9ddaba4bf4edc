"""Formulas as MathML, which browsers show without scripts or downloads."""

from __future__ import annotations

from html import escape

from sympy import Expr

from rpgt.algebra.syntax.names import GREEK
from rpgt.algebra.syntax.notation_terms import stieltjes
from rpgt.algebra.syntax.printing.marks import capital_of
from rpgt.algebra.syntax.printing.typeset import Typeset
from rpgt.algebra.syntax.terms import density, survival


def _tag(name: str, *rows: str) -> str:
    return f"<{name}>{''.join(f'<mrow>{row}</mrow>' for row in rows)}</{name}>"


_CIRCLED_S = (
    '<mtext style="border: 1px solid; border-radius: 50%; font-size: 0.65em; padding: 0.15em 0.25em; '
    'margin: 0 0.35em">S</mtext>'
)
"""Drawn, since few fonts have Ⓢ."""


class MathML(Typeset):
    """Prints the content of a <math> element."""

    minus, infinity, pi = "−", "<mi>∞</mi>", "<mi>π</mi>"
    comma, space = "<mo>,</mo>", '<mspace width="0.2em"></mspace>'
    slash, star, prime = "<mo>/</mo>", "<mtext>∗</mtext>", "<mo>′</mo>"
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

    def scripts(self, base: str, below: str, above: str) -> str:
        if below and above:
            return _tag("msubsup", base, below, above)
        if below:
            return _tag("msub", base, below)
        if above:
            return _tag("msup", base, above)
        return base

    def stacked(self, top: str, bottom: str) -> str:
        return _tag("mfrac", top, bottom)

    def with_bar(self, letter: str) -> str:
        """Not as an accent, which Chromium sinks into the top of some capitals."""
        return f"<mover>{letter}<mo>‾</mo></mover>"

    def with_tilde(self, letter: str) -> str:
        return f'<mover accent="true">{letter}<mo stretchy="false">~</mo></mover>'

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

    def convolution_sign(self, sign: str) -> str:
        if sign == stieltjes.sign:
            return _CIRCLED_S
        return f'<mo lspace="0.22em" rspace="0.22em">{sign}</mo>'

    def differential(self, variable: str, partial: bool) -> str:
        d = "<mi>∂</mi>" if partial else "<mi>d</mi>"
        return self.stacked(d, d + variable)

    def limit(self, variable: str, point: str) -> str:
        return _tag("munder", "<mi>lim</mi>", f"{variable}<mo>→</mo>{point}")

    def matrix(self, rows: list[list[str]]) -> str:
        body = "".join(f"<mtr>{''.join(f'<mtd>{entry}</mtd>' for entry in row)}</mtr>" for row in rows)
        return f"<mrow><mo>(</mo><mtable>{body}</mtable><mo>)</mo></mrow>"

    def function(self, name: str, args: list[Expr]) -> str:
        inside = self.arguments(name, args)
        if name == "sqrt":
            return _tag("msqrt", inside)
        if name == "exp" and "<mfrac>" not in inside and not self.spells_exp:
            return _tag("msup", "<mi>e</mi>", inside)
        return self.word({"log": "ln", "Gamma": "Γ"}.get(name, name)) + self.bracket(inside)

    def clock_term(self, expr: Expr) -> str:
        head = self(expr.args[0])
        if capital := capital_of(expr):
            letter = self.word(capital[0])
            head = self.symbol(capital).replace(letter, self.with_bar(letter), 1)
        elif isinstance(expr, survival):
            head = _tag("msub", "<mi>S</mi>", head)
        elif not isinstance(expr, density):
            head = _tag("msup", head, self.transform_marks(expr.order))
        return head + self.bracket(self(expr.args[1]))

    def integral(self, body: Expr, variable: Expr, low: Expr, high: Expr) -> str:
        sign = self.scripts("<mo>∫</mo>", self(low), self(high))
        return f'{sign}{self.factor(body)}<mspace width="0.2em"></mspace><mi>d</mi>{self(variable)}'


to_mathml = MathML()
