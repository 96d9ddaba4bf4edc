"""The conventions of labels on drawn arrows, whatever program drew them.

`one_formula` makes one formula of the lines that are seen on an arrow. `read_labels` then takes all the
arrows together, since units, values, time steps and loops can only be judged beside each other.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from decimal import Decimal

import sympy as sp
from sympy import Expr

from rpgt.algebra.syntax import names
from rpgt.algebra.syntax.grammar import Scope, parse, substitute
from rpgt.algebra.syntax.printing import to_ascii
from rpgt.errors import RpgtError, listing, shorten
from rpgt.formats.label_text import TimeUnits, require_no_prose, without_tex
from rpgt.formats.tabular.numerals import Numerals

_NUMBER = r"(?:\d+(?:[.,]\d*)?|\.\d+)(?:[eE][-+−]?\d+)?"
_WITH_ACTION = re.compile(rf"({_NUMBER}(?:/\d+)?):\[?[A-Za-z_]\w*\]?")
"""PRISM writes the name of an action after its rate."""
_VALUE = rf"(?:{_NUMBER}(?:\s*[×·*]\s*10[-−^(){{}}\d⁻⁰¹²³⁴-⁹]+|/\d+)?)"
_BRACKETED_VALUE = re.compile(rf"([^()\[\]]*[^\s()\[\]*/^+\-−·×])(\s*)[(\[]\s*=?\s*({_VALUE})\s*[)\]]")
_MEAN_TIME = re.compile(r"(?i)(?<![a-z])(mt[tb][a-z]{1,2}|mdt|mut|mean|time|delay|duration)(?![a-z])|^[tτ]$")
_STEP = re.compile(r"(?:(?:[Δ∆δ]|\\[Dd]elta)\s*[tT]|(?<![A-Za-z_])(?:Delta[ _]?|d)t)(?![A-Za-z\d_(])")
_LITTLE_O = re.compile(rf"\s*[-+−]\s*o\s*\(\s*{_STEP.pattern}\s*\)")
_DT = sp.Symbol("TIMESTEP")


@dataclass
class Arrow:
    source: str
    target: str
    label: str


@dataclass
class Reading:
    """Arrows labelled in the grammar of formulas, the values that their labels gave, and warnings."""

    arrows: list[Arrow]
    parameters: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


@contextmanager
def at_arrow(source: str, target: str) -> Iterator[None]:
    """Name the arrow in any message from the block."""
    try:
        yield
    except RpgtError as error:
        raise RpgtError(f"arrow {shorten(source)} -> {shorten(target)}: {error}") from None


def one_formula(lines: Sequence[str]) -> str:
    """Lines are joined only where a sign says how: stacked rates could be a sum, a product or a fraction.

    >>> one_formula(["λ +", "μ"])
    'λ + μ'
    """
    formula, *others = [without_tex(line) for line in lines] or [""]
    for line in others:
        continues = formula.endswith(tuple("+-−*·×/=")) or line.startswith(tuple("+*·×/="))
        if not (continues or re.fullmatch(rf"\({_VALUE}\)", line)):
            raise RpgtError(
                f"its label has several lines or parts ({listing(lines)}). Keep the rate alone, on one line, "
                "and add rates with +."
            )
        formula += " " + line
    return formula


def read_labels(arrows: Sequence[Arrow], declared: Mapping[str, object], verbatim: bool = False) -> Reading:
    """Turn drawn labels into formulas.

    `declared` holds the parameters that the file gives elsewhere, which are never taken for units or words.
    With `verbatim`, for files that rpgt wrote, the labels are formulas already.

    >>> reading = read_labels([Arrow("0", "1", "λ=0.2/h"), Arrow("0", "0", "-λ")], {})
    >>> reading.arrows, reading.parameters
    ([Arrow(source='0', target='1', label='λ')], {'λ': '0.2'})
    """
    reading = Reading([Arrow(arrow.source, arrow.target, arrow.label) for arrow in arrows])
    if verbatim:
        _read_numerals(reading, declared, is_saved=True)
        return reading
    known = {names.canonical(name): value for name, value in declared.items()}
    units = TimeUnits([arrow.label for arrow in arrows], known)
    for arrow in reading.arrows:
        with at_arrow(arrow.source, arrow.target):
            if action := _WITH_ACTION.fullmatch(arrow.label):
                arrow.label = action[1]
            arrow.label = units.removed(arrow.label)
    if units.unit:
        reading.notes.append(f"Every rate is taken to be per {units.unit}, so times are in {units.unit}s.")
    _read_numerals(reading, declared, is_saved=False)
    values = _read_values(reading, known)
    symbols = {*known, *map(str, values), *(arrow.label for arrow in reading.arrows)}
    for arrow in reading.arrows:
        with at_arrow(arrow.source, arrow.target):
            require_no_prose(_STEP.sub("", arrow.label), symbols)
    if not known.keys() & {"dt", "Delta_t", "delta_t"}:
        _remove_time_steps(reading, values)
    _remove_diagonal(reading, values)
    return reading


def _read_numerals(reading: Reading, declared: Collection[str], is_saved: bool) -> None:
    numbers = (arrow.label.rpartition("=")[2].strip() for arrow in reading.arrows)
    numerals = Numerals(numbers, declared=declared, is_saved=is_saved)
    for arrow in reading.arrows:
        with at_arrow(arrow.source, arrow.target):
            arrow.label = numerals(arrow.label)
    reading.notes += numerals.notes.values()


def _formula(text: str) -> Expr:
    try:
        return parse(_STEP.sub(f" {_DT} ", text), Scope(densities=True))
    except RpgtError as error:
        raise RpgtError(str(error).replace(str(_DT), "Δt")) from None


def _name_and_value(label: str) -> tuple[str, str] | None:
    """The two sides of λ=0.2 or λ (0.2)."""
    if "=" in label and not re.search(r"[(\[]\s*=", label):
        name, _, value = label.partition("=")
        return name.strip(), value.strip()
    reverse = re.fullmatch(rf"({_NUMBER})\s+\(([^\W\d]\w*)\)", label)
    if reverse:
        raise RpgtError(
            f"'{shorten(label)}' could be a product, or a value with its name. Write "
            f"{reverse[1]}*{reverse[2]} or {reverse[2]}={reverse[1]}."
        )
    found = _BRACKETED_VALUE.fullmatch(label)
    if not found or re.search(r"(exp|log|sqrt|√)$", found[1]) or not re.search(r"[^\W\d]", found[1]):
        return None
    if not found[2] and "." not in found[3]:
        raise RpgtError(
            f"'{shorten(label)}' could be a product, an index or a value. Write it with *, _ or =."
        )
    return found[1], found[3]


def _read_values(reading: Reading, known: Mapping[str, object]) -> dict[Expr, Expr]:
    """Labels such as λ=0.2 and 2λ (0.4) give λ its value. All that speak of one symbol must agree."""
    equations = []
    for arrow in reading.arrows:
        with at_arrow(arrow.source, arrow.target):
            sides = _name_and_value(arrow.label)
            if sides is None:
                continue
            name, value = sides
            if _MEAN_TIME.search(name) and "/" not in name:
                raise RpgtError(
                    f"'{shorten(arrow.label)}' gives a time, not a rate. For a mean time, write "
                    f"1/({shorten(value)})."
                )
            if name.lower() in ("p", "pr", "prob", "probability"):
                raise RpgtError(
                    f"'{shorten(arrow.label)}' gives a probability, not a rate. Write the rate, as in "
                    f"{shorten(value)}*λ."
                )
            if name.lower() == "rate":
                arrow.label = value
                continue
            if "=" not in arrow.label:
                reading.notes.append(f"'{shorten(arrow.label)}' is read as {name} = {value}, not a product.")
            require_no_prose(name, known)
            require_no_prose(value, known)
            equations.append((arrow, _formula(name), _formula(value), value))
            arrow.label = name
    if not equations:
        return {}
    values: dict[Expr, Expr] = {sp.Symbol(name): parse(value) for name, value in known.items()}
    for arrow, left, right, typed in sorted(equations, key=lambda equation: not equation[1].is_Symbol):
        factor, symbol = left.as_coeff_Mul()
        if symbol.is_Symbol and symbol not in values:
            values[symbol] = right / factor
            if factor == 1 and names.NAME.fullmatch(names.normalise(arrow.label)):
                reading.parameters[arrow.label] = typed
            else:
                reading.parameters[str(symbol)] = to_ascii(values[symbol])
    for arrow, left, right, typed in equations:
        with at_arrow(arrow.source, arrow.target):
            if not _vanishes(left - right, values):
                raise RpgtError(
                    f"{shorten(arrow.label)} = {shorten(typed)} does not follow from the values given "
                    "elsewhere. Give each symbol one value, or keep only the rate."
                )
    return values


def _vanishes(expr: Expr, values: Mapping[Expr, Expr], within: Expr = sp.S.Zero) -> bool:
    if sp.cancel(expr) == 0:
        return True
    rest = sp.cancel(substitute(expr, dict(values)))
    return bool(rest.is_number and rest.is_real and abs(rest) <= within)


def _rounding(labels: Sequence[str]) -> Expr:
    """Half a unit in the last place of each decimal. One or two significant digits count as exact."""
    total = sp.S.Zero
    for label in labels:
        if re.fullmatch(r"[-−]?\d*\.\d+([eE][-+]?\d{1,3})?", label):
            _, digits, exponent = Decimal(label.lstrip("-−")).as_tuple()
            if len(digits) > 2:
                total += sp.Integer(10) ** exponent / 2
    return total


def _exits(reading: Reading) -> dict[str, list[str]]:
    labels = defaultdict(list)
    for arrow in reading.arrows:
        if arrow.source != arrow.target:
            labels[arrow.source].append(arrow.label)
    return labels


def _remove_time_steps(reading: Reading, values: Mapping[Expr, Expr]) -> None:
    """Textbooks draw the chance λΔt of a move in a short time, and loops with the chance of staying."""
    if not any(_STEP.search(arrow.label) for arrow in reading.arrows):
        return
    for arrow in reading.arrows:
        arrow.label = _LITTLE_O.sub("", arrow.label)
    exits, moves = _exits(reading), []
    for arrow in reading.arrows:
        with at_arrow(arrow.source, arrow.target):
            if arrow.source != arrow.target:
                moves.append(Arrow(arrow.source, arrow.target, _per_step(arrow.label)))
            elif not _vanishes(sp.Add(*map(_formula, [arrow.label, *exits[arrow.source]])) - 1, values):
                raise RpgtError(
                    f"the loop '{shorten(arrow.label)}' is not 1 minus the arrows that leave the state "
                    f"({listing(exits[arrow.source])}). Mend one of them, or remove the loop."
                )
    reading.arrows = moves


def _per_step(label: str) -> str:
    """The rate of which `label` is the product with Δt, in the user's own spelling where that is plain."""
    simple = re.fullmatch(rf"((?:[^-+−/^()]|\([^()]*\))+?)[\s*·×]*{_STEP.pattern}", label)
    if simple and not _STEP.search(simple[1]):
        return simple[1]
    rate = sp.cancel(_formula(label) / _DT)
    if rate.has(_DT):
        raise RpgtError(
            f"'{shorten(label)}' is not a rate times Δt. Write every arrow as in λΔt, or none of them."
        )
    return to_ascii(rate)


def _remove_diagonal(reading: Reading, values: Mapping[Expr, Expr]) -> None:
    """A negative loop is an entry of the generator's diagonal: minus the sum of the rates that leave."""
    exits, kept = _exits(reading), []
    for arrow in reading.arrows:
        if arrow.source != arrow.target or not re.match(r"[(\s]*[-−–]", arrow.label):
            kept.append(arrow)
            continue
        row = [arrow.label, *exits[arrow.source]]
        with at_arrow(arrow.source, arrow.target):
            if not _vanishes(sp.Add(*map(_formula, row)), values, _rounding(row)):
                raise RpgtError(
                    f"the loop '{shorten(arrow.label)}' is not minus the sum of the arrows that leave the "
                    f"state ({listing(row[1:])}). Mend one of them, or remove the loop."
                )
    reading.arrows = kept
