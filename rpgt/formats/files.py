"""The one place where files are read, decoded and written."""

from __future__ import annotations

import codecs
import os
import re
import stat
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from rpgt.controls import setting
from rpgt.errors import RpgtError, shorten, suggest

MOST_BYTES = 50_000_000
"""A file is read whole, so a wrong one must not exhaust the memory."""
PathLike = str | os.PathLike[str]

_SAMPLE_BYTES = 200
"""Enough to show the zero bytes of UTF-16 that has no byte-order mark."""
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Bytes that mean the same in the Western, Central European, Cyrillic and Greek code pages of Windows:
# curly quotes, dashes, the no-break space, the micro sign, the middle dot and a few more.
_UNAMBIGUOUS = frozenset(
    b"\x82\x84\x85\x86\x87\x89\x8b\x91\x92\x93\x94\x95\x96\x97\x99\x9b\xa0\xa7\xa9\xab\xad\xae\xb0\xb1\xb5\xb7\xbb"
)


@dataclass(frozen=True)
class Source:
    """What every reader is given: a file's name and its bytes, which need not be on disk."""

    file: str
    data: bytes
    encoding: str | None = None
    sheet: str | None = None
    """The sheet of a workbook that the user has picked, or the page of a draw.io file."""
    may_be_unfinished: bool = False
    """Whether a drawn arrow whose label cannot be read is left blank, with a warning, for the editor."""
    is_upload: bool = False
    """Whether `file` is a mere name, so that no file beside it may be opened."""
    constants: Mapping[str, object] | None = None
    """Values for the constants of a file in the PRISM language."""

    @cached_property
    def text(self) -> str:
        return decode(self.data, self.file, self.encoding)


def read_bytes(path: Path) -> bytes:
    try:
        details = path.stat()
        if stat.S_ISDIR(details.st_mode):
            raise RpgtError(f"{path}: this is a folder. Name a file in it.")
        with path.open("rb") as file:
            data = file.read(MOST_BYTES + 1) if details.st_size <= MOST_BYTES else None
    except FileNotFoundError:
        hint = suggest(path.name, (p.name for p in path.parent.glob("*.*")))
        raise RpgtError(
            f"{path}: there is no such file. "
            f"{hint if hint.startswith('Did') else 'Check the name and the folder.'}"
        ) from None
    except (OSError, ValueError) as error:
        raise RpgtError(
            f"{shorten(path, 200)}: it cannot be read ({_reason(error)}). Check its permissions, and close "
            "it in other programs."
        ) from None
    if data is None or len(data) > MOST_BYTES:
        raise RpgtError(
            f"{path}: it is larger than the limit of {MOST_BYTES // 10**6} MB. Check that it is "
            "the right file."
        )
    return data


def _reason(error: Exception) -> str:
    return str(getattr(error, "strerror", None) or error).lower()


def decode(data: bytes, name: str, encoding: str | None = None) -> str:
    """Text with Unix line ends. Without a byte-order mark or an `encoding`, a code page is never guessed."""
    marked = next((codec for mark, codec in _MARKS if data.startswith(mark)), None)
    sample = data[:_SAMPLE_BYTES]
    if not marked and not encoding and b"\0" in sample:
        marked = "utf-16-le" if sample[1::2].count(0) > sample[0::2].count(0) else "utf-16-be"
    try:
        text = data.decode(marked or encoding or "utf-8")
    except LookupError:
        raise RpgtError(
            f"'{shorten(encoding)}' is not an encoding. Use one such as cp1252 or cp1253."
        ) from None
    except UnicodeError as error:
        if marked or encoding or not _is_western(data):
            start = getattr(error, "start", 0)
            line = data.count(b"\n", 0, start) + 1
            western = setting("encoding", '"cp1252"')
            raise RpgtError(
                f"{name}: line {line}: this is not {marked or encoding or 'UTF-8'} text, and its letters "
                f"depend on the code page. Save it as UTF-8, or name the code page, as in {western} "
                "(Western) or cp1253 (Greek)."
            ) from None
        text = data.decode("cp1252")
    if "\0" in text:
        raise RpgtError(f"{name}: this is not a text file. Check its extension, or save it again as text.")
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _is_western(data: bytes) -> bool:
    """Whether every byte beyond ASCII is a common sign, or an accent inside a word of Latin letters."""
    for run in re.finditer(rb"[\x80-\xff]+", data):
        letters = [byte for byte in run[0] if byte not in _UNAMBIGUOUS]
        before, after = data[max(0, run.start() - 2) : run.start()], data[run.end() : run.end() + 2]
        in_word = (len(before) == 2 and before.isalpha()) or (len(after) == 2 and after.isalpha())
        in_word = in_word or (before[-1:].isalpha() and after[:1].isalpha())
        if len(letters) > 2 or (letters and not in_word and not all(b in b"\xb2\xb3\xbd" for b in letters)):
            return False
    return not re.search(rb"[\x81\x8d\x8f\x90\x9d]", data)


def extension_of(path: PathLike, known: Collection[str]) -> str:
    kind = Path(path).suffix.lower().removeprefix(".")
    kind = {"htm": "html", "markdown": "md"}.get(kind, kind)
    if kind not in known:
        raise RpgtError(
            f"{shorten(path, 200)}: the extension picks the format. Use one of: .{', .'.join(known)}."
        )
    return kind


def refuse_existing(path: PathLike) -> None:
    """For a blank to fill in, which must never replace one that has been filled in."""
    if os.path.lexists(path):
        raise RpgtError(
            f"{path}: it exists already, and may hold your work. Choose another name, or delete it."
        )


def write_atomically(path: PathLike, content: str | bytes) -> Path:
    """Write text or bytes. A failure leaves the old file whole."""
    path = Path(path)
    final = Path(os.path.realpath(path))
    draft = final.with_name(f".{os.getpid()}-{final.name[-100:]}")  # cut, as names have a limit
    try:
        if final.exists() and not final.is_file():
            raise RpgtError(f"{path}: this is not an ordinary file. Name a file to write.")
        draft.write_bytes(content.encode() if isinstance(content, str) else content)
        if final.exists():
            draft.chmod(stat.S_IMODE(final.stat().st_mode))
        draft.replace(final)
    except FileNotFoundError:
        raise RpgtError(f"{path}: the folder {path.parent} does not exist. Create it first.") from None
    except OSError as error:
        raise RpgtError(
            f"{path}: it cannot be written ({_reason(error)}). Close it if it is open, or choose "
            "another place."
        ) from None
    finally:
        if os.path.lexists(draft):
            draft.unlink()
    return path
