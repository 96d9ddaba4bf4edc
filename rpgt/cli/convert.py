"""rpgt convert"""

from typing import Annotated

from rpgt.cli import options
from rpgt.cli.console import complain, wrote
from rpgt.formats import file_formats

_WRITTEN = options.one_of((row.extensions[0] for row in file_formats.FORMATS if row.is_written), ".")


@options.reading
def run(
    read: options.Reader,
    file: options.File,
    output: Annotated[str, options.output(_WRITTEN)],
    set_: options.Set = None,
) -> None:
    """To another diagram format. Comments are not carried over."""
    from rpgt.diagram.cases import with_values
    from rpgt.diagram.parse import snapshot
    from rpgt.diagram.symbols import read_values
    from rpgt.formats.registry import save

    diagram, values = read(file), options.assignments(set_)
    read_values(values, snapshot(diagram))
    diagram = with_values(diagram, values)
    lost = save(diagram, output)
    complain("warning", [*snapshot(diagram).warnings, *(f"{output} leaves out {part}." for part in lost)])
    wrote("the diagram", output)
