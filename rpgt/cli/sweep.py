"""rpgt sweep"""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from rpgt.cli import options
from rpgt.cli.console import complain, deliver, show_json
from rpgt.errors import RpgtError

_ARGUMENTS = "One or more diagrams, then a measure, or several joined by commas."


@options.reading
def run(
    read: options.Reader,
    arguments: Annotated[list[str], typer.Argument(metavar="FILE... MEASURE", help=_ARGUMENTS)],
    vary: options.Vary = None,
    set_: options.Set = None,
    output: Annotated[
        str | None, options.output("a plot (.png, .svg, .pdf) or a table (.docx, .xlsx, .csv, .tex, .md)")
    ] = None,
    format_: Annotated[
        str, typer.Option("--format", metavar="FORMAT", help="text, json, markdown, latex, html or csv.")
    ] = "text",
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
            "--break-even", help="Find where the measure crosses --target, over --vary NAME=LOW:HIGH."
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
    from rpgt.reports.display import table
    from rpgt.studies import response
    from rpgt.studies.sweep import read_axis, sweep

    if len(arguments) < 2 and not sensitivity:
        raise RpgtError("the measure is missing. Write rpgt sweep FILE MEASURE --vary NAME=VALUES.")
    *files, wanted = arguments if len(arguments) > 1 else [*arguments, ""]
    measures = (
        [wanted]
        if wanted.startswith("P(") and wanted.count("(") == 1
        else [m for m in wanted.split(",") if m]
    )
    diagrams, values, varied = (
        [read(f) for f in files],
        options.assignments(set_),
        options.assignments(vary, "--vary"),
    )
    searches = sensitivity + break_even + maximise + minimise
    if searches > 1 or (searches and len(files) > 1):
        raise RpgtError(
            "--sensitivity, --break-even, --maximise and --minimise each take one diagram. Use one at a time."
        )

    def send(result: Any, record: Callable[[Any], object]) -> None:
        if format_.lower() == "json" and not output:
            show_json(record(result))
        else:
            deliver(table(result, decimals=decimals), output, format_)

    if sensitivity:
        send(response.sensitivity(diagrams[0], measures, values), json_output.sensitivity_record)
    elif searches:
        if len(varied) != 1:
            raise RpgtError("a search runs over one parameter. Give its range, as in --vary T=100:2000.")
        [(name, text)] = varied.items()
        ends = read_axis(name, text.replace(":", ";") if text.count(":") == 1 else text)
        task = (diagrams[0], wanted, name, float(ends.min()), float(ends.max()), values)
        points = (
            response.break_even(*task, target=target)
            if break_even
            else [response.best(*task, minimise=minimise)]
        )
        send(response.as_sweep(name, wanted, points), json_output.sweep_record)
        if not points:
            complain("warning", [f"{wanted} does not cross {target:g} in this range."])
        elif not break_even and points[0].at in task[3:5]:
            complain(
                "warning",
                [f"The best {name} is at the end of the range; a wider range may hold a better one."],
            )
    else:
        result = sweep(diagrams, measures, varied, values)
        if output and Path(output).suffix.lower() in (".png", ".svg", ".pdf"):
            from rpgt.figures.plots import plot

            plot(result, output)
        else:
            send(result, json_output.sweep_record)
        complain("warning", result.warnings)
