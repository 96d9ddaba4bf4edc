"""A document that is made from a system of units.

Beside the usual entries it has `description`:

- `system` and `groups`: the form's answers.
- `tables`: the file's other entries, such as its parameters, without what the generator adds.
- `made`: the document as it was generated, by which later changes are known.
- `problems`, each with its `group` and `key`; `state_count`; and `is_pending` while the form is ahead.
- `notes`: the generator's warnings. `copies`: for each further clock of a law, such as g2, the first, g.
- `fits_in_rows` if it is too large to arrange but not to show, and `in_rows` if the user wants it so.

While the form has a mistake there are no states, so that no result is taken for the form's.
"""

from __future__ import annotations

from collections.abc import Mapping
from copy import deepcopy
from pathlib import Path
from typing import Any

from rpgt.diagram.attributes import TABLES
from rpgt.diagram.graph import Diagram
from rpgt.diagram.provenance import provenance_of
from rpgt.editor.document import MOST_SHOWN, Document, for_json, from_diagram, to_diagram, without_geometry
from rpgt.editor.form import FormError, Json, form_of, tables_of
from rpgt.errors import Fault, RpgtError, shorten
from rpgt.formats.file_formats import format_of
from rpgt.formats.files import Source
from rpgt.formats.native.structure import plain
from rpgt.units.build import count_states, diagram_of
from rpgt.units.clocks import copied_clocks
from rpgt.units.description import GROUP_KEYS

_RENUMBERED = "The states may have new numbers. Check those that your own counts and measures name."
_DRAWING = ("initial", "states", "arrows")
_SHARED = ("title", "source", "claims", "assumptions", *TABLES)
"""What the description and the document both hold."""


def description_in(source: Source) -> Json | None:
    """None for a diagram, and for tables that are too far from a form, which their reader will explain."""
    file_format = format_of(Path(source.file), source.data)
    data = file_format.parse(source) if file_format.parser else None
    if not isinstance(data, dict):
        return None
    tables = {key.strip().lower(): for_json(plain(value)) for key, value in data.items()}
    if len(tables) < len(data) or "states" in tables or "transitions" in tables:
        return None
    system, units = tables.pop("system", {}), tables.pop("units", None)
    if not isinstance(units, dict):
        return None
    if not all(isinstance(table, dict) for table in (system, *units.values(), *_tables_in(tables))):
        return None
    if any("name" in group for group in units.values()):
        return None
    return form_of(system, units) | {"tables": tables}


def _tables_in(tables: Json) -> list[Any]:
    return [tables[key] for key in TABLES if key in tables]


def own_tables(document: Mapping[str, Any]) -> Json:
    """The description's other tables, with what the user has changed on the page since it was generated."""
    description = document["description"]
    tables, made = dict(description["tables"]), description.get("made") or {}
    for key in _SHARED:
        now, before = document.get(key), made.get(key)
        if now is None or now == before or not (now or before):
            continue
        if key == "counts":  # a generated one lists arrows, whose ends may be numbered afresh
            automatic = set(before or ()) - set(tables.get(key, ()))
            now = {name: arrows for name, arrows in now.items() if name not in automatic}
        if key in TABLES:
            kept = {name: value for name, value in tables.get(key, {}).items() if name in now}
            tables[key] = kept | {name: now[name] for name in now if now[name] != (before or {}).get(name)}
        elif key == "assumptions":
            tables[key] = [text for text in now if text in tables.get(key, ()) or text not in (before or ())]
        else:
            tables[key] = now
    clocks = document.get("clocks", {})
    following = [
        name for name, first in description.get("copies", {}).items() if clocks.get(name) == clocks.get(first)
    ]
    tables["clocks"] = {name: law for name, law in tables.get("clocks", {}).items() if name not in following}
    return {key: value for key, value in tables.items() if value not in ("", [], {})}


def file_tables(document: Mapping[str, Any]) -> Json:
    """The description as its file holds it."""
    return own_tables(document) | tables_of(document["description"])


def generated(document: Mapping[str, Any]) -> Document:
    """The document that its description makes, whatever states and arrows it has now."""
    from rpgt.figures.drawing import MOST_STATES  # slow to import, and most jobs draw nothing

    old, tables = document["description"], own_tables(document)
    description: Json = {key: old[key] for key in ("system", "groups")} | {"tables": tables}
    description |= {"in_rows": old.get("in_rows", False), "is_pending": False, "problems": []}
    made = without_geometry(Diagram(**{key: tables[key] for key in _SHARED if key in tables}))
    try:
        whole = tables | tables_of(old)
        count = description["state_count"] = count_states(whole)
        if count <= (MOST_SHOWN if description["in_rows"] else MOST_STATES):
            diagram = diagram_of(whole)
            made = from_diagram(diagram)
            description |= {
                "notes": list(provenance_of(diagram).notes),
                "copies": copied_clocks(diagram),
            }
        else:
            description["fits_in_rows"] = count <= MOST_SHOWN
    except RpgtError as error:
        description |= {"problems": _problems(error, old), "state_count": None}
    if "made" in old and made["states"] and _names_states(tables):
        description["notes"].append(_RENUMBERED)
    return made | {"description": description | {"made": deepcopy(made)}}


def _names_states(tables: Json) -> bool:
    return "counts" in tables or any("P(" in str(text) for text in tables.get("measures", {}).values())


def is_changed_by_hand(document: Mapping[str, Any]) -> bool:
    """Whether the description, if it were saved and opened, would give another document."""
    description = document["description"]
    made = description.get("made")
    if not made or description.get("is_pending"):
        return False
    if any(document[key] != made[key] for key in _DRAWING):
        return True
    if not document["states"]:
        return False
    try:
        again = without_geometry(diagram_of(file_tables(document)))
    except RpgtError:
        return False  # a mistake in a value, which is saved as typed
    shown = without_geometry(to_diagram(document))
    for version in (again, shown):
        version["assumptions"] = sorted(version["assumptions"])
    return again != shown


def _problems(error: RpgtError, form: Json) -> list[Json]:
    if isinstance(error, FormError):
        return [{"group": error.group, "key": error.key, "message": str(error)}]
    faults = error.faults or [Fault("", str(error))]
    return [_placed(fault, form) for fault in faults]


def _placed(fault: Fault, form: Json) -> Json:
    """The reader names a place as pumps.count or system.works, and a line of a table after a comma."""
    place, _, line = fault.place.partition(", ")
    message = f"{line}: {fault.message}" if line else fault.message
    for position, group in enumerate(form["groups"]):
        name = group["name"].strip()
        if fault.place == shorten(name):
            return {"group": position, "key": "name" if "name" in message else None, "message": message}
        for key in (*group, *GROUP_KEYS):
            if place == shorten(f"{name}.{key}"):
                return {"group": position, "key": key, "message": message}
    if place.startswith("system."):
        return {"group": None, "key": place.removeprefix("system."), "message": message}
    return {"group": None, "key": None, "message": f"{place}: {message}" if place else message}
