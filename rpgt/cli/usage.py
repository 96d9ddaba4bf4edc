"""Words a mistake in the command line itself, with its mend, as every other error is worded."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

import typer
from typer.core import TyperGroup

from rpgt.errors import RpgtError, did_you_mean, shorten, suggest

# Some releases of typer use click's classes and others their own copies, so none is imported by name.
_UsageError: Any = typer.BadParameter.__base__
_LEFT_OVER = re.compile(r"Got unexpected extra argument\S* \((.*)\)", re.DOTALL)
_DASHES = "-‐‑‒–—−"


class Commands(TyperGroup):
    """The group of all commands."""

    def resolve_command(self, ctx: Any, args: list[str]) -> Any:
        ctx.meta["typed"] = list(args)
        if args[0] == "help":
            args = [*args[1:2], "--help"]
            if len(args) == 1:
                typer.echo(ctx.get_help())
                raise typer.Exit
        if args[0] not in self.commands:
            names = [name for name, command in self.commands.items() if not command.hidden]
            raise RpgtError(f"'{shorten(args[0])}' is not a command. {_command_meant(args[0], names)}")
        return super().resolve_command(ctx, args)

    def invoke(self, ctx: Any) -> Any:
        try:
            return super().invoke(ctx)
        except _UsageError as error:
            if "typed" not in ctx.meta:
                raise
            name, *words = ctx.meta["typed"]
            raise RpgtError(_worded(error, name, self.commands[name], words)) from None


def _command_meant(word: str, names: list[str]) -> str:
    if Path(word).suffix:
        return f"Put a command before the file, as in rpgt analyse {shorten(word)}."
    return suggest(word, names)


def _worded(error: Any, name: str, command: Any, words: list[str]) -> str:
    flags = [flag for option in command.params for flag in option.opts if flag.startswith("--")]
    see_help = f"See rpgt {name} --help."
    for word in words:
        typed = word.partition("=")[0]
        if typed.startswith(tuple(_DASHES)) and typed not in flags and f"--{typed.lstrip(_DASHES)}" in flags:
            return f"{typed}: an option starts with two plain hyphens. Type --{typed.lstrip(_DASHES)}."
        if word[1:] == "o" and word[0] in _DASHES[1:]:
            return f"{word}: this dash is not a plain hyphen. Type -o."
    if unknown := getattr(error, "option_name", None):
        if unknown in ("-o", "--output") and "--output" not in flags:
            return (
                f"rpgt {name} has no {unknown}. To keep what it prints, add > results.txt. "
                "For a document, use rpgt report."
            )
        if unknown not in (*flags, "-o"):
            return f"rpgt {name} has no option {shorten(unknown)}. {did_you_mean(unknown, flags) or see_help}"
    if left_over := _LEFT_OVER.fullmatch(error.message):
        return f"'{shorten(left_over[1])}' is not expected. {_mend_of_left_over(left_over[1], flags, words)}"
    if (missing := getattr(error, "param", None)) and not error.message:
        return f"rpgt {name} needs {_how_typed(missing)}. {missing.help or see_help}"
    return f"{error.format_message().rstrip('.')}. {see_help}"


def _how_typed(parameter: Any) -> str:
    flag = parameter.opts[-1]
    return f"{flag} {parameter.metavar}" if flag.startswith("-") else parameter.metavar


def _mend_of_left_over(left_over: str, flags: list[str], words: list[str]) -> str:
    if "=" in left_over or any(word.endswith("=") for word in words):
        return "Type the option before each value, and no spaces round =, as in --set a=1 --set b=2."
    if any(word.endswith(",") for word in words):
        return "Type a list without spaces, as in 1,2,3."
    quotes = 'Put a name or a formula that has spaces between double quotes, as in "my plant.toml".'
    if "--claims" in flags:
        return f"Type --claims before a manuscript. {quotes}"
    return quotes
