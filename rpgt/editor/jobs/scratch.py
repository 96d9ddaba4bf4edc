"""Files for the functions that take a path. Each lives in a temporary folder, under a name of ours."""

from __future__ import annotations

import io
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from rpgt.errors import RpgtError


@contextmanager
def scratch_file(name: str, known_as: str = "") -> Iterator[Path]:
    """A path in a folder of its own. In an error the file is `known_as`, since its path would only puzzle."""
    with TemporaryDirectory(prefix="rpgt-") as folder:
        path = Path(folder, name)
        try:
            yield path
        except RpgtError as error:
            raise RpgtError(str(error).replace(str(path), known_as or name)) from None


def written(stem: str, extension: str, write: Callable[[Path], object]) -> tuple[str, bytes]:
    """The extension and the content of what `write` makes: a zip archive, if it keeps files beside it."""
    with scratch_file(f"{stem}.{extension}") as path:
        write(path)
        files = sorted(path.parent.iterdir())
        if files == [path]:
            return extension, path.read_bytes()
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
            for file in files:
                archive.write(file, file.name)
        return "zip", packed.getvalue()
