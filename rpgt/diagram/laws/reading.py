"""Reads a law as users write it."""

from __future__ import annotations

import re

import sympy as sp
from sympy import Expr

from rpgt.algebra.syntax.grammar import Scope, parse
from rpgt.algebra.syntax.names import canonical, normalise
from rpgt.algebra.syntax.terms import TIME
from rpgt.diagram.laws.base import LAWS, Law
from rpgt.diagram.laws.by_formula import BY_FORMULA
from rpgt.diagram.laws.named import WeibullByRate
from rpgt.errors import RpgtError, shorten, suggest

_MOST_OPERATIONS = 400
"""Several times the longest law in a paper. The formula is differentiated, and evaluated very often."""


def read_law(text: object, scope: Scope) -> Law:
    """Read a law such as `erlang(3, mu)` or `weibull(scale=10, shape=2)`."""
    found = re.fullmatch(r"(\w+)\s*(?:\((.*)\))?", normalise(text), re.S) if isinstance(text, str) else None
    if not found:
        raise RpgtError(f"'{shorten(text)}' is not a law. Write it as in \"erlang(3, mu)\".")
    name = found[1].lower()
    if name in BY_FORMULA:
        return _by_formula(name, found[2] or "", scope)
    if name not in LAWS:
        raise RpgtError(f"'{shorten(found[1])}' is not a law. {suggest(name, [*LAWS, *BY_FORMULA])}")
    parts = _split(found[2] or "")
    by_rate = name == "weibull" and any(re.match(r"\s*rate\s*=", part, re.I) for part in parts)
    kind = WeibullByRate if by_rate else LAWS[name]
    wanted = [argument for argument, _ in kind.arguments]
    usage = f"Write {name}({', '.join(wanted)})." if wanted else f"Write just {name}."
    if by_rate:
        usage = "Write weibull(shape, scale), or weibull(shape=..., rate=...)."
    if len(parts) != len(wanted):
        noun = "argument" if len(wanted) == 1 else "arguments"
        raise RpgtError(f"{name} takes {len(wanted)} {noun}, not {len(parts)}. {usage}")
    given: dict[str, Expr] = {}
    for by_position, part in zip(wanted, parts, strict=True):
        key, equals, value = part.rpartition("=")
        key = canonical(key).lower() if equals else by_position
        if key not in wanted or key in given:
            raise RpgtError(
                f"'{shorten(key)}' is {'given twice' if key in given else 'not an argument'}. {usage}"
            )
        given[key] = parse(value, scope)
        if "t" in scope.spellings:
            raise RpgtError(
                f"t is time, and the arguments of {name} are constants. Give a law that is a formula in t "
                "as pdf(...), cdf(...), survival(...) or hazard(...)."
            )
    return kind(tuple(given[key] for key in wanted))


def _by_formula(name: str, text: str, scope: Scope) -> Law:
    scope.in_time = True
    formula = parse(text, scope)
    if not formula.has(TIME) and (
        name != "hazard" or ("x" in scope.spellings and "x" not in scope.parameters)
    ):
        raise RpgtError(
            f"the formula in {name}(...) does not depend on t. Write the time as t, and a product "
            "with t as a*t."
        )
    if sp.count_ops(formula) > _MOST_OPERATIONS:
        raise RpgtError(
            f"the formula in {name}(...) has more than {_MOST_OPERATIONS} operations. Simplify it."
        )
    return BY_FORMULA[name].of(formula)


def _split(arguments: str) -> list[str]:
    """Semicolons part the arguments where there are any, so that a comma may be a decimal one."""
    if not arguments.strip():
        return []
    return arguments.split(";" if ";" in arguments else ",")
