"""Single entries of a diagram as users type them: an arrow, its label, a status, a job, a position."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress

import sympy as sp
from sympy import Expr

from rpgt.algebra.syntax.terms import density
from rpgt.diagram.status import STATUSES, Status
from rpgt.errors import RpgtError, shorten

_LONGEST_ARROW = 2000
"""In characters. It bounds the time spent on trying every place to split."""
_FARTHEST = 1e6
"""A coordinate beyond this is a slip, or is not finite."""

ARROW = re.compile(r"\s*(?:[-–—−]{1,2}\s?>|=>|[→⟶➔➝➞⇒\uf0e0])\s*")
"""An arrow as typed, or as Word corrects it."""

AGES = frozenset("xyzuvw")
"""The letters that papers use for a supplementary variable, as in the hazard μ(x)."""

STATUS_WORDS: dict[str, Status] = {
    **{status: status for status in STATUSES},
    "working": "up",
    "operative": "up",
    "operating": "up",
    "good": "up",
    "degraded": "reduced",
    "down": "failed",
}
_YES = ("true", "yes", "y", "x", "1", "1.0", "✓", "busy")
_NO = ("false", "no", "n", "0", "0.0", "-", "–", "", "idle", "none")
TRUTH = dict.fromkeys(_YES, True) | dict.fromkeys(_NO, False)
UNMARKED = ("", "-", "–", "none")
"""What leaves it to the program whether a state is regenerative."""


def split_arrow(text: str, states: Mapping[str, object]) -> list[str]:
    """The states that "i -> j" names. A state's own name may hold an arrow, if it is listed."""
    for found in ARROW.finditer(text[:_LONGEST_ARROW]):
        ends = [text[: found.start()].strip(), text[found.end() :].strip()]
        if ends[0] in states and ends[1] in states:
            return ends
    return [part.strip() for part in ARROW.split(text[:_LONGEST_ARROW])]


def label_terms(label: Expr) -> dict[str | None, Expr]:
    """A label's rate, under None, and the factor of each clock's density."""
    if label.is_Atom or not label.has(density):
        return {None: label}
    if isinstance(label, density):
        return {str(label.args[0]): sp.S.One}
    if label.is_Add:
        parts = [label_terms(arg) for arg in label.args]
        clocks = sorted({clock for part in parts for clock in part}, key=lambda clock: clock or "")
        return {clock: sp.Add(*(part.get(clock, 0) for part in parts)) for clock in clocks}
    factor, timed = label.as_independent(density, as_Add=False)
    if not (timed.is_Add or isinstance(timed, density)):
        raise RpgtError(
            "a density may only be multiplied by a branch probability, as in p*g(t). Leave out survival "
            "factors: the program works those out."
        )
    return {clock: factor * weight for clock, weight in label_terms(timed).items()}


def read_busy(value: object) -> tuple[bool, tuple[str, ...]]:
    """Whether the server is busy, and with which jobs if they are named."""
    if isinstance(value, bool):
        return value, ()
    if not isinstance(value, list | tuple) and (truth := TRUTH.get(str(value).strip().lower())) is not None:
        return truth, ()
    jobs = value if isinstance(value, list | tuple) else [value]
    if not all(isinstance(job, str) and re.search(r"[^\W_]", job) for job in jobs):
        raise RpgtError(f'busy is {shorten(value)}. Write true, false, or a job such as "repair".')
    return bool(jobs), tuple(str(job).strip() for job in jobs)


def read_position(value: object) -> tuple[float, float] | None:
    if value is None:
        return None
    with suppress(TypeError, ValueError, OverflowError):
        x, y = map(float, value if isinstance(value, Iterable) and not isinstance(value, str | dict) else ())
        if abs(x) < _FARTHEST and abs(y) < _FARTHEST:
            return x, y
    raise RpgtError(f"at is {shorten(value)}. Give two numbers, as in at = [1, 0].")
