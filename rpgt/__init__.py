"""Exact, cross-checked analysis of repairable systems by the Regenerative Point Graphical Technique.

The names in `__all__` are the public interface. They load on first use, so that `rpgt --help` is quick.
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

_HOMES = {
    "errors": ("RpgtError", "CrossCheckWarning"),
    "algebra.numbers.program": ("Steps",),
    "diagram.graph": ("Diagram",),
    "formats.registry": ("load", "save", "example"),
    "formats.bundled": ("examples",),
    "analysis.analysis": ("analyse", "cross_check", "validate", "Analysis"),
    "analysis.cross_check": ("CrossCheck",),
    "analysis.curves": ("Curve",),
    "studies.simulate": ("simulate", "Simulation"),
    "studies.sweep": ("sweep", "Sweep"),
    "studies.response": ("sensitivity", "Sensitivity", "break_even", "best"),
    "verification.verify": ("verify", "Verification"),
    "verification.worksheet": ("worksheet",),
    "reports.verdicts": ("review",),
    "documents.document": ("Table",),
    "reports.display": ("table",),
    "figures.drawing": ("draw",),
    "figures.plots": ("plot",),
    "reports.report": ("report",),
    "analysis.circuits": ("circuits", "Circuits"),
}
_HOME_OF = {name: home for home, names in _HOMES.items() for name in names}
__all__ = [*_HOME_OF, "analyze"]


def __getattr__(name: str) -> Any:
    spelled = "analyse" if name == "analyze" else name
    if spelled not in _HOME_OF:
        raise AttributeError(f"module 'rpgt' has no attribute '{name}'")
    return getattr(import_module(f"rpgt.{_HOME_OF[spelled]}"), spelled)


def __dir__() -> list[str]:
    return sorted(__all__)
