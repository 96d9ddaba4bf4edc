"""What the summary of a verification and its review document both say: counts, names and grounds."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

import sympy as sp

from rpgt.analysis.measure_labels import measure_label
from rpgt.documents.document import Inline, Paragraph
from rpgt.errors import counted, in_words, one_or_many
from rpgt.reports.quoted_mathematics import readable
from rpgt.verification.diagnosis import in_series
from rpgt.verification.judgement import explanation_of

if TYPE_CHECKING:
    from rpgt.verification.judgement import Judgement, Verdict
    from rpgt.verification.verify import Verification

_LONGEST_SUBJECT = 40
"""In characters: the most of a left side that a heading quotes."""
_NOUNS = ("claim", "equation", "table", "line", "paragraph")
_NUMBERED = re.compile(rf"(?i)({'|'.join(_NOUNS)}) ([\w.()]{{1,12}})")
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


def clipped(text: str, most: int) -> str:
    """Text on one line, of at most so many characters."""
    line = " ".join(text.split())
    return line if len(line) <= most else line[: most - 3] + "..."


def capitalised(name: str) -> str:
    """A name as it opens a line. One that starts with a symbol keeps its case."""
    if name.partition(" ")[0].removesuffix("s") in (*_NOUNS, "the"):
        return name[0].upper() + name[1:]
    return name


def named(result: Verification) -> list[Named]:
    """A manuscript's claims go by its own numbers, and those of a list by their positions."""
    if is_manuscript(result):
        return [Named(claim.label or f"claim {k}", claim) for k, claim in enumerate(result.claims, 1)]
    return [
        Named(labelled(f"claim {k}, {claim.measure}", claim.label), claim)
        for k, claim in enumerate(result.claims, 1)
    ]


def title_of(entry: Named) -> str:
    """The name with what the claim is about, since one number may cover several equations."""
    measure = entry.claim.measure
    if not measure or f", {measure}" in entry.name:
        return entry.name
    return f"{entry.name}, {clipped(measure_label(measure), _LONGEST_SUBJECT)}"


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


def _ranges(numbers: list[str]) -> list[str]:
    """Each run of three or more whole numbers as "3 to 7"."""
    runs: list[list[str]] = []
    for number in numbers:
        if runs and number.isdecimal() and runs[-1][-1] == str(int(number) - 1):
            runs[-1].append(number)
        else:
            runs.append([number])
    return [piece for run in runs for piece in ([f"{run[0]} to {run[-1]}"] if len(run) > 2 else run)]


def names_of(entries: Iterable[Named], most: int | None = None) -> str:
    """Such as "equations 1 to 4 and 7; table 2". Names past the first `most` are counted."""
    names = list(dict.fromkeys(entry.name for entry in entries))
    shown = names[:most]
    by_noun: dict[str, list[str]] = {}
    others = []
    for name in shown:
        if numbered := _NUMBERED.fullmatch(name):
            by_noun.setdefault(numbered[1].lower(), []).append(numbered[2])
        else:
            others.append(name)
    groups = [
        f"{one_or_many(numbers, noun, noun + 's')} {in_words(_ranges(numbers), len(numbers))}"
        for noun, numbers in by_noun.items()
    ]
    text = "; ".join([*groups, *others])
    return text if shown == names else f"{text}, with {len(names) - len(shown):,} more"


def opening_of(alike: Sequence[Named], most: int | None = None) -> str:
    """Opens a line whose grounds, worded for one claim, are those of all these."""
    if len({entry.name for entry in alike}) == 1:
        return capitalised(alike[0].name)
    return f"Each of {names_of(alike, most)}"


def tally(result: Verification) -> Paragraph:
    """The counts. For a manuscript they say how much was not checked, even if that is nothing."""
    if len(result.claims) == 1:
        return Paragraph(f"The claim {_VERDICT_WORDS[result.claims[0].verdict][0]}.")
    counts = Counter(claim.verdict for claim in result.claims)
    tallies = [
        f"{counts[verdict]:,} {one_or_many(counts[verdict], *words)}"
        for verdict, words in _VERDICT_WORDS.items()
        if counts[verdict]
    ]
    text = f"Of {counted(len(result.claims), 'claim')}: {', '.join(tallies)}."
    if is_manuscript(result) and not counts["not checked"]:
        text += " None was left unchecked."
    if result.earliest_wrong is not None:
        step = one_or_many(counts["disagrees"], "wrong step", "earliest wrong step")
        text += f" The {step} is {title_of(named(result)[result.earliest_wrong])}."
    return Paragraph(text)


def quoted(claim: Judgement, most: int) -> str:
    """The manuscript's own text, in at most so many characters."""
    return clipped(readable(claim.text), most)


def as_written(claim: Judgement, most: int) -> Paragraph:
    """The manuscript's own text, which for a table of numbers is its caption."""
    is_caption = claim.entries > 1 or (claim.entries == 1 and "=" not in claim.text)
    return Paragraph(f"{'Caption' if is_caption else 'Written'}: {quoted(claim, most)}")


def correct_text(claim: Judgement) -> Iterator[Paragraph]:
    """The right number or listing, unless the grounds give it."""
    correct = explanation_of(claim).correct
    if not re.search(rf"(should be|comes to) {re.escape(str(correct))}[.:](?!\d)", claim.diagnosis or ""):
        yield Paragraph(f"Correct: {correct}")


def grounds_of(claim: Judgement) -> Inline:
    return explanation_of(claim).sentences()


def counterexample(claim: Judgement) -> Iterator[Paragraph]:
    """For a wrong formula, values at which a reader can see that it is wrong."""
    if claim.misfits and not claim.entries:
        at, claimed, correct, _ = claim.misfits[0]
        values = in_series((sp.Symbol(name), " = ", x) for name, x in at.items())
        opening = ("At ", values, ", the") if at else "The"
        yield Paragraph((opening, f" claim gives {claimed}, but the diagram gives ", correct, "."))
