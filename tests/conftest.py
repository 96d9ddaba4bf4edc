import json
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from rpgt.cli.app import run
from rpgt.formats.graphs import dot

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

try:
    import pygraphviz  # noqa: F401
except ImportError:  # on a bare Linux server
    dot._parsed = lambda *_: pytest.skip("pygraphviz lacks its system libraries")


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs the command in an empty folder. A fault in the program raises instead of being worded."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("RPGT_DEBUG", "1")

    def call(*arguments):
        status = run([str(argument) for argument in arguments])
        return Outcome(status, *capsys.readouterr())

    return call
