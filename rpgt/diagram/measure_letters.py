"""The papers' letters for the measures, as in profit = K0*A0 - K1*B0 - K2*V0."""

from __future__ import annotations

from collections.abc import Collection, Mapping

import sympy as sp
from sympy import Expr

LETTERS = {"A0": "availability", "B0": "busy", "V0": "visits", "T0": "mtsf", "MTSF": "mtsf", "MTTF": "mtsf"}


def spelled_out(
    formulas: Mapping[str, Expr], own_names: Collection[str], measures: Collection[Expr]
) -> dict[str, Expr]:
    """The user's measures, with each letter replaced by the measure for which it stands.

    A letter is left alone if it is among the diagram's `own_names`, or if it multiplies one of the
    `measures`: the B0 of B0*availability is a price that has no value yet.
    """
    prices: set[Expr] = set()
    for formula in formulas.values():
        for product in formula.atoms(sp.Mul):
            if any(factor in measures for factor in product.args):
                prices.update(product.args)
    meanings = {
        sp.Symbol(letter): sp.Symbol(measure)
        for letter, measure in LETTERS.items()
        if letter not in own_names and sp.Symbol(letter) not in prices
    }
    return {name: formula.xreplace(meanings) for name, formula in formulas.items()}
