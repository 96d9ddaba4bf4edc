"""Claims kept apart from their diagram: in TOML or JSON, or as tables in CSV, Excel or Word."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from rpgt.errors import RpgtError
from rpgt.formats.files import PathLike, decode, extension_of, read_bytes, refuse_existing, write_atomically
from rpgt.formats.native.json import parse_json
from rpgt.formats.native.toml import dumps, locator, parse_toml
from rpgt.formats.registry import TABLES, kind_of
from rpgt.formats.tabular.cells import to_csv, to_workbook
from rpgt.formats.tabular.grids import Grid, grids_of
from rpgt.formats.tabular.headers import Found
from rpgt.formats.tabular.sheets import Reader, claim_rows, tables_in


class Entry(NamedTuple):
    """One claim as it was written: its keys, or a grid that is a whole table of numbers."""

    content: Mapping[str, Any] | Grid
    place: str


def read_claims(path: PathLike, encoding: str | None = None) -> list[Entry]:
    file, data = str(path), read_bytes(Path(path))
    kind = kind_of(Path(path), data, ("toml", "json", *TABLES))
    if kind in TABLES:
        grids = [grid for grid in grids_of(data, file, kind, encoding, as_printed=True) if grid.rows]
        listed = [g for g in grids if any(isinstance(t, Found) and t.kind == "claims" for t in tables_in(g))]
        reader = Reader(listed, file)
        entries = [
            Entry(claim, reader.places["claims", str(k)])
            for k, claim in enumerate(reader.data.get("claims", []), 1)
        ]
        return entries + [Entry(grid, "") for grid in grids if grid not in listed]
    text = decode(data, file, encoding)
    content = parse_toml(text, file) if kind == "toml" else parse_json(text, file)
    claims = (
        {key.lower(): value for key, value in content.items()}.get("claims")
        if isinstance(content, dict)
        else content
    )
    if not isinstance(claims, list) or not all(isinstance(claim, dict) for claim in claims):
        raise RpgtError(
            f"{file}: it holds no list of claims. Start each with [[claims]]; rpgt verify --worksheet "
            "writes a blank list."
        )
    locate = locator(text)
    return [Entry(claim, locate("claims", str(k))) for k, claim in enumerate(claims, 1)]


def write_claims(claims: Sequence[dict[str, str]], path: PathLike, advice: Sequence[str]) -> None:
    kind = extension_of(path, ("toml", "xlsx", "csv"))
    refuse_existing(path)
    rows: list[list[Any]] = [*([line] for line in advice), [], *claim_rows(list(claims))]
    if kind == "toml":
        write_atomically(
            path, "".join(f"# {line}\n" for line in advice) + "\n" + dumps({"claims": list(claims)})
        )
    else:
        write_atomically(
            path,
            to_workbook({"Claims": rows}, len(advice) + 2) if kind == "xlsx" else "\ufeff" + to_csv(rows),
        )
