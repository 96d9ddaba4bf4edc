"""A workbook as a grid for each sheet."""

from __future__ import annotations

import zipfile
import zlib
from xml.etree.ElementTree import Element, ParseError

from rpgt.errors import RpgtError, shorten, suggest
from rpgt.formats.files import Source
from rpgt.formats.tabular.excel.package import Package, is_true
from rpgt.formats.tabular.excel.styles import Styles
from rpgt.formats.tabular.excel.text import Run, runs_of
from rpgt.formats.tabular.excel.worksheet import Book, SheetReader
from rpgt.formats.tabular.grids import Grid, require_room

_DAMAGE = (
    LookupError,
    ValueError,
    TypeError,
    OverflowError,
    ParseError,
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    RuntimeError,
)


def from_workbook(source: Source, as_printed: bool = False) -> list[Grid]:
    """Formulas give their saved values. With `as_printed`, numbers have the decimals that they show."""
    package = Package(source.data, source.file)
    try:
        grids = _grids(package, as_printed)
    except RpgtError:
        raise
    except _DAMAGE as error:
        raise RpgtError(
            f"{source.file}: the workbook is damaged ({shorten(error)}). Open it in Excel and save it again."
        ) from None
    if source.sheet is not None and not any(grid.is_sheet(source.sheet) for grid in grids):
        hint = suggest(source.sheet, (grid.sheet for grid in grids))
        raise RpgtError(f"{source.file}: it has no sheet '{shorten(source.sheet)}'. {hint}")
    return grids


def _grids(package: Package, as_printed: bool) -> list[Grid]:
    main = next(iter(package.linked("", "officeDocument")), "xl/workbook.xml")
    links = package.links(main)
    sheets = []
    root = package.tree(main)
    from_1904 = any(is_true(settings.get("date1904")) for settings in root.iterfind("{*}workbookPr"))
    for sheet in root.iterfind("{*}sheets/{*}sheet"):
        link = links[next((value for key, value in sheet.items() if key.endswith("}id")), "")]
        if link.kind == "worksheet":
            title = sheet.attrib["name"]
            hidden = sheet.get("state", "visible") != "visible"
            grid = Grid(f"sheet {shorten(title)}", {}, sheet=title, hidden=hidden, counts_from_1904=from_1904)
            sheets.append((link.part, grid))
    require_room(0, sum(package.archive.read(part).count(b"<row") for part, _ in sheets), package.file)
    styles = next(map(package.tree, package.linked(main, "styles")), Element("styleSheet"))
    book = Book(package, _shared_strings(package, main), Styles(styles), as_printed)
    for part, grid in sheets:
        SheetReader(book, grid).read(part)
    return [grid for _, grid in sheets]


def _shared_strings(package: Package, main: str) -> list[list[Run]]:
    strings = []
    for part in package.linked(main, "sharedStrings"):
        for tag, element in package.stream(part):
            if tag == "si":
                strings.append(runs_of(element))
                element.clear()
    return strings
