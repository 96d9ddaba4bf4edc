"""Tells a failure log from a diagram, so that a dropped file goes to the right place."""

from __future__ import annotations

from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from rpgt.algebra.syntax.names import canonical
from rpgt.errors import RpgtError
from rpgt.formats.file_formats import format_of
from rpgt.formats.files import Source
from rpgt.formats.logs.quantities import split_unit
from rpgt.formats.logs.tables import headed_table, table_of_columns
from rpgt.formats.tabular.grids import Grid


def looks_like_log(source: Source, names: Collection[str]) -> bool:
    """Whether a table has a log's header, or a column for one of the `names` in the open diagram."""
    file_format = format_of(Path(source.file), source.data)
    if not file_format.grids:
        return False
    known = set(map(_spelling, names))
    grids = [grid for grid in file_format.grids_in(source) if grid.rows and not grid.hidden]
    return any(_is_log(grid, source.file, known) for grid in grids)


def _is_log(grid: Grid, file: str, known: set[str]) -> bool:
    try:
        if headed_table(grid, file):
            return True
    except RpgtError:
        return True  # the header is a log's, and the Data tab says what is wrong under it
    with suppress(RpgtError):
        if table := table_of_columns(grid, file):
            return any(_spelling(split_unit(heading)[0]) in known for heading in table.columns)
    return False


def _spelling(name: str) -> str:
    try:
        return canonical(name.strip().removesuffix("(t)"))
    except RpgtError:
        return name
