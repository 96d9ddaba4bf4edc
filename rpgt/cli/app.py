"""Gathers the commands, and turns every failure into a short message and an exit status."""

import gc
import os
import sys
import warnings
from collections.abc import Sequence
from typing import Annotated, NoReturn

import typer

from rpgt import __version__
from rpgt.cli import (
    analyse,
    circuits,
    convert,
    draw,
    edit,
    examples,
    fit,
    report,
    simulate,
    sweep,
    table,
    verify,
)
from rpgt.cli.console import DISAGREES, INTERRUPTED, REFUSED, complain, prepare_streams, showing_progress
from rpgt.cli.controls import CommandLine
from rpgt.cli.usage import Commands
from rpgt.controls import spelled_by
from rpgt.errors import CrossCheckWarning, RpgtError, shorten

_MOST_DISAGREEMENTS = 5
"""A sweep may disagree at every point. The first few tell as much as all."""

app = typer.Typer(
    cls=Commands,
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
for _module in (
    edit,
    analyse,
    circuits,
    verify,
    draw,
    table,
    sweep,
    report,
    simulate,
    fit,
    convert,
    examples,
):
    app.command(_module.__name__.rpartition(".")[2])(_module.run)
app.command("analyze", hidden=True)(analyse.run)


def _version(asked: bool) -> None:
    if asked:
        print(f"rpgt {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Exact, cross-checked analysis of repairable systems by the Regenerative Point Graphical Technique.

    To start: rpgt analyse reduced-capacity
    """


def run(arguments: Sequence[str] | None = None) -> int:
    """Exit status: 0 fine; 1 a cross-check or a claim disagrees; 2 bad input or a refusal."""
    prepare_streams()
    status = 0
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("ignore")
        warnings.simplefilter("always", CrossCheckWarning)
        try:
            with showing_progress(), spelled_by(CommandLine()):
                app(arguments, prog_name="rpgt")
        except SystemExit as done:
            status = int(done.code or 0)
        except RpgtError as error:
            complain("error", str(error).splitlines())
            status = REFUSED
        except KeyboardInterrupt:
            status = INTERRUPTED
        except MemoryError:
            complain("error", ["the computer ran out of memory. Try --numeric, or a smaller diagram."])
            status = REFUSED
        except Exception as error:
            if os.environ.get("RPGT_DEBUG"):
                raise
            fault = f"{type(error).__name__}: {shorten(error, 200)}"
            complain(
                "error", [f"a fault in rpgt itself ({fault}). Please report it; RPGT_DEBUG=1 shows where."]
            )
            status = REFUSED
    complain("error", list(dict.fromkeys(str(warning.message) for warning in caught))[:_MOST_DISAGREEMENTS])
    if caught and not status:
        return DISAGREES
    return status


def main() -> NoReturn:
    gc.set_threshold(1_000_000, 50, 100)  # solvers make millions of objects and almost no cycles
    status = run()
    gc.freeze()  # spares the interpreter a last sweep of them all
    sys.exit(status)
