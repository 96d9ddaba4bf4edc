"""The tables of a Word document, with subscripts, Symbol-font letters and equations turned into formulas."""

from __future__ import annotations

import re
import zipfile
import zlib
from xml.etree.ElementTree import Element

from rpgt.errors import RpgtError
from rpgt.formats.files import Source
from rpgt.formats.tabular.grids import Grid, Unreadable, cleaned, open_archive
from rpgt.formats.xml import child, local, parse_xml

_SYMBOL_FONT = str.maketrans(
    "abcdefghijklmnopqrstuvwxyzDFGLPQSWXY®´×", "αβχδεφγηιφκλμνοπθρστυπωξψζΔΦΓΛΠΘΣΩΞΨ→**"
)
_TEMPLATES = {
    "sSub": "{e}_{{{sub}}}",
    "sSup": "{e}^({sup})",
    "sSubSup": "{e}_{{{sub}}}^({sup})",
    "f": "(({num})/({den}))",
    "d": "({e})",
    "func": "{fName}({e})",
}
_LOST = "\0"
_NOT_TEXT = ("object", "drawing", "pict", "rad", "nary", "acc", "bar", "m")


def _setting(element: Element, *path: str) -> str:
    found = child(element, *path)
    return "" if found is None else " ".join(found.attrib.values()) or "on"


def _text(element: Element) -> str:
    kind = local(element)
    if kind in ("del", "moveFrom") or kind.endswith("Pr"):
        return ""
    if kind in _NOT_TEXT:
        return _LOST
    if kind == "t":
        return element.text or ""
    if kind == "sym":
        code = re.search(r"\b[0-9A-Fa-f]{2}([0-9A-Fa-f]{2})\b", _setting(element))
        sign = chr(int(code[1], 16)) if code else _LOST
        if "Symbol" in _setting(element):
            return sign.translate(_SYMBOL_FONT)
        return "→" if sign == "à" else _LOST  # the arrow of the Wingdings font
    if kind in _TEMPLATES:
        parts = dict.fromkeys(("e", "sub", "sup", "num", "den", "fName"), "") | {
            local(part): _text(part) for part in element
        }
        return _TEMPLATES[kind].format(**parts)
    text = "".join(map(_text, element))
    if kind == "r":
        if "Symbol" in _setting(element, "rPr", "rFonts").split():
            text = "".join(chr(ord(c) & 0xFF) if c >= "\uf000" else c for c in text).translate(_SYMBOL_FONT)
        position = _setting(element, "rPr", "vertAlign") if text.strip() else ""
        return {"subscript": f"_{{{text.strip()}}}", "superscript": f"^({text})"}.get(position, text)
    return text + {"p": "\n", "br": "\n", "tab": " ", "noBreakHyphen": "-"}.get(kind, "")


def _cell(element: Element) -> str:
    # Word cuts one subscript into several runs as it pleases.
    text = cleaned(
        re.sub(
            r"(?:\^\([^()]*\)){2,}",
            lambda runs: runs[0].replace(")^(", ""),
            _text(element).replace("}_{", ""),
        )
    )
    if _LOST in text:
        return Unreadable(
            "?", "the cell holds a picture or an equation that cannot be read. Type it as text."
        )
    return re.sub(r"^([A-Za-z])_\{(\d+)\}$", r"\1\2", text)


def from_document(source: Source, as_printed: bool = False) -> list[Grid]:
    """A grid for each table. Its text is always as printed."""
    data, file = source.data, source.file
    try:
        body = parse_xml(open_archive(data, file, ".docx").read("word/document.xml"), file)
        grids: list[Grid] = []
        for table in (element for element in body.iter() if local(element) == "tbl"):
            rows = [
                [_cell(cell) for cell in row if local(cell) == "tc"] for row in table if local(row) == "tr"
            ]
            grids.append(
                Grid(f"table {len(grids) + 1}", {k: row for k, row in enumerate(rows, 1) if any(row)})
            )
    except (KeyError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, NotImplementedError):
        raise RpgtError(f"{file}: the document is damaged. Open it in Word and save it again.") from None
    return grids
