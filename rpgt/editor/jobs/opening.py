"""Diagrams into and out of the page: the gallery, uploaded files, pasted tables and exports.

An uploaded file is read from its bytes, and its name only picks the format. Each job that gives a diagram
answers {document, warnings}.
"""

from __future__ import annotations

import base64
from collections.abc import Mapping
from pathlib import Path, PureWindowsPath
from typing import Any

from rpgt.controls import spelled_by
from rpgt.diagram.graph import Diagram
from rpgt.diagram.provenance import provenance_of
from rpgt.editor.choices import DIAGRAM_OR_LOG, Asking, choice_for, constant_question
from rpgt.editor.described import description_in, generated
from rpgt.editor.document import MOST_SHOWN, from_diagram
from rpgt.editor.logs import looks_like_log
from rpgt.editor.saving import file_bytes
from rpgt.errors import RpgtError, listing
from rpgt.formats import bundled, registry
from rpgt.formats.files import Source
from rpgt.formats.marks import mark

_Json = dict[str, Any]


def gallery(request: _Json) -> _Json:
    """{examples: [{name, title, source, states, has_units}]}."""
    examples = []
    for name, title in bundled.examples().items():
        path = bundled.path_of(name)
        source = Source(path.name, path.read_bytes())
        diagram = registry.read_source(source)
        about = {"name": name, "title": title, "source": diagram.source, "states": len(diagram)}
        examples.append(about | {"has_units": description_in(source) is not None})
    return {"examples": examples}


def example(request: _Json) -> _Json:
    """The bundled diagram called `name`."""
    name = str(request.get("name", ""))
    diagram, path = registry.example(name), bundled.path_of(name)
    description = description_in(Source(path.name, path.read_bytes()))
    document = generated({"description": description}) if description else from_diagram(diagram)
    return {"document": document, "warnings": []}


def source_of(request: _Json) -> Source:
    """The upload in `file`, which is {name, base64}. `encoding`, `sheet` and `constants` are as in `load`."""
    file = request.get("file", request)
    try:
        name, data = _bare_name(file["name"]), base64.b64decode(file["base64"], validate=True)
    except (KeyError, TypeError, ValueError):
        raise RpgtError("the file did not arrive whole. Choose it again.") from None
    encoding, sheet = _option(request, "encoding"), _option(request, "sheet")
    constants = request.get("constants") or None
    return Source(name, data, encoding, sheet, constants=constants, may_be_unfinished=True, is_upload=True)


def open(request: _Json) -> _Json:
    """The diagram in an upload, or {log} with its code page if it is a failure log.

    `names` are the open diagram's parameters and clocks, which may head a log's columns. If the file needs
    an `encoding`, a `sheet` or a `kind` (diagram or log), the answer is {choice}, for the page to ask.
    If it needs one more of its `constants`, the answer is {constant}.
    """
    source, kind = source_of(request), request.get("kind")
    as_log = {"log": {"encoding": source.encoding}}
    if kind == "log":
        return as_log
    asking = Asking()
    try:
        with spelled_by(asking):
            if kind is None and looks_like_log(source, request.get("names", ())):
                return {"choice": DIAGRAM_OR_LOG} if _may_be_diagram(source) else as_log
            return _answer(source)
    except RpgtError:
        if choice := choice_for(source, asking.wanted):
            return {"choice": choice}
        if asking.constant:
            return {"constant": constant_question(*asking.constant)}
        raise


def _may_be_diagram(source: Source) -> bool:
    try:
        return registry.read_source(source).number_of_edges() > 0
    except RpgtError:
        return False


def paste(request: _Json) -> _Json:
    """The diagram in `text`: cells copied from a spreadsheet, which have tabs between them."""
    text = str(request.get("text", ""))
    if not text.strip():
        raise RpgtError("there is nothing to paste. Copy a table with the columns from, to and rate.")
    name = "the pasted table.txt"
    try:
        return _answer(Source(name, text.encode(errors="replace"), is_upload=True))
    except RpgtError as error:
        raise RpgtError(str(error).replace(name, Path(name).stem)) from None


def export(request: _Json) -> _Json:
    """The document as the file `name`, or diagram.`format`: {name, base64, warnings}."""
    name = _bare_name(request.get("name") or f"diagram.{request.get('format', 'toml')}")
    data, lost = file_bytes(request.get("document", {}), name)
    warnings = [f"This format leaves out: {', '.join(lost)}."] if lost else []
    return {"name": name, "base64": base64.b64encode(data).decode(), "warnings": warnings}


def opened(path: str, data: bytes) -> _Json:
    """For the file named on the command line. Unlike an upload, a .tra file there has its .lab file."""
    return _answer(Source(path, data, may_be_unfinished=True))


def _answer(source: Source) -> _Json:
    """The document in a file's bytes, and the reader's warnings. Mistakes are left for the page to show."""
    if description := description_in(source):
        return {"document": generated({"description": description}), "warnings": []}
    diagram = registry.read_source(source)
    if len(diagram) > MOST_SHOWN:
        raise RpgtError(
            f"{source.file}: it has {len(diagram):,} states, and the editor draws at most {MOST_SHOWN:,}. "
            "Solve it from the command line."
        )
    warnings = [*provenance_of(diagram).notes, *_marked(diagram)]
    return {"document": from_diagram(diagram), "warnings": warnings}


def _marked(diagram: Diagram) -> list[str]:
    """Use a model checker's label "failed", as `load` does, and say what the file leaves to the user."""
    labels, warnings = provenance_of(diagram).labels, []
    if "failed" in labels:
        mark(diagram, {"failed": "failed"})
    if len(labels.get("init", ())) > 1:
        warnings.append(f"The file has several initial states ({listing(labels['init'])}). Choose one.")
    if len(diagram) and not any("status" in data for _, data in diagram.nodes(data=True)):
        warnings.append("The file does not say which states are failed. Click each one and set its status.")
    return warnings


def _bare_name(name: object) -> str:
    return PureWindowsPath(str(name)).name  # it takes either kind of slash for a folder


def _option(request: Mapping[str, Any], key: str) -> str | None:
    return str(request[key]) if request.get(key) else None
