"""What the server answers: the page's files, its jobs, and the file that is being edited."""

from __future__ import annotations

import asyncio
import json
import time
from pathlib import Path

from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, Response
from starlette.routing import Mount, Route
from starlette.types import Receive, Scope, Send

from rpgt.editor.guards import read_request
from rpgt.editor.jobs import JOBS
from rpgt.editor.session import Session
from rpgt.errors import RpgtError

_STATIC = Path(__file__).with_name("static")
_JSON = "application/json"
_MEDIA_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml", ".png": "image/png"}
"""Not left to `mimetypes`, which on Windows reads the registry, where .js is often plain text."""
_PRESENCE_SCRIPT = '<script type="module" src="presence.js"></script>'


class Presence:
    """Counts open pages. Each holds a connection, since the timers of a hidden tab may stop."""

    def __init__(self) -> None:
        self.pages = 0
        self._last_seen = time.monotonic()

    @property
    def seconds_alone(self) -> float:
        return 0 if self.pages else time.monotonic() - self._last_seen

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        self.pages += 1
        try:
            headers = [(b"content-type", b"text/event-stream")]
            await send({"type": "http.response.start", "status": 200, "headers": headers})
            while (await receive())["type"] != "http.disconnect":
                await asyncio.sleep(0)
        finally:
            self._last_seen = time.monotonic()
            self.pages -= 1


def _json(content: dict, status: int = 200) -> Response:
    return Response(json.dumps(content), status, media_type=_JSON)


def _document(request: dict) -> dict:
    if not isinstance(request.get("document"), dict):
        raise HTTPException(400, "The request holds no diagram. Reload the page.")
    return request["document"]


async def _refusal(request: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        return _json({"error": error.detail}, error.status_code)
    return _json({"error": str(error)})


def application(secret: str, session: Session, presence: Presence | None) -> Starlette:
    async def index(request: Request) -> Response:
        page = (_STATIC / "index.html").read_text(encoding="utf-8")
        return HTMLResponse(page.replace("</head>", f"{_PRESENCE_SCRIPT}</head>") if presence else page)

    # A request picks from this table, and is never joined to a path.
    files = {
        path.relative_to(_STATIC).as_posix(): path
        for path in _STATIC.rglob("*")
        if path.suffix in _MEDIA_TYPES
    }

    async def static(request: Request) -> Response:
        path = files.get(request.path_params["name"])
        if path is None:
            raise HTTPException(404)
        return Response(path.read_bytes(), media_type=_MEDIA_TYPES[path.suffix])

    async def job(request: Request) -> Response:
        wanted = JOBS.get(request.path_params["name"])
        if wanted is None:
            raise HTTPException(404)
        return Response(await session.pool.run(wanted, await read_request(request)), media_type=_JSON)

    async def describe(request: Request) -> Response:
        return _json(await session.describe())

    async def save(request: Request) -> Response:
        content = await read_request(request)
        return _json(await session.save(_document(content), content.get("revision")))

    async def draft(request: Request) -> Response:
        content = await read_request(request)
        if "document" in content and content["document"] is None:
            session.drafts.discard()
        else:
            session.drafts.keep(_document(content), content.get("revision"))
        return _json({})

    routes = [
        Route("/", index),
        Route("/session", describe),
        Route("/save", save, methods=["POST"]),
        Route("/draft", draft, methods=["POST"]),
        Route("/job/{name}", job, methods=["POST"]),
    ]
    if presence:
        routes.append(Route("/presence", presence, methods=["GET"]))
    routes.append(Route("/{name:path}", static))
    return Starlette(
        routes=[Mount(f"/{secret}", routes=routes)],
        exception_handlers=dict.fromkeys((HTTPException, RpgtError, ClientDisconnect), _refusal),
    )
