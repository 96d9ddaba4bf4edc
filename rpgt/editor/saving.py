"""A document as the content of a file. TOML and JSON hold it even when it is unfinished."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from tomlkit.exceptions import TOMLKitError

from rpgt.diagram.attributes import TABLES
from rpgt.diagram.entries import split_arrow
from rpgt.diagram.graph import Diagram
from rpgt.editor.described import is_changed_by_hand
from rpgt.editor.described_file import as_comment, description_text, holds_units
from rpgt.editor.document import as_number, to_diagram, without_geometry
from rpgt.errors import RpgtError
from rpgt.formats.file_formats import WRITTEN
from rpgt.formats.files import Source, extension_of
from rpgt.formats.native import json, toml
from rpgt.formats.native.structure import to_structure
from rpgt.formats.native.toml_edit import KeyPath, edited
from rpgt.formats.registry import file_content

_Structure = dict[str, Any]
_OF_ARROWS = ("transitions", "layout")


def file_bytes(document: Mapping[str, Any], name: str, old_text: str = "") -> tuple[bytes, list[str]]:
    """The content of a file called `name`, and the parts of the diagram that its format leaves out."""
    extension = extension_of(name, WRITTEN)
    if extension == "toml":
        return toml_text(document, old_text).encode(errors="replace"), []
    if extension == "json":
        return json.write(to_diagram(document)).encode(errors="replace"), []
    return file_content(to_diagram(document), name)


def toml_text(document: Mapping[str, Any], old_text: str | None = "") -> str:
    """The document as TOML, with the comments, order and spelling of `old_text` wherever nothing changed.

    The result is read back. If an unusual layout of `old_text` defeats the editing, the file is written
    afresh below the old comments. A system of units stays one until it is changed by hand, and is then
    kept as a comment.
    """
    old = (old_text or "").lstrip("\ufeff").replace("\r\n", "\n")
    if not document.get("description"):
        text = _diagram_text(to_diagram(document), old)
    elif is_changed_by_hand(document):
        text = _diagram_text(to_diagram(document), old)
        if (comment := as_comment(document)) not in text:
            text = f"{comment}\n{text}"
    else:
        text = description_text(document, old.replace(as_comment(document), ""))
    return text.replace("\n", "\r\n") if "\r\n" in (old_text or "") else text


def _diagram_text(diagram: Diagram, old: str) -> str:
    text = "" if holds_units(old) else _edited(old, diagram)
    text = text or _comments_of(old) + toml.dumps(_structure(diagram))
    if _meaning(_read(text)) != _meaning(diagram):
        raise RpgtError(
            "not saved, because the file would not give the same diagram back. Look for arrows or outer "
            "spaces in the names of states."
        )
    return text


def _read(text: str) -> Diagram:
    return toml.read(Source("the saved file", text.encode(errors="replace")))


def _edited(old: str, diagram: Diagram) -> str:
    """Empty if `old` cannot be made to say the same as `diagram`."""
    for text in (old, toml.straightened(old)):
        with suppress(RpgtError, TOMLKitError):
            original = _read(text)
            before, after = _meaning(original), _meaning(diagram)
            names = _Names(original, diagram, before, after)
            if original.initial is None and before.get("initial") in names.states:
                before["initial"] = names.states[before["initial"]]  # it is still the first state
            result = edited(text, before, after, names.of_key)
            if _meaning(_read(result)).get("initial") != after.get("initial"):  # another state is now first
                result = edited(text, before | {"initial": None}, after, names.of_key)
            if _meaning(_read(result)) == after:
                return result
    return ""


def _comments_of(text: str) -> str:
    return "".join(f"{comment}\n" for comment in toml.comments_in(text))


def _structure(diagram: Diagram) -> _Structure:
    data = to_structure(diagram)
    cases = [case for case in data.get("cases", {}).values() if isinstance(case, dict)]
    for table in (data.get("parameters", {}), data.get("transitions", {}), *cases):
        table.update({name: as_number(value) for name, value in table.items()})
    for name, entry in data.get("states", {}).items():
        details = entry if isinstance(entry, dict) else {"status": entry}
        if "capacity" in details:
            details["capacity"] = as_number(details["capacity"])
        data["states"][name] = details
    return data


def _meaning(diagram: Diagram) -> _Structure:
    """A diagram's tables in one spelling, so that "working" and "up" compare equal."""
    data, typed = _structure(to_diagram(without_geometry(diagram))), _structure(diagram)
    for name, details in typed.get("states", {}).items():
        if "at" in details:
            data["states"][name]["at"] = details["at"]
    del data["layout"]
    if "layout" in typed:
        data["layout"] = typed["layout"]
    return data


class _Names:
    """What each key of the old file is called now. A document records no renaming, so it is inferred."""

    def __init__(self, old: Diagram, new: Diagram, before: _Structure, after: _Structure) -> None:
        self.old_states = old.nodes
        self.renamed = {table: _matched(before.get(table, {}), after.get(table, {})) for table in TABLES}
        self.states = _matched(_places(old), _places(new))
        for name, heir in _matched(_rates_around(old), _rates_around(new)).items():
            if heir not in self.states.values():
                self.states.setdefault(name, heir)

    def of_key(self, path: KeyPath, key: str) -> tuple[str, str]:
        if not path or path[0] == "claims" or (len(path) == 2 and path[0] in ("states", "layout")):
            word = key if path == ("claims",) else key.strip().lower()
            return word, word
        if path == ("states",):
            return key.strip(), self.states.get(key.strip(), key.strip())
        if len(path) == 1 and path[0] in _OF_ARROWS:
            ends = split_arrow(key, self.old_states)
            return " -> ".join(ends), " -> ".join(self.states.get(end, end) for end in ends)
        if len(path) == 1:
            return key, self.renamed.get(path[0], {}).get(key, key)
        return key, key


def _places(diagram: Diagram) -> dict[str, object]:
    return {name: str(at) if at else None for name, at in diagram.nodes(data="at")}


def _rates_around(diagram: Diagram) -> dict[str, object]:
    found: dict[str, object] = {}
    for name in diagram:
        sides = (diagram.in_edges([name], data="rate"), diagram.out_edges([name], data="rate"))
        rates = [sorted(str(rate) for *_, rate in side) for side in sides]
        found[name] = rates if any(rates) else None
    return found


def _matched(before: Mapping[str, object], after: Mapping[str, object]) -> dict[str, str]:
    """Pairs each name that has gone with the first new name that has the same value."""
    new = [name for name in after if name not in before]
    pairs = {}
    for name, value in before.items():
        if name not in after and value is not None:
            heirs = [other for other in new if after[other] == value]
            if heirs:
                pairs[name] = heirs[0]
                new.remove(heirs[0])
    return pairs
