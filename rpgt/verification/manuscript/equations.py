"""Judges the equations of a manuscript link by link, and then traces the wrong ones to their first slips."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

from sympy import Expr, Symbol

from rpgt.algebra.syntax.notation_terms import applied
from rpgt.algebra.syntax.printing import to_unicode
from rpgt.controls import setting as control
from rpgt.errors import RpgtError, in_words, one_or_many, shorten
from rpgt.progress import advance
from rpgt.verification.formula_claims import equations
from rpgt.verification.judgement import Sentence
from rpgt.verification.manuscript.blame import Mend, mend_of, mend_of_sign
from rpgt.verification.manuscript.consequences import AuthorsWorking
from rpgt.verification.manuscript.links import Circumstances, Finding, Link, LinkJudge, Setting
from rpgt.verification.manuscript.local_names import Definition, LocalNames, names_in
from rpgt.verification.manuscript.statements import Statement
from rpgt.verification.manuscript.steady_links import SteadyJudge
from rpgt.verification.manuscript.steady_trials import HOLE, with_paths
from rpgt.verification.notation.chains import Unread

_MOST_NAMED = 3
_MOST_SUSPECTS = 6
"""Of the named parts of one wrong equation, so many are searched for its slip."""


class Bench(NamedTuple):
    """The judges for the diagram, or for one of its cases."""

    setting: Setting
    steady: SteadyJudge
    in_time: Sequence[LinkJudge]
    working: AuthorsWorking


@dataclass(eq=False)
class Outcome:
    """What was found of one link."""

    statement: Statement
    written: Link
    side: int
    """The position in the chain of the side that is judged."""
    finding: Finding = field(default_factory=lambda: Finding("not checked"))
    link: Link | None = None
    """With the named parts put in, if it is of the steady quantities."""
    parts: dict[Definition, Expr] = field(default_factory=dict)
    causes: tuple[str, ...] = ()

    @property
    def around(self) -> Circumstances:
        statement = self.statement
        is_last = self.side == len(statement.chain.sides) - 1
        return replace(statement.around, number=statement.last_number if is_last else None)


def _is_bare(side: Expr | Unread) -> bool:
    """Whether it is a name. A path such as (0,1) is none: its weight depends on whose factor it is."""
    return isinstance(side, applied) or (isinstance(side, Symbol) and not side.name.startswith("("))


def _links(statement: Statement, skipped: int) -> Iterator[Outcome]:
    """Each side against the first. In p₂₀ = p₃₀ = 1, each of the leading names against what follows."""
    sides = [
        (k, side) for k, side in enumerate(statement.chain.sides) if k >= skipped and isinstance(side, Expr)
    ]
    if len(sides) < 2:
        return
    count = next((k for k, (_, side) in enumerate(sides[:-1]) if not _is_bare(side)), len(sides) - 1) or 1
    heads, rest = sides[:count], sides[count:]
    for _, head in heads:
        yield Outcome(statement, Link(head, rest[0][1]), rest[0][0])
    for position, side in rest[1:]:
        yield Outcome(statement, Link(heads[0][1], side), position)


def _unless_assumed(finding: Finding, statement: Statement) -> Finding:
    """An equation in time is judged for the whole diagram, which a particular case need not obey."""
    assumed = statement.around.assumed
    shaping = {symbol: value for symbol, value in assumed.items() if value == 0 or value.free_symbols}
    if finding.verdict != "disagrees" or statement.case is not None or not shaping:
        return finding
    why = ("it does not hold in general, and was not tried at ", equations(shaping), ", as the text has it.")
    return Finding("not checked", why=[why])


def unknown_names(names: Sequence[Expr]) -> str:
    listed = in_words(map(to_unicode, names), _MOST_NAMED)
    return (
        f"{listed} {one_or_many(names, 'is', 'are')} neither in the diagram nor defined in the text. A "
        f"table given with {control('symbols')} can say what is meant."
    )


def slip_name(statement: Statement, subject: Expr) -> str:
    return f"{shorten(to_unicode(subject))} ({statement.label})"


class Equations:
    """After `judge_all`, `outcomes` holds the links of each statement, and `mends` the parts at fault."""

    def __init__(self, statements: Sequence[Statement], bench_of: Callable[[str | None], Bench]) -> None:
        self._bench_of = bench_of
        self.names = LocalNames(statements)
        self.outcomes = {s: list(_links(s, len(self.names.defined_by[s]))) for s in statements}
        self.mends: dict[Definition, Mend] = {}
        self.repeats: dict[Definition, Definition] = {}
        """The parts that only repeat an earlier wrong one."""
        self.users: dict[Definition, list[Outcome]] = {}

    def _every(self) -> list[Outcome]:
        return [outcome for outcomes in self.outcomes.values() for outcome in outcomes]

    def judge_all(self) -> None:
        links = []
        for outcome in self._every():
            with suppress(RpgtError):
                links.append(self._put_in(outcome, outcome.parts))
            for definition in outcome.parts:
                self.users.setdefault(definition, []).append(outcome)
        self._bench_of(None).steady.trials.learn_conventions(links)
        for statement, definitions in self.names.defined_by.items():
            self.outcomes[statement] += self._unused_in_time(definitions)
        every = self._every()
        for done, outcome in enumerate(every):
            advance("Judging equations", done, len(every))
            outcome.finding = self._finding(outcome)
        wrong = [o for o in every if o.link and o.finding.verdict == "disagrees"]
        for done, outcome in enumerate(wrong):
            advance("Tracing slips", done, len(wrong))
            with suppress(RpgtError, ArithmeticError):
                self._blame_a_part(outcome)
        for outcome in every:
            self._trace(outcome)

    def _unused_in_time(self, definitions: Sequence[Definition]) -> Iterator[Outcome]:
        """A definition that nothing uses may still be one that a judge knows, as the matrix of rates is."""
        for definition in definitions:
            if definition not in self.users and isinstance(definition.body, Expr):
                statement, link = definition.statement, Link(definition.name, definition.body)
                if any(judge.takes(link) for judge in self._bench_of(statement.case).in_time):
                    yield Outcome(statement, link, len(definitions))

    def _put_in(
        self, outcome: Outcome, used: dict[Definition, Expr], instead: dict[Definition, Expr] | None = None
    ) -> Link:
        left, right = (self.names.put_in(side, outcome.statement, used, instead) for side in outcome.written)
        return Link(left, right)

    def _finding(self, outcome: Outcome) -> Finding:
        bench = self._bench_of(outcome.statement.case)
        try:
            link = self._put_in(outcome, outcome.parts)
            for judge in bench.in_time:
                if judge.takes(link):
                    return _unless_assumed(judge.judge(link), outcome.statement)
            if unknown := names_in(link.left) + names_in(link.right):
                return Finding("not checked", why=[unknown_names(list(dict.fromkeys(unknown)))])
            if not bench.steady.takes(link):
                return Finding("not checked", why=["it is not of a kind that can be judged."])
            outcome.link = with_paths(link)
            return bench.steady.judge(link, outcome.around)
        except RpgtError as reason:
            first_line = str(reason).partition("\n")[0].removeprefix(f"{bench.setting.as_typed.file}: ")
            return Finding("not checked", why=[first_line])
        except ArithmeticError:
            return Finding("not checked", why=["it has no value where it was tried."])

    def is_cleared(self, definition: Definition) -> bool:
        """Whether an equation that uses it holds, as it stands or once another part is mended."""
        return any(
            user.finding.verdict == "agrees" or self._is_mended(user)
            for user in self.users.get(definition, [])
        )

    def _is_mended(self, outcome: Outcome) -> bool:
        return bool(outcome.causes) and any(part in self.mends for part in outcome.parts)

    def _mended(self) -> dict[Definition, Expr]:
        return {definition: mend.correct for definition, mend in self.mends.items()}

    def _blame_a_part(self, outcome: Outcome) -> None:
        """Find the one part whose mending makes the link hold, if there is just one."""
        steady = self._bench_of(outcome.statement.case).steady
        if outcome.around.number or not outcome.parts:
            return
        for definition, body in outcome.parts.items():
            for earlier in list(self.mends):
                if definition not in self.mends and self.users[earlier][0].parts[earlier] == body:
                    self.mends[definition], self.repeats[definition] = self.mends[earlier], earlier
        if self._holds_mended(outcome):
            return
        suspects = [d for d in outcome.parts if d.name.is_Symbol and d not in self.mends]
        found: dict[Definition, Mend] = {}
        for suspect in [d for d in suspects if not self.is_cleared(d)][:_MOST_SUSPECTS]:
            link = with_paths(self._put_in(outcome, {}, self._mended() | {suspect: HOLE}))
            with suppress(RpgtError, ArithmeticError):
                mend = mend_of(steady.trials, link, outcome.parts[suspect]) or mend_of_sign(
                    steady.trials, link, suspect.body, partial(self._in_definition, suspect)
                )
                if mend:
                    found[suspect] = mend
        fewest = [d for d in found if found[d].changes == min(mend.changes for mend in found.values())]
        innermost = [d for d in fewest if not any(names_in(d.body).count(other.name) for other in fewest)]
        if len(innermost) == 1:
            self.mends[innermost[0]] = found[innermost[0]]

    def _in_definition(self, definition: Definition, expr: Expr) -> Expr:
        return self.names.put_in(expr, definition.statement, {}, self._mended())

    def _holds_mended(self, outcome: Outcome) -> bool:
        if not any(part in self.mends for part in outcome.parts):
            return False
        steady = self._bench_of(outcome.statement.case).steady
        with suppress(RpgtError, ArithmeticError):
            return steady.judge(self._put_in(outcome, {}, self._mended()), outcome.around).verdict == "agrees"
        return False

    def first_name(self, definition: Definition) -> str:
        first = self.repeats.get(definition, definition)
        return slip_name(first.statement, first.name)

    def _trace(self, outcome: Outcome) -> None:
        """Say what a wrong link follows from, and note what later ones may follow from."""
        link, working = outcome.link, self._bench_of(outcome.statement.case).working
        if link is None:
            return
        if outcome.finding.verdict == "agrees":
            working.note_right(link)
        if outcome.finding.verdict != "disagrees":
            return
        why: list[Sentence] = []
        if self._holds_mended(outcome):
            faulty = [part for part in outcome.parts if part in self.mends]
            outcome.causes = tuple(dict.fromkeys(map(self.first_name, faulty)))
            why = [(part.name, " ", self.mends[part].fault, ".") for part in faulty]
        else:
            outcome.causes = working.causes_of(link, outcome.around)
        if outcome.causes:
            why.insert(0, f"it follows from the wrong {in_words(outcome.causes)}.")
            outcome.finding = outcome.finding._replace(why=why)
        if not outcome.around.number:
            working.note_wrong(link, outcome.causes or (slip_name(outcome.statement, link.left),))
