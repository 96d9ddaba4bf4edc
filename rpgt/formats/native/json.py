"""JSON, in the structure of the TOML file."""

from __future__ import annotations

import json
import re
from decimal import Decimal
from typing import Any

from rpgt.diagram.entries import ARROW
from rpgt.diagram.graph import Diagram
from rpgt.errors import RpgtError, shorten
from rpgt.formats.files import Source
from rpgt.formats.native.structure import from_structure, to_structure

_MOST_REPEATS = 20
"""Of one arrow. Each repeat is told apart by one more space after its key."""
_LONGEST_LOCATED = 200_000
"""In characters. Each entry's line is found by a search of the text, which is too slow in a longer file."""


def parse_json(text: str, file: str) -> object:
    def table(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for key, value in pairs:
            if key in found and (not ARROW.search(key) or key + " " * _MOST_REPEATS in found):
                raise RpgtError(f"{file}: '{shorten(key)}' is given twice. Keep one.")
            while key in found:  # the same arrow again, which is to be added
                key += " "
            found[key] = value
        return found

    if '"' not in text:
        text = re.sub("[“”]", '"', text)
    try:
        return json.loads(
            text.replace("\u00a0", " "), parse_float=Decimal, object_pairs_hook=table, strict=False
        )
    except json.JSONDecodeError as error:
        raise RpgtError(
            f"{file}: line {error.lineno}: it is not JSON ({error.msg.lower()} at column {error.colno}). "
            "Check its quotes, commas and brackets."
        ) from None
    except RpgtError:
        raise
    except (RecursionError, ValueError, ArithmeticError):
        raise RpgtError(
            f"{file}: a value is nested too deeply or a number is too long. Simplify it."
        ) from None


def read(source: Source) -> Diagram:
    text, file = source.text, source.file

    def locate(table: str, key: str) -> str:
        outer, _, group = table.partition(".")
        start = text.find(f'"{outer}"') if table else 0
        if group and start >= 0:
            start = text.find(f'"{group}"', start)
        if start < 0 or len(text) >= _LONGEST_LOCATED or table == "claims":
            return ""
        at = text.find(f'"{key}"', start) if key else start
        return f"line {text.count(chr(10), 0, at) + 1}" if at >= 0 else ""

    return from_structure(parse_json(text, file), file, locate)


def _number(value: Decimal) -> float | str:
    """Text where a JSON number would lose a digit, even a trailing zero."""
    return float(value) if Decimal(repr(float(value))).as_tuple() == value.as_tuple() else str(value)


def write(diagram: Diagram) -> str:
    return json.dumps(to_structure(diagram), indent=2, ensure_ascii=False, default=_number) + "\n"
