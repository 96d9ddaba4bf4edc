"""The table of what the page may ask for. A job is a function from a request to an answer, both JSON.

Functions are named, not imported, so that the server loads no mathematics.
"""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Job:
    function: str
    """As "module:function"."""
    lane: str | None = None
    """A newer job in the same lane cancels the older. One with no lane has a time limit instead."""


def _job(module: str, name: str, lane: str | None = None) -> tuple[str, Job]:
    return name, Job(f"{__name__}.{module}:{name}", lane)


JOBS = dict(
    [
        _job("results", "numbers", "live"),
        _job("results", "formulas", "live"),
        _job("results", "laws"),
        _job("labels", "labels"),
        _job("labels", "layout"),
        _job("paths", "circuits", "study"),
        _job("working", "working", "study"),
        _job("graphs", "sweep", "study"),
        _job("data", "estimate", "study"),
        _job("checking", "verify", "study"),
        _job("downloads", "download", "download"),  # a tab that refreshes must not cancel it
        _job("downloads", "copy"),
        _job("units", "generate"),
        _job("units", "standing"),
        _job("opening", "gallery"),
        _job("opening", "example"),
        _job("opening", "open"),
        _job("opening", "paste"),
        _job("opening", "export"),
    ]
)
