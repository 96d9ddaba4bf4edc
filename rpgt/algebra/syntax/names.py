"""The many ways to type a symbol, and its one canonical ASCII name."""

from __future__ import annotations

import difflib
import re
import unicodedata
from collections.abc import Container, Iterable

from rpgt.errors import RpgtError, shorten

_SPELLED = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho sigma tau "
    "upsilon phi chi psi omega"
)
GREEK = dict(zip(_SPELLED.split(), "αβγδεζηθικλμνξοπρστυφχψω", strict=True))
GREEK |= {name.title(): letter.upper() for name, letter in GREEK.items() if letter.upper() in "ΓΔΘΛΞΠΣΥΦΨΩ"}
GREEK_NAMES = {letter: name for name, letter in GREEK.items()}
GREEK_LETTERS = "".join(GREEK_NAMES)

_PLAIN = rf"[^\W_{GREEK_LETTERS}]"
NAME = re.compile(
    rf"(?P<head>\\[A-Za-z]+|[{GREEK_LETTERS}]|(?!\d){_PLAIN}+)(?P<glued>{_PLAIN}*)"
    rf"(?P<subscripts>(?:_\{{[\w\\, ]+\}}|_{_PLAIN}+|_[{GREEK_LETTERS}])*)(?P<primes>'*)"
)

_SIGNS = str.maketrans(
    dict.fromkeys("−–—‐‑‒―", "-")
    | dict.fromkeys("·×⋅∗∙•", "*")
    | dict.fromkeys("÷⁄∕", "/")
    | dict.fromkeys("′’‘ʹ", "'")
    | dict.fromkeys("\u200b\u200c\u200d\ufeff\u00ad\u2060\u2061", "")
    # Greek capitals that look like Latin ones, and the look-alikes that Word offers for Greek letters.
    | dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧςɑɛ∆ß", "ABEZHIKMNOPTXσαεΔβ", strict=True))
    | {"\u2062": "*", "√": " sqrt"}
)
# What TOML and JSON make of "\beta", "\theta", "\nu", "\rho" and "\frac" between double quotes.
_EATEN_ESCAPE = re.compile("\x08|\x0c(?=rac)|\t(?=heta|au|imes)|\n(?=u(?![a-z]))|\r(?=ho|ight)")
_ESCAPE_OF = {"\x08": r"\b", "\x0c": r"\f", "\t": r"\t", "\n": r"\n", "\r": r"\r"}

_SHORTEST_WORD = 4
"""Shorter stems, such as w and wr, differ by a letter on purpose."""
_LIKENESS = 0.8
"""On difflib's scale: one wrong letter in five."""
_MOST_COMPARED = 100
_LONGEST_PRODUCT = 24
"""In characters. Comparing names and cutting them up both cost the square of their length."""
_MOST_READINGS = 16
"""Two readings already make a name ambiguous, and their number may double with each letter."""


def with_escapes_restored(text: str) -> str:
    """The text with the backslashes back that TOML or JSON took for escapes."""
    return _EATEN_ESCAPE.sub(lambda found: _ESCAPE_OF[found[0]], text)


def plain_signs(text: str) -> str:
    """The text with each look-alike of a letter or a sign replaced by the plain one."""
    return unicodedata.normalize("NFKC", text).translate(_SIGNS)


def normalise(text: str) -> str:
    """Replace what word processors and LaTeX put into a formula by the plain signs of the grammar."""
    text = with_escapes_restored(text)
    if not text.isascii():
        if re.search(r"\d\s*[¼-¾⅐-⅞]", text):
            raise RpgtError(f"'{shorten(text)}' has a mixed fraction. Write it as a decimal, or as 3/2.")
        text = re.sub("[¼-¾⅐-⅞]", r"(\g<0>)", text)
        text = re.sub("[⁰¹²³⁴-⁹⁺⁻]+", r"^(\g<0>)", text)
        text = re.sub("[₀-₉ₐ-ₜᵢ-ᵥⱼ]+", r"_{\g<0>}", text)
        text = plain_signs(text)
    if "\\" in text:
        text = re.sub(r"\\(cdot|times)(?![a-z])", "*", text)
        text = re.sub(r"\\(left|right)(?![a-z])|\\[,;! ]", " ", text)
        text = re.sub(r"\\var(?=epsilon|phi|theta|rho)", r"\\", text).replace(r"\{", "{").replace(r"\}", "}")
    return text.strip()


def name_from(match: re.Match[str]) -> str:
    """The canonical name for a match of `NAME`."""
    head = GREEK_NAMES.get(match["head"], match["head"].lstrip("\\"))
    parts = [match["glued"], *re.sub(r"[{}\\, ]", "", match["subscripts"]).split("_")]
    parts = ["".join(GREEK_NAMES.get(c, c) for c in part) for part in parts if part]
    if parts and parts[0].isdigit() and not head[-1].isdigit():
        head += parts.pop(0)
    return "_".join([head, *parts, *["prime"] * len(match["primes"])])


def canonical(text: str) -> str:
    r"""The canonical name of a symbol.

    >>> {canonical(text) for text in ["λ1", "λ₁", "λ_1", "lambda1", "lambda_1", r"\lambda_{1}"]}
    {'lambda1'}
    """
    match = NAME.fullmatch(normalise(text))
    if not match:
        raise RpgtError(
            f"'{shorten(text)}' is not a name. Start with a letter, then use letters, digits and _, "
            "as in lambda_1."
        )
    return name_from(match)


def split(name: str) -> tuple[str, str, int]:
    """The stem, the subscript and the number of primes of a canonical name."""
    primes = 0
    while name.endswith("_prime"):
        name, primes = name.removesuffix("_prime"), primes + 1
    head, _, rest = name.partition("_")
    stem = head.rstrip("0123456789") or head
    return stem, "_".join(part for part in (head[len(stem) :], rest) if part), primes


def misspelled(name: str, known: Iterable[str]) -> str | None:
    """The known name of which `name` looks like a slip. Another subscript or Greek letter is no slip."""
    stem, *rest = split(name)
    if len(stem) < _SHORTEST_WORD or stem in GREEK:
        return None
    alike = {}
    for other in known:
        other_stem, *other_rest = split(other)
        if other_rest == rest:
            alike[other_stem.casefold()] = other
    near = difflib.get_close_matches(stem[:_MOST_COMPARED].casefold(), alike, n=1, cutoff=_LIKENESS)
    return alike[near[0]] if near else None


def as_product(spelling: str, known: Container[str]) -> list[str] | None:
    """Known names that, written side by side, would be `spelling`; None if there are none."""
    return next(iter(products(spelling, known)), None)


def products(spelling: str, known: Container[str]) -> list[list[str]]:
    """The first few ways in which known names, written side by side, would be `spelling`."""
    if len(spelling) > _LONGEST_PRODUCT:
        return []
    stem = split(canonical(spelling))[0]
    if stem in GREEK and stem == spelling.rstrip("0123456789"):  # beta is never b·eta
        return []
    cuts: dict[int, list[list[str]]] = {0: [[]]}
    for end in range(1, len(spelling) + 1):
        for start in list(cuts):
            match = NAME.fullmatch(spelling[start:end])
            if match and end - start < len(spelling) and name_from(match) in known:
                longer = [[*parts, match[0]] for parts in cuts[start]]
                cuts[end] = [*cuts.get(end, []), *longer][:_MOST_READINGS]
    return cuts.get(len(spelling), [])
