"""Unsaved work, kept in the user's own state folder. The browser's storage goes with the port."""

from __future__ import annotations

import hashlib
import json
import os
import secrets
import time
from contextlib import suppress
from pathlib import Path

import platformdirs

from rpgt.errors import RpgtError
from rpgt.formats.files import write_atomically


def _folder() -> Path:
    return Path(os.environ.get("RPGT_STATE") or platformdirs.user_state_dir("rpgt", False), "drafts")


class Drafts:
    """The drafts of one file. Each run writes its own, so that two editors never overwrite each other."""

    def __init__(self, file: Path | None) -> None:
        self.folder = _folder()
        self.key = "untitled"
        if file:
            self.key = hashlib.sha256(os.fsencode(os.path.normcase(os.path.realpath(file)))).hexdigest()[:32]
        self.own = self.folder / f"{self.key}-{secrets.token_hex(8)}.json"
        self.offered = self._newest()
        """An earlier run's draft. It is picked once, so that none is discarded without having been shown."""
        self.writes = 0

    def keep(self, document: dict, revision: str | None) -> None:
        """`revision` is that of the file from which the work began."""
        try:
            self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            self.own.touch(mode=0o600)
        except OSError as error:
            raise RpgtError(
                f"Unsaved work cannot be kept in {self.folder} ({error.strerror}). Save often."
            ) from None
        draft = {"document": document, "revision": revision, "time": time.time()}
        write_atomically(self.own, json.dumps(draft))
        self.writes += 1
        if self.offered and (_read(self.offered) or {}).get("document") == document:
            with suppress(OSError):
                self.offered.unlink()  # restored, and now held by this run's draft

    def recover(self) -> dict | None:
        """This run's draft or else the one on offer, with its `document`, `revision` and `time`."""
        return _read(self.own) or (_read(self.offered) if self.offered else None)

    def _newest(self) -> Path | None:
        paths = self.folder.glob(f"{self.key}-*.json")
        times = {path: draft["time"] for path in paths if (draft := _read(path))}
        return max(times, key=times.__getitem__, default=None)

    def discard(self) -> None:
        """Forget this run's draft, and the one that the user was offered. Any other is still unseen."""
        for path in (self.own, self.offered):
            if path:
                with suppress(OSError):
                    path.unlink()
        self.offered = None


def _read(path: Path) -> dict | None:
    try:
        draft = json.loads(path.read_bytes())
        is_whole = isinstance(draft["document"], dict) and isinstance(draft["time"], float)
    except (OSError, ValueError, LookupError, TypeError):
        return None
    return draft if is_whole else None
