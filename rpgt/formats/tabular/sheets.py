"""Reads a diagram from tables in CSV, TSV, Excel or Word."""

from __future__ import annotations

import re
from dataclasses import replace
from itertools import islice, pairwise
from pathlib import Path
from typing import Any

from rpgt.diagram.entries import TRUTH, split_arrow
from rpgt.diagram.graph import Diagram
from rpgt.diagram.provenance import provenance_of
from rpgt.errors import Problems, RpgtError, did_you_mean, one_or_many, shorten, suggest, with_noun
from rpgt.formats.file_formats import format_of
from rpgt.formats.files import Source
from rpgt.formats.native.structure import (
    Transition,
    from_structure,
    jobs_in,
    name_of,
)
from rpgt.formats.tabular import numerals, units
from rpgt.formats.tabular.choice import choose
from rpgt.formats.tabular.doubts import doubts_in
from rpgt.formats.tabular.finding import Table
from rpgt.formats.tabular.grids import Grid
from rpgt.formats.tabular.headers import COLUMNS, SETTINGS, Found, word_of
from rpgt.formats.tabular.matrix import Matrix, transitions_in
from rpgt.formats.tabular.numerals import SheetNumerals, is_missing

_WITH_OPTIONAL_COLUMNS = ("states", "claims", "parameters", "settings", "courses")
_MOST_TITLE_ROWS = 10
"""Users may put a title above the tables of a saved file."""


def _parameters_in(tables: list[Table]) -> set[str]:
    """Those that are given a value."""
    lists = (table for table in tables if isinstance(table, Found) and table.kind == "parameters")
    return {
        cells["parameter"]
        for table in lists
        for _, cells in table.records()
        if "parameter" in cells and "value" in cells and not is_missing(cells["value"])
    }


class Reader:
    def __init__(self, tables: list[Table], file: str) -> None:
        self.file, self.problems = file, Problems(file)
        grids = {id(table.grid): table.grid for table in tables}.values()
        cells = (cell for grid in grids for row in grid.rows.values() for cell in row)
        self.numerals = SheetNumerals(
            cells,
            semicolons=any(grid.semicolons for grid in grids),
            declared=_parameters_in(tables),
            is_saved=any(grid.is_saved for grid in grids),
        )
        self.data: dict[str, Any] = {}
        self.places: dict[tuple[str, str], str] = {}
        self.transitions: list[Transition] = []
        self.notes: list[str] = []
        for table in tables:
            for place, doubt in doubts_in(table):
                self.problems.add(place, doubt)
        self.problems.raise_any()
        for table in tables:
            if isinstance(table, Matrix):
                self.transitions += transitions_in(table, self.numerals, file)
                self.notes += table.notes
            else:
                self.table(table)
        self.problems.raise_any()

    def table(self, table: Found) -> None:
        header = table.grid.rows[table.header]
        if table.ignored:
            columns = with_noun("column", (header[column] for column in table.ignored))
            known = [key for key in COLUMNS[table.kind] if key not in table.columns]
            hint = did_you_mean(word_of(header[table.ignored[0]]), known)
            if any(
                word_of(header[c]) in ("status", "failed", "busy", "capacity", "probability")
                for c in table.ignored
            ):
                mend = "Give states their own columns, state and status. Put probabilities into the rate."
                self.problems.add(
                    table.grid.place(table.header),
                    f"it is not clear what the {columns} "
                    f"{one_or_many(table.ignored, 'belongs', 'belong')} to. {mend}",
                )
            self.notes.append(
                f"{table.grid.place(table.header)}: the {columns} "
                f"{one_or_many(table.ignored, 'is', 'are')} not read. {hint}".rstrip()
            )
        for row, cells in table.records():
            first = next(iter(table.columns))
            if any(table.grid.rows[row][len(header) :]) and not table.grid.name:
                self.problems.add(
                    table.grid.place(row),
                    "it has more cells than the header. Use points for decimals, or put the cell in quotes.",
                )
                continue
            needed = [first] if table.kind in _WITH_OPTIONAL_COLUMNS else table.columns
            if table.kind == "cases" and cells.keys() == {"case"}:  # a case that changes nothing
                needed = [first]
            missing = [key for key in needed if key not in cells]
            if table.is_remark(cells):
                self.notes.append(f"{table.grid.place(row)}: '{shorten(cells[first])}' is taken as a remark.")
            elif missing:
                key = missing[0]
                self.problems.add(table.place(row, key), f"'{key}' is empty. Fill it in, or delete the row.")
            else:
                place = table.place(row, list(table.columns)[-1] if table.kind != "states" else first)
                with self.problems.at(place):
                    self.record(table.kind, cells[first], cells, place)

    def record(self, kind: str, name: str, cells: dict[str, str], place: str) -> None:
        if kind in ("transitions", "arrows"):
            ends = [name, cells["to"]] if kind == "transitions" else split_arrow(name, {})
            if len(ends) != 2:
                raise RpgtError(f"'{shorten(name)}' is not one arrow. Write it as 0 -> 1.")
            self.transitions.append(
                Transition(name_of(ends[0]), name_of(ends[1]), self.numerals(cells["rate"]), place)
            )
        elif kind == "claims":
            if "value" in cells and "{" not in cells["value"]:  # in braces, commas part states
                cells = cells | {"value": self.numerals.claimed(cells["value"])}
            self.data.setdefault(kind, []).append(cells)
            self.places[kind, str(len(self.data[kind]))] = place
        elif kind == "courses":
            self.enter("layout", name, self.course(cells), place)
        elif kind == "settings" and word_of(name) == "layout":
            self.enter("layout", "unit", cells.get("value"), place)
        elif kind == "settings":
            if word_of(name) not in SETTINGS:
                raise RpgtError(f"'{shorten(name)}' is not a setting. {suggest(name, SETTINGS)}")
            self.enter("", word_of(name), cells.get("value"), place)
        elif kind == "states":
            self.enter(kind, name_of(name), self.state(name_of(name), cells, place), place)
        elif kind == "cases":
            self.case_entry(name, cells, place)
        elif kind == "meanings":
            self.enter(kind, name, cells["meaning"], place)
        elif kind == "assumptions":
            self.data.setdefault(kind, []).append(cells["text"])
        elif kind == "counts":
            separators = "[;\n]" if ";" in cells["arrows"] else "[,\n]"
            parts = [part.strip() for part in re.split(separators, cells["arrows"])]
            self.enter(kind, name, [part for part in parts if part], place)
        elif text := cells.get(list(COLUMNS[kind])[1]):
            self.enter(
                kind, name, self.numerals.law(text) if kind == "clocks" else self.numerals(text), place
            )

    def course(self, cells: dict[str, str]) -> dict[str, Any]:
        course: dict[str, Any] = {}
        if "bend" in cells:
            course["bend"] = self.numerals(cells["bend"])
        if cells.keys() & {"label dx", "label dy"}:
            course["label_at"] = [self.numerals(cells.get(key, "")) for key in ("label dx", "label dy")]
        return course

    def case_entry(self, case: str, cells: dict[str, str], place: str) -> None:
        entries = self.data.setdefault("cases", {}).setdefault(case, {})
        self.places.setdefault(("cases", case), place)
        if name := cells.get("parameter"):
            if name in entries:
                raise RpgtError(f"the case {shorten(case)} gives {shorten(name)} twice. Keep one.")
            entries[name] = self.numerals(cells["value"])

    def enter(self, table: str, key: str, value: object, place: str) -> None:
        entries = self.data.setdefault(table, {}) if table else self.data
        if key in entries:
            raise RpgtError(f"{shorten(key)} is already given at {self.places[table, key]}. Keep one.")
        if value is not None:
            entries[key], self.places[table, key] = value, place

    def state(self, name: str, cells: dict[str, str], place: str) -> dict[str, Any]:
        details: dict[str, Any] = {
            key: cells[key] for key in ("status", "label", "regenerative") if key in cells
        }
        for key in ("failed", "initial"):
            marked = TRUTH.get(cells.get(key, "").lower())
            if marked is None:
                raise RpgtError(f"{key} is '{shorten(cells[key])}'. Write yes or no.")
            if marked and key == "failed":
                details["status"] = "failed"
            elif marked:
                self.enter("", "initial", name, place)
        if "busy" in cells:
            details["busy"] = jobs_in(cells["busy"])
        if "capacity" in cells:
            details["capacity"] = self.numerals(cells["capacity"])
        if cells.keys() & {"x", "y"}:
            details["at"] = [self.numerals(cells.get(axis, "")) for axis in "xy"]
        return details


def _first_fault(table: Table) -> str:
    if isinstance(table, Matrix):
        table = table._replace(notes=[])  # reading adds to them
    try:
        Reader([table], "")
    except RpgtError as error:
        return str(error).splitlines()[0].lstrip(": ")
    return ""


def _has_version(grid: Grid) -> bool:
    """Whether it has a table of settings that starts as rpgt writes it."""
    return any(
        ("setting", "version") in zip(upper, lower, strict=False)
        for upper, lower in islice(pairwise(grid.rows.values()), _MOST_TITLE_ROWS)
    )


def read(source: Source) -> Diagram:
    file = source.file
    grids = format_of(Path(file), source.data).grids_in(source)
    if any(map(_has_version, grids)):
        grids = [replace(grid, is_saved=True) for grid in grids]
    choice = choose(grids, source, _first_fault)
    reader = Reader(choice.tables, file)
    if not reader.transitions:
        raise RpgtError(f"{file}: no transitions were found in its table. Fill in the rates.")
    diagram = from_structure(
        reader.data, file, lambda table, key: reader.places.get((table, key), ""), reader.transitions
    )
    doubts = [*reader.numerals.notes.values(), *units.doubts(diagram), *numerals.doubts(diagram)]
    provenance_of(diagram).note(*choice.notes, *reader.notes, *dict.fromkeys(doubts))
    return diagram
