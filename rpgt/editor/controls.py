"""The settings and tasks that messages mention, as the page shows them."""

from __future__ import annotations

from rpgt.controls import Controls

_SETTINGS = {
    "initial": "the mark for the initial state",
    "failed": "the status Failed",
    "working": "the status Working",
    "reduced": "the status Reduced",
    "stopped": "the status Stopped",
    "busy": "the mark Busy",
    "values": "the table of parameters",
    "clocks": "the clock's menu of laws",
    "vary": "the parameter to vary",
    "measure": "the choice of measure",
    "claims": "the Check tab",
}
_TASKS = {
    "analyse": "the Results tab",
    "examples": "the gallery",
    "report": "the Download tab",
    "review": "the Check tab",
    "save": "Save",
    "sweep": "the Graphs tab",
    "verify": "the Check tab",
}


class Page(Controls):
    """What the page has no control for is spelled as in Python, and says so."""

    def setting(self, name: str, value: str) -> str:
        return _SETTINGS.get(name) or f"{super().setting(name, value)} (in Python)"

    def entry(self, name: str, key: str, value: str) -> str:
        if name == "values":
            return f"a value for {key} in the table of parameters"
        if name == "clocks":
            return f"a law for {key} from its menu"
        if name == "vary":
            return f"{key} as the parameter to vary"
        return f"{super().entry(name, key, value)} (in Python)"

    def task(self, name: str) -> str:
        return _TASKS.get(name) or f"{super().task(name)} (in Python)"
