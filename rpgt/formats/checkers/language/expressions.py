"""The expressions of a program as Storm prints them, and their values, which are exact or symbolic."""

from __future__ import annotations

import math
import operator
import re
from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from functools import reduce
from typing import Any, NamedTuple

import sympy as sp

from rpgt.algebra.syntax.limits import checked_power
from rpgt.errors import RpgtError, shorten

State = tuple[int, ...]
Evaluator = Callable[[State], Any]
"""Gives a truth value, an integer, a Fraction or a sympy formula."""


class Node(NamedTuple):
    kind: str
    """An operator, a function, "name" or "number"."""
    operands: tuple[Node, ...] = ()
    text: str = ""


Items = list[Node | str]
"""Expressions, and the signs between them."""

_TOKEN = re.compile(r"(\d+(?:/\d+)?)|((?:min|max|log|floor|ceil)?\()|([A-Za-z_]\w*'?)|(->|=>|[<>!]=|\.\.|\S)")
_CHAINED = ("&", "|", "+", "*")
_SYMBOLIC = ("+", "-", "*", "/", "^", "log", "negative")
"""The operations that a symbol may pass through."""


def items_in(text: str) -> Items:
    """Brackets are matched on a stack, since a list of a thousand states nests a thousand deep."""
    stack: list[tuple[str, Items]] = [("", [])]
    for number, opening, name, sign in _TOKEN.findall(text):
        if opening:
            stack.append((opening[:-1], []))
        elif sign == ")":
            function, items = stack.pop()
            _push(stack[-1][1], _joined(function, items))
        elif sign:
            stack[-1][1].append(sign)
        else:
            _push(stack[-1][1], Node("number" if number else "name", text=number or name))
    return stack[0][1]


def _push(items: Items, node: Node) -> None:
    """Add an operand, with the signs in front that belong to it."""
    while items and items[-1] in ("!", "-") and (len(items) == 1 or isinstance(items[-2], str)):
        node = Node("!" if items.pop() == "!" else "negative", (node,))
    items.append(node)


def _joined(function: str, items: Items) -> Node:
    operands = tuple(item for item in items if isinstance(item, Node))
    signs = "".join(item for item in items if isinstance(item, str))
    if function:
        return Node(function, operands)
    if len(items) == len(operands) == 1:
        return operands[0]
    if signs == "?:":
        _, then, otherwise = operands
        if then.kind == "%" and otherwise == Node("+", (then, then.operands[1])):
            return then  # Storm's spelling of mod, which Python's % is already
        return Node(signs, operands)
    if len(operands) != 2 or signs not in (*_OPERATIONS, "&", "|", "=>"):
        raise RpgtError("it uses a function that the PRISM language lacks. Write it with PRISM's own.")
    if signs in _CHAINED and operands[0].kind == signs:
        return Node(signs, (*operands[0].operands, operands[1]))
    return Node(signs, operands)


def expression(text: str) -> Node:
    return _joined("", items_in(text))


def names_in(node: Node) -> Iterator[str]:
    if node.kind == "name":
        yield node.text
    for operand in node.operands:
        yield from names_in(operand)


def deciding_names(node: Node) -> Iterator[str]:
    """The names in a rate that cannot stay symbols, as in a condition or under floor."""
    if node.kind == "?:":
        yield from names_in(node.operands[0])
    if node.kind in (*_SYMBOLIC, "?:"):
        for operand in node.operands:
            yield from deciding_names(operand)
    elif node.operands:
        yield from names_in(node)


def _divide(top: Any, bottom: Any) -> Any:
    if bottom == 0:
        raise ZeroDivisionError
    return (Fraction(top) if isinstance(top, int) else top) / bottom


def _power(base: Any, exponent: Any) -> Any:
    is_symbolic = isinstance(base, sp.Expr) or isinstance(exponent, sp.Expr)
    if not is_symbolic and exponent != int(exponent):
        return Fraction(repr(math.pow(base, exponent)))
    power = checked_power(sp.sympify(base), sp.sympify(exponent))
    return power if is_symbolic else Fraction(int(power.p), int(power.q))


def _log(number: Any, base: Any) -> Any:
    if isinstance(number, sp.Expr) or isinstance(base, sp.Expr):
        return sp.log(number) / sp.log(base)
    value = math.log(number, base)
    return round(value) if _power(base, round(value)) == number else Fraction(repr(value))


_OPERATIONS: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": _divide,
    "^": _power,
    "%": operator.mod,
    "=": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "!": operator.not_,
    "negative": operator.neg,
    "min": min,
    "max": max,
    "log": _log,
    "floor": math.floor,
    "ceil": math.ceil,
}


def evaluator(node: Node, positions: Mapping[str, int], constant: Callable[[str], Any]) -> Evaluator:
    """`positions` says where each variable is in a state, and `constant` gives the other names."""
    if node.kind == "name" and node.text in positions:
        return operator.itemgetter(positions[node.text])
    if node.kind == "name":
        value = constant(node.text)
        return lambda _: value
    if node.kind == "number":
        number = Fraction(node.text) if "/" in node.text else int(node.text)
        return lambda _: number
    parts = [evaluator(operand, positions, constant) for operand in node.operands]
    first, last = parts[0], parts[-1]
    if node.kind == "&":
        return lambda state: first(state) and all(part(state) for part in parts[1:])
    if node.kind == "|":
        return lambda state: any(part(state) for part in parts)
    if node.kind == "=>":
        return lambda state: not first(state) or last(state)
    if node.kind == "?:":
        return lambda state: parts[1](state) if first(state) else last(state)
    if node.kind not in _OPERATIONS:
        raise RpgtError(f"the operation {shorten(node.kind)} is not read. Write it in another way.")
    operation = _OPERATIONS[node.kind]
    if len(parts) == 1:
        return lambda state: operation(first(state))
    if len(parts) == 2:
        return lambda state: operation(first(state), last(state))
    return lambda state: reduce(operation, (part(state) for part in parts))
