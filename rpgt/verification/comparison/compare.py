"""`verify(diagram, against=other)`: whether a drawn diagram behaves as another does."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

import sympy as sp

from rpgt.algebra.syntax.printing import to_ascii
from rpgt.controls import entry
from rpgt.diagram.graph import Diagram
from rpgt.diagram.laws import Law
from rpgt.diagram.model import Model
from rpgt.diagram.parse import snapshot
from rpgt.diagram.reachability import reach
from rpgt.diagram.symbols import read_values
from rpgt.errors import RpgtError, counted, in_words, with_noun
from rpgt.formats import bundled
from rpgt.verification.comparison.ages import TooManyOrders, clock_faults
from rpgt.verification.comparison.findings import Describer, Finding
from rpgt.verification.comparison.lumping import Lumping, plain_nodes
from rpgt.verification.comparison.matching import Matcher
from rpgt.verification.comparison.sides import Pair, Side, has_busy_marks, in_common_terms
from rpgt.verification.judgement import Explanation, Judgement, Sentence, Verdict
from rpgt.verification.verify import Comparison

MOST_FINDINGS = 100
"""Diagrams with more differences than this are of different systems, and a longer list would not help."""
_WHOLE = "states and arrows"


def _said(subject: str, verdict: Verdict, why: Sentence) -> Judgement:
    return Judgement(subject, "", verdict, _explanation=Explanation(why=[why]))


def _judged(finding: Finding) -> Judgement:
    explanation = Explanation(correct=finding.correct, why=[finding.why])
    return Judgement(finding.subject, finding.kind, "disagrees", _explanation=explanation)


def _written(law: Law) -> str:
    return f"{law.name}({', '.join(to_ascii(arg) for _, arg in law.shown_arguments())})"


def _wrong_laws(pair: Pair) -> Iterator[Finding]:
    for clock, (mine, right) in pair.wrong_laws.items():
        why = f"The law of {clock}(t) is {_written(mine)}, but should be {_written(right)}."
        yield Finding(f"clock {clock}", "wrong law", why, _written(right))


def _other_symbols(drawn: Side, other: Side) -> Judgement | None:
    """Where each has symbols that the other lacks, or one has numbers alone, a difference proves nothing."""
    mine, theirs = sorted(drawn.symbols - other.symbols), sorted(other.symbols - drawn.symbols)
    if not (mine and theirs) and bool(drawn.symbols) == bool(other.symbols):
        return None
    why = "The two diagrams use different symbols."
    if mine:
        why += f" Only the drawing has {in_words(mine)}."
    if theirs:
        why += f" Only the other has {in_words(theirs)}."
    if any(name.endswith("(t)") for name in mine + theirs):
        why += " Give a clock the same name in both, or declare its law."
    if any(not name.endswith("(t)") for name in mine + theirs):
        why += f" Say what a symbol stands for with {entry('values', 'NAME', 'FORMULA')}."
    return _said("symbols", "undecided", why)


def _arrow_faults(drawn: Side, other: Side, lumping: Lumping) -> list[Finding]:
    start = lumping.block[len(drawn.looks) + other.model.initial]
    names = drawn.model.names
    if start in lumping.block[: len(names)]:
        right = names[lumping.block.index(start)]
        why = f"The system should start in state {right}, not in state {names[drawn.model.initial]}."
        return [Finding("initial state", "wrong start", why, right)]
    found = list(islice(Describer(Matcher(drawn, other, lumping)).findings(), MOST_FINDINGS + 1))
    return found or [Finding(_WHOLE, "difference", "The diagrams differ, but no one arrow could be blamed.")]


def _of_behaviour(drawn: Side, other: Side) -> list[Judgement]:
    size = len(drawn.looks)
    lumping = Lumping(plain_nodes(drawn, 0) + plain_nodes(other, size))
    if lumping.block[drawn.model.initial] != lumping.block[size + other.model.initial]:
        faults = [_judged(finding) for finding in _arrow_faults(drawn, other, lumping)]
        symbols = _other_symbols(drawn, other)
        if symbols is None:
            return faults
        if len(faults) == 1 and drawn.symbols & other.symbols:
            return [*faults, symbols]
        return [symbols]
    try:
        clocks = clock_faults(drawn, other, lumping) if drawn.laws or other.laws else []
    except TooManyOrders:
        why = "The arrows agree, but too many like clocks run at once to check which of them run on."
        return [_said("clocks", "undecided", why)]
    return [_judged(finding) for finding in clocks]


def _busy_unchecked(drawn: Model, other: Model) -> Iterator[Judgement]:
    if has_busy_marks(drawn) != has_busy_marks(other):
        which = "The other diagram" if has_busy_marks(drawn) else "The drawing"
        why = f"{which} marks no state as busy, so the server's work was not compared."
        yield _said("busy marks", "not checked", why)


def _doubts(pair: Pair) -> Iterator[str]:
    drawn, other = pair.drawn.model, pair.other.model
    yield from drawn.warnings
    yield from pair.remarks
    used = {sp.Symbol(name) for name in pair.drawn.symbols}
    shared = used & drawn.values.keys() & other.values.keys()
    if unequal := sorted(str(s) for s in shared if drawn.values[s] != other.values[s]):
        yield f"The two give different values to {in_words(unequal)}. Rates were compared as formulas."
    live = set(reach([drawn.initial], lambda state: (t.target for t in pair.drawn.terms[state])))
    if lost := [name for state, name in enumerate(drawn.names) if state not in live]:
        yield f"{with_noun('State', lost)} cannot be reached from the initial state."


def _name_of(model: Model) -> str:
    """A bundled diagram goes by the name that the user typed, and not by its path."""
    path = Path(model.file)
    return path.stem if path.parent == bundled.FOLDER else model.file or model.title


def compare(diagram: Diagram, against: Diagram, values: Mapping[Any, object] | None) -> Comparison:
    """`values` are put into the formulas of both diagrams."""
    drawn, other = snapshot(diagram), snapshot(against)
    if not isinstance(values or {}, Mapping):
        raise RpgtError('the values must be a table, such as {"lambda": 0.1}.')
    both = replace(drawn, values=dict.fromkeys(other.symbols, sp.S.One) | {**other.values, **drawn.values})
    pair = in_common_terms(drawn, other, read_values(values or {}, both))
    judged = [*map(_judged, _wrong_laws(pair)), *_of_behaviour(pair.drawn, pair.other)]
    warnings = list(_doubts(pair))
    if len(judged) > MOST_FINDINGS:
        del judged[MOST_FINDINGS:]
        warnings.append(f"Only the first {MOST_FINDINGS} differences are given.")
    if not judged:
        why = "The states and arrows agree: the drawing behaves as the other diagram does."
        if len(drawn.states) != len(other.states):
            why += f" It has {counted(len(drawn.states), 'state')}, and the other has {len(other.states)}."
        judged.append(_said(_WHOLE, "agrees", why))
    judged += _busy_unchecked(drawn, other)
    earliest = next((k for k, judgement in enumerate(judged) if judgement.verdict == "disagrees"), None)
    return Comparison(drawn.title or drawn.file, judged, earliest, tuple(warnings), _name_of(other))
