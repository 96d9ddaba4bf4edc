"""Names a setting or a task as the user's own front end does, for the mend in a message.

Code below `rpgt.cli` does not know whether it was reached from Python, from the command line or from
a page. It asks here, by the names of the Python interface:

>>> f"Choose one with {setting('initial', 'STATE')}, or use {task('simulate')}."
'Choose one with initial=STATE, or use rpgt.simulate.'
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar


class Controls:
    """The spellings of the Python interface. Another front end overrides them."""

    def setting(self, name: str, value: str) -> str:
        return f"{name}={value}" if value else f"the argument {name}"

    def entry(self, name: str, key: str, value: str) -> str:
        return f'{name}={{"{key}": {value}}}'

    def task(self, name: str) -> str:
        return f"rpgt.{name}"

    def advice(self, topic: str, words: str) -> str:
        return words


_PYTHON = Controls()
_current: ContextVar[Controls] = ContextVar("controls", default=_PYTHON)


def setting(name: str, value: str = "") -> str:
    """A keyword argument such as `encoding`, with an example of its value if one is given."""
    return _current.get().setting(name, value)


def entry(name: str, key: str, value: str) -> str:
    """One entry of an argument that is a table: `values`, `clocks` or `vary`."""
    return _current.get().entry(name, key, value)


def task(name: str) -> str:
    """A public function such as `simulate`."""
    return _current.get().task(name)


def advice(topic: str, words: str) -> str:
    """`words` say what to write in the diagram's file. A front end that hides the file has its own."""
    return _current.get().advice(topic, words)


@contextmanager
def spelled_by(controls: Controls) -> Iterator[None]:
    token = _current.set(controls)
    try:
        yield
    finally:
        _current.reset(token)
