"""The settings and tasks that messages mention, as the page shows them."""

from __future__ import annotations

import re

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
    "sweep": "the Graphs tab",
    "verify": "the Check tab",
}

_OF_THE_FILE = {
    r'Declare one under \[clocks\], as in \S+ = "exponential\(2\)"': "Choose one under Clocks in Results",
    r"Give it one under \[parameters\], or with [^.]*": "Type one under Parameters in Results",
    r"Declare the law of each clock under \[clocks\]": "Choose each clock's law under Clocks in Results",
    r"with its law under \[clocks\]": "and choose its law under Clocks in Results",
    r'set order = "priority"': "let the higher group be repaired first",
    r'set while_down = "running"': "choose that units go on running while the system is failed",
    r'Add failure = "lambda", or conditions': "Type a rate of failure, such as lambda",
    r"as \[counts\] asks": "as your own count of that name asks",
    r"to the diagram, under \[cases\]": "to the saved file, under [cases], with a text editor",
}
"""Advice about a diagram's file, and the same advice for the page."""


def in_page_words(message: str) -> str:
    for pattern, words in _OF_THE_FILE.items():
        message = re.sub(pattern, words, message)
    return message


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
            return f"a law for {key} from its menu"
        if name == "constants":
            return f"{key} = {value}, which the page asks for if you choose the file with Open"
        if name == "vary":
            return f"{key} as the parameter to vary"
        return f"{super().entry(name, key, value)} (in Python)"

    def task(self, name: str) -> str:
        return _TASKS.get(name) or f"{super().task(name)} (in Python)"
