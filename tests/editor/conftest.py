"""A running editor, and a page in real Chromium."""

import http.client
import json
import os
import shutil
from contextlib import ExitStack
from urllib.parse import urlsplit

import pytest

from rpgt.editor.server import Editor

BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome")
BROWSER_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
]


class Client:
    """Talks to an editor as its page does. A route is relative to `url`, unless it begins with a slash."""

    def __init__(self, url, server=None):
        self.url = url
        self.server = server

    def send(self, method, route, body=None, headers=None):
        """The response, with its bytes as `body`."""
        parts = urlsplit(self.url)
        connection = http.client.HTTPConnection(parts.netloc, timeout=120)
        try:
            connection.request(method, route if route[:1] == "/" else parts.path + route, body, headers or {})
            response = connection.getresponse()
            response.body = response.read()
        finally:
            connection.close()
        return response

    def get(self, route):
        return json.loads(self.send("GET", route).body)

    def post(self, route, **content):
        return json.loads(self.send("POST", route, json.dumps(content)).body)

    def job(self, name, /, **request):
        return json.loads(self.send("POST", f"job/{name}", json.dumps(request)).body)

    def use(self, file):
        """Become an editor that has just been started on `file`, but keep the warm workers."""
        self.server.session.__init__(file, self.server.pool)
        return self


@pytest.fixture(autouse=True)
def state_folder(tmp_path_factory, monkeypatch):
    """Each test has drafts of its own, and none touches the user's."""
    folder = tmp_path_factory.mktemp("state")
    monkeypatch.setenv("RPGT_STATE", str(folder))
    return folder


@pytest.fixture(scope="session")
def shared_server():
    with Editor() as server:
        yield server


@pytest.fixture
def editor(shared_server, state_folder):
    """The shared server, with no file and no draft. `editor.use(path)` gives it a file."""
    return Client(shared_server.url, shared_server).use(None)


@pytest.fixture
def client_of():
    """Makes a client from the URL of a server that the test has started."""
    return Client


def _without_browser(reason):
    if os.environ.get("RPGT_REQUIRE_BROWSER") == "1":
        pytest.fail(f"RPGT_REQUIRE_BROWSER is set, but {reason}", pytrace=False)
    pytest.skip(f"the editor's page is not tested: {reason}")


@pytest.fixture(scope="module")
def browser():
    """Per module, since playwright keeps an event loop running that would disturb other tests."""
    try:
        from playwright.sync_api import Error, sync_playwright
    except ImportError:
        _without_browser("playwright is not installed")
    with ExitStack() as stack:
        chromium = stack.enter_context(sync_playwright()).chromium
        program = next(filter(None, map(shutil.which, (*BROWSERS, chromium.executable_path))), None)
        if program is None:
            _without_browser("Chromium is not installed")
        try:
            started = chromium.launch(executable_path=program, args=BROWSER_FLAGS)
        except Error as error:
            _without_browser(f"{program} does not start ({error.message.splitlines()[0]})")
        stack.callback(started.close)
        yield started


@pytest.fixture
def console_errors():
    """What the page has logged. A test that provokes an error checks it, and clears this list."""
    return []


@pytest.fixture
def page(browser, editor, console_errors):
    """A blank tab of 1280 by 720: begin with `page.goto(editor.url)`. A console error fails the test."""

    def note(message):
        if message.type == "error":
            console_errors.append(f"{message.text} ({message.location['url']})")

    context = browser.new_context(viewport={"width": 1280, "height": 720})
    context.on("console", note)
    context.on("weberror", lambda failure: console_errors.append(str(failure.error)))
    yield context.new_page()
    logged = list(console_errors)
    context.close()
    assert not logged, "the page logged errors"
