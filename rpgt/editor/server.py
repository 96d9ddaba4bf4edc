"""Starts and stops the editor's server, which only this computer can reach."""

from __future__ import annotations

import asyncio
import os
import secrets
import socket
import sys
import threading
import webbrowser
from contextlib import suppress
from pathlib import Path
from typing import Self

import uvicorn

from rpgt.controls import setting
from rpgt.editor.guards import LOOPBACK, Guard
from rpgt.editor.pool import Pool
from rpgt.editor.routes import Presence, application
from rpgt.editor.session import Session, is_toml
from rpgt.errors import RpgtError, shorten
from rpgt.formats.file_formats import format_of
from rpgt.formats.files import PathLike

_SECRET_BYTES = 24
_POLL = 0.2
"""In seconds. On Windows a wait without a limit does not notice Ctrl+C."""
_LAST_ANSWERS = 1
"""Seconds that a request in progress, such as a save, is given when the server stops."""


def edit(file: PathLike | None = None, *, port: int = 0, browser: bool = True) -> None:
    """Draw a diagram in the browser, with its results beside it. Runs until it is interrupted.

    The first line printed holds the page's address, which works only on this computer.

    Parameters
    ----------
    file : str or path-like, optional
        The diagram to open. A .toml file is saved into, and need not exist yet. A file in any other
        format is only read.
    port : int, optional
        The port to listen on. By default a free one is chosen.
    browser : bool, optional
        Whether to open the page in the default browser.

    Raises
    ------
    RpgtError
        If the port is taken, or the file can be neither opened nor created.

    Examples
    --------
    >>> edit("plant.toml")  # doctest: +SKIP
    The editor is at http://127.0.0.1:...
    """
    with suppress(KeyboardInterrupt), Editor(file, port) as editor:
        print(f"The editor is at {editor.url}")
        print("Leave this running while you work. To stop it, press Ctrl+C.", flush=True)
        if browser:
            editor.open_browser()
        editor.wait()


class Editor:
    """A server that runs within a `with` block, on a thread, as a notebook has an event loop already.

    With a `patience`, `wait` returns when no page has been open for so many seconds.
    """

    def __init__(self, file: PathLike | None = None, port: int = 0, patience: float | None = None) -> None:
        self.pool = Pool()
        self.session = Session(None if file is None else _checked(Path(file)), self.pool)
        self._patience = patience
        self._presence = None if patience is None else Presence()
        self._socket = _listener(port)
        self.address: tuple[str, int] = self._socket.getsockname()
        secret = secrets.token_urlsafe(_SECRET_BYTES)
        self.url = f"http://{LOOPBACK}:{self.address[1]}/{secret}/"
        config = uvicorn.Config(
            Guard(application(secret, self.session, self._presence), secret, self.address[1]),
            lifespan="off",
            ws="none",
            proxy_headers=False,
            server_header=False,
            log_config=None,  # uvicorn's own needs a console
            log_level="error" if os.environ.get("RPGT_DEBUG") else "critical",
            access_log=False,
            timeout_graceful_shutdown=_LAST_ANSWERS,
        )
        self._server = uvicorn.Server(config)
        self._thread = threading.Thread(target=lambda: asyncio.run(self._serve()), daemon=True)
        self._stopped = threading.Event()

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._server.should_exit = True
        self._thread.join()

    async def _serve(self) -> None:
        try:
            self.pool.start()
            await self._server.serve([self._socket])
        finally:
            self.pool.close()
            self._socket.close()
            self._stopped.set()

    def open_browser(self) -> None:
        """On a thread, since some browsers are waited for."""
        threading.Thread(target=webbrowser.open, args=(self.url,), daemon=True).start()

    def wait(self) -> None:
        while not self._stopped.wait(_POLL):
            if self._presence and self._patience and self._presence.seconds_alone > self._patience:
                return


def _checked(file: Path) -> Path:
    """A file that can be opened or created, so that nobody draws for an hour and then cannot save."""
    name = shorten(file, 200)
    if os.path.isfile(file):
        format_of(file, b"")
    elif os.path.exists(file):
        raise RpgtError(f"{name}: this is not an ordinary file. Name a diagram file.")
    elif not is_toml(file):
        raise RpgtError(f"{name}: there is no such file. To start a new one, end its name with .toml.")
    elif not os.path.isdir(file.parent):
        raise RpgtError(f"{name}: the folder {shorten(file.parent, 200)} does not exist. Create it first.")
    return file.absolute()


def _listener(port: int) -> socket.socket:
    # Naming the protocol makes asyncio send small answers at once, and not 40 ms later.
    listener = socket.socket(socket.AF_INET, socket.SOCK_STREAM, socket.IPPROTO_TCP)
    if sys.platform == "win32":  # where another program could otherwise take over the port
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_EXCLUSIVEADDRUSE, 1)
    else:
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    try:
        listener.bind((LOOPBACK, port))
        listener.listen()
    except (OSError, OverflowError, TypeError):
        listener.close()
        raise RpgtError(
            f"port {shorten(port)} is taken, or is not allowed. Leave out {setting('port')}, and a free "
            "one is chosen."
        ) from None
    return listener
