"""Has Storm parse a PRISM file, in a process of its own, since Storm writes to the console and may crash."""

from __future__ import annotations

import re
import subprocess
import sys
import tempfile
from functools import lru_cache
from importlib.util import find_spec
from pathlib import Path

from rpgt.errors import RpgtError, shorten

MOST_SECONDS = 30
"""Parsing takes well under a second, but deep brackets can keep Storm busy for ever."""
_MOST_CHARACTERS = 5_000_000
"""Formulas that use each other can double in length at each step."""
_MESSAGE_WIDTH = 200
_CHILD = """
import pathlib, sys, stormpy
folder = pathlib.Path(sys.argv[1])
try:
    program = stormpy.parse_prism_program(folder / "model", prism_compatibility=True, simplify=False)
    (folder / "parsed").write_text(str(program.substitute_formulas()), encoding="utf-8")
except Exception as error:
    (folder / "error").write_text(str(error), encoding="utf-8")
"""
_FORMULA = re.compile(r"\bformula\s+(\w+)\s*=([^;]*);")
_MODULE = re.compile(r"\bmodule\s+\w+\b(?!\s*=).*?\bendmodule\b", re.DOTALL)


@lru_cache(maxsize=4)
def normal_form(text: str) -> str:
    """The program as Storm prints it: an item a line, all operations in brackets, renamed modules in full."""
    if find_spec("stormpy") is None:
        raise RpgtError(
            'reading the PRISM language needs the package stormpy. Get it with: pip install "rpgt-reliability'
            '[prism]". Where it cannot be installed, export the model from PRISM as .tra and .lab files.'
        )
    text = re.sub(r"\r\n?", "\n", text).replace("\N{NO-BREAK SPACE}", " ")
    text = re.sub(r"//.*", "", text)
    text = re.sub(r"\bstochastic\b", "ctmc", text)  # PRISM's older word, which Storm lacks
    if not text.strip():
        raise RpgtError("it holds no model. Check the file.")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "model").write_text(_with_formulas_in_modules(text) + "\n", encoding="utf-8")
        _run_storm(folder)
        if (folder / "error").exists():
            message = (folder / "error").read_text(encoding="utf-8")
            raise RpgtError(_reworded(message.replace(str(folder / "model"), "the file"), text))
        if not (folder / "parsed").exists():
            raise RpgtError("Storm stopped while reading it. Check it in PRISM, and check that stormpy runs.")
        if (folder / "parsed").stat().st_size > _MOST_CHARACTERS:
            raise _too_long()
        return (folder / "parsed").read_text(encoding="utf-8")


def _run_storm(folder: Path) -> None:
    try:
        subprocess.run(
            [sys.executable, "-P", "-c", _CHILD, str(folder)],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            timeout=MOST_SECONDS,
        )
    except subprocess.TimeoutExpired:
        raise RpgtError(f"Storm did not read it within {MOST_SECONDS} s. Simplify its formulas.") from None


def _too_long() -> RpgtError:
    return RpgtError("it is too long once its formulas are put in. Simplify them.")


def _with_formulas_in_modules(text: str) -> str:
    """PRISM puts formulas into a module before renaming it, and Storm after. Lines keep their numbers."""
    formulas = {name: f"({' '.join(body.split())})" for name, body in _FORMULA.findall(text)}
    room = _MOST_CHARACTERS

    def expanded(part: str, within: tuple[str, ...]) -> str:
        def meaning(word: re.Match[str]) -> str:
            nonlocal room
            if word[0] not in formulas or word[0] in within:
                return word[0]
            room -= len(formulas[word[0]])
            if room < 0:
                raise _too_long()
            return expanded(formulas[word[0]], (*within, word[0]))

        return re.sub(r"\[\s*\w+\s*\]|module\s+\w+|\w+", meaning, part)  # an action may share a name

    return _MODULE.sub(lambda module: expanded(module[0], ()), text)


def _reworded(message: str, text: str) -> str:
    message = re.sub(r"^\w+Exception: ", "", message.strip())
    if syntax := re.match(r"Parsing error at (\d+):\d+:\s*(.*?)(, here:|\n|$)", message):
        lines = text.rstrip().split("\n")
        number = max(1, min(int(syntax[1]), len(lines)))
        if "<model type>" in syntax[2]:
            return f"line {number}: the model's type is missing. If its numbers are rates, start with ctmc."
        return (
            f"line {number}: Storm cannot read '{shorten(lines[number - 1].strip())}' "
            f"({shorten(syntax[2], _MESSAGE_WIDTH)}). Check its names and signs, and the ; before it."
        )
    if placed := re.search(r"line (\d+)\W*(.*)", message):
        return f"line {placed[1]}: {shorten(placed[2].rstrip('.'), _MESSAGE_WIDTH)}. Correct it."
    return f"Storm cannot read it: {shorten(message.rstrip('.'), _MESSAGE_WIDTH)}. Correct it."
