"""rpgt report"""

from typing import Annotated

import typer

from rpgt.cli import options
from rpgt.cli.console import complain
from rpgt.documents import output_formats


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
) -> None:
    """The whole derivation as a document, in a paper's order."""
    from rpgt.analysis.analysis import core_of, validate
    from rpgt.reports.report import report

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
    )
    complain("warning", core_of(result).diagram_warnings)
    for diagram in diagrams[1:]:
        complain("warning", validate(diagram))
