"""rpgt sweep"""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeVar

import typer

from rpgt.cli import options
from rpgt.cli.console import complain, deliver, show_json, wrote
from rpgt.documents import output_formats
from rpgt.errors import RpgtError

if TYPE_CHECKING:
    from rpgt.studies.sensitivity import Sensitivity
    from rpgt.studies.sweep import Sweep

_Result = TypeVar("_Result", "Sensitivity", "Sweep")

_ARGUMENTS = "One or more diagrams, then a measure, or several joined by commas."
_PLOTS = [f".{extension}" for extension in output_formats.extensions(output_formats.PLOTS)]
_OUTPUTS = f"a plot ({', '.join(_PLOTS)}) or a table ({output_formats.listed(output_formats.TABLES)})"
_FORMATS = options.one_of(["text", "json", *output_formats.words(output_formats.TEXT_FORMATS)]) + "."


def _measures_in(text: str) -> list[str]:
    if text.startswith("P(") and text.count("(") == 1:  # a comma here is part of a state's name
        return [text]
    return [measure for measure in text.split(",") if measure]


@options.reading
def run(
    read: options.Reader,
    arguments: Annotated[list[str], typer.Argument(metavar="FILE... MEASURE", help=_ARGUMENTS)],
    vary: options.Vary = None,
    each: Annotated[
        list[str] | None,
        typer.Option(metavar="NAMES=VALUES", help="A column for each of these parameters, varied alone."),
    ] = None,
    fuzzy: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=A,B,C",
            help="Give α-cuts for this triangular value, or with four numbers a trapezoidal one. Repeatable.",
        ),
    ] = None,
    set_: options.Set = None,
    output: Annotated[str | None, options.output(_OUTPUTS)] = None,
    format_: Annotated[str, typer.Option("--format", metavar="FORMAT", help=_FORMATS)] = "text",
    decimals: Annotated[
        int | None, typer.Option(min=0, max=16, metavar="N", help="The decimals of a table.")
    ] = None,
    sensitivity: Annotated[
        bool,
        typer.Option(
            "--sensitivity", help="Rank the parameters by their effect. Without MEASURE, on every measure."
        ),
    ] = False,
    break_even: Annotated[
        bool,
        typer.Option(
            "--break-even",
            help="Find where the measure crosses --target, or where two diagrams cross, over "
            "--vary NAME=LOW:HIGH. A second --vary gives a cut-off for each of its values.",
        ),
    ] = False,
    target: Annotated[float, typer.Option(metavar="X", help="The level for --break-even.")] = 0,
    maximise: Annotated[
        bool, typer.Option("--maximise", "--maximize", help="Find the largest value over the range.")
    ] = False,
    minimise: Annotated[
        bool, typer.Option("--minimise", "--minimize", help="Find the smallest value over the range.")
    ] = False,
) -> None:
    """A measure over parameters or time, as a table or a plot."""
    from rpgt.reports import json_output
    from rpgt.reports.alpha_cuts import cuts_record
    from rpgt.reports.display import table
    from rpgt.studies import search
    from rpgt.studies.axes import read_ends
    from rpgt.studies.sensitivity import sensitivity as rank_parameters
    from rpgt.studies.sweep import sweep

    if len(arguments) < 2 and not sensitivity:
        raise RpgtError("the measure is missing. Write rpgt sweep FILE MEASURE --vary NAME=VALUES.")
    if len(arguments) > 2 and any(entry.endswith(",") for entry in (*(vary or ()), *(each or ()))):
        raise RpgtError("a list of values has a space after a comma. Type it without, as in 1,2,3.")
    if len(arguments) > 1:
        *files, wanted = arguments
    else:
        files, wanted = arguments, ""
    measures = _measures_in(wanted)
    diagrams = [read(file) for file in files]
    values = options.assignments(set_)
    varied = options.assignments(vary, "--vary")
    searches = [sensitivity, break_even, maximise, minimise].count(True)
    alone = options.assignments(each, "--each")
    if searches > 1 or (searches and not break_even and len(files) > 1):
        raise RpgtError(
            "--sensitivity, --maximise and --minimise each take one diagram. "
            "Use one of them, or --break-even, at a time."
        )
    if searches and alone:
        raise RpgtError("--each makes a table, and does not go with a search. Use --vary for the range.")
    vague = options.assignments(fuzzy, "--fuzzy")
    if searches and vague:
        raise RpgtError("--fuzzy gives α-cuts, and does not go with a search. Use one at a time.")
    to_plot = bool(output) and Path(str(output)).suffix.lower() in _PLOTS
    has_curves = break_even and (to_plot or len(files) > 1 or len(varied) > 1)

    def send(result: _Result, record: Callable[[_Result], object]) -> None:
        if format_.lower() == "json" and not output:
            show_json(record(result))
        else:
            deliver(table(result, decimals=decimals), output, format_)

    if sensitivity:
        send(rank_parameters(diagrams[0], measures, values), json_output.sensitivity_record)
    elif searches and not has_curves:
        if len(varied) != 1:
            raise RpgtError("a search runs over one parameter. Give its range, as in --vary T=100:2000.")
        [(name, text)] = varied.items()
        low, high = read_ends(name, text)
        if break_even:
            points = search.break_even(diagrams[0], wanted, name, low, high, values, target=target)
        else:
            scan = search.scan_of(diagrams[0], wanted, name, low, high, values)
            points = [search.optimum(scan, minimise)]
        send(search.as_sweep(name, wanted, points), json_output.sweep_record)
        if not points:
            complain("warning", [f"{wanted} does not cross {target:g} in this range."])
        elif not break_even and points[0].at in (scan.points[0], scan.points[-1]):
            complain(
                "warning",
                [f"The best {name} is at the end of the range. A wider range may hold a better one."],
            )
    else:
        result = sweep(
            diagrams, measures, varied, values, each=alone, break_even=break_even, target=target, fuzzy=vague
        )
        if output and to_plot:
            from rpgt.figures.plots import plot

            plot(result, output)
            wrote("the plot", output)
        else:
            send(result, cuts_record if vague else json_output.sweep_record)
        complain("warning", result.warnings)
        if break_even and not any(result.rows()):
            crossed = "each other" if len(files) > 1 else f"{target:g}"
            complain("warning", [f"The curves of {wanted} do not cross {crossed} in this range."])
