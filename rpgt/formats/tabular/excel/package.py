"""The parts of a workbook's archive, and the links between them."""

from __future__ import annotations

import posixpath
from collections.abc import Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element, iterparse

from rpgt.formats.tabular.grids import open_archive
from rpgt.formats.xml import local, parse_xml


class Link(NamedTuple):
    kind: str
    part: str


def is_true(value: str | None) -> bool:
    return value in ("1", "true", "on")


class Package:
    def __init__(self, data: bytes, file: str) -> None:
        self.archive = open_archive(data, file, ".xlsx")
        self.file = file

    def tree(self, part: str) -> Element:
        return parse_xml(self.archive.read(part), self.file)

    def stream(self, part: str) -> Iterator[tuple[str, Element]]:
        """Each element with its tag, as it ends. The caller clears those that it has done with."""
        from defusedxml.ElementTree import iterparse as guarded_iterparse

        # Entities can be declared only before the root, so the slow, guarded parser need go no further.
        with self.archive.open(part) as content:
            next(guarded_iterparse(content, events=("start",)))
        with self.archive.open(part) as content:
            for _, element in iterparse(content):
                yield local(element), element

    def links(self, part: str) -> dict[str, Link]:
        """By their ids. The empty name stands for the archive itself."""
        folder, name = posixpath.split(part)
        listed = posixpath.join(folder, "_rels", f"{name}.rels")
        if listed not in self.archive.NameToInfo:
            return {}
        return {
            link.attrib["Id"]: Link(
                link.attrib["Type"].rpartition("/")[2],
                posixpath.normpath(posixpath.join("/", folder, link.attrib["Target"])).lstrip("/"),
            )
            for link in self.tree(listed)
            if link.get("TargetMode") != "External"
        }

    def linked(self, part: str, kind: str) -> list[str]:
        return [link.part for link in self.links(part).values() if link.kind == kind]
