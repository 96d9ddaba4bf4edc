"""rpgt verify"""

from typing import Annotated

import typer

from rpgt.cli import options
from rpgt.cli.console import complain, show, show_json


@options.reading
def run(
    read: options.Reader,
    file: options.File,
    claims: Annotated[
        str | None,
        typer.Option(metavar="OTHER", help="Claims in another file: TOML, JSON, CSV, Excel or Word."),
    ] = None,
    measure: Annotated[
        str | None, typer.Option(metavar="NAME", help="What a table of numbers holds, if it does not say.")
    ] = None,
    set_: options.Set = None,
    output: Annotated[
        str | None, options.output("a document for a review, as .docx, .pdf, .html, .tex, .md or .txt")
    ] = None,
    worksheet: Annotated[
        str | None,
        typer.Option(metavar="OUT", help="Instead, write blank claims to fill in: .toml, .xlsx or .csv."),
    ] = None,
    format_: options.Format = "text",
) -> None:
    """Judge a hand calculation, and say where it went wrong."""
    from rpgt.reports.json_output import verification_record
    from rpgt.reports.verdicts import review, verification_document
    from rpgt.verification.verify import verify
    from rpgt.verification.worksheet import worksheet as write_worksheet

    as_json = options.wants_json(format_)
    if worksheet:
        write_worksheet(read(file), worksheet)
        return
    result = verify(read(file), claims, options.assignments(set_), measure=measure, encoding=read.encoding)
    if output:
        review(result, output)
    if as_json:
        show_json(verification_record(result))
    else:
        show(verification_document(result))
        complain("warning", result.warnings)
    raise typer.Exit(int(result.agrees is False))
