"""rpgt report"""

from typing import Annotated

import typer

from rpgt.cli import options
from rpgt.cli.console import complain
from rpgt.documents import output_formats


@options.reading
def run(
    read: options.Reader,
    file: options.File,
    output: Annotated[str, options.output(output_formats.listed(output_formats.DOCUMENTS))],
    set_: options.Set = None,
    vary: options.Vary = None,
    base: options.Base = None,
    naming: options.Naming = "simple",
    limit: options.Limit = 2_000,
    max_terms: Annotated[
        int, typer.Option(min=1, metavar="N", help="Give larger formulas in p, mu and V only.")
    ] = 150,
) -> None:
    """The whole derivation as a document, in a paper's order."""
    from rpgt.analysis.analysis import core_of
    from rpgt.reports.report import report

    varied, values = options.assignments(vary, "--vary"), options.assignments(set_)
    result = report(
        read(file, values),
        output,
        values,
        vary=varied,
        base=base,
        naming=naming,
        limit=limit,
        max_terms=max_terms,
    )
    complain("warning", core_of(result).diagram_warnings)
