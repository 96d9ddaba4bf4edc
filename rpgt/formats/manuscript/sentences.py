"""Tells mathematics from words in a line of text, whether or not the author marked it with dollar signs."""

from __future__ import annotations

import re
from itertools import groupby

from rpgt.algebra.syntax.names import GREEK
from rpgt.formats.manuscript.rows import RELATION, UNREAD, ends_with_sign, starts_with_sign

INLINE = re.compile(r"(?<!\\)\$((?:[^$\\]|\\.)+)\$")
_TOKEN = re.compile(rf"(?:{INLINE.pattern}|{UNREAD.pattern}|\\text\{{[^{{}}]*\}}|\S)+")
_WORD = re.compile(r"[(\"'‘“]?([A-Za-zÀ-ÿ][a-zà-ÿ]+(?:[-'’][A-Za-z]+)*|[A-Z]{5,})[)\"'’”]?[.,;:?!]*")
_NAMES = {*GREEK, "exp", "log", "ln", "lim", "sqrt", "det", "sum", "int", "inf", "dt", "dx", "dy", "du", "ds"}
_JOINING = {"where", "and", "also", "thus", "hence", "so", "then", "therefore", "or", "with", "here", "now"}
_ENDING = _JOINING | {"in", "for", "is", "are", "the", "we", "at", "as", "if", "when", "which", "to", "from"}
_ENDING |= {"gives", "that", "while", "but", "since", "respectively", "etc", "on", "was", "were", "it", "be"}
"""Words at which a formula is surely over. Any other might belong to it, as in "a times b"."""
_WORDS_OF_A_MEANING = 3
"""So many words after an equals sign explain a symbol, as in "λ = constant failure rate"."""


def _word(token: str) -> str:
    found = _WORD.fullmatch(token)
    return found[1].lower() if found and found[1].lower() not in _NAMES else ""


def _are_words(tokens: list[str]) -> list[bool]:
    """A word beside a sign is a name, as in "fail + repair"."""
    flags = []
    for index, token in enumerate(tokens):
        before = tokens[index - 1] if index else ""
        after = tokens[index + 1] if index + 1 < len(tokens) else ""
        following = tokens[index : index + _WORDS_OF_A_MEANING]
        is_meaning = len(following) == _WORDS_OF_A_MEANING and all(map(_word, following))
        is_operand = (ends_with_sign(before) and not is_meaning) or starts_with_sign(after)
        flags.append(bool(_word(token)) and (not is_operand or _word(token) in _JOINING))
    return flags


def undollared(text: str) -> str:
    return " ".join(INLINE.sub(r" \1 ", text).split())


def _are_two_equations(first: str, second: str) -> bool:
    meet_at_sign = ends_with_sign(first) or starts_with_sign(second)
    return bool(RELATION.search(first) and RELATION.search(second)) and not meet_at_sign


def as_display(text: str) -> str | None:
    """The mathematics of a line that holds nothing else, save words such as "where" and "and"."""
    tokens = [token[0] for token in _TOKEN.finditer(text)]
    parts: list[str] = []
    for token, is_word in zip(tokens, _are_words(tokens), strict=True):
        if not is_word:
            if token.startswith("$") and parts and _are_two_equations(parts[-1], undollared(token)):
                parts[-1] = parts[-1].rstrip(",; ") + r", \qquad"
            parts.append(undollared(token))
        elif _word(token) not in ("where", "and") and (parts or _word(token) not in _JOINING):
            return None
        elif parts:
            parts[-1] = parts[-1].rstrip(",;") + r", \qquad"
    return " ".join(parts) or None


def _marked_stretch(tokens: list[str], following: list[str]) -> str:
    """`following` are the words after the stretch. The first is taken from them if it may belong."""
    text = " ".join(tokens)
    typed = INLINE.sub("", text)
    is_split = "$" in text and any(starts_with_sign(token) for token in tokens[1:-1])
    if not RELATION.search(typed) and not (is_split and RELATION.search(text)):
        return text
    if following and text.endswith("="):
        return text
    if following and text[-1] not in ".,;:" and _word(following[0]) not in _ENDING:
        text += " " + following.pop(0)
    formula = text.rstrip(".,;:")
    return f"${undollared(formula)}${text[len(formula) :]}"


def _clauses(tokens: list[str]) -> list[list[str]]:
    """A stretch cut at the commas that part statements, and not at those of a list such as "t = 1, 2"."""
    pieces: list[list[str]] = [[]]
    depth = 0
    for token in tokens:
        pieces[-1].append(token)
        depth += sum(map(token.count, "([{")) - sum(map(token.count, ")]}"))
        if depth <= 0 and token.endswith((",", ";")):
            pieces.append([])
    clauses = pieces[:1]
    for piece in pieces[1:]:
        if any(RELATION.search(token) or token.endswith(":") for token in piece):
            clauses.append(piece)
        else:
            clauses[-1] += piece
    return clauses


def with_dollars(text: str) -> str:
    """A sentence with dollar signs round the equations that were typed without them."""
    tokens = [token[0] for token in _TOKEN.finditer(text)]
    if not RELATION.search(text):
        return " ".join(tokens)
    flagged = zip(tokens, _are_words(tokens), strict=True)
    runs = [(key, [token for token, _ in run]) for key, run in groupby(flagged, lambda pair: pair[1])]
    parts = []
    for index, (is_words, run) in enumerate(runs):
        following = runs[index + 1][1] if index + 1 < len(runs) else []
        if is_words:
            parts += run
            continue
        *first, last = _clauses(run)
        parts += [*(_marked_stretch(clause, []) for clause in first), _marked_stretch(last, following)]
    return " ".join(parts)
