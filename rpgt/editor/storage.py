"""The file on the command line, to a document and back. These run in a worker; the page cannot call them."""

from __future__ import annotations

from pathlib import Path
from pkgutil import resolve_name

from rpgt.editor.document import from_diagram
from rpgt.formats.registry import load


def read(request: dict) -> dict:
    return {"document": from_diagram(load(Path(request["path"])))}


def compose(request: dict) -> dict:
    return {"text": resolve_name("rpgt.editor.saving:toml_text")(request["document"], request["old_text"])}
