"""The probability laws that a clock may follow.

A law is one subclass of `Law` in `named`, with a name, its arguments and a survival function. Defining
the class enters it in `LAWS`. Both solvers read that definition, and each computes with it in its own way.
A user may also give any law by a formula in t (`by_formula`), which `recognition` matches with those.
"""

from rpgt.diagram.laws import named
from rpgt.diagram.laws.base import LAWS, MOST_PHASES, Law
from rpgt.diagram.laws.by_formula import BY_FORMULA, FormulaLaw
from rpgt.diagram.laws.reading import read_law

__all__ = ["BY_FORMULA", "LAWS", "MOST_PHASES", "FormulaLaw", "Law", "named", "read_law"]
