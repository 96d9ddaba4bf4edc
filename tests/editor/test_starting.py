"""Starting and ending: the command, the function and the launcher."""

import http.client
import re
import signal
import subprocess
import sys
import time
import webbrowser
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import urlsplit

import pytest

import rpgt
from rpgt.editor import launcher, pool
from rpgt.editor.server import Editor

HEED_CTRL_C = None if sys.platform == "win32" else lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
"""A test run that was started in the background ignores Ctrl-C, and its children would inherit that."""


@contextmanager
def command(*arguments):
    """The process, and the address in its first line."""
    line = [sys.executable, "-m", "rpgt", "edit", "--no-browser", *map(str, arguments)]
    root = Path(rpgt.__file__).parents[1]
    with subprocess.Popen(
        line, cwd=root, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, preexec_fn=HEED_CTRL_C
    ) as process:
        try:
            yield process, re.search(r"http://127\.0\.0\.1:\d+/\S+/$", process.stdout.readline())[0]
        finally:
            process.kill()


def until(condition):
    for _ in range(1000):
        if condition():
            return
        time.sleep(0.02)
    pytest.fail("it never happened")


def is_running(pid):
    with suppress(OSError):
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] != "Z"
    return False


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_a_killed_server_leaves_its_draft_and_no_worker(tmp_path, client_of):
    file = tmp_path / "new.toml"
    with command(file) as (process, first_url):
        client_of(first_url).post("draft", document={"title": "an hour's work"})
        threads = Path(f"/proc/{process.pid}/task").iterdir()
        workers = [pid for thread in threads for pid in (thread / "children").read_text().split()]
        assert len(workers) == 2 and all(map(is_running, workers))
    until(lambda: not any(map(is_running, workers)))
    with command(file) as (process, url):
        assert urlsplit(url).path != urlsplit(first_url).path
        assert client_of(url).get("session")["draft"]["document"] == {"title": "an hour's work"}
        process.send_signal(signal.SIGINT)
        assert process.communicate(timeout=30)[1] == ""
        assert process.returncode == 0


def test_a_busy_worker_ends_when_its_pipe_closes(monkeypatch):
    monkeypatch.setattr(pool, "WARMED", ())
    worker = pool.Worker()
    try:
        worker.process.stdout.readline()
        worker.process.stdin.write(b'["time:sleep", 600]\n')
        worker.process.stdin.close()
        assert worker.process.wait(30) == 0
    finally:
        worker.stop()


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("new.xlsx", "end its name with .toml"),
        ("nowhere/new.toml", "Create it first"),
        (".", "ordinary file"),
    ],
)
def test_a_file_that_could_never_be_saved_is_refused_at_the_start(cli, name, message):
    outcome = cli("edit", name, "--no-browser")
    assert outcome.status == 2 and message in outcome.err


def test_a_port_that_is_taken(cli, editor):
    outcome = cli("edit", "--port", editor.server.address[1], "--no-browser")
    assert outcome.status == 2 and "Leave out --port" in outcome.err


def test_the_launcher_needs_no_console_and_ends_only_when_its_page_has_gone(monkeypatch, client_of):
    events = []

    def visit(editor):
        parts = urlsplit(editor.url)
        connection = http.client.HTTPConnection(parts.netloc, timeout=30)
        connection.request("GET", f"{parts.path}presence")
        events.append(connection.getresponse())
        events.append(b"presence.js" in client_of(editor.url).send("GET", "").body)

        def stay(url):
            time.sleep(0.6)
            events.append("closed")
            connection.close()

        monkeypatch.setattr(webbrowser, "open", stay)
        open_browser(editor)

    open_browser = Editor.open_browser
    monkeypatch.setattr(Editor, "open_browser", visit)
    monkeypatch.setattr(pool, "WARMED", ())
    monkeypatch.setattr(launcher, "PATIENCE", 0.1)
    for name, value in {"argv": ["rpgt-editor"], "stdout": None, "stderr": None}.items():
        monkeypatch.setattr(sys, name, value)
    assert launcher.main() == 0
    assert events[0].status == 200 and events[1:] == [True, "closed"]


def test_a_real_page_holds_the_launcher_open(page, monkeypatch):
    monkeypatch.setattr(pool, "WARMED", ())
    with Editor(patience=600) as server:
        page.route("**/app.js", lambda route: route.fulfill(body="", content_type="text/javascript"))
        page.goto(server.url)
        until(lambda: server._presence.pages == 1)
        page.close()
        until(lambda: server._presence.pages == 0)
