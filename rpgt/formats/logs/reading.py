"""Reads observed data from a file of tables. Each table is known by its header."""

from __future__ import annotations

from collections.abc import Collection
from pathlib import Path

from rpgt.controls import setting
from rpgt.errors import RpgtError, in_words, one_or_many, shorten, with_noun
from rpgt.formats.file_formats import BY_EXTENSION, format_of
from rpgt.formats.files import Source
from rpgt.formats.logs.histories import read_history, read_outages
from rpgt.formats.logs.quantities import TimeUnit
from rpgt.formats.logs.records import Log
from rpgt.formats.logs.samples import read_columns, read_counts, read_durations
from rpgt.formats.logs.spellings import ORDERS
from rpgt.formats.logs.tables import (
    HEADERS,
    Table,
    headed_table,
    refuse_outages_without_cause,
    table_of_columns,
)
from rpgt.formats.logs.timelines import Settings
from rpgt.garbage_collection import collector_paused

EXTENSIONS = tuple(extension for extension, row in BY_EXTENSION.items() if row.grids)
_ORDER_WORDS = {"day-first": "dmy", "month-first": "mdy", "year-first": "ymd"}


def read_log(
    source: Source,
    state_names: Collection[str],
    initial: str,
    time_unit: str | None = None,
    date_order: str | None = None,
    start: object = None,
    end: object = None,
) -> Log:
    """`start` and `end` bound the observation of a history or an outage log, as dates or numbers."""
    settings = Settings(TimeUnit(time_unit), _order_called(date_order), start, end)
    log = Log(file=source.file)
    with collector_paused():
        for table in _tables(source, log.notes):
            _add(log, table, [str(name) for name in state_names], str(initial), settings)
    if log.history is None and (start is not None or end is not None):
        raise RpgtError(
            f"{source.file}: only a history or an outage log has a start and an end. Leave out "
            f"{setting('end' if start is None else 'start')}."
        )
    log.unit = settings.unit.name
    log.notes.insert(0, settings.unit.note())
    return log


def _order_called(word: str | None) -> str | None:
    if word is None:
        return None
    order = _ORDER_WORDS.get(str(word).lower(), str(word).lower())
    if order not in ORDERS:
        raise RpgtError(f"'{shorten(word)}' is not an order of day, month and year. Use dmy, mdy or ymd.")
    return order


def _tables(source: Source, notes: list[str]) -> list[Table]:
    """Those with a known header; or else those with a column for each name."""
    file_format = format_of(Path(source.file), source.data, EXTENSIONS)
    if not file_format.grids:
        raise RpgtError(f"{source.file}: this is not a table of data. {HEADERS}")
    grids = [grid for grid in file_format.grids_in(source) if grid.rows]
    if source.sheet is None:
        chosen = [grid for grid in grids if not grid.hidden]
    elif file_format.name == "Excel":
        chosen = grids = [grid for grid in grids if grid.is_sheet(source.sheet)]
    else:
        raise RpgtError(f"{source.file}: only an Excel workbook has sheets. Leave out {setting('sheet')}.")
    tables = [table for grid in chosen if (table := headed_table(grid, source.file))]
    tables = tables or [table for grid in chosen if (table := table_of_columns(grid, source.file))]
    if not tables:
        for grid in chosen:
            refuse_outages_without_cause(grid, source.file)
        raise RpgtError(f"{source.file}: no table of data was found. {HEADERS}")
    if unread := [grid.name for grid in grids if all(table.grid is not grid for table in tables)]:
        notes.append(f"Nothing is read from {in_words(unread)}.")
    return tables


def _add(log: Log, table: Table, names: list[str], initial: str, settings: Settings) -> None:
    if unread := table.unread_headings():
        columns = with_noun("column", (f"'{heading}'" for heading in unread))
        log.notes.append(f"The {columns} {one_or_many(unread, 'is', 'are')} not read.")
    if struck := table.grid.struck_rows:
        rows = with_noun(table.row_word, struck)
        log.notes.append(f"Nothing is read from {rows}, which {one_or_many(struck, 'is', 'are')} struck out.")
    if table.kind in ("history", "outages"):
        if log.history is not None:
            raise _repeated(table, "the system's history")
        if table.kind == "history":
            log.history = read_history(table, names, settings, log.notes)
        else:
            log.history = read_outages(table, names, initial, settings, log.notes)
    elif table.kind == "counts":
        counts = read_counts(table, settings.unit)
        if twice := counts.keys() & log.counts.keys():
            raise _repeated(table, in_words(sorted(twice)))
        log.counts |= counts
    else:
        read = read_durations if table.kind == "durations" else read_columns
        durations = read(table, settings.unit)
        if twice := durations.keys() & log.durations.keys():
            raise _repeated(table, in_words(sorted(twice)))
        log.durations |= durations


def _repeated(table: Table, what: str) -> RpgtError:
    mend = f"Join the two, or pick one with {setting('sheet')}." if table.grid.sheet else "Join the two."
    return RpgtError(f"{table.file}: {table.grid.name}: an earlier table also gives {what}. {mend}")
