"""Reads a law as users write it."""

from __future__ import annotations

import re

from sympy import Expr

from rpgt.algebra.syntax.grammar import Scope, parse
from rpgt.algebra.syntax.names import canonical, normalise
from rpgt.diagram.laws.base import LAWS, Law
from rpgt.diagram.laws.named import WeibullByRate
from rpgt.errors import RpgtError, shorten, suggest


def read_law(text: object, scope: Scope) -> Law:
    """Read a law such as `erlang(3, mu)` or `weibull(scale=10, shape=2)`."""
    found = re.fullmatch(r"(\w+)\s*(?:\((.*)\))?", normalise(text), re.S) if isinstance(text, str) else None
    if not found:
        raise RpgtError(f"'{shorten(text)}' is not a law. Write it as in \"erlang(3, mu)\".")
    name = found[1].lower()
    if name not in LAWS:
        raise RpgtError(f"'{shorten(found[1])}' is not a law. {suggest(name, LAWS)}")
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
    return kind(tuple(given[key] for key in wanted))


def _split(arguments: str) -> list[str]:
    """Semicolons part the arguments where there are any, so that a comma may be a decimal one."""
    if not arguments.strip():
        return []
    return arguments.split(";" if ";" in arguments else ",")
