"""The form's answers, which are all text, to and from the tables [system] and [units]."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

from rpgt.errors import RpgtError, shorten

Json = dict[str, Any]

_OF_LINES = ("conditions", "wear", "jobs")
_WHOLE_NUMBER = re.compile(r"-?[0-9]{1,15}")


class FormError(RpgtError):
    """An answer that no file could hold. `group` is the position of its group."""

    def __init__(self, message: str, group: int, key: str) -> None:
        super().__init__(message)
        self.group = group
        self.key = key


def form_of(system: Mapping[str, Any], units: Mapping[str, Mapping[str, Any]]) -> Json:
    """Groups are a list, since their order is their priority, and the page would sort some names."""
    groups = [_answers(group) | {"name": name} for name, group in units.items()]
    return {"system": _answers(system), "groups": groups}


def _answers(table: Mapping[str, Any]) -> dict[str, str]:
    return {key.strip().lower(): _text(value) for key, value in table.items()}


def _text(value: object) -> str:
    if isinstance(value, Mapping):
        return "\n".join(f"{key} = {item}" if item != "" else key for key, item in value.items())
    return str(value)


def tables_of(form: Mapping[str, Any]) -> Json:
    """An empty box says nothing. A half-typed answer is kept, for the reader of units to explain."""
    units: Json = {}
    for position, group in enumerate(form["groups"]):
        name = group.get("name", "").strip()
        if not name:
            raise FormError("a group has no name. Give it one, such as pumps.", position, "name")
        if name in units:
            raise FormError(f"two groups are named '{shorten(name)}'. Rename one.", position, "name")
        units[name] = {
            key: _table(text, position, key) if key in _OF_LINES else _value(text)
            for key, text in group.items()
            if key != "name" and text.strip()
        }
    system = {key: _value(text) for key, text in form["system"].items() if text.strip()}
    return {"system": system, "units": units} if system else {"units": units}


def _value(text: str) -> int | str:
    return int(text) if _WHOLE_NUMBER.fullmatch(text.strip()) else text.strip()


def _table(text: str, position: int, key: str) -> dict[str, str]:
    table = {}
    for line in filter(str.strip, text.splitlines()):
        name, _, value = (part.strip().strip('"') for part in line.partition("="))
        if name in table:
            raise FormError(f"'{shorten(name)}' is on two lines. Keep one.", position, key)
        table[name] = value
    return table
