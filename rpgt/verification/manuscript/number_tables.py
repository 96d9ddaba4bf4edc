"""Judges the tables of a manuscript, each under its own number."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace

from sympy import Expr

from rpgt.algebra.syntax.terms import TIME, Quantity
from rpgt.analysis.curves import CURVES
from rpgt.diagram.symbols import measure_symbols
from rpgt.errors import RpgtError, one_or_many, shorten
from rpgt.formats.manuscript.passages import Passage, Tabular
from rpgt.verification.claim_tables import MOST_ENTRIES
from rpgt.verification.claims import NumberClaim, Values
from rpgt.verification.diagnosis import joined
from rpgt.verification.judgement import Judgement, Sentence, explanation_of, not_checked
from rpgt.verification.manuscript import study_tables
from rpgt.verification.manuscript.formula_tables import equations_in, label_of, only_describes
from rpgt.verification.manuscript.links import Setting
from rpgt.verification.manuscript.route_tables import RouteTable, lists_routes
from rpgt.verification.manuscript.table_context import is_table_of_values, other_model, own_model, stated_for
from rpgt.verification.manuscript.table_layout import Layout, Rows, Series, is_blank
from rpgt.verification.manuscript.table_pieces import joined_to, whole_table
from rpgt.verification.manuscript.table_words import Vocabulary, number_in, plain
from rpgt.verification.notation.notation import Notation
from rpgt.verification.referee import Referee

_MOST_DOUBTS = 3
_OF_SOMETHING_DERIVED = re.compile(
    r"(?i)\b(sensitivit\w+|derivatives?|differences?|ratios?|variance|percent\w*|gain|cut.off|break.even"
    r"|simulat\w+|estimat\w+|fuzzy|bounds?)\b"
)
"""With such a word in the caption, the entries may not be the measure's own values."""
_OF_DATA = re.compile(
    r"The (durations|counts|stays) in the data|Estimates of the (parameters|measures), with .* limits"
    r"|Laws estimated for .*, ranked by AIC|Measures under each law estimated for .*"
)
"""The captions of a report's tables that rest on a log."""


def judge_table(
    table: Tabular,
    before: Sequence[Passage],
    after: Sequence[Passage],
    setting: Setting,
    aliases: Mapping[str, str] | None = None,
) -> list[Judgement]:
    """A judgement for each measure in the table, and one for each reason why entries were not checked.

    `before` and `after` are all the passages on either side, in order. There is no judgement of a table
    that claims nothing, nor of a table of formulas, whose equations `equations_in` gives.
    """
    if after and joined_to(table, after[0]):
        return []
    last_piece = table
    table, before = whole_table(table, before)
    words = Vocabulary(setting.as_typed, aliases or {})
    if only_describes(table) or equations_in(last_piece) or is_table_of_values(table, words):
        return []
    text = plain(table.caption) or " | ".join(map(plain, table.rows[0]))
    if _OF_DATA.fullmatch(text.rstrip(".")):
        return [
            not_checked(text, "it rests on observed data, which the diagram does not hold.", label_of(table))
        ]
    try:
        if heading := other_model(before, setting.as_typed.title):
            raise RpgtError(f"it stands under '{shorten(heading)}', which is not the diagram's title.")
        found = list(_TableJudge(table, before, after, setting, words).judgements())
    except RpgtError as error:
        reason = str(error).splitlines()[0].removeprefix(f"{setting.as_typed.file}: ")
        found = [not_checked(text, reason, label_of(table))]
    found = found or [not_checked(text, "it has no entries for this diagram.", label_of(table))]
    return [replace(judgement, text=judgement.text or text) for judgement in found]


def _rows(table: Tabular) -> Rows:
    """The cells as plain text, without empty rows. Headings that were broken over two rows are joined."""
    if sum(map(len, table.rows)) > MOST_ENTRIES:
        raise RpgtError(f"it has more than {MOST_ENTRIES:,} entries.")
    rows = [[plain(cell) for cell in row] for row in table.rows]
    rows = [row for row in rows if not all(map(is_blank, row))]
    if len(rows) > 2 and not rows[1][0] and not re.search(r"\d", "".join(rows[1])):
        rows[:2] = [[f"{upper} {lower}".strip() for upper, lower in zip(*rows[:2], strict=True)]]
    if (
        len(rows) > 2
        and not rows[0][0]
        and not all(rows[0][1:])
        and not re.search(r"[^\W\d]", "".join(rows[0]))
    ):
        del rows[0]  # stray marks, which a scan leaves above the headings
    if len(rows) < 2:
        raise RpgtError("it needs headings and at least one row under them.")
    return rows


def _listed(values: Values) -> Sentence:
    def shown(value: Expr) -> object:
        return f"{float(value):.10g}" if value.is_Rational else value

    return joined(((symbol, " = ", shown(value)) for symbol, value in values.items()), ", ")


def _is_as_printed(stated: Expr, own: Expr | None) -> bool:
    """Whether the text only repeats the diagram's value, to the ten digits that a report gives."""
    return own is not None and stated.is_Rational and f"{float(stated):.10g}" == f"{float(own):.10g}"


class _TableJudge:
    def __init__(
        self,
        table: Tabular,
        before: Sequence[Passage],
        after: Sequence[Passage],
        setting: Setting,
        words: Vocabulary,
    ) -> None:
        self._setting, self._words = setting, words
        self._rows, self._caption, self._label = _rows(table), plain(table.caption), label_of(table)
        self._is_of_formulas, self._as_written = bool(equations_in(table)), table.rows
        self._own_model = own_model(before, setting.as_typed.title)
        stated = stated_for(table, before, after, words)
        self._strangers = stated.strangers
        self._time = stated.values.pop(TIME, None)
        self._stated = {
            symbol: value for symbol, value in stated.values.items() if symbol not in setting.given
        }
        self._doubts = {name: doubt for name, doubt in stated.doubts.items() if name not in setting.given}

    def judgements(self) -> Iterator[Judgement]:
        if lists_routes(self._rows, self._caption):
            analysis = self._setting.analysis
            analysis.require_rpgt()
            yield RouteTable(analysis.plan, self._words).judge(self._rows, self._label)
        elif self._is_of_formulas:
            yield from self._values_of_formulas()
        elif (study := self._study()) is not None:
            varied = set() if self._has_elasticities else set(map(self._words.parameter, self._rows[0]))
            yield from (self._with_values(judgement, varied) for judgement in study)
        else:
            if word := _OF_SOMETHING_DERIVED.search(self._caption):
                self._doubts[""] = f"the caption says '{word[0]}', so the entries may be something else"
            reading = Layout(self._words, self._caption, self._own_model).read(self._rows)
            yield from map(self._series, reading.series.values())
            for reason, cells in reading.faults.items():
                yield not_checked(
                    f"{self._caption}: {shorten(', '.join(cells))}".lstrip(": "), reason, self._label
                )

    def _values_of_formulas(self) -> Iterator[Judgement]:
        """The column "Value" of a table of equations, where the page has cut it off from them."""
        if len(self._rows[0]) < 3 or self._rows[0][-1].lower() != "value":
            raise RpgtError("it is not plain which formulas its numbers belong to.")
        notation = Notation(self._setting.as_typed, self._words.aliases)
        for row in self._as_written[1:]:
            if is_blank(row[-1]):
                continue
            name, number = row[-2].replace("$", " ").partition("=")[0], number_in(plain(row[-1]))
            subject = notation.expression(name)
            if number and isinstance(subject, Quantity):
                series = Series(subject, "", "", [({}, number)])
                yield replace(self._series(series), text=f"{name.strip()} = {number.text}")
            else:
                yield not_checked(f"{name} = {row[-1]}", "it is not a number for one quantity.", self._label)

    @property
    def _has_elasticities(self) -> bool:
        return self._caption.lower().startswith("elasticit")

    def _study(self) -> Iterator[Judgement] | None:
        arguments = (self._rows, self._label, self._words, {**self._setting.given, **self._stated})
        if self._has_elasticities:
            return study_tables.elasticities(*arguments)
        if found := study_tables.CUT_OFFS.fullmatch(self._caption.rstrip(".")):
            return study_tables.cut_offs(*arguments, of=found[1], along=found[2])
        if found := study_tables.CROSSINGS.fullmatch(self._caption):
            if self._own_model not in found[2].split(" and "):
                raise RpgtError("it is not plain that one of the two models is this diagram.")
            return study_tables.cut_offs(*arguments, of=found[3], along=found[1])
        return None

    def _series(self, series: Series) -> Judgement:
        model, name = self._setting.as_typed, str(series.measure)
        case = dict(model.cases[series.case]) if series.case else {}
        at = self._stated | case
        varied = set.intersection(*(set(own) for own, _ in series.entries)) | case.keys()
        remarks: list[Sentence] = [series.remark] if series.remark else []
        if name in CURVES and TIME not in varied:
            if self._time is None:
                return not_checked("", f"no time is plainly stated for {name}.", self._label, name)
            at[TIME] = self._time
            remarks.append(("the time is ", _listed({TIME: self._time}), ", as the text states."))
        about = f"{name}, case {series.case}" if series.case else name
        claim = NumberClaim(about, self._label, at, series.measure, series.entries)
        judgement = Referee(model, dict(self._setting.given), [claim]).judge(0)
        return self._with_values(judgement, varied, remarks)

    def _with_values(
        self, judgement: Judgement, varied: Collection[Expr | None], remarks: Sequence[Sentence] = ()
    ) -> Judgement:
        """Says which values were used. A table that mostly misses is not faulted while they are in doubt."""
        if judgement.verdict == "not checked":
            return judgement
        given, model = self._setting.given, self._setting.as_typed
        own = {
            symbol: value
            for symbol, value in model.values.items()
            if symbol not in (*self._stated, *given, *varied) and self._may_matter(symbol, judgement)
        }
        doubts = [doubt for name, doubt in self._doubts.items() if name not in varied]
        if own:  # an unknown symbol may be the author's name for one of these
            doubts += self._strangers
        if doubts and judgement.verdict == "disagrees" and 2 * len(judgement.misfits) >= judgement.entries:
            reason = f"it is not plain what the table is for: {', and '.join(doubts[:_MOST_DOUBTS])}."
            return not_checked("", reason, self._label, judgement.measure)
        explanation = explanation_of(judgement)
        why = [*explanation.why, *remarks]
        as_in_diagram = all(
            symbol in varied or _is_as_printed(value, model.values.get(symbol))
            for symbol, value in self._stated.items()
        )
        for opening, values in (
            ("the {} that the text states", {} if as_in_diagram else self._stated),
            ("the {} that you gave", given),
            ("the diagram's own {}", own),
        ):
            if used := {symbol: value for symbol, value in values.items() if symbol not in varied}:
                subject = opening.format(one_or_many(used, "value", "values"))
                why.append((f"{subject} {one_or_many(used, 'was', 'were')} used: ", _listed(used), "."))
        return replace(judgement, _explanation=replace(explanation, why=why))

    def _may_matter(self, symbol: Expr, judgement: Judgement) -> bool:
        """A price does not, for a measure other than the diagram's own."""
        model, subject = self._setting.as_typed, explanation_of(judgement).subject
        if subject is None or measure_symbols(model).get(subject) in model.measures:
            return True
        formulas = (*model.definitions.values(), *(state.capacity for state in model.states))
        is_price = any(formula.has(symbol) for formula in model.measures.values())
        return not is_price or symbol in model.symbols or any(formula.has(symbol) for formula in formulas)
