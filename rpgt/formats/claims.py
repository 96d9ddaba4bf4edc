"""Claims kept apart from their diagram: in TOML or JSON, or as tables in CSV, Excel or Word."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from rpgt.controls import task
from rpgt.errors import RpgtError
from rpgt.formats.file_formats import WITH_CLAIMS, WORKSHEETS, format_of
from rpgt.formats.files import (
    PathLike,
    Source,
    extension_of,
    read_bytes,
    refuse_existing,
    write_atomically,
)
from rpgt.formats.native.toml import dumps, locator
from rpgt.formats.tabular.cells import to_csv, to_workbook
from rpgt.formats.tabular.finding import tables_in
from rpgt.formats.tabular.grids import Grid
from rpgt.formats.tabular.headers import Found
from rpgt.formats.tabular.sheet_writer import claim_rows
from rpgt.formats.tabular.sheets import Reader


class Entry(NamedTuple):
    """One claim as it was written: its keys, or a grid that is a whole table of numbers."""

    content: Mapping[str, Any] | Grid
    place: str


def read_claims(path: PathLike, encoding: str | None = None) -> list[Entry]:
    source = Source(str(path), read_bytes(Path(path)), encoding)
    file_format = format_of(Path(path), source.data, WITH_CLAIMS)
    if file_format.grids:
        return _from_grids(file_format.grids_in(source, as_printed=True), source.file)
    return _from_entries(file_format.parse(source), source)


def _from_grids(grids: list[Grid], file: str) -> list[Entry]:
    grids = [grid for grid in grids if grid.rows and not grid.hidden]
    listed = [g for g in grids if any(isinstance(t, Found) and t.kind == "claims" for t in tables_in(g))]
    reader = Reader([t for grid in listed for t in tables_in(grid) if not isinstance(t, int)], file)
    claims = reader.data.get("claims", [])
    entries = [Entry(claim, reader.places["claims", str(k)]) for k, claim in enumerate(claims, 1)]
    return entries + [Entry(grid, "") for grid in grids if grid not in listed]


def _from_entries(content: object, source: Source) -> list[Entry]:
    claims = content
    if isinstance(content, dict):
        claims = {key.lower(): value for key, value in content.items()}.get("claims")
    if not isinstance(claims, list) or not all(isinstance(claim, dict) for claim in claims):
        raise RpgtError(
            f"{source.file}: it holds no list of claims. Start each with [[claims]], or get a blank list "
            f"from {task('worksheet')}."
        )
    locate = locator(source.text)
    return [Entry(claim, locate("claims", str(k))) for k, claim in enumerate(claims, 1)]


def write_claims(claims: Sequence[dict[str, str]], path: PathLike, advice: Sequence[str]) -> None:
    kind = extension_of(path, WORKSHEETS)
    refuse_existing(path)
    rows: list[list[object]] = [[line] for line in advice]
    rows.append([])
    rows += claim_rows(list(claims))
    if kind == "toml":
        comments = "".join(f"# {line}\n" for line in advice)
        write_atomically(path, comments + "\n" + dumps({"claims": list(claims)}))
    elif kind == "xlsx":
        write_atomically(path, to_workbook({"Claims": rows}, header_row=len(advice) + 2))
    else:
        write_atomically(path, "\ufeff" + to_csv(rows))
