"""Opens a .docx file, and finds its text and its styles."""

from __future__ import annotations

import posixpath
import zipfile
from xml.etree.ElementTree import Element

from rpgt.formats.word.styles import Styles
from rpgt.formats.xml import parse_xml


def _related(archive: zipfile.ZipFile, part: str, kind: str, file: str) -> str | None:
    """The name of the part of that kind to which `part` points."""
    folder, name = posixpath.split(part)
    relations = posixpath.join(folder, "_rels", f"{name}.rels")
    if relations not in archive.namelist():
        return None
    for relation in parse_xml(archive.read(relations), file):
        if relation.get("Type", "").endswith(f"/{kind}"):
            return posixpath.normpath(posixpath.join(folder, relation.get("Target", ""))).lstrip("/")
    return None


def contents_of(archive: zipfile.ZipFile, file: str) -> tuple[Element, Styles]:
    main = _related(archive, "", "officeDocument", file) or "word/document.xml"
    document = parse_xml(archive.read(main), file)
    styles = _related(archive, main, "styles", file) or "word/styles.xml"
    if styles not in archive.namelist():
        return document, Styles(Element("styles"))
    return document, Styles(parse_xml(archive.read(styles), file))
