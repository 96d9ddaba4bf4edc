"""Standard output and standard error: encodings, messages and progress."""

from __future__ import annotations

import codecs
import io
import json
import os
import shutil
import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from rpgt.formats import bundled
from rpgt.progress import watched_by

if TYPE_CHECKING:
    from rpgt.documents.document import Document, Table

# Exit statuses. The last is the shell's custom for Ctrl+C: 128 and the number of the signal.
DISAGREES = 1
REFUSED = 2
INTERRUPTED = 130

PROGRESS_AFTER = 1.5
"""In seconds. Quicker work shows no bar."""
_REDRAW_AFTER = 0.1
# Widths of text, in characters. Lines much narrower or wider than these are hard to read.
_REDIRECTED_WIDTH = 100
_LEAST_WIDTH = 60
_MOST_WIDTH = 120


def prepare_streams() -> None:
    """A character that a stream cannot encode is escaped instead of ending the program."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def is_unicode() -> bool:
    return codecs.lookup(getattr(sys.stdout, "encoding", None) or "utf-8").name.startswith("utf")


def say(text: str) -> None:
    _Progress.clear()
    sys.stdout.write(text)
    sys.stdout.flush()


def show(document: Document) -> None:
    from rpgt.documents.writers.text import to_text

    width = shutil.get_terminal_size().columns - 1 if sys.stdout.isatty() else _REDIRECTED_WIDTH
    say(to_text(document, is_unicode(), min(max(width, _LEAST_WIDTH), _MOST_WIDTH)))


def say_utf8(text: str) -> None:
    """For text that is a file's content, which must stay UTF-8 when it is redirected."""
    if is_unicode():
        say(text)
    else:
        say("")
        sys.stdout.buffer.write(text.encode())


def deliver(table: Table, output: str | None, format_: str) -> None:
    """A table into a file, or else onto standard output."""
    from rpgt.documents.document import Document

    if output:
        table.save(output)
        wrote("the table", output)
    elif format_.lower() == "text":
        show(Document("", [table]))
    else:
        say_utf8(table.text(format_.lower()))


def show_json(record: object) -> None:
    say(json.dumps(record, indent=1, allow_nan=False) + "\n")


def complain(kind: str, lines: Iterable[str]) -> None:
    """Warnings or errors. A bundled diagram goes by its name, since the user never typed its folder."""
    for line in lines:
        _tell(f"{kind}: {line.replace(f'{bundled.FOLDER}{os.sep}', '')}")


def wrote(what: str, path: str, remark: str = "") -> None:
    """Say that a file was written. Standard output is left to the results, which programs read."""
    _tell(f"Wrote {what} to {path}. {remark}".rstrip())


def _tell(line: str) -> None:
    _Progress.clear()
    print("".join(c if c.isprintable() else " " for c in line), file=sys.stderr)


class _Progress:
    """A bar on standard error that appears only if the work lasts, and goes before anything is printed."""

    current: _Progress | None = None

    def __init__(self) -> None:
        self.latest: tuple[str, float, float | None] = ("Working", 0, None)
        self.finished = threading.Event()
        self.thread = threading.Thread(target=self.animate, daemon=True)

    def watch(self, task: str, done: float, total: float) -> None:
        self.latest = task, done, total

    def animate(self) -> None:
        if self.finished.wait(PROGRESS_AFTER):
            return
        from rich.console import Console
        from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

        columns = (TextColumn("{task.description}"), BarColumn(), TaskProgressColumn())
        with Progress(
            *columns,
            console=Console(stderr=True),
            transient=True,
            auto_refresh=False,
            redirect_stdout=False,
            redirect_stderr=False,
        ) as bar:
            task = bar.add_task("", total=None)
            while not self.finished.is_set():
                name, done, total = self.latest
                bar.update(task, description=name, completed=done, total=total, refresh=True)
                self.finished.wait(_REDRAW_AFTER)

    @classmethod
    def clear(cls) -> None:
        if cls.current:
            cls.current.finished.set()
            cls.current.thread.join()
            cls.current = None


@contextmanager
def showing_progress() -> Iterator[None]:
    if not sys.stderr.isatty():
        yield
        return
    progress = _Progress.current = _Progress()
    progress.thread.start()
    try:
        with watched_by(progress.watch):
            yield
    finally:
        _Progress.clear()
