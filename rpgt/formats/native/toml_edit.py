"""Changes entries of a TOML text, and leaves every other character as it is.

tomlkit holds a table as a list of its keys, comments and blank lines. That list is edited here, because
tomlkit's own mapping can neither rename a key nor add one above the comments that head the next table.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import tomlkit
from tomlkit.items import AoT, InlineTable, Item, Key, SingleKey, Table

from rpgt.formats.native.toml import dumps, entries_text, key_text, value_text

Entries = Mapping[str, Any]
KeyPath = tuple[str, ...]
Naming = Callable[[KeyPath, str], tuple[str, str]]
"""Given the tables around a key, and the key as typed: its name before the change, and after."""
_Body = list[tuple[Key | None, Item]]


def edited(text: str, before: Entries, after: Entries, naming: Naming) -> str:
    """`text`, which means `before`, changed to mean `after`. What is equal in both keeps its spelling."""
    document = tomlkit.parse(text if text.endswith("\n") else text + "\n")
    missing = _Editor(naming).change(document.body, before, after, ())
    tables = {name: value for name, value in missing.items() if _has_heading(name, value)}
    _add(document.body, {name: value for name, value in missing.items() if name not in tables})
    text = document.as_string()
    return f"{text.rstrip()}\n\n{dumps(tables)}" if tables else text


def _has_heading(name: str, value: object) -> bool:
    return isinstance(value, dict) or name == "claims"


class _Editor:
    def __init__(self, naming: Naming) -> None:
        self.naming = naming

    def change(self, body: _Body, before: Entries, after: Entries, path: KeyPath) -> dict[str, Any]:
        """Edit a table's entries in place, and return those that have yet to be added."""
        kept: _Body = []
        written: set[str] = set()
        known: set[str] = set()
        for key, item in body:
            if key is None:
                kept.append((key, item))
                continue
            old, new = self.naming(path, key.key)
            known.add(new)
            if old != new and new in after:
                key = _renamed(key, item, new)
            if before.get(old) == after.get(new):
                kept.append((key, item))
                written.add(new)
            elif isinstance(item, Table) and not key.is_dotted() and (new in after or not path):
                self.change_table(item, before.get(old, {}), after.get(new, {}), (*path, new))
                kept.append((key, item))
                written.add(new)
            elif isinstance(item, AoT):
                if len(item.body) == len(after.get(new, ())):
                    for table, was, now in zip(item.body, before[old], after[new], strict=True):
                        self.change_table(table, was, now, (*path, new))
                    kept.append((key, item))
                    written.add(new)
            elif new in after and new not in written and not key.is_dotted():
                text = self.value(item, before.get(old), after[new], (*path, new))
                kept.append((key, _in_place_of(item, text)))
                written.add(new)
        body[:] = kept
        if not path:  # what the file leaves unsaid, such as its version, stays so until it changes
            written |= {name for name in after if name not in known and before.get(name) == after[name]}
        return {name: value for name, value in after.items() if name not in written}

    def change_table(self, table: Table, before: Entries, after: Entries, path: KeyPath) -> None:
        body = table.value.body
        missing = self.change(body, before, after, path)
        if not (table.is_super_table() and len(path) == 1):
            _add(body, missing)
            return
        for name, entries in missing.items():  # each has a heading of its own, as in [states.0]
            section = tomlkit.parse(f"[{path[0]}.{key_text(name)}]\n{entries_text(entries)}\n")
            body += section.body[0][1].value.body

    def value(self, item: Item, before: object, after: object, path: KeyPath) -> str:
        """The text of a changed value. In an inline table, the entries that are unchanged stay as typed."""
        if not (isinstance(before, dict) and isinstance(after, dict)):
            return value_text(after)
        if isinstance(item, InlineTable):
            typed = [(key.key, key.as_string().strip(), part) for key, part in item.value.body if key]
        else:  # a state that is given by its status alone
            typed = [("status", "status", item)]
        parts = {}
        for name, spelling, part in typed:
            old, new = self.naming(path, name)
            if before.get(old) == after.get(new):
                text = part.as_string()
            elif new in after:
                text = self.value(part, before.get(old), after[new], (*path, new))
            else:
                continue
            parts[new] = f"{spelling if old == new else key_text(new)} = {text}"
        for name, value in after.items():
            parts.setdefault(name, f"{key_text(name)} = {value_text(value)}")
        return "{ " + ", ".join(parts.values()) + " }"


def _renamed(key: Key, item: Item, name: str) -> Key:
    if isinstance(item, Table):
        item.display_name = None  # else its heading is written as it was read
    typed = key.as_string()
    return SingleKey(name, sep=key.sep, original=key_text(name) + typed[len(typed.rstrip()) :])


def _in_place_of(old: Item, text: str) -> Item:
    """A value with the indentation and the comment of another."""
    new = tomlkit.value(text)
    for part in ("indent", "comment_ws", "comment", "trail"):
        setattr(new.trivia, part, getattr(old.trivia, part))
    return new


def _add(body: _Body, entries: Entries) -> None:
    """After the last plain entry, since the comments below that may belong to the next table."""
    plain = [k for k, (key, item) in enumerate(body) if key and not isinstance(item, Table | AoT)]
    end = plain[-1] + 1 if plain else 0
    body[end:end] = tomlkit.parse(entries_text(entries)).body
