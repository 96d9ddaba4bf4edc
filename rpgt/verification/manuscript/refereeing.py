"""Referees the passages of a manuscript against one diagram, in order."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

from rpgt.diagram.cases import particular_case
from rpgt.diagram.graph import Diagram
from rpgt.diagram.parse import snapshot
from rpgt.errors import in_words
from rpgt.formats.manuscript.passages import Opaque, Passage, Tabular
from rpgt.progress import advance
from rpgt.verification.claims import Values
from rpgt.verification.judgement import Judgement, explanation_of, not_checked
from rpgt.verification.manuscript.consequences import AuthorsWorking
from rpgt.verification.manuscript.equations import Bench, Equations
from rpgt.verification.manuscript.links import LinkJudge, Setting
from rpgt.verification.manuscript.markov_links import MarkovJudge
from rpgt.verification.manuscript.number_tables import judge_table
from rpgt.verification.manuscript.regenerative_links import RegenerativeJudge
from rpgt.verification.manuscript.statements import Outline, Statement, label_of, lines_of
from rpgt.verification.manuscript.steady_links import SteadyJudge
from rpgt.verification.manuscript.verdicts import judgement_of
from rpgt.verification.notation.chains import Chain
from rpgt.verification.notation.notation import Notation


class ManuscriptReferee:
    """`aliases` says what the author's symbols are in the diagram."""

    def __init__(
        self, diagram: Diagram, setting: Setting, passages: Sequence[Passage], aliases: Mapping[str, str]
    ) -> None:
        self._passages = passages
        self._diagram, self._setting, self._aliases = diagram, setting, aliases
        self._benches: dict[str | None, Bench] = {}
        self._notations: dict[str | None, Notation] = {}

    def _bench(self, case: str | None) -> Bench:
        if case not in self._benches:
            setting = self._setting
            fixed: Values = {}
            if case is not None:
                entries = setting.as_typed.cases[case]
                given = {symbol: value for symbol, value in setting.given.items() if symbol not in entries}
                setting, fixed = Setting(snapshot(particular_case(self._diagram, case)), given), dict(entries)
            steady = SteadyJudge(setting, fixed)
            in_time: list[LinkJudge] = [MarkovJudge(setting), RegenerativeJudge(setting, fixed)]
            self._benches[case] = Bench(setting, steady, in_time, AuthorsWorking(setting, steady.trials))
        return self._benches[case]

    def _chains(self, text: str, case: str | None) -> Sequence[Chain]:
        if case not in self._notations:
            self._notations[case] = Notation(self._bench(case).setting.as_typed, self._aliases)
            self._notations[case].survey(lines_of(self._passages))
        return self._notations[case].chains(text)

    def judgements(self) -> list[Judgement]:
        passages = self._passages
        outline = Outline(self._setting.as_typed, self._chains)
        outline.add_all(passages)
        statements = [item for _, item in outline.items if isinstance(item, Statement)]
        equations = Equations(statements, self._bench)
        equations.judge_all()
        of_equations = _for_one_system({s: judgement_of(s, equations) for s in statements})
        found: list[Judgement] = []
        for position, item in outline.items:
            if isinstance(item, Statement):
                found.append(of_equations[item])
            elif isinstance(item, Tabular):
                advance("Judging tables", position, len(passages))
                before, after = passages[:position], passages[position + 1 :]
                stated = outline.stated_before[position]
                judged = judge_table(item, before, after, self._setting, self._aliases)
                found += [self._traced(judgement, stated) for judgement in judged]
            else:
                found.append(_unread(item))
        return found

    def _traced(self, table: Judgement, stated: Values) -> Judgement:
        """The judgement of a table, saying so if its entries were computed from a wrong formula."""
        causes = self._bench(None).working.causes_of_table(table, stated)
        if not causes:
            return table
        explanation = explanation_of(table)
        why = [*explanation.why, f"they follow from the wrong {in_words(causes)}."]
        return replace(table, _explanation=replace(explanation, why=why), follows_from=causes)


def _unread(item: Opaque) -> Judgement:
    return not_checked(
        item.kind, "it cannot be read as an equation or a table.", label_of(item.number, item.place)
    )


def _for_one_system(judgements: dict[Statement, Judgement]) -> dict[Statement, Judgement]:
    """Where headings name several systems, sets aside the equations of those that the diagram is not.

    The diagram is taken for the system with the largest share of equations that agree.
    """
    counts = Counter(statement.system for statement in judgements if statement.system)
    agreeing = Counter(s.system for s, judgement in judgements.items() if judgement.verdict == "agrees")
    shares = {system: agreeing[system] / count for system, count in counts.items()}
    best = [system for system, share in shares.items() if share == max(shares.values())]

    def kept(statement: Statement, judgement: Judgement) -> Judgement:
        if not statement.system or statement.system in best:
            return judgement
        reason = f"it is about {statement.system}, and the diagram fits {in_words(best)} better."
        return not_checked(judgement.text, reason, judgement.label, judgement.measure)

    return {statement: kept(statement, judgement) for statement, judgement in judgements.items()}
