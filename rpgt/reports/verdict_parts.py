"""What the summary of a verification and its review document both say: counts, names and grounds."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

import sympy as sp

from rpgt.documents.document import Inline, Paragraph, joined
from rpgt.verification.judgement import explanation_of

if TYPE_CHECKING:
    from rpgt.verification.judgement import Judgement, Verdict
    from rpgt.verification.verify import Verification

_LONGEST_SUBJECT = 40
"""In characters: the most of a left side that a heading quotes."""
_VERDICT_WORDS: dict[Verdict, tuple[str, str]] = {
    "agrees": ("agrees", "agree"),
    "disagrees": ("disagrees", "disagree"),
    "undecided": ("is undecided", "are undecided"),
    "not checked": ("was not checked", "were not checked"),
}


class Named(NamedTuple):
    """A judgement, and what the reader knows its claim by."""

    name: str
    claim: Judgement


@dataclass
class Groups:
    """The judgements by what a referee does with them, each group in the order of the claims."""

    slips: list[Named] = field(default_factory=list)
    consequences: list[Named] = field(default_factory=list)
    undecided: list[Named] = field(default_factory=list)
    not_checked: list[Named] = field(default_factory=list)
    qualified: list[Named] = field(default_factory=list)
    """Those that agree, with a remark such as the base state or the values that were used."""


def is_manuscript(result: Verification) -> bool:
    return any(claim.text or claim.verdict == "not checked" for claim in result.claims)


def labelled(text: str, label: str) -> str:
    return f"{text} ({label})" if label else text


def counted(count: int, one: str, many: str) -> str:
    return f"{count} {one if count == 1 else many}"


def clipped(text: str, most: int) -> str:
    """Text on one line, of at most so many characters."""
    line = " ".join(text.split())
    return line if len(line) <= most else line[: most - 3] + "..."


def capitalised(name: str) -> str:
    """A name as it opens a line. One that starts with a symbol keeps its case."""
    if name.partition(" ")[0] in ("claim", "equation", "table", "line", "paragraph", "the"):
        return name[0].upper() + name[1:]
    return name


def named(result: Verification) -> list[Named]:
    """A manuscript's claims go by its own numbers, and those of a list by their positions."""
    if is_manuscript(result):
        return [Named(claim.label or f"claim {k}", claim) for k, claim in enumerate(result.claims, 1)]
    return [
        Named(labelled(f"claim {k}. {claim.measure}", claim.label), claim)
        for k, claim in enumerate(result.claims, 1)
    ]


def title_of(entry: Named) -> str:
    """The name with what the claim is about, since one number may cover several equations."""
    measure = entry.claim.measure
    if not measure or f". {measure}" in entry.name:
        return entry.name
    return f"{entry.name}, {clipped(measure, _LONGEST_SUBJECT)}"


def grouped(result: Verification) -> Groups:
    groups = Groups()
    for entry in named(result):
        match entry.claim.verdict:
            case "disagrees" if entry.claim.follows_from:
                groups.consequences.append(entry)
            case "disagrees":
                groups.slips.append(entry)
            case "undecided":
                groups.undecided.append(entry)
            case "not checked":
                groups.not_checked.append(entry)
            case "agrees" if explanation_of(entry.claim).why:
                groups.qualified.append(entry)
    return groups


def by_grounds(entries: Iterable[Named]) -> list[list[Named]]:
    """The entries in sets that have the same diagnosis."""
    alike: dict[str | None, list[Named]] = {}
    for entry in entries:
        alike.setdefault(entry.claim.diagnosis, []).append(entry)
    return list(alike.values())


def names_of(entries: Iterable[Named], most: int | None = None) -> str:
    names = list(dict.fromkeys(entry.name for entry in entries))
    if most is None or len(names) <= most:
        return "; ".join(names)
    return f"{'; '.join(names[:most])} and others"


def tally(result: Verification) -> Paragraph:
    """The counts. For a manuscript they say how much was not checked, even if that is nothing."""
    counts = Counter(claim.verdict for claim in result.claims)
    tallies = [counted(counts[key], *forms) for key, forms in _VERDICT_WORDS.items() if counts[key]]
    text = f"Of {counted(len(result.claims), 'claim', 'claims')}: {', '.join(tallies)}."
    if is_manuscript(result) and not counts["not checked"]:
        text += " None was left unchecked."
    if result.earliest_wrong is not None:
        text += f" The earliest wrong step is {title_of(named(result)[result.earliest_wrong])}."
    return Paragraph(text)


def as_written(claim: Judgement, most: int) -> Paragraph:
    """The manuscript's own text, which for a table of numbers is its caption."""
    return Paragraph(f"{'Caption' if claim.entries > 1 else 'Written'}: {clipped(claim.text, most)}")


def grounds_of(claim: Judgement) -> Inline:
    return explanation_of(claim).sentences()


def counterexample(claim: Judgement) -> Iterator[Paragraph]:
    """For a wrong formula, values at which a reader can see that it is wrong."""
    if claim.misfits and not claim.entries:
        at, claimed, correct, _ = claim.misfits[0]
        values = joined((sp.Symbol(name), " = ", x) for name, x in at.items())
        opening = ("At ", values, " the") if at else "The"
        yield Paragraph((opening, f" claim gives {claimed}, and the diagram ", correct, "."))
