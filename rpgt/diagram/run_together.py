"""Names that may be several symbols run together, as in λe^{-λt} or pg(t).

A declared name always means itself. Any other is looked at here, once the whole diagram has been read.
"""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence

import sympy as sp

from rpgt.algebra.syntax.grammar import Scope
from rpgt.algebra.syntax.names import GREEK, as_product, canonical, products
from rpgt.controls import advice
from rpgt.diagram.measure_letters import LETTERS
from rpgt.diagram.model import Move
from rpgt.errors import RpgtError

_GREEK_LETTER = f"[{''.join(GREEK.values())}]"
_GREEK_WORD = "|".join(GREEK)
_ONE_SYMBOL = rf"(?:{_GREEK_LETTER}|\\?(?:{_GREEK_WORD})|[A-Za-z])(?:_?\d+|_\{{\w+\}})?"
_TWO_SYMBOLS = re.compile(rf"({_ONE_SYMBOL})({_ONE_SYMBOL})")
_THREE_SYMBOLS = re.compile(f"({_ONE_SYMBOL})" * 3)
_SYLLABLE = re.compile(r"(?i)[a-z][aeiou][a-z]\d*")
_GREEK_TIMES_TIME = re.compile(rf"(?:{_GREEK_LETTER}|{_GREEK_WORD})(?:_?\d+)?d?t")
_TIMES_TIME_OR_E = re.compile(rf"{_ONE_SYMBOL}(?:t|e|te)")
_TIMES_TIME = re.compile(rf"(?:{_ONE_SYMBOL}){{1,2}}t|{_ONE_SYMBOL}x")
_ENDS_IN_TIME = re.compile(rf"(?:{_ONE_SYMBOL}){{1,2}}t|t(?:{_ONE_SYMBOL}|\d+)")
_TIMES_FUNCTION = re.compile(rf"((?:{_ONE_SYMBOL}){{1,2}})(exp|log|sqrt)")
_SPELLED_BAR = re.compile(r"(?:^(?:bar|overline)_?[A-Za-z]\d*$)|(?:^[A-Za-z]\d*_?(?i:bar)(?:_?\w)?\d*$)")
_MACRON = "\u0304"
_MOST_FACTORS = 3
"""A longer run of known letters with t or e among them is a word, such as rate."""
_LONGEST_ENDING = 3
"""A word may happen to end in a Greek name as short as this, as meta and menu do."""
_USUAL_PROBABILITIES = "pq"
_USUAL_DENSITIES = "fgh"
_Pair = tuple[str, str]


class RunTogetherError(RpgtError):
    """Refuses a name that the grammar has read as one symbol or one clock, as release 0.1.0 did."""


def _is_greek_word(spelling: str) -> bool:
    return spelling.lstrip("\\").rstrip("0123456789_") in GREEK


def _two_symbols(spelling: str) -> _Pair | None:
    found = None if _is_greek_word(spelling) else _TWO_SYMBOLS.fullmatch(spelling)
    return (found[1], found[2]) if found else None


def refuse_swallowed(scope: Scope, declared: Collection[str], known: set[str], timeless: bool) -> None:
    """Refuse an undeclared name that is, or holds, the number e or a function; or time, if `timeless`."""
    if constants := scope.built_in & known - {"Gamma"}:
        name = min(constants)
        raise RpgtError(
            f"{name} could be the number, or the symbol that the diagram uses elsewhere. Rename the symbol."
        )
    if "Gamma" in scope.built_in & known:
        raise RpgtError(
            "Gamma(...) could be the gamma function, or a product with the symbol Gamma. Write Gamma*(...) "
            "for the product, or rename the symbol."
        )
    for spelling, name in scope.spellings.items():
        if name in declared or _is_greek_word(spelling):
            continue
        if scope.in_time and (_ENDS_IN_TIME.fullmatch(spelling) or _holds_time_or_e(spelling, scope, known)):
            raise RpgtError(
                f"'{spelling}' could be one name, or a product with t or e. Write the product with *, as in "
                f"a*t*exp(-a*t), or declare {spelling} as a parameter."
            )
        if timeless and _holds_time_or_e(spelling, scope, known):
            raise RunTogetherError(
                f"'{spelling}' reads as a product with {'the number e' if spelling[-1] == 'e' else 'time'}. "
                "An arrow takes a constant rate, or a density such as g(t) with its law "
                f"{advice('clocks', 'under [clocks]')}. A power of e is written exp(...). "
                f"If {spelling} is one name, declare it, or write "
                f"{spelling[:-1].rstrip('_')}_{spelling[-1]}."
            )
        if spelling in scope.raised and re.fullmatch(rf"(?:{_ONE_SYMBOL})?e", spelling):
            raise RunTogetherError(
                f"in {spelling}^, e would be a new parameter or part of one, not the number e. Write "
                f"exp(...), or declare {spelling} as a parameter."
            )
        if spelling in scope.called and (found := _TIMES_FUNCTION.fullmatch(spelling)):
            raise RunTogetherError(
                f"'{spelling}' runs a symbol into the function {found[2]}. Write {found[1]}*{found[2]}(...)."
            )


def _holds_time_or_e(spelling: str, scope: Scope, known: set[str]) -> bool:
    if spelling in scope.timed:
        return False
    if _GREEK_TIMES_TIME.fullmatch(spelling):
        return True
    if spelling in scope.raised and _TIMES_TIME_OR_E.fullmatch(spelling):
        return True
    if spelling in scope.in_exponents and _TIMES_TIME.fullmatch(spelling):
        return True
    parts = as_product(spelling, known | {"t", "e"}) if "t" in spelling or "e" in spelling else None
    if not parts or {"t", "e"}.isdisjoint(set(parts) - known):
        return False
    return len(parts) <= _MOST_FACTORS or spelling in scope.raised | scope.in_exponents


def doubtful_names(scope: Scope, declared: Collection[str], known: set[str]) -> Iterator[str]:
    """Warnings of undeclared names that are half a known symbol, and of brackets that look like calls."""
    for spelling in _undeclared([scope], declared):
        parts = _two_symbols(spelling)
        if parts and not _are_unknown(parts, known):
            yield _symbol_or_product(spelling, parts)
    for spelling, letter in scope.bracketed:
        if canonical(letter) not in declared:
            yield (
                f"{spelling}({letter}) is taken as the product {spelling}*{letter}. Write {spelling}(t) if "
                "it is a clock."
            )


def _symbol_or_product(spelling: str, parts: Sequence[str]) -> str:
    return (
        f"{spelling} is taken as one new symbol. Write {'*'.join(parts)} if it is a product, or "
        f"{parts[0]}_{''.join(parts[1:])} if it is not."
    )


def likely_products(
    scopes: Collection[Scope], moves: Iterable[Move], declared: Collection[str], known: set[str]
) -> Iterator[str]:
    """Warnings of undeclared names whose form shows a product, though a factor is used nowhere else.

    These are p1w1, plambda, and abc beside a and b; and on arrows, wt, pw beside qw, and Γ(1-p).
    """
    for spelling in _undeclared(scopes, declared):
        halves = _two_symbols(spelling)
        if halves and _are_unknown(halves, known) and _is_spelled_as_product(*halves):
            yield _symbol_or_product(spelling, halves)
        elif not halves and (factors := _three_symbols(spelling, known)):
            yield _symbol_or_product(spelling, factors)
    on_arrows = _undeclared([scope for scope in scopes if scope.densities], declared)
    pairs = [pair for pair in map(_two_symbols, on_arrows) if pair and _are_unknown(pair, known)]
    for pair in _branches(pairs):
        yield _symbol_or_product("".join(pair), pair)
    for factor in _factors_of_time(pairs, moves):
        yield (
            f"{factor}t is taken as one constant symbol. If t is time, give the arrow a constant rate or a "
            f"density such as g(t). If not, write {factor}_t."
        )
    if any(scope.densities and "Gamma" in scope.built_in for scope in scopes):
        yield (
            "Gamma(...) on an arrow is taken as the gamma function. Write Gamma*(...) if it is a product. "
            "If not, give the formula a name as a parameter."
        )


def _undeclared(scopes: Iterable[Scope], declared: Collection[str]) -> list[str]:
    """The spelling of each symbol, once."""
    spellings = (
        spelling
        for scope in scopes
        for spelling, name in scope.spellings.items()
        if name not in declared and spelling not in scope.timed
    )
    return list(dict.fromkeys(spellings))


def _are_unknown(halves: _Pair, known: set[str]) -> bool:
    """If one is known, it is `doubtful_names` that warns."""
    return known.isdisjoint(map(canonical, halves))


def _three_symbols(spelling: str, known: set[str]) -> Sequence[str]:
    """The factors of a name such as abc, if two of them are known and it is no word, such as cap."""
    found = _THREE_SYMBOLS.fullmatch(spelling)
    if not found or _is_greek_word(spelling) or _SYLLABLE.fullmatch(spelling):
        return ()
    return found.groups() if len(known.intersection(map(canonical, found.groups()))) == 2 else ()


def _is_spelled_as_product(head: str, tail: str) -> bool:
    """As p1w1, KA0 and plambda are. A subscript, as in lambdap, comes after its letter and is short."""
    if _is_greek_word(tail):
        return len(tail) > _LONGEST_ENDING or _is_greek_word(head) or head[0] in _USUAL_PROBABILITIES
    if not tail[-1].isdigit():
        return False
    return canonical(tail) in LETTERS or (head[-1].isdigit() and head[0] != tail[0])


def _branches(pairs: Sequence[_Pair]) -> Iterator[_Pair]:
    """Those that differ from another only in a probability, as pw does from qw, and λp from λq."""
    tails = Counter(tail for head, tail in pairs if head[0] in _USUAL_PROBABILITIES)
    heads = Counter(head for head, tail in pairs if tail in ("p", "q"))
    for head, tail in pairs:
        if (head[0] in _USUAL_PROBABILITIES and tails[tail] > 1) or (tail in ("p", "q") and heads[head] > 1):
            yield head, tail


def _factors_of_time(pairs: Sequence[_Pair], moves: Iterable[Move]) -> list[str]:
    """The w of wt, unless t is one of several subscripts, as beside wr, or the name is a time: 1/wt."""
    heads = Counter(head for head, _ in pairs)
    factors = [head for head, tail in pairs if tail == "t" and heads[head] == 1]
    if not factors:
        return []
    terms = (term for weight in {move.weight for move in moves} for term in sp.Add.make_args(weight))
    multiplying = {str(symbol) for term in terms for symbol in sp.numer(term).free_symbols}
    return [factor for factor in factors if canonical(f"{factor}t") in multiplying]


def branch_and_clock(spelling: str, parameters: set[str], clocks: set[str]) -> list[str] | None:
    """The factors of an undeclared `spelling`(t), with the clock last; None if it is a clock of its own."""
    if _MACRON in unicodedata.normalize("NFD", spelling) or _SPELLED_BAR.match(canonical(spelling)):
        raise RunTogetherError(
            f"{spelling}(t) is a survival function, not a density. Leave out survival factors, which the "
            "program works out, and write the density of the clock that fires, as in g(t)."
        )
    readings = []
    for parts in products(spelling, parameters | clocks):
        *factors, clock = map(canonical, parts)
        if clock in clocks and parameters.issuperset(factors):
            readings.append(parts)
    if len(readings) == 1:
        return [canonical(part) for part in readings[0]]
    if readings:
        choices = " or ".join(f"{'*'.join(parts)}(t)" for parts in readings[:2])
        raise RunTogetherError(f"{spelling}(t) could be {choices}. Write the one that you mean.")
    halves = _two_symbols(spelling)
    if halves and (canonical(halves[0]) in parameters or canonical(halves[1]) in clocks):
        raise RunTogetherError(_clock_or_branch(spelling, halves))
    return None


def doubtful_clocks(spellings: Collection[str], clocks: set[str]) -> Iterator[str]:
    """Warnings of undeclared clocks that look like branches of one clock, or like a distribution function."""
    halves = {spelling: parts for spelling in spellings if (parts := _two_symbols(spelling))}
    tails = [tail for _, tail in halves.values()]
    for spelling, (head, tail) in halves.items():
        if head[0] in _USUAL_PROBABILITIES or tail[0] in _USUAL_DENSITIES or tails.count(tail) > 1:
            yield f"{_clock_or_branch(spelling, (head, tail))} It is taken as a clock of its own."
    for spelling in spellings:
        density = spelling[0].lower() + spelling[1:]
        if spelling.isascii() and density != spelling and canonical(density) in clocks:
            yield (
                f"{spelling}(t) is taken as the density of a new clock, not as the distribution function of "
                f"{density}. An arrow takes a density."
            )


def _clock_or_branch(spelling: str, halves: _Pair) -> str:
    return (
        f"{spelling}(t) could be one clock, or a branch probability times a density. Write "
        f"{'*'.join(halves)}(t) for the branch, or {'_'.join(halves)}(t) for one clock."
    )
