"""XML parsing that expands no entities and opens no other file."""

from __future__ import annotations

import re
from xml.etree.ElementTree import Element, ParseError

from rpgt.errors import RpgtError, shorten
from rpgt.formats.files import decode


def parse_xml(data: bytes, file: str, encoding: str | None = None) -> Element:
    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import fromstring

    declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"']((?!utf)[\w-]+)", data, re.I)
    text = decode(data, file, encoding or (declared[1].decode() if declared else None))
    try:
        root: Element = fromstring(re.sub(r"^(\s*)<\?xml[^>]*>", r"\1", text))
    except ParseError as error:
        raise RpgtError(f"{file}: it is not well-formed XML ({shorten(error, 80)}). Save it again.") from None
    except DefusedXmlException:
        raise RpgtError(
            f"{file}: it declares XML entities, which are not read. Remove its DOCTYPE."
        ) from None
    return root


def local(element: Element) -> str:
    """An element's tag without its namespace."""
    return element.tag.rpartition("}")[2]


def child(element: Element, *path: str) -> Element | None:
    return element.find("/".join(f"{{*}}{step}" for step in path))


def attribute(element: Element, name: str, default: str = "") -> str:
    """An attribute's value, whatever its namespace."""
    for key, text in element.attrib.items():
        if key.rpartition("}")[2] == name:
            return text
    return default
