"""The diagrams that come with the package."""

from __future__ import annotations

import tomllib
from pathlib import Path

from rpgt.errors import RpgtError, shorten, suggest

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries the diagrams inside the package; a checkout keeps them beside it.
FOLDER = _PACKAGE / "diagrams" if (_PACKAGE / "diagrams").is_dir() else _PACKAGE.parent / "diagrams"
LOG = FOLDER / "cold-standby-log.csv"
"""A made-up history of the diagram cold-standby, on which to try `fit`."""


def names() -> list[str]:
    return sorted(path.stem for path in FOLDER.glob("*.toml"))


def path_of(name: str) -> Path:
    name = name.removesuffix(".toml")
    if name not in names():
        raise RpgtError(f"'{shorten(name)}' is not a bundled diagram. {suggest(name, names())}")
    return FOLDER / f"{name}.toml"


def examples() -> dict[str, str]:
    """List the diagrams that come with the package.

    Returns
    -------
    dict of str to str
        The title of each diagram, by the name that `example` takes.

    Examples
    --------
    >>> "cold-standby" in examples()
    True
    """
    return {name: tomllib.loads(path_of(name).read_text(encoding="utf-8"))["title"] for name in names()}
