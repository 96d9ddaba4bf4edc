"""The diagram file proper."""

from __future__ import annotations

import json
import re
import tomllib
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from rpgt.diagram.graph import Diagram
from rpgt.diagram.keys import Locate
from rpgt.errors import RpgtError, shorten
from rpgt.formats.files import Source
from rpgt.formats.native.structure import from_structure, to_structure

_LONGEST_KEY = 300
"""Only so much of a line is searched for its key, which bounds the backtracking."""
_KEY = re.compile(r"""\s*(?:"((?:[^"\\]|\\.)*)"|'([^']*)'|([^=#"'\s\[{][^=#"'{]*?))\s*=""")
_HEADER = re.compile(r"\s*(\[\[?)\s*([A-Za-z_]+)\s*(?:\.\s*\"?([^\]\"]+)\"?\s*)?\]")
_STRING = r'''"""[\s\S]*?"""|\'\'\'[\s\S]*?\'\'\'|"(?:[^"\\\n]|\\.)*"|'[^'\n]*'|#.*'''
_TYPED = re.compile(
    rf"(?P<kept>{_STRING})|[“„”\"](?P<curly>[^“”\"\n]*)[”“\"]|‘(?P<single>[^‘’\n]*)’"
    r"|(?P<space>[\u00a0\u2000-\u200b\u202f\u3000\ufeff])|(?P<minus>[−–])(?=\d)"
)
_BARE_KEY = re.compile(
    rf"(?P<kept>{_STRING})|(?:^|(?<=[{{,]))(?P<lead>[ \t]*)"
    r"(?P<key>[^\s=#\"'\[\]{},][^\n=#\"'\[\]{},]{0,200}?)(?=[ \t]*=(?!>))",
    re.M,
)


def straightened(text: str) -> str:
    """Undo a word processor's quotes, spaces and dashes, and quote keys such as λ₁ and 0 -> 1."""

    def sign(found: re.Match[str]) -> str:
        if found["curly"] is not None:
            return f'"{found["curly"]}"'
        if found["single"] is not None:
            return f"'{found['single']}'"
        return found["kept"] or (" " if found["space"] else "-")

    def key(found: re.Match[str]) -> str:
        if found["kept"] or re.fullmatch(r"[A-Za-z0-9_.-]+", found["key"]):
            return found[0]
        return f"{found['lead']}'{found['key']}'"

    text = re.sub(r'"([^"“”\n]*)”(?=[ \t]*(?:[=,\]}#]|$))(?![^“\n]*?"[ \t]*$)', r'"\1"', text, flags=re.M)
    return _BARE_KEY.sub(key, _TYPED.sub(sign, text))


def comments_in(text: str) -> list[str]:
    return [found for found in re.findall(_STRING, text) if found.startswith("#")]


def parse_toml(text: str, file: str) -> dict[str, Any]:
    try:
        try:
            return tomllib.loads(text, parse_float=Decimal)
        except tomllib.TOMLDecodeError:
            text = straightened(text)
            return tomllib.loads(text, parse_float=Decimal)
    except tomllib.TOMLDecodeError as error:
        raise RpgtError(f"{file}: {_explained(str(error), text.split(chr(10)))}") from None
    except (RecursionError, ValueError, ArithmeticError):
        raise RpgtError(
            f"{file}: a value is nested too deeply or a number is too long. Simplify it."
        ) from None


def _explained(message: str, lines: list[str]) -> str:
    found = re.search(r" \(at line (\d+), column \d+\)", message)
    last = len(lines) if lines[-1] else len(lines) - 1
    number = int(found[1]) if found else last
    cause, line = re.sub(r" \(at .*\)$", "", message), lines[number - 1].strip()
    value = line.partition("=")[2].strip()[:200]
    if "overwrite" in cause or "twice" in cause or "Duplicate" in cause:
        cause = "it repeats an earlier entry"
        mend = 'Keep one. Two labels on one arrow can be added, as in "a + b".'
    elif "\\" in line and ("escape" in cause.lower() or "hex" in cause):
        mend = "Put text with backslashes between single quotes, as in '\\lambda'."
    elif re.match(r"[-+]?\d+,\d", value):
        cause, mend = (
            "a number has a comma",
            "Use a point for decimals, as in 0.5, and no mark between thousands.",
        )
    elif re.match(r"[-+]?\.\d", value):
        cause, mend = "a number starts with its point", "Write 0.5, not .5."
    elif re.search(r"=\s*(True|False|TRUE|FALSE|yes|no)\b", line):
        mend = "Write true or false, in lower case."
    elif spaced := re.match(r"\[units\.\w+( +\w+)+\]", line[:_LONGEST_KEY]):
        cause, mend = "a name has a space", f"Write {shorten(re.sub(' +', '_', spaced[0]))}."
    elif "=" not in line and not line.startswith("["):
        mend = 'Write each entry as name = "value", or start a comment with #.'
    elif value and value[0] not in "\"'[{":
        cause = "its value is not a plain number"
        text = shorten(value.partition("#")[0].strip(), 40)
        mend = f'Put it in quotes: "{text}". If it is meant as a number, write its digits alone.'
    else:
        mend = "Check that text is in quotes, and that every quote and bracket is closed."
    return (
        f"line {number}: '{shorten(line)}' cannot be read: {cause[0].lower()}{shorten(cause[1:], 80)}. {mend}"
    )


def locator(text: str) -> Locate:
    """Finds the line of each entry, which tomllib does not report."""
    lines: dict[tuple[str, str], int] = {}
    table, inner, claims = "", "", 0
    for number, line in enumerate(text.split("\n"), 1):
        if header := _HEADER.match(line[:_LONGEST_KEY]):
            table = header[2].lower()
            if header[1] == "[[" and table == "claims":
                claims += 1
            lines.setdefault(("", header[2]), number)
            lines.setdefault((table, str(claims) if table == "claims" else header[3] or ""), number)
            inner = ""
            if table == "units" and header[3]:
                group, _, part = header[3].strip().partition(".")
                inner = f"units.{group}"
                lines.setdefault((inner, part), number)
        elif key := _KEY.match(line[:_LONGEST_KEY].replace("“", '"').replace("”", '"')):
            name = key[1] or key[2] or key[3] or ""
            lines.setdefault((inner or table, name), number)
            if table == "units" and not inner:  # a group on one line
                lines.setdefault((f"units.{name}", ""), number)
    return lambda table, key: f"line {lines[table, key]}" if (table, key) in lines else ""


def read(source: Source) -> Diagram:
    return from_structure(parse_toml(source.text, source.file), source.file, locator(source.text))


def _string(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", r"\u007f")


def key_text(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else _string(key)


def value_text(value: object) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key_text(key)} = {value_text(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list):
        if value and all(isinstance(item, list) for item in value):
            return "[\n" + "".join(f"    {value_text(item)},\n" for item in value) + "]"
        return f"[{', '.join(map(value_text, value))}]"
    if isinstance(value, Decimal) and not value.is_finite():
        return str(float(value))
    return _string(value) if isinstance(value, str) else str(value).lower()


def entries_text(table: Mapping[str, Any]) -> str:
    return "".join(f"{key_text(key)} = {value_text(value)}\n" for key, value in table.items())


def dumps(data: dict[str, Any]) -> str:
    """TOML with a table's own tables inline, one entry a line. Each case or group has its own heading."""
    parts = [entries_text({key: value for key, value in data.items() if not isinstance(value, dict | list)})]
    for name, value in data.items():
        if name == "assumptions":  # it must come before the first heading
            parts[0] += f"{name} = [\n" + "".join(f"    {value_text(text)},\n" for text in value) + "]\n"
        elif name in ("cases", "units"):
            parts += [f"[{name}.{key_text(key)}]\n{entries_text(table)}" for key, table in value.items()]
        elif isinstance(value, dict):
            parts.append(f"[{name}]\n{entries_text(value)}")
        elif isinstance(value, list):
            parts += [f"[[{name}]]\n{entries_text(table)}" for table in value]
    return "\n".join(parts).lstrip()


def write(diagram: Diagram) -> str:
    return dumps(to_structure(diagram))
