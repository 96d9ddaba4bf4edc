"""rpgt analyse"""

from typing import Annotated

import typer

from rpgt.cli import options
from rpgt.cli.console import DISAGREES, complain, show, show_json


@options.reading
def run(
    read: options.Reader,
    file: options.File,
    set_: options.Set = None,
    base: options.Base = None,
    general: Annotated[
        bool, typer.Option("--general", help="Keep every clock general in the formulas.")
    ] = False,
    numeric: Annotated[bool, typer.Option("--numeric", help="Skip the formulas.")] = False,
    steps: Annotated[
        bool, typer.Option("--steps", help="Show the working, and each result in three forms.")
    ] = False,
    transients: Annotated[
        bool, typer.Option("--transients", help="Add R(t) and A(t) as transforms, and in t where small.")
    ] = False,
    method: Annotated[
        str, typer.Option(metavar="auto|paths|reduction", help="How the factors V are found.")
    ] = "auto",
    limit: options.Limit = options.LIMIT,
    max_terms: Annotated[
        int, typer.Option(min=1, metavar="N", help="Give larger formulas as named steps.")
    ] = 2_000,
    format_: options.Format = "text",
) -> None:
    """The measures, as formulas and numbers, cross-checked."""
    from rpgt.analysis.core import start_analysis
    from rpgt.reports.json_output import analysis_record
    from rpgt.reports.summary import analysis_document

    as_json = options.wants_json(format_)
    result = start_analysis(
        read(file),
        options.assignments(set_),
        base=base,
        general=general,
        numeric=numeric,
        method=method,
        limit=limit,
        max_terms=max_terms,
    )
    if numeric:
        result.evaluate()  # refuses if there is no number at all
    if as_json:
        show_json(analysis_record(result, steps, transients))
    else:
        show(analysis_document(result, steps, transients))
        complain("warning", result.warnings)
    if result.cross_check.agrees is False:
        raise typer.Exit(DISAGREES)
