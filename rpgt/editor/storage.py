"""The file on the command line, to a document and back. These run in a worker; the page cannot call them."""

from __future__ import annotations

from pathlib import Path

from rpgt.editor.jobs.opening import opened
from rpgt.editor.saving import toml_text
from rpgt.formats.files import read_bytes


def read(request: dict) -> dict:
    """Under its whole path, unlike an upload, so that a .tra file has its .lab file."""
    return opened(request["path"], read_bytes(Path(request["path"])))


def compose(request: dict) -> dict:
    return {"text": toml_text(request["document"], request["old_text"])}
