"""The probability laws that a clock may follow: their arguments, ranges and defining formulas."""

from __future__ import annotations

import re
from dataclasses import dataclass

import sympy as sp
from sympy import Expr

from rpgt.algebra.syntax.grammar import Scope, parse
from rpgt.algebra.syntax.names import canonical, normalise
from rpgt.errors import RpgtError, shorten, suggest

MOST_PHASES = 1_000

ARGUMENTS = {
    "general": (),
    "exponential": ("rate",),
    "deterministic": ("time",),
    "erlang": ("k", "rate"),
    "gamma": ("shape", "rate"),
    "weibull": ("shape", "scale"),
    "rayleigh": ("scale",),
    "lognormal": ("mu", "sigma"),
    "uniform": ("low", "high"),
    "lindley": ("theta",),
    "hyperexponential": ("p", "rate1", "rate2"),
}
_MAY_BE_ZERO = ("rate", "time", "low", "p")


@dataclass(frozen=True)
class Law:
    name: str = "general"
    args: tuple[Expr, ...] = ()

    def conditions(self) -> list[tuple[Expr, bool, str]]:
        """Each expression that must not be negative, whether it may be zero, and the rule in words."""
        rules = [
            (
                arg,
                name in _MAY_BE_ZERO,
                f"{name} must be {'0 or more' if name in _MAY_BE_ZERO else 'above 0'}",
            )
            for name, arg in zip(ARGUMENTS[self.name], self.args, strict=True)
            if name != "mu"
        ]
        if self.name == "uniform":
            rules.append((self.args[1] - self.args[0], False, "high must be above low"))
        if self.name == "hyperexponential":
            rules.append((1 - self.args[0], True, "p must be at most 1"))
        return rules

    def erlangs(self) -> list[tuple[Expr, int, Expr]] | None:
        """A phase-type law as a mixture of Erlang laws, each (weight, phases, rate); otherwise None."""
        one = sp.S.One
        match self.name, self.args:
            case "exponential", (rate,):
                return [(one, 1, rate)]
            case "erlang" | "gamma", (k, rate) if k.is_Integer and k <= MOST_PHASES:
                return [(one, int(k), rate)]
            case "lindley", (theta,):
                return [(theta / (1 + theta), 1, theta), (1 / (1 + theta), 2, theta)]
            case "hyperexponential", (p, rate1, rate2):
                return [(weight, 1, rate) for weight, rate in ((p, rate1), (1 - p, rate2)) if weight != 0]
        return None

    def support(self) -> tuple[Expr, Expr]:
        """The earliest and the latest time at which the clock can fire."""
        if self.name in ("deterministic", "uniform"):
            return self.args[0], self.args[-1]
        return sp.S.Zero, sp.oo

    @property
    def is_instant(self) -> bool:
        return bool(self.support()[1] == 0)

    def mean(self) -> Expr | None:
        if erlangs := self.erlangs():
            return sp.Add(*(weight * k / rate for weight, k, rate in erlangs))
        match self.name, self.args:
            case "deterministic" | "uniform", _:
                return sp.Add(*self.support()) / 2
            case "gamma", (shape, rate):
                return shape / rate
            case "weibull", (shape, scale):
                return scale * sp.gamma(1 + 1 / shape, evaluate=False)
            case "rayleigh", (scale,):
                return scale * sp.sqrt(sp.pi / 2)
            case "lognormal", (mu, sigma):
                return sp.exp(mu + sigma**2 / 2)
        return None

    def survival(self, t: Expr) -> Expr | None:
        """The chance of not having fired by a time `t` that lies within the support."""
        if erlangs := self.erlangs():
            return sp.Add(
                *(
                    w * (r * t) ** j / sp.factorial(j) * sp.exp(-r * t)
                    for w, k, r in erlangs
                    for j in range(k)
                )
            )
        match self.name, self.args:
            case "gamma", (shape, rate):
                return sp.uppergamma(shape, rate * t, evaluate=False) / sp.gamma(shape, evaluate=False)
            case "weibull", (shape, scale):
                return sp.exp(-((t / scale) ** shape))
            case "rayleigh", (scale,):
                return sp.exp(-(t**2) / (2 * scale**2))
            case "lognormal", (mu, sigma):
                return sp.erfc((sp.log(t) - mu) / (sigma * sp.sqrt(2))) / 2
            case "uniform", (low, high):
                return (high - t) / (high - low)
        return None


def read_law(text: object, scope: Scope) -> Law:
    """Read a law such as `erlang(3, mu)` or `weibull(scale=10, shape=2)`."""
    found = re.fullmatch(r"(\w+)\s*(?:\((.*)\))?", normalise(text), re.S) if isinstance(text, str) else None
    if not found:
        raise RpgtError(f"'{shorten(text)}' is not a law. Write it as in \"erlang(3, mu)\".")
    name = found[1].lower()
    if name not in ARGUMENTS:
        raise RpgtError(f"'{shorten(found[1])}' is not a law. {suggest(name, ARGUMENTS)}")
    wanted = ARGUMENTS[name]
    usage = f"Write {name}({', '.join(wanted)})." if wanted else f"Write just {name}."
    parts = (
        re.split("[,;]" if ";" not in (found[2] or "") else ";", found[2]) if (found[2] or "").strip() else []
    )
    if len(parts) != len(wanted):
        raise RpgtError(
            f"{name} takes {len(wanted)} argument{'s' * (len(wanted) != 1)}, not {len(parts)}. {usage}"
        )
    given: dict[str, Expr] = {}
    for by_position, part in zip(wanted, parts, strict=True):
        key, equals, value = part.rpartition("=")
        key = canonical(key).lower() if equals else by_position
        if key not in wanted or key in given:
            raise RpgtError(
                f"'{shorten(key)}' is {'given twice' if key in given else 'not an argument'}. {usage}"
            )
        given[key] = parse(value, scope)
    return Law(name, tuple(given[key] for key in wanted))
