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
    "measure": "the box 'What a table of numbers holds'",
    "symbols": "the box 'If the paper uses its own symbols'",
    "claims": "the Check tab",
    "data": "the Data tab",
    "time_unit": "the menu 'Rates are per'",
    "date_order": "the menu 'Dates have'",
    "start": "the box 'Observed from'",
    "end": "the box 'Observed until'",
    "bayes": "the mark 'Bayesian estimates'",
    "compare": "the mark 'Compare laws'",
}
DATE_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_TASKS = {
    "analyse": "the Results tab",
    "examples": "the gallery",
    "fit": "the Data tab",
    "report": "the Download tab",
    "review": "the Check tab",
    "save": "Save",
    "simulate": "the command rpgt simulate",
    "sweep": "the Graphs tab",
    "verify": "the Check tab",
}

_ADVICE = {
    "value": "Type one under Parameters in Results.",
    "values": "Type them under Parameters in Results.",
    "law": "Choose one under Clocks in Results.",
    "laws": "Choose each clock's law under Clocks in Results.",
    "clocks": "under Clocks in Results",
    "count": "your own count of that name",
    "case": "To have it judged, add the case to the saved file, under [cases], with a text editor.",
    "failure": "Type a rate of failure, such as lambda.",
    "priority": "let the higher group be repaired first",
    "running": "choose that units go on running while the system is failed",
}
"""In place of advice on what to write in the diagram's file."""


class Page(Controls):
    """What the page has no control for is spelled as in Python, and says so."""

    def setting(self, name: str, value: str) -> str:
        if name == "date_order" and (order := DATE_ORDERS.get(value.strip('"'))):
            return f"'{order}' in {_SETTINGS[name]}"
        return _SETTINGS.get(name) or f"{super().setting(name, value)} (in Python)"

    def entry(self, name: str, key: str, value: str) -> str:
        if name == "values":
            return f"a value for {key} in the table of parameters"
        if name == "clocks":
            return f"the menu for {key}(t) under Clocks in Results"
        if name == "constants":
            return f"{key} = {value}, which the page asks for if you choose the file with Open"
        if name == "vary":
            return f"{key} as the parameter to vary"
        return f"{super().entry(name, key, value)} (in Python)"

    def advice(self, topic: str, words: str) -> str:
        return _ADVICE.get(topic, words)

    def task(self, name: str) -> str:
        return _TASKS.get(name) or f"{super().task(name)} (in Python)"
