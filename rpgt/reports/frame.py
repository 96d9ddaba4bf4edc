"""Puts a report together: the sections that every style shares, around those of one style."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from sympy import Expr

from rpgt.algebra.syntax.terms import Quantity
from rpgt.controls import setting
from rpgt.documents.document import Block, Document, Heading, Paragraph
from rpgt.errors import RpgtError, did_you_mean, in_words, shorten
from rpgt.reports import opening, particular, results, summary
from rpgt.reports.editing import formulas_in, labels_in, relabelled, with_letters_kept
from rpgt.reports.lettering import Lettering
from rpgt.reports.paper import Paper, Section
from rpgt.reports.styles import Style


def _cross_check(paper: Paper) -> Section:
    analysis = paper.analysis
    for name, case in paper.cases.items():
        for difference in case.checker.verdict().differences:
            analysis.checker.disagree(f"in the case {shorten(name)}, {difference}")
    subject = "The same diagram was also solved as a Markov chain"
    blocks = [summary.cross_check_sentence(analysis.cross_check, subject), *analysis.diagram_warnings]
    if paper.has_working and (unchecked := paper.ratios.trial.unchecked):
        blocks.append(
            f"The equations for {in_words(dict.fromkeys(unchecked))} could not be checked by substitution."
        )
    return Section("cross-check", "Cross-check", [Paragraph(text) for text in blocks])


class _Picker:
    """Keeps the sections that were asked for, and remembers the others."""

    def __init__(self, keys: Sequence[str] | None, without: Sequence[str] = ()) -> None:
        self._keys, self._without = keys, without
        self._known: dict[str, None] = {}
        self.absent: dict[str, str] = {}
        """What to say in place of a reference to each label that is left out."""
        self.quantities: set[Expr] = set()
        """Those that the style has used, in any section."""

    def wants(self, key: str) -> bool:
        self._known[key] = None
        return key not in self._without and (self._keys is None or key in self._keys)

    def picked(self, paper: Paper, sections: Iterable[Section]) -> Iterator[Section]:
        """A name given in a section that is left out is taken back, so that it is defined where next used."""
        parts = paper.parts.copy()
        for section in sections:
            self.quantities.update(*(formula.atoms(Quantity) for formula in formulas_in(section.blocks)))
            if self.wants(section.key):
                yield section
                parts = paper.parts.copy()
            else:
                self.absent |= dict.fromkeys(labels_in(section.blocks), f"[{section.title}, not shown]")
                paper.parts.restore(parts)

    def refuse_unknown(self, later: Sequence[str]) -> None:
        known = list(dict.fromkeys([*self._known, *later]))
        for key in self._keys or ():
            if key not in known:
                hint = did_you_mean(key, known)
                raise RpgtError(
                    f"'{shorten(key)}' is not a section of this report. {hint + ' ' if hint else ''}"
                    f"For {setting('sections')}, choose among: {', '.join(known)}."
                )


def _sections(paper: Paper, style: Style, picker: _Picker, later: Sequence[str]) -> list[Section]:
    first = [opening.assumptions(paper)] if picker.wants("assumptions") else []
    has_notation = picker.wants("notation")
    body = [opening.states(paper)] if picker.wants("states") else []
    if paper.fit and picker.wants("data"):
        from rpgt.reports import data_section  # it loads scipy's optimisers, which other reports can spare

        body.append(data_section.section(paper, paper.fit))
    body += picker.picked(paper, style.sections(paper))
    picker.refuse_unknown(later)
    if picker.wants("cases"):
        body.append(particular.section(paper, picker.quantities))
    if picker.wants("results"):
        body += results.sections(paper)
    check = _cross_check(paper)
    if picker.wants("cross-check") or paper.analysis.cross_check.agrees is False:
        body.append(check)
    if has_notation:
        first.append(opening.notation(paper, [block for section in body for block in section.blocks]))
    return first + body


def _blocks(sections: Iterable[Section], depth: int = 0) -> Iterator[Block]:
    for section in sections:
        if section.blocks:
            yield Heading(section.title, 1 + depth, appendix=section.appendix and not depth)
            for block in section.blocks:
                yield replace(block, level=block.level + depth) if isinstance(block, Heading) else block


def _finished(paper: Paper, blocks: Iterable[Block], prefix: str, absent: dict[str, str]) -> list[Block]:
    """In the user's letters, the papers' subscripts, and with labels that no other model has."""
    as_typed = paper.analysis.as_typed
    blocks = with_letters_kept(relabelled(blocks, prefix, absent), paper.model.definitions)
    return Lettering(as_typed, short_states=True).blocks(blocks)


def working_document(paper: Paper, style: Style) -> Document:
    """The notation, all of the style's own sections, and the cross-check."""
    return report_document([paper], style, without=("assumptions", "states", "data", "cases", "results"))


def report_document(
    papers: Sequence[Paper], style: Style, keys: Sequence[str] | None = None, without: Sequence[str] = ()
) -> Document:
    """The report on one diagram or several, with the sections that `keys` name, or with all but `without`."""
    several = len(papers) > 1
    later = ["cases", "results", "cross-check", *(["comparison"] if several else [])]
    main: list[Block] = []
    appendices: list[Block] = []
    for number, paper in enumerate(papers, 1):
        picker = _Picker(keys, without)
        sections = _sections(paper, style, picker, later)
        title = f"Model {number}: {paper.model.title}" if paper.model.title else f"Model {number}"
        for is_appendix, blocks in ((False, main), (True, appendices)):
            part = list(_blocks((s for s in sections if s.appendix == is_appendix), 1 if several else 0))
            if part and several:
                blocks.append(Heading(title, appendix=is_appendix))
            blocks += _finished(paper, part, f"model{number}-" if several else "", picker.absent)
    if several and (keys is None or "comparison" in keys):
        main += _blocks(results.comparison(papers))
    title = f"A comparison of {len(papers)} models" if several else papers[0].model.title or style.title
    return Document(title, [*main, *appendices], numbered=True, digits=papers[0].digits)
