"""rpgt table"""

from typing import Annotated

import typer

from rpgt.cli import options
from rpgt.cli.console import complain, deliver
from rpgt.documents import output_formats

_NAMES = "One of states, paths, circuits, base-paths, probabilities, sojourn, factors or measures."
_FORMATS = options.one_of(output_formats.words(output_formats.TEXT_FORMATS)) + "."


@options.reading
def run(
    read: options.Reader,
    file: options.File,
    name: Annotated[str, typer.Argument(metavar="TABLE", help=_NAMES)],
    output: Annotated[str | None, options.output(output_formats.listed(output_formats.TABLES))] = None,
    format_: Annotated[str, typer.Option("--format", metavar="FORMAT", help=_FORMATS)] = "text",
    set_: options.Set = None,
    base: options.Base = None,
    naming: options.Naming = "simple",
    limit: options.Limit = options.LIMIT,
) -> None:
    """One table of a paper."""
    from rpgt.analysis.analysis import analyse
    from rpgt.reports.display import table

    result = analyse(read(file), options.assignments(set_), base=base, limit=limit, max_terms=2_000)
    deliver(table(result, name.lower(), naming=naming), output, format_)
    complain("warning", result.warnings)
