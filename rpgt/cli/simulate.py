"""rpgt simulate"""

from typing import Annotated

import typer

from rpgt.cli import options
from rpgt.cli.console import complain, show, show_json


@options.reading
def run(
    read: options.Reader,
    file: options.File,
    set_: options.Set = None,
    seed: Annotated[
        int | None, typer.Option(min=0, metavar="N", help="The same seed gives the same result.")
    ] = None,
    events: Annotated[
        int, typer.Option(min=1_000, metavar="N", help="About how many events go into an estimate.")
    ] = 300_000,
    confidence: Annotated[float, typer.Option(metavar="LEVEL", help="The level of the intervals.")] = 0.95,
    at: Annotated[
        list[float] | None,
        typer.Option(metavar="TIME", help="Also estimate R(t) and A(t) at this time. Repeatable."),
    ] = None,
    format_: options.Format = "text",
) -> None:
    """Estimates with confidence intervals, for any diagram."""
    from rpgt.reports.json_output import simulation_record
    from rpgt.reports.summary import simulation_document
    from rpgt.studies.simulate import simulate

    as_json = options.wants_json(format_)
    result = simulate(
        read(file), options.assignments(set_), seed=seed, events=events, confidence=confidence, times=at or ()
    )
    if as_json:
        show_json(simulation_record(result))
    else:
        show(simulation_document(result))
        complain("warning", result.warnings)
