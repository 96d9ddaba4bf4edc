"""The table that says what a manuscript's symbols are in the diagram."""

from __future__ import annotations

import re
from collections.abc import Mapping
from pathlib import Path

from rpgt.errors import RpgtError, shorten
from rpgt.formats.files import PathLike, Source, read_bytes

_PAIR = re.compile(r"([^=\t]+)[=\t]([^=]+)")


def read_symbols(table: PathLike | Mapping[str, str] | None, encoding: str | None = None) -> dict[str, str]:
    """From a mapping, or from lines such as "AV_2 = availability". A tab may stand for the equals sign."""
    if table is None or isinstance(table, Mapping):
        return {str(theirs): str(ours) for theirs, ours in (table or {}).items()}
    pairs: dict[str, str] = {}
    for count, line in enumerate(Source(str(table), read_bytes(Path(table)), encoding).text.splitlines(), 1):
        if not line.strip() or line.lstrip().startswith("#"):
            continue
        found = _PAIR.fullmatch(line.strip())
        if not found:
            raise RpgtError(
                f"{table}: line {count}: '{shorten(line)}' is not a pair of symbols. Write the paper's and "
                "then the diagram's, as in AV_2 = availability."
            )
        theirs, ours = (part.strip() for part in found.groups())
        if pairs.setdefault(theirs, ours) != ours:
            raise RpgtError(f"{table}: line {count}: {shorten(theirs)} has two meanings. Keep one.")
    return pairs
