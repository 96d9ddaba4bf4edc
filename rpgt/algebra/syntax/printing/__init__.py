"""Prints formulas, with terms in one fixed order.

Each printer changes only what differs from the one before it. `Ascii` walks the formula, `Unicode` has Greek
letters, `Journal` has the conventions of print, and `Typeset` builds up fractions for `Latex` and `MathML`.
"""

from rpgt.algebra.syntax.printing.journal import Journal, JournalUnicode
from rpgt.algebra.syntax.printing.latex import LATEX_TEXT, Latex, to_latex
from rpgt.algebra.syntax.printing.plain import Ascii, in_grammar, to_ascii, to_unicode

__all__ = [
    "LATEX_TEXT",
    "Ascii",
    "Journal",
    "JournalUnicode",
    "Latex",
    "in_grammar",
    "to_ascii",
    "to_latex",
    "to_unicode",
]
