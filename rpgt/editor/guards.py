"""Keeps other users, programs and web pages away from the editor's server."""

from __future__ import annotations

import json
import secrets

from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

LOOPBACK = "127.0.0.1"
MOST_UPLOAD_BYTES = 20_000_000
MOST_REQUEST_BYTES = 30_000_000
"""An upload grows by a third in base64, and comes with the document."""
_DEEPEST = 50
"""Levels of nesting in a request. A document has about five."""

_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
    "img-src 'self' data: blob:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
_HEADERS = {
    "Content-Security-Policy": _POLICY,
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}
_REFUSAL = "This is not the editor's whole address. Use the one that it printed, or start it again."


class Guard:
    """Admits only requests that know the secret, and that name this server as their host and origin."""

    def __init__(self, app: ASGIApp, secret: str, port: int) -> None:
        self.app = app
        self.secret = secret
        self.hosts = {f"{LOOPBACK}:{port}", f"localhost:{port}"}
        if port == 80:  # which browsers leave out
            self.hosts |= {LOOPBACK, "localhost"}

    def admits(self, scope: Scope) -> bool:
        headers = Headers(scope=scope)
        host = headers.get("host")
        own_origin = f"http://{host}"
        given = scope["path"].removeprefix("/").partition("/")[0]
        return (
            host in self.hosts
            and headers.get("origin", own_origin) == own_origin
            and secrets.compare_digest(given.encode(errors="replace"), self.secret.encode())
        )

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_policy(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        if self.admits(scope):
            await self.app(scope, receive, send_with_policy)
        elif scope["path"] == "/favicon.ico":  # browsers ask unbidden, and log a refusal as an error
            await PlainTextResponse("", 204)(scope, receive, send_with_policy)
        else:
            await PlainTextResponse(_REFUSAL, 403)(scope, receive, send_with_policy)


async def read_request(request: Request) -> dict:
    """The JSON object in the body, with no folder in the name of any uploaded file."""
    too_large = HTTPException(
        413, f"This is larger than the limit of {MOST_UPLOAD_BYTES // 10**6} MB. Is it the right file?"
    )
    if int(request.headers.get("content-length", 0)) > MOST_REQUEST_BYTES:
        raise too_large
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > MOST_REQUEST_BYTES:
            raise too_large
    try:
        content = json.loads(body, object_hook=_without_folder, parse_constant=int)  # int refuses NaN
    except (ValueError, RecursionError):
        content = None
    if not isinstance(content, dict) or _is_too_deep(content):
        raise HTTPException(400, "The request was not understood. Reload the page.")
    return content


def _without_folder(entry: dict) -> dict:
    if "base64" in entry and isinstance(entry.get("name"), str):
        entry["name"] = entry["name"].replace("\\", "/").replace(":", "_").rpartition("/")[2]
    return entry


def _is_too_deep(content: dict) -> bool:
    level: list = [content]
    for _ in range(_DEEPEST):
        inner: list = []
        for container in level:
            members = container.values() if isinstance(container, dict) else container
            inner.extend(member for member in members if isinstance(member, dict | list))
        level = inner
    return bool(level)
