"""rpgt report"""

from typing import Annotated

import typer

from rpgt.cli import options
from rpgt.cli.console import complain, wrote
from rpgt.documents import output_formats

_WORKBOOKS = (".xlsx", ".xlsm")


@options.reading
def run(
    read: options.Reader,
    arguments: Annotated[
        list[str],
        typer.Argument(metavar="FILE...", help="Diagram files or bundled diagrams. Several are compared."),
    ],
    output: Annotated[str, options.output(output_formats.listed(output_formats.DOCUMENTS))],
    style: Annotated[
        str, typer.Option(metavar="rpgt|regenerative|markov", help="The school whose derivation is written.")
    ] = "rpgt",
    sections: Annotated[
        str | None, typer.Option(metavar="A,B", help="Write these sections only, such as notation,measures.")
    ] = None,
    digits: Annotated[int, typer.Option(metavar="N", help="The significant digits of numbers.")] = 5,
    set_: options.Set = None,
    vary: options.Vary = None,
    each: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAMES=VALUES", help="A column for each of these rates, varied alone. Repeatable."
        ),
    ] = None,
    base: options.Base = None,
    naming: options.Naming = "simple",
    limit: options.Limit = 2_000,
    max_terms: Annotated[
        int, typer.Option(min=1, metavar="N", help="Never multiply out a larger formula.")
    ] = 150,
    data: Annotated[
        str | None, typer.Option(metavar="LOG", help="Add the estimates from this log, and use them.")
    ] = None,
    compare: Annotated[bool, typer.Option("--compare", help="Rank the usual laws for the log.")] = False,
    confidence: Annotated[
        float | None, typer.Option(metavar="LEVEL", help="The level of the limits.")
    ] = None,
    seed: Annotated[int | None, typer.Option(min=0, metavar="N", help="The seed of the limits.")] = None,
    time_unit: options.TimeUnit = None,
    date_order: options.DateOrder = None,
    start: options.Start = None,
    end: options.End = None,
    data_sheet: options.DataSheet = None,
) -> None:
    """The whole derivation as a document, in a paper's order."""
    from rpgt.analysis.analysis import core_of, validate
    from rpgt.analysis.missing_values import what_is_missing
    from rpgt.reports.report import report

    fit_options = {
        "compare": compare or None,
        "confidence": confidence,
        "seed": seed,
        "time_unit": time_unit,
        "date_order": date_order,
        "start": start,
        "end": end,
        "sheet": data_sheet,
    }
    if data:
        fit_options["encoding"] = read.encoding
        if data_sheet is None and not any(file.lower().endswith(_WORKBOOKS) for file in arguments):
            fit_options["sheet"], read.sheet = read.sheet, None  # --sheet can only mean the log
    varied, values = options.assignments(vary, "--vary"), options.assignments(set_)
    diagrams = [read(file, values) if len(arguments) == 1 else read(file) for file in arguments]
    result = report(
        diagrams,
        output,
        values,
        vary=varied,
        base=base,
        naming=naming,
        limit=limit,
        max_terms=max_terms,
        style=style,
        sections=sections,
        digits=digits,
        each=options.assignments(each, "--each"),
        data=data,
        fit_options={name: value for name, value in fit_options.items() if value is not None},
    )
    if data:
        complain("warning", result.warnings)
    else:
        analysis = core_of(result)
        complain("warning", analysis.diagram_warnings)
        lacking = analysis.unset_measures
        if lacking and not (varied or each) and (why := what_is_missing(analysis.model, lacking)):
            complain("warning", [f"Some numbers are missing from the report: {why}"])
    for diagram in diagrams[1:]:
        complain("warning", validate(diagram))
    has_files_beside = output_formats.by_extension(output, output_formats.DOCUMENTS).attaches_figures
    wrote("the report", output, "Any figures are in files beside it." if has_files_beside else "")
