"""`report`: the whole derivation, in a paper's order."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from rpgt.algebra.syntax.names import canonical
from rpgt.analysis.analysis import Analysis, analyse, core_of
from rpgt.analysis.core import AnalysisCore, start_analysis
from rpgt.analysis.words import one_of
from rpgt.controls import setting
from rpgt.diagram.cases import entries_for
from rpgt.diagram.graph import Diagram
from rpgt.diagram.parse import snapshot
from rpgt.documents.output import save
from rpgt.documents.output_formats import DOCUMENTS, by_extension
from rpgt.errors import RpgtError, shorten
from rpgt.formats.files import PathLike
from rpgt.reports.frame import report_document
from rpgt.reports.paper import DIGITS, Paper
from rpgt.reports.styles import STYLES

if TYPE_CHECKING:
    from rpgt.estimation.fit import Fit

MAX_TERMS = 150
LIMIT = 2_000
_MOST_DIGITS = 15
"""What a float holds."""


def _keys(sections: str | Sequence[str] | None) -> list[str] | None:
    if sections is None:
        return None
    words = sections.split(",") if isinstance(sections, str) else sections
    return [key for word in words if (key := str(word).strip().lower())] or [""]


def _shared_out(diagrams: Sequence[Diagram], values: Mapping[Any, object]) -> list[Mapping[Any, object]]:
    """The values that each diagram has a use for. One that suits none goes to the first, which refuses it."""
    if len(diagrams) == 1:
        return [values]
    named = {canonical(str(name)): value for name, value in values.items()}
    time = {"t": named["t"]} if "t" in named else {}
    shares = [entries_for(named, snapshot(diagram)) | time for diagram in diagrams]
    shares[0] |= {name: value for name, value in named.items() if not any(name in share for share in shares)}
    return list(shares)


def has_decimals(diagram: Diagram) -> bool:
    """Whether its author writes 0.5, and not 1/2, in the formulas of the diagram."""
    rates = [rate for _, _, rate in diagram.edges(data="rate")]
    capacities = [capacity for _, capacity in diagram.nodes(data="capacity")]
    return any(re.search(r"\.\d", str(text)) for text in (*rates, *capacities, *diagram.measures.values()))


def _cases(diagram: Diagram, values: Mapping[Any, object], max_terms: int) -> dict[str, AnalysisCore]:
    """Each particular case at `values`, except where the case has its own."""
    cases = {}
    for name, entries in diagram.cases.items():
        own = {canonical(str(key)) for key in entries}
        others = {key: value for key, value in values.items() if canonical(str(key)) not in own}
        cases[str(name)] = start_analysis(diagram.with_case(name), others, limit=0, max_terms=max_terms)
    return cases


def _fitted(
    diagram: Diagram, data: PathLike, values: Mapping[Any, object], options: Mapping[str, Any]
) -> Fit:
    """The seed is fixed unless one is given, so that a report comes out the same each time."""
    from rpgt.estimation.fit import fit

    found = fit(diagram, data, values, **{"seed": 0, **options})
    for name in map(canonical, map(str, values)):
        if name in found.estimates and name not in found.kept:
            raise RpgtError(
                f"{name} is given a value, but the report would use its estimate from the data. "
                f"Leave it out of {setting('values')}."
            )
    return found


def report(
    diagram: Diagram | Sequence[Diagram],
    path: PathLike,
    values: Mapping[Any, object] | None = None,
    *,
    vary: Mapping[str, object] | None = None,
    base: object = None,
    naming: str = "simple",
    limit: int = LIMIT,
    max_terms: int = MAX_TERMS,
    style: str = "rpgt",
    sections: str | Sequence[str] | None = None,
    digits: int = DIGITS,
    each: Mapping[str, object] | None = None,
    data: PathLike | None = None,
    fit_options: Mapping[str, Any] | None = None,
) -> Analysis:
    """Write the whole derivation, in the order of a paper.

    Parameters
    ----------
    diagram : Diagram or sequence of Diagram
        The system to report on. Several are reported in turn, and then compared.
    path : str or path
        Its extension picks the format: .docx, .pdf, .html, .tex, .md or .txt. LaTeX and Markdown keep
        their figures in files beside it.
    values : dict, optional
        Values of parameters, which override the diagram's.
    vary : dict, optional
        The one or two parameters of the tables and plots, each with its values. By default, those with
        the most effect.
    base : str, optional
        The base state. By default, the one that the rule picks.
    naming : {"simple", "primary"}
        What the circuits through a state itself are called.
    limit : int
        The most paths and circuits to list.
    max_terms : int
        A formula of more terms is not multiplied out, even to see whether it is short.
    style : {"rpgt", "regenerative", "markov"}
        The school whose derivation is written.
    sections : str or sequence of str, optional
        The sections to write, such as "notation,measures". By default, all.
    digits : int
        The significant digits of numbers.
    each : dict, optional
        Rates to vary one at a time, with their values, as in {"lambda1,lambda2": "0.1:0.5:0.1"}.
    data : str or path, optional
        A log, as for `fit`. A section then gives the data, the estimates and their limits, and all numbers
        use the estimates.
    fit_options : dict, optional
        Keyword arguments of `fit`, as in {"time_unit": "days", "compare": True}.

    Returns
    -------
    Analysis
        The analysis that was written; of several, the first.

    Examples
    --------
    >>> import pathlib, tempfile, rpgt
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "paper.txt")
    ...     analysis = rpgt.report(rpgt.example("cold-standby"), path)
    ...     "Base state" in path.read_text(encoding="utf-8")
    True
    """
    by_extension(path, DOCUMENTS)
    school = STYLES[one_of(tuple(STYLES), style, "style")]
    if not isinstance(digits, int) or not 1 <= digits <= _MOST_DIGITS:
        raise RpgtError(
            f"'{shorten(digits)}' is no number of digits. Give {setting('digits')} from 1 to {_MOST_DIGITS}."
        )
    diagrams = list(diagram) if isinstance(diagram, Sequence) else [diagram]
    if not diagrams:
        raise RpgtError("there is no diagram to report on. Give one or more.")
    if fit_options and data is None:
        raise RpgtError(
            f"{setting(next(iter(fit_options)))} is only for a log. Name one with {setting('data')}."
        )
    analyses, papers = [], []
    shares = zip(
        diagrams, _shared_out(diagrams, values or {}), _shared_out(diagrams, vary or {}), strict=True
    )
    for one, own, own_axes in shares:
        fit = None if data is None else _fitted(one, data, own, fit_options or {})
        if fit:
            one, own = fit.diagram, {}
        analyses.append(analyse(one, own, base=base, limit=limit, max_terms=max_terms))
        cases = _cases(one, own, max_terms)
        papers.append(Paper(core_of(analyses[-1]), naming, digits, own_axes, each or {}, cases, fit))
        if fit:
            core_of(analyses[-1]).notes.update({warning: [] for warning in fit.warnings})
    document = report_document(papers, school, _keys(sections))
    document.decimals = any(map(has_decimals, diagrams))
    save(document, path)
    return analyses[0]
