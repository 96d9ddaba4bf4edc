"""Judges typed equations, an uploaded manuscript, or the claims that the diagram itself holds."""

from __future__ import annotations

from base64 import b64decode

from rpgt.editor.document import to_diagram
from rpgt.editor.jobs.content import Json, content_of
from rpgt.editor.jobs.scratch import scratch_file
from rpgt.errors import RpgtError, shorten
from rpgt.formats.file_formats import WITH_CLAIMS
from rpgt.formats.files import extension_of
from rpgt.formats.manuscript.reading import MANUSCRIPTS
from rpgt.reports.review_document import review_document
from rpgt.verification import verify as verification
from rpgt.verification.manuscript.symbol_table import read_symbols

_EXTENSIONS = tuple(dict.fromkeys((*MANUSCRIPTS, *WITH_CLAIMS)))


def _symbols(text: str) -> dict[str, str] | None:
    if not text.strip():
        return None
    with scratch_file("symbols.txt", "Your symbols") as path:
        path.write_text(text, encoding="utf-8")
        return read_symbols(path)


def _material(request: Json) -> tuple[str, str, bytes]:
    """What the user calls it, its extension (one of ours), and its content."""
    file = request.get("file")
    if not file:
        return "Your equations", "md", request["text"].encode(errors="replace")
    name = shorten(file["name"])
    try:
        data = b64decode(file["base64"], validate=True)
    except ValueError:
        raise RpgtError(f"{name}: it did not arrive whole. Choose it again.") from None
    return name, extension_of(file["name"], _EXTENSIONS), data


def verification_of(request: Json) -> verification.Verification:
    diagram = to_diagram(request["document"])
    if not request.get("file") and not request.get("text", "").strip():
        if not diagram.claims:
            raise RpgtError("There is nothing to check yet. Type an equation, or choose a manuscript.")
        return verification.verify(diagram)
    known_as, extension, data = _material(request)
    symbols = _symbols(request.get("symbols", ""))
    with scratch_file(f"manuscript.{extension}", known_as) as path:
        path.write_bytes(data)
        return verification.verify(diagram, path, measure=request.get("measure") or None, symbols=symbols)


def verify(request: Json) -> Json:
    """For `{document, text? | file?, symbols?, measure?}`: the whole review, which leaves nothing out.

    `agrees` is null if nothing is wrong but something is undecided or was not checked.
    """
    result = verification_of(request)
    return {
        "agrees": result.agrees,
        "not_checked": result.not_checked,
        "content": content_of(review_document(result)),
        "warnings": list(result.warnings),
    }
