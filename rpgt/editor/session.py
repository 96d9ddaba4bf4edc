"""The one file that the editor may read and write, and its unsaved work.

A revision is a digest of the file's bytes, or "" where there is no file. The page saves with the
revision that it last saw, so a change by another program, or from another tab, is never overwritten.
"""

from __future__ import annotations

import asyncio
import codecs
import hashlib
import json
import os
from pathlib import Path

from rpgt.editor.drafts import Drafts
from rpgt.editor.jobs import Job
from rpgt.editor.pool import Pool
from rpgt.errors import RpgtError
from rpgt.formats.files import decode, read_bytes, write_atomically

_READ = Job("rpgt.editor.storage:read")
_COMPOSE = Job("rpgt.editor.storage:compose")
_ELSEWHERE = "Download a copy to keep your work."


class Session:
    def __init__(self, file: Path | None, pool: Pool) -> None:
        self.file = file
        self.pool = pool
        self.drafts = Drafts(file)
        self._unreadable: str | None = None
        """The revision that could not be opened. Saving over it would lose what it holds."""
        self._saving = asyncio.Lock()

    async def describe(self) -> dict:
        """What the page starts from. `problem` says why the file is not shown."""
        found: dict = {"name": None, "document": None, "revision": "", "writable": False}
        found |= {"problem": None, "warnings": []}
        if self.file:
            found["name"] = self.file.name
            try:
                data = _content(self.file)
                found["revision"] = _revision(data)
                if data and data.strip():
                    found |= await self._run(_READ, {"path": str(self.file)})
            except RpgtError as error:
                found["problem"] = str(error)
            self._unreadable = found["revision"] if found["problem"] else None
            found["writable"] = is_toml(self.file) and not found["problem"]
        draft = self.drafts.recover()
        if draft and draft["document"] == found["document"]:
            self.drafts.discard()
            draft = None
        if draft:
            draft["outdated"] = draft.get("revision") not in (None, found["revision"])
        return found | {"draft": draft}

    async def save(self, document: dict, revision: object) -> dict:
        """The new revision; or `conflict`, with the revision that is on disk."""
        if self.file is None:
            raise RpgtError(f"This diagram has no file yet. {_ELSEWHERE}")
        if not is_toml(self.file):
            raise RpgtError(
                f"{self.file.name} is left as it is: the editor saves only into .toml files. {_ELSEWHERE}"
            )
        if revision is not None and revision == self._unreadable:
            raise RpgtError(f"{self.file.name} could not be opened, so it is left as it is. {_ELSEWHERE}")
        drafts_before = self.drafts.writes
        async with self._saving:
            old = _content(self.file)
            if _revision(old) != revision:
                return _conflict(self.file)
            old_text = decode(old or b"", self.file.name)
            answer = await self._run(_COMPOSE, {"document": document, "old_text": old_text})
            new = _encoded_like(old or b"", answer["text"])
            if _content(self.file) != old:  # composing took time
                return _conflict(self.file)
            write_atomically(self.file, new)
        if self.drafts.writes == drafts_before:  # or else the user has gone on working
            self.drafts.discard()
        return {"name": self.file.name, "revision": _revision(new)}

    async def _run(self, job: Job, request: dict) -> dict:
        answer = json.loads(await self.pool.run(job, request))
        if "error" in answer:
            raise RpgtError(answer["error"])
        return answer


def is_toml(file: Path) -> bool:
    return file.suffix.lower() == ".toml"


def _content(file: Path) -> bytes | None:
    return read_bytes(file) if os.path.exists(file) else None


def _revision(data: bytes | None) -> str:
    return "" if data is None else hashlib.sha256(data).hexdigest()


def _conflict(file: Path) -> dict:
    return {
        "error": f"{file.name} has changed on disk since it was opened, so it is left as it is. {_ELSEWHERE}",
        "conflict": True,
        "revision": _revision(_content(file)),
    }


def _encoded_like(old: bytes, text: str) -> bytes:
    """UTF-8, with the line ends and the byte-order mark that Notepad may have given the old file."""
    if b"\r\n" in old.replace(b"\0", b""):
        text = text.replace("\r\n", "\n").replace("\n", "\r\n")
    try:
        return text.encode("utf-8-sig" if old.startswith(codecs.BOM_UTF8) else "utf-8")
    except UnicodeEncodeError:
        raise RpgtError("Not saved: a name or a label holds half of a character. Type it again.") from None
