"""`Law`: what every law can be asked, with the answers that follow from its survival function."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar, Literal, NamedTuple, Protocol

import sympy as sp
from sympy import Expr

if TYPE_CHECKING:
    from numpy import ndarray
    from numpy.random import Generator

MOST_PHASES = 1_000
"""The longest Erlang law that is unfolded into phases; each phase multiplies the states of a chain."""
LARGEST_EXPONENT = 700
"""exp overflows a float a little above this."""

LAWS: dict[str, type[Law]] = {}
"""Every law by the name that users write."""

Range = Literal["above 0", "0 or more", "any"]
Erlangs = list[tuple[Expr, int, Expr]]
"""A mixture of Erlang laws, each (weight, phases, rate)."""


class Condition(NamedTuple):
    """An expression that must not be negative, and the rule in words."""

    expr: Expr
    may_be_zero: bool
    rule: str


class LogTime(NamedTuple):
    """The law of log T in floats, as RPGT's quadrature needs it."""

    mode: float
    width: float
    """The distance in log T over which the density changes appreciably."""
    log_density: Callable[[float], float]
    """At a given distance from the mode."""
    survival: Callable[[float], float]
    """At a given time."""
    tail_power: float = math.inf
    """The b of a survival function that falls only as t^-b."""
    peaks: tuple[float, ...] = ()
    """The distance of each peak of the density from the mode, if there may be several."""


class Sampled(Protocol):
    """A law on arrays, as the Markov side uses it. A frozen scipy distribution is one."""

    def logpdf(self, t: ndarray, /) -> ndarray: ...
    def sf(self, t: ndarray, /) -> ndarray: ...
    def ppf(self, chance: ndarray, /) -> ndarray: ...
    def isf(self, chance: ndarray, /) -> ndarray: ...
    def support(self) -> tuple[float, float]: ...
    def rvs(self, *, size: int, random_state: Generator) -> ndarray: ...


@dataclass(frozen=True)
class Law:
    """A law with its arguments. `Law()` itself is the general law, of which nothing is known.

    A subclass sets `name` and `arguments`, and defines `survival`, or `erlangs` if it is phase-type.
    All else is optional. Where a method gives None, the solvers work from the survival function.
    """

    args: tuple[Expr, ...] = ()

    name: ClassVar[str] = "general"
    arguments: ClassVar[tuple[tuple[str, Range], ...]] = ()
    """The name and range of each argument, in the order in which they are written."""
    mean_may_be_infinite: ClassVar[bool] = False
    """If so, `mean` holds only where the tail's power is above 1, and formulas keep the mean by name."""

    def __init_subclass__(cls, listed: bool = True) -> None:
        """A class that is not `listed` is another way to write a law, which `read_law` knows of."""
        if not listed:
            return
        if cls.name in LAWS:
            raise TypeError(f"{cls.__name__} needs a name of its own.")
        if cls.survival is Law.survival and cls.erlangs is Law.erlangs:
            raise TypeError(f"{cls.__name__} must define survival or erlangs.")
        LAWS[cls.name] = cls

    def with_args(self, args: Iterable[Expr]) -> Law:
        return type(self)(tuple(args))

    def shown_arguments(self) -> list[tuple[str, Expr]]:
        """What a reader sees in the law's brackets, each with its name if that is needed."""
        return [("", arg) for arg in self.args]

    # The definition, as formulas.

    def erlangs(self) -> Erlangs | None:
        """A phase-type law as a mixture of Erlang laws; otherwise None."""
        return None

    def support(self) -> tuple[Expr, Expr]:
        """The earliest and the latest time at which the clock can fire."""
        return sp.S.Zero, sp.oo

    def survival(self, t: Expr) -> Expr | None:
        """The chance of not having fired by a time `t` that lies within the support."""
        erlangs = self.erlangs()
        if not erlangs:
            return None
        return sp.Add(
            *(w * (r * t) ** j / sp.factorial(j) * sp.exp(-r * t) for w, k, r in erlangs for j in range(k))
        )

    def density(self, t: Expr) -> Expr | None:
        """At a time `t` that lies within the support."""
        if self.constant_rate is None and (form := self.weibull_form()):
            shape, theta = form
            return theta * shape * t ** (shape - 1) * sp.exp(-theta * t**shape)
        time = sp.Dummy()
        tail = self.survival(time)
        return None if tail is None else -tail.diff(time).xreplace({time: t})

    def mean(self) -> Expr | None:
        erlangs = self.erlangs()
        if not erlangs:
            return None
        return sp.Add(*(weight * k / rate for weight, k, rate in erlangs))

    def firing(self, a: Expr, k: int) -> Expr | None:
        """∫ t^k·exp(-a·t)/k! dG(t), if the grammar can hold it. With k = 0 it is the transform g*(a)."""
        erlangs = self.erlangs()
        if not erlangs:
            return None
        return sp.Add(*(w * sp.binomial(n + k - 1, k) * r**n / (r + a) ** (n + k) for w, n, r in erlangs))

    def special_transform(self, s: Expr) -> Expr | None:
        """g*(s) in functions that the grammar lacks, to be shown to a reader."""
        return None

    def weibull_form(self) -> tuple[Expr, Expr] | None:
        """(shape, θ) if the survival function is exp(-θ·t^shape); otherwise None."""
        return None

    # What the arguments may be, and which of their values change the shape of the diagram.

    def conditions(self) -> list[Condition]:
        return [
            Condition(arg, allowed == "0 or more", f"{name} must be {allowed}")
            for (name, allowed), arg in zip(self.arguments, self.args, strict=True)
            if allowed != "any"
        ]

    def counts(self) -> list[tuple[Expr, str]]:
        """Each argument that counts phases, with the refusal if it does not. These are always pinned."""
        return []

    def pinned_at_zero(self) -> list[tuple[Expr, str]]:
        """Each expression whose vanishing makes this another kind of law, and a word for it."""
        return []

    @property
    def stopping_rate(self) -> Expr | None:
        """The rate that, if zero, keeps the clock from ever firing."""
        return None

    @property
    def probabilities(self) -> tuple[Expr, ...]:
        """The arguments that the law subtracts from 1."""
        return ()

    # The kinds of law for which the solvers have a shorter way.

    @property
    def is_general(self) -> bool:
        return type(self) is Law

    @property
    def is_instant(self) -> bool:
        return bool(self.support()[1] == 0)

    @property
    def is_bounded(self) -> bool:
        return self.support()[1] is not sp.oo

    @property
    def is_flat(self) -> bool:
        """Whether all times in the support are equally likely. A fixed time is such a law."""
        return False

    @property
    def fixed_time(self) -> Expr | None:
        return None

    @property
    def constant_rate(self) -> Expr | None:
        """The rate of a law that is declared to have no memory."""
        return None

    @property
    def phases(self) -> float:
        """The length of the longest Erlang branch; infinite if the law is not phase-type."""
        erlangs = self.erlangs()
        return max(k for _, k, _ in erlangs) if erlangs else math.inf

    @property
    def needs_quadrature(self) -> bool:
        """Whether the law is known, but its transform has no closed form."""
        return not self.is_general and type(self).firing is Law.firing and not self.erlangs()

    # Faster or more accurate numbers, given the arguments as floats. Each solver has its own.

    def log_time(self, values: list[float]) -> LogTime | None:
        """For RPGT's quadrature."""
        return None

    def distribution(self, values: list[float]) -> Sampled | None:
        """For the Markov side and simulation."""
        return None


LAWS[Law.name] = Law
