"""rpgt verify"""

from typing import TYPE_CHECKING, Annotated

import typer

from rpgt.cli import options
from rpgt.cli.console import DISAGREES, complain, show, show_json, wrote
from rpgt.documents import output_formats
from rpgt.errors import RpgtError
from rpgt.formats import file_formats

if TYPE_CHECKING:
    from rpgt.diagram.graph import Diagram

_MANUSCRIPTS = (".docx", ".tex", ".md", ".doc", ".pdf")
_CLAIMS = options.one_of(file_formats.BY_EXTENSION[extension].name for extension in file_formats.WITH_CLAIMS)
_DOCUMENTS = output_formats.listed(output_formats.DOCUMENTS)
_WORKSHEETS = options.one_of(file_formats.WORKSHEETS, ".")


def _diagram_first(read: options.Reader, file: str, values: dict[str, str]) -> "Diagram":
    """A Word file may hold a diagram, but one that does not is likely to be the manuscript."""
    try:
        return read(file, values)
    except RpgtError as error:
        if not file.lower().endswith(_MANUSCRIPTS):
            raise
        order = f"If this is the manuscript, name its diagram first: rpgt verify DIAGRAM --claims {file}"
        raise RpgtError(f"{error}\n{order}") from None


@options.reading
def run(
    read: options.Reader,
    file: options.File,
    claims: Annotated[
        str | None,
        typer.Option(metavar="OTHER", help=f"A manuscript (.docx, .tex, .md or .txt), or claims: {_CLAIMS}."),
    ] = None,
    symbols: Annotated[
        str | None,
        typer.Option(metavar="TABLE", help="The manuscript's symbols, a line for each: AV_2 = availability."),
    ] = None,
    measure: Annotated[
        str | None, typer.Option(metavar="NAME", help="What a table of numbers holds, if it does not say.")
    ] = None,
    against: Annotated[
        str | None,
        typer.Option(metavar="UNITS", help="Instead, compare with a system of units or another diagram."),
    ] = None,
    set_: options.Set = None,
    output: Annotated[str | None, options.output(f"a document for a review, as {_DOCUMENTS}")] = None,
    worksheet: Annotated[
        str | None,
        typer.Option(metavar="OUT", help=f"Instead, write blank claims to fill in: {_WORKSHEETS}."),
    ] = None,
    format_: options.Format = "text",
) -> None:
    """Judge a hand calculation or a drawn diagram, and say where it went wrong."""
    from rpgt.reports.json_output import verification_record
    from rpgt.reports.verdicts import review, verification_document
    from rpgt.verification.verify import verify
    from rpgt.verification.worksheet import worksheet as write_worksheet

    as_json = options.wants_json(format_)
    values = options.assignments(set_)
    if against is not None and worksheet:
        raise RpgtError("--against compares two diagrams. Leave out --worksheet.")
    if worksheet:
        write_worksheet(read(file, values), worksheet)
        wrote("blank claims", worksheet, "Fill them in, and pass the file with --claims.")
        return
    if against is None:
        diagram, other = _diagram_first(read, file, values), None
    else:  # marks, the sheet and the case are those of the drawing
        diagram, other = read(file), options.Reader(encoding=read.encoding)(against)
    result = verify(
        diagram, claims, values, measure=measure, encoding=read.encoding, symbols=symbols, against=other
    )
    if output:
        review(result, output)
    if as_json:
        show_json(verification_record(result))
    else:
        show(verification_document(result))
        complain("warning", result.warnings)
    if output:
        wrote("the review", output)
    if result.agrees is False:
        raise typer.Exit(DISAGREES)
