"""The working, which is the middle of a report: no figure, particular cases or numerical study."""

from __future__ import annotations

from rpgt.analysis.core import AnalysisCore, start_analysis
from rpgt.analysis.words import one_of
from rpgt.documents.document import Document
from rpgt.editor.document import to_diagram
from rpgt.editor.jobs.content import Json, content_of
from rpgt.reports.frame import working_document
from rpgt.reports.paper import Paper
from rpgt.reports.report import LIMIT, MAX_TERMS, has_decimals
from rpgt.reports.styles import STYLES


def worked(request: Json) -> tuple[AnalysisCore, Document]:
    style = STYLES[one_of(tuple(STYLES), request.get("style", "rpgt"), "style")]
    diagram = to_diagram(request["document"])
    analysis = start_analysis(diagram, base=request.get("base"), limit=LIMIT, max_terms=MAX_TERMS)
    document = working_document(Paper(analysis), style)
    document.decimals = has_decimals(diagram)
    return analysis, document


def working(request: Json) -> Json:
    """For `{document, style?, base?}`: the derivation as page content."""
    analysis, document = worked(request)
    return {"content": content_of(document), "warnings": analysis.warnings}
