"""Who may talk to the editor's server, and what it will take."""

import json

import pytest

from rpgt.editor import guards
from rpgt.editor.jobs import JOBS

ROUTES = [("GET", route) for route in ("", "app.js", "session", "presence")]
ROUTES += [("POST", route) for route in ("save", "draft", *(f"job/{name}" for name in JOBS))]


def test_it_listens_on_the_loopback_address(editor):
    assert editor.server.address[0] == "127.0.0.1"


def test_every_route_needs_the_whole_secret(editor):
    secret = editor.url.split("/")[-2]
    assert len(secret) >= 32
    for prefix in ("/", f"/{secret[:-1]}/", f"/{secret}x/", f"/x/{secret}/", "/%CE%BB/"):
        for method, route in ROUTES:
            response = editor.send(method, prefix + route)
            assert response.status == 403
            assert secret.encode() not in response.body


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "elsewhere.invalid"},
        {"Host": "127.0.0.1"},
        {"Origin": "http://elsewhere.invalid"},
        {"Origin": "http://127.0.0.1"},
        {"Origin": "null"},
    ],
)
def test_another_host_or_origin_is_refused_even_with_the_secret(editor, headers):
    assert {editor.send(method, route, None, headers).status for method, route in ROUTES} == {403}


def test_its_own_origin_is_admitted(editor):
    for name in ("127.0.0.1", "localhost"):
        host = f"{name}:{editor.server.address[1]}"
        assert editor.send("GET", "session", None, {"Host": host, "Origin": f"http://{host}"}).status == 200


@pytest.mark.parametrize("route", ["", "app.js", "session", "missing", "/"])
def test_every_answer_carries_the_policy(editor, route):
    headers = editor.send("GET", route).headers
    policy = headers["Content-Security-Policy"]
    assert "default-src 'none'" in policy and "frame-ancestors 'none'" in policy
    assert "unsafe" not in policy and "*" not in policy
    assert headers["Referrer-Policy"] == "no-referrer"
    assert headers["X-Content-Type-Options"] == "nosniff"
    assert "Access-Control-Allow-Origin" not in headers


@pytest.mark.parametrize("route", ["../server.py", "%2e%2e/server.py", "..%5cserver.py", "shell", "%00"])
def test_only_the_pages_own_files_are_served(editor, route):
    assert editor.send("GET", route).status == 404


@pytest.mark.parametrize("name", ["read", "compose", "rpgt.editor.storage:read"])
def test_only_listed_jobs_run(editor, name):
    assert editor.send("POST", f"job/{name}", "{}").status == 404


def test_a_large_request_is_refused_whether_or_not_it_says_its_size(editor, monkeypatch):
    announced = editor.send("POST", "draft", None, {"Content-Length": str(10**9)})
    assert announced.status == 413 and b"20 MB" in announced.body
    monkeypatch.setattr(guards, "MOST_REQUEST_BYTES", 100)
    chunks = b"c8\r\n" + b" " * 200 + b"\r\n0\r\n\r\n"
    assert editor.send("POST", "draft", chunks, {"Transfer-Encoding": "chunked"}).status == 413


@pytest.mark.parametrize(
    "body",
    [
        b"",
        b"[]",
        b"{}",
        b"\xff",
        b'{"document": {"a": NaN}}',
        b"[" * 10**5,
        b'{"document":' * 99 + b"1" + b"}" * 99,
    ],
    ids=range(7),
)
def test_a_malformed_request_gets_a_short_refusal(editor, body):
    response = editor.send("POST", "draft", body)
    assert response.status == 400 and "Reload" in json.loads(response.body)["error"]
