"""Attributes and wrappers of Word's XML. Elements go by their local names, so the strict form reads too."""

from __future__ import annotations

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from rpgt.formats.xml import attribute, child, local

_WRAPPERS = frozenset({"ins", "moveTo", "customXml", "smartTag", "hyperlink", "sdtContent"})
_UNSEEN = frozenset(
    {"del", "moveFrom", "bookmarkStart", "bookmarkEnd", "permStart", "permEnd", "proofErr"}
    | {"lastRenderedPageBreak", "softHyphen", "commentReference", "annotationRef"}
    | {"customXmlPr", "smartTagPr", "sdtPr", "sdtEndPr"}
)
_WORD_EXTENSIONS = frozenset({"w", "m", "w14", "w15", "wp14", "a14", "wps", "wpg", "wpc", "wpi", "v"})
"""Of alternative contents, Word shows the first that requires only these."""


def value(element: Element | None, *path: str, default: str = "") -> str:
    """The `val` of an element, or of its descendant at `path`."""
    if element is not None and path:
        element = child(element, *path)
    return default if element is None else attribute(element, "val", default)


def is_on(switch: Element | None) -> bool:
    """A switch that is present is on, unless it says otherwise."""
    return switch is not None and value(switch) not in ("0", "false", "off")


def shown(element: Element) -> Iterator[Element]:
    """The children of an element, unwrapped and with tracked changes accepted.

    A content control that shows its placeholder stays wrapped, since that is nobody's entry.
    """
    for part in element:
        kind = local(part)
        if kind in _UNSEEN or kind.endswith(("RangeStart", "RangeEnd")):
            continue
        if kind == "AlternateContent":
            for branch in part:
                if _WORD_EXTENSIONS.issuperset(attribute(branch, "Requires").split()):
                    yield from shown(branch)
                    break
        elif kind in _WRAPPERS or (kind == "sdt" and not is_on(child(part, "sdtPr", "showingPlcHdr"))):
            yield from shown(part)
        else:
            yield part
