"""Saves a diagram whose values have changed as a revision of its own file, so that the rest is kept.

A diagram knows only the states that a system of units makes, and none of the file's comments.
"""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from tomlkit.exceptions import TOMLKitError

from rpgt.diagram.graph import Diagram
from rpgt.diagram.provenance import provenance_of
from rpgt.errors import RpgtError
from rpgt.formats.file_formats import BY_EXTENSION, WRITTEN, format_of
from rpgt.formats.files import PathLike, Source, extension_of, read_bytes, write_atomically
from rpgt.formats.native import toml
from rpgt.formats.native.structure import plain, to_structure
from rpgt.formats.native.toml_edit import KeyPath, edited
from rpgt.formats.registry import read_source, save

_Tables = dict[str, Any]


def save_revision(
    diagram: Diagram, path: PathLike, laws: Mapping[str, str], encoding: str | None = None
) -> list[str]:
    """`save`, for a diagram that was loaded from a file and then given new values and these `laws`.

    A revision is written only if it reads back as the diagram. Returns the parts that are left out.
    """
    origin = Path(provenance_of(diagram).file)
    source = Source(str(origin), read_bytes(origin) if origin.is_file() else b"", encoding)
    before = _tables_in(source) if source.data else {}
    extension = extension_of(path, WRITTEN)
    if before and BY_EXTENSION[extension].parser:
        for text in _texts(source, before, _revised(before, diagram, laws), extension):
            if _is_same(Source(str(path), text.encode()), diagram):
                write_atomically(path, text.encode())
                return []
    lost = save(diagram, path)
    if "units" in before:
        lost.append("the table [units], and lists the states and transitions in its place")
    return lost


def _tables_in(source: Source) -> _Tables:
    """Empty for a format that is not made of tables, as TOML and JSON are."""
    file_format = format_of(Path(source.file), source.data)
    tables = plain(file_format.parse(source)) if file_format.parser else {}
    return {key.strip().lower(): value for key, value in tables.items()}


def _revised(before: _Tables, diagram: Diagram, laws: Mapping[str, str]) -> _Tables:
    after = dict(before)
    for name, entries in (("parameters", plain(diagram.parameters)), ("clocks", dict(laws))):
        if entries:
            after[name] = before.get(name, {}) | entries
    if not diagram.cases:  # one of them has been applied
        after.pop("cases", None)
    return after


def _texts(source: Source, before: _Tables, after: _Tables, extension: str) -> Iterator[str]:
    """Ways to write the revision, first those that keep the most."""
    if extension == "json":
        yield json.dumps(after, indent=2, ensure_ascii=False, default=float) + "\n"
        return
    old = source.text.replace("\r\n", "\n")
    for text in (old, toml.straightened(old)):
        with suppress(TOMLKitError):
            yield edited(text, before, after, _same_names)
    yield toml.dumps(after)


def _same_names(path: KeyPath, key: str) -> tuple[str, str]:
    name = key if path else key.strip().lower()
    return name, name


def _is_same(source: Source, diagram: Diagram) -> bool:
    try:
        return to_structure(read_source(source)) == to_structure(diagram)
    except RpgtError:
        return False
