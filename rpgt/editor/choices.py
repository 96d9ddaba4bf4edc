"""What the user can pick when a file's reader asks for a sheet, a page, a code page or a constant."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import Any

from rpgt.editor.controls import Page
from rpgt.errors import shorten
from rpgt.formats.file_formats import format_of
from rpgt.formats.files import Source
from rpgt.formats.graphs.drawio_cells import pages_of
from rpgt.formats.xml import parse_xml

_Json = dict[str, Any]
_CODE_PAGES = {
    "cp1252": "Western European",
    "cp1253": "Greek",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1254": "Turkish",
    "cp1257": "Baltic",
    "cp1256": "Arabic",
    "cp1255": "Hebrew",
    "cp1258": "Vietnamese",
    "cp874": "Thai",
    "gb18030": "Simplified Chinese",
    "cp950": "Traditional Chinese",
    "cp932": "Japanese",
    "cp949": "Korean",
    "mac_roman": "Western, from an old Mac",
}
_SAMPLE_LINES = 2
DIAGRAM_OR_LOG = {
    "setting": "kind",
    "question": "This file can be read as a failure log or as a diagram. Which do you want?",
    "options": [
        {
            "value": "log",
            "title": "A failure log",
            "sample": "Estimate the values of the diagram on the page.",
        },
        {"value": "diagram", "title": "A diagram", "sample": "Show it in place of the one on the page."},
    ],
}


class Asking(Page):
    """Notes the settings that a reader's messages ask for."""

    def __init__(self) -> None:
        self.wanted: set[str] = set()
        self.suggested: set[tuple[str, str]] = set()
        self.constant: tuple[str, str] | None = None
        """A constant of a PRISM file that has no value, and an example of one."""

    def entry(self, name: str, key: str, value: str) -> str:
        if name == "constants":
            self.constant = key, value
        return super().entry(name, key, value)

    def setting(self, name: str, value: str) -> str:
        self.wanted.add(name)
        self.suggested.add((name, value))
        return super().setting(name, value)


def choice_for(source: Source, wanted: set[str], sought: str = "the diagram") -> _Json | None:
    """{setting, question, options}, if a wanted setting has not been chosen yet and has options."""
    if "encoding" in wanted and source.encoding is None and (options := _code_pages(source.data)):
        question = "The file does not say which alphabet it uses. Pick the one whose sample reads correctly."
        return {"setting": "encoding", "question": question, "options": options}
    if "sheet" in wanted and source.sheet is None and len(options := _sheets(source)) > 1:
        question = f"The file has several sheets or pages. Which one holds {sought} that you want?"
        return {"setting": "sheet", "question": question, "options": options}
    return None


def constant_question(name: str, example: str) -> _Json:
    question = f"The constant {name} decides what states there are, and the file gives it no value."
    return {"name": name, "question": question, "example": example}


def _code_pages(data: bytes) -> list[_Json]:
    options = []
    for encoding, title in _CODE_PAGES.items():
        with suppress(UnicodeError):
            lines = [line for line in data.decode(encoding).split("\n") if not line.isascii()]
            sample = " … ".join(_from_first_letter(line) for line in lines[:_SAMPLE_LINES])
            options.append({"value": encoding, "title": title, "sample": sample})
    return options


def _from_first_letter(line: str) -> str:
    """The part of a line that shows its letters, from the word in which the first is."""
    first = next(k for k, letter in enumerate(line) if not letter.isascii())
    start = first
    while start > 0 and line[start - 1].isalpha():
        start -= 1
    return shorten(line[start:].strip())


def _sheets(source: Source) -> list[_Json]:
    file_format = format_of(Path(source.file), source.data)
    if file_format.grids:
        grids = [grid for grid in file_format.grids_in(source) if grid.sheet and grid.rows]
        notes = {grid.sheet: "hidden" if grid.hidden else "" for grid in grids}
    else:
        notes = {name: "" for name, _ in pages_of(parse_xml(source.data, source.file, source.encoding))}
    return [{"value": name, "title": name, "sample": note} for name, note in notes.items()]
