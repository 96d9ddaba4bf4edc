"""A computation recorded as a straight-line program, to be replayed in other number systems.

A solver runs once on `Node` values. Only the nodes that a wanted result depends on are then
expanded into a closed form, written out as named steps, or evaluated over arrays.
"""

from __future__ import annotations

import math
import operator
from collections import Counter
from collections.abc import Callable, Container, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from typing import Any

import sympy as sp
from sympy import Expr

from rpgt.algebra.numbers.arithmetic import Arithmetic, N
from rpgt.algebra.rational.ratio import Ratio, Ring, TooLarge
from rpgt.algebra.rational.tidy import tidy
from rpgt.algebra.syntax.printing import to_ascii
from rpgt.garbage_collection import collector_paused
from rpgt.progress import advance

_LONGEST_STEP = 12
"""A part of a formula with more operands than this, about a line of print, becomes a named step."""
_SHORT_PROGRAM = 250
"""In nodes. Such a program is always worth a try."""
_LONG_PROGRAM = 600
"""With fewer nodes, setting a symbol to 1 and restoring it costs more than it saves."""
_FEW_SYMBOLS = 5
"""With up to this many symbols, setting one to 1 leaves polynomials dense enough for `kronecker`."""
_NODES_PER_TERM = 20
"""A program with more nodes than this for each term allowed is not even tried."""


class Node:
    """A leaf (`operation` is None and `left` a sympy expression), or an operation on two nodes."""

    __slots__ = ("left", "operation", "right")

    # What `left` and `right` hold depends on `operation`. A class for each case would be typed exactly,
    # but would put an isinstance call in every loop over a program.
    def __init__(self, operation: Callable[[Any, Any], Any] | None, left: Any, right: Any) -> None:
        self.operation = operation
        self.left = left
        self.right = right

    def __add__(self, other: Node) -> Node:
        if self is ZERO:
            return other
        if other is ZERO:
            return self
        return Node(operator.add, self, other)

    def __sub__(self, other: Node) -> Node:
        if other is ZERO:
            return self
        return Node(operator.sub, self, other)

    def __mul__(self, other: Node) -> Node:
        if self is ZERO or other is ZERO:
            return ZERO
        if self is ONE:
            return other
        if other is ONE:
            return self
        return Node(operator.mul, self, other)

    def __truediv__(self, other: Node) -> Node:
        if self is other:
            return ONE
        if other is ONE or self is ZERO:
            return self
        return Node(operator.truediv, self, other)


ZERO, ONE = Node(None, sp.S.Zero, None), Node(None, sp.S.One, None)


class Recorder(Arithmetic[Node]):
    """The number system whose values are nodes."""

    def _compute(self, expr: Expr) -> Node:
        if expr is sp.S.Zero:
            return ZERO
        if expr is sp.S.One:
            return ONE
        return Node(None, expr, None)


def in_order(roots: Iterable[Node], known: Container[Node] = (), most: float = math.inf) -> list[Node]:
    """The nodes that `roots` need beyond the `known` ones, each after its operands.

    Raises TooLarge if there are more than `most`.
    """
    order: dict[Node, None] = {}
    stack = [root for root in roots if root not in known]
    while stack:
        node = stack[-1]
        if node.operation and node.left not in order and node.left not in known:
            stack.append(node.left)
        elif node.operation and node.right not in order and node.right not in known:
            stack.append(node.right)
        else:
            order[stack.pop()] = None
            if len(order) > most:
                raise TooLarge("expanding the formula would take too long.")
    return list(order)


def replay(nodes: list[Node], arithmetic: Arithmetic[N], values: dict[Node, N], task: str = "") -> None:
    """Evaluate `nodes`, which come from `in_order`, into `values`."""
    for done, node in enumerate(nodes):
        if node.operation:
            values[node] = node.operation(values[node.left], values[node.right])
        else:
            values[node] = arithmetic(node.left)
        if task:
            advance(task, done, len(nodes))


class Expander:
    """Expands nodes into closed forms, sharing the work between them and within one limit."""

    def __init__(
        self,
        most_terms: int,
        chances: Iterable[Expr] = (),
        prices: Iterable[Expr] = (),
        typical: Arithmetic | None = None,
    ) -> None:
        self.most_terms = most_terms
        self.chances = tuple(chances)
        self.prices = tuple(prices)
        self.typical = typical
        self._rings: dict[Expr | None, tuple[Ring, dict[Node, Ratio]]] = {}
        self._degrees: dict[Node, int | None] = {}
        self._unit: Expr | None = None
        self._room = _NODES_PER_TERM * most_terms

    def __call__(self, root: Node) -> Expr:
        """Raises TooLarge past the limit."""
        for ring, _ in self._rings.values():
            ring.spend(0)  # raises if earlier formulas have used up the limit
        with collector_paused():
            degree = self._degree(root)
            unit = None if degree is None else self._unit
            ring, values = self._rings.setdefault(unit, (Ring(self.most_terms, unit), {}))
            nodes = in_order([root], values)
            leaves = [node.left for node in nodes if not node.operation]
            ring.admit([*leaves, unit or sp.S.One], values.values())
            replay(nodes, ring, values, "Expanding formulas")
            ratio = values[root]
            if unit and degree is not None and ratio.top:
                ratio = ratio.restored(degree)
            return tidy(ratio, self.chances, self.prices, self.typical)

    def _degree(self, root: Node) -> int | None:
        """The degree of a homogeneous node. A long program in a few symbols also gets a unit."""
        degrees = self._degrees
        try:
            nodes = in_order([root], degrees, self._room - len(degrees))
        except TooLarge:  # the other results share most of this program, so only short ones are tried
            self._room = min(self._room, len(degrees) + _SHORT_PROGRAM)
            raise
        if not degrees and len(nodes) > _LONG_PROGRAM:
            self._unit = _best_unit(nodes)
        for node in nodes:
            if not node.operation:
                degrees[node] = _degree_of(node.left)
            elif (a := degrees[node.left]) is None or (b := degrees[node.right]) is None:
                degrees[node] = None
            elif node.operation is operator.mul:
                degrees[node] = a + b
            elif node.operation is operator.truediv:
                degrees[node] = a - b
            else:
                degrees[node] = a if a == b else None
        return degrees[root]


def _best_unit(nodes: list[Node]) -> Expr | None:
    """The symbol to set to 1: the most used, if there are few."""
    uses = Counter(symbol for node in nodes if not node.operation for symbol in node.left.free_symbols)
    if not 1 < len(uses) <= _FEW_SYMBOLS:
        return None
    return max(sorted(uses, key=str), key=uses.__getitem__)


def _degree_of(expr: Expr) -> int | None:
    """For a sum of products of symbols, the degree that its terms share."""
    terms = [
        [factor for factor in sp.Mul.make_args(term) if not factor.is_Rational]
        for term in sp.Add.make_args(expr)
    ]
    if not all(factor.is_Symbol for factors in terms for factor in factors):
        return None
    degrees = {len(factors) for factors in terms}
    return degrees.pop() if len(degrees) == 1 else None


@dataclass(frozen=True)
class Steps:
    """An exact formula too large to expand, as a sequence of named steps.

    Iterating gives `(symbol, formula)` pairs. Each formula uses parameters and earlier symbols only,
    and the last pair is the result. `len` counts the steps, and `print` shows them one to a line.

    Attributes
    ----------
    name : str
        The name of the result, which is the symbol of the last step.

    Examples
    --------
    >>> import rpgt
    >>> steps = rpgt.analyse(rpgt.example("three-units"), max_terms=1).availability
    >>> isinstance(steps, rpgt.Steps)
    True
    >>> symbol, formula = list(steps)[-1]
    >>> symbol
    availability
    """

    name: str
    _root: Node

    @cached_property
    def _steps(self) -> list[tuple[Expr, Expr]]:
        nodes = in_order([self._root])
        uses = Counter(operand for node in nodes if node.operation for operand in (node.left, node.right))
        taken = {str(s) for node in nodes if not node.operation for s in node.left.free_symbols}
        names = (sp.Symbol(name) for k in count(1) if (name := f"x{k}") not in taken)
        steps: list[tuple[Expr, Expr]] = []
        written: dict[Node, tuple[Expr, int]] = {}
        for node in nodes:
            if node.operation:
                left, left_length = written[node.left]
                right, right_length = written[node.right]
                expr = node.operation(left, right)
                length = left_length + right_length
            else:
                expr, length = node.left, max(1, len(node.left.args))
            if node is not self._root and length > 1 and (uses[node] > 1 or length > _LONGEST_STEP):
                symbol = next(names)
                steps.append((symbol, expr))
                expr, length = symbol, 1
            written[node] = expr, length
        return [*steps, (sp.Symbol(self.name), written[self._root][0])]

    def __iter__(self) -> Iterator[tuple[Expr, Expr]]:
        return iter(self._steps)

    def __len__(self) -> int:
        return len(self._steps)

    def __str__(self) -> str:
        return "\n".join(f"{symbol} = {to_ascii(expr)}" for symbol, expr in self)

    def __repr__(self) -> str:
        return f"<{self.name} as named steps, because it is too large to expand. Print it to see them.>"


def replayed(steps: Steps, arithmetic: Arithmetic[N], values: dict[Node, N]) -> N:
    """The value of `steps`. `values` keeps those of its nodes, for other results of the same program."""
    root = steps._root  # noqa: SLF001 (kept off the public face of Steps)
    # One pass that stores as little as it can, since such a program may have a million nodes.
    known = values.get
    stack = [] if root in values else [root]
    while stack:
        node = stack[-1]
        if not node.operation:
            values[stack.pop()] = arithmetic(node.left)
            continue
        left, right = known(node.left), known(node.right)
        if left is not None and right is None and (inner := node.right).operation:
            # Mostly the product in a + b·c, which is used once.
            b, c = known(inner.left), known(inner.right)
            if b is not None and c is not None:
                right = inner.operation(b, c)
        if left is None:
            stack.append(node.left)
        elif right is None:
            stack.append(node.right)
        else:
            values[stack.pop()] = node.operation(left, right)
    return values[root]
