"""The working, which is the middle of a report: no figure, particular cases or numerical study."""

from __future__ import annotations

from rpgt.analysis.core import AnalysisCore, start_analysis
from rpgt.analysis.words import one_of
from rpgt.documents.document import Document
from rpgt.editor.document import to_diagram
from rpgt.editor.jobs.content import Json, content_of
from rpgt.reports.frame import report_document
from rpgt.reports.paper import Paper
from rpgt.reports.report import LIMIT, MAX_TERMS
from rpgt.reports.styles import STYLES


def _worked(request: Json) -> tuple[AnalysisCore, Document]:
    style = STYLES[one_of(tuple(STYLES), request.get("style", "rpgt"), "style")]
    diagram = to_diagram(request["document"])
    analysis = start_analysis(diagram, base=request.get("base"), limit=LIMIT, max_terms=MAX_TERMS)
    # Which sections a style has depends on the diagram, and writing them uses up a paper's letters.
    keys = [section.key for section in style.sections(Paper(analysis))]
    return analysis, report_document([Paper(analysis)], style, ["notation", *keys, "cross-check"])


def working_document(request: Json) -> Document:
    return _worked(request)[1]


def working(request: Json) -> Json:
    """For `{document, style?, base?}`: the derivation as page content."""
    analysis, document = _worked(request)
    return {"content": content_of(document), "warnings": analysis.warnings}
