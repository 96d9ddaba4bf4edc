"""A system of units as TOML: by itself, or as a comment in the file of a diagram changed by hand."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from tomlkit.exceptions import TOMLKitError

from rpgt.editor.described import description_in, file_tables
from rpgt.editor.document import as_number
from rpgt.editor.form import Json, tables_of
from rpgt.errors import RpgtError
from rpgt.formats.files import Source
from rpgt.formats.native import toml
from rpgt.formats.native.toml_edit import KeyPath, Naming, edited

_ORIGIN = "# This diagram was made from the system of units below, and then changed by hand.\n"


def description_text(document: Mapping[str, Any], old: str) -> str:
    """With the comments and spelling of `old`; or, if editing that fails, afresh below its comments."""
    wanted = _with_numbers(file_tables(document))
    for text in (old, toml.straightened(old)):
        with suppress(RpgtError, TOMLKitError):
            if before := _read(text):
                result = edited(text, before, wanted, _naming(before["units"], wanted["units"]))
                if _is_same(_read(result), wanted):
                    return result
    result = "".join(f"{comment}\n" for comment in toml.comments_in(old)) + _dumps(wanted)
    if not _is_same(_read(result), wanted):
        raise RpgtError("not saved, because the file would not give the same units back. Check their names.")
    return result


def as_comment(document: Mapping[str, Any]) -> str:
    lines = _dumps(tables_of(document["description"])).splitlines()
    return _ORIGIN + "".join(f"# {line}".rstrip() + "\n" for line in lines)


def holds_units(text: str) -> bool:
    with suppress(RpgtError):
        return "units" in map(str.lower, toml.parse_toml(text, "the saved file"))
    return False


def _read(text: str) -> Json | None:
    description = description_in(Source("the saved file.toml", text.encode(errors="replace")))
    return description and _with_numbers(file_tables({"description": description}))


def _is_same(found: Json | None, wanted: Json) -> bool:
    """The order of the groups is their priority, and a unit starts in its first condition."""

    def order(tables: Json) -> list[tuple[str, list[str]]]:
        return [(name, list(group.get("conditions", ()))) for name, group in tables["units"].items()]

    return found is not None and found == wanted and order(found) == order(wanted)


def _with_numbers(tables: Json) -> Json:
    parameters = {name: as_number(value) for name, value in tables.get("parameters", {}).items()}
    return tables | {"parameters": parameters} if parameters else tables


def _naming(before: Json, after: Json) -> Naming:
    """A group whose name has gone is taken to be the new one in its position."""
    pairs = zip(before, after, strict=False)
    renamed = {old: new for old, new in pairs if old not in after and new not in before}

    def names(path: KeyPath, key: str) -> tuple[str, str]:
        if path == ("units",):
            return key, renamed.get(key, key)
        if path in ((), ("system",)) or (len(path) == 2 and path[0] == "units"):
            return key.strip().lower(), key.strip().lower()
        return key, key

    return names


def _dumps(tables: Json) -> str:
    """Each group has a heading of its own."""
    parts = [toml.dumps({key: value for key, value in tables.items() if key != "units"})]
    for name, group in tables["units"].items():
        entries = "".join(f"{toml.key_text(key)} = {toml.value_text(item)}\n" for key, item in group.items())
        parts.append(f"[units.{toml.key_text(name)}]\n{entries}")
    if not tables["units"]:
        parts.append("[units]\n")
    return "\n".join(parts).lstrip()
