"""rpgt convert"""

from typing import Annotated

from rpgt.cli import options
from rpgt.cli.console import complain


@options.reading
def run(
    read: options.Reader,
    file: options.File,
    output: Annotated[str, options.output(".toml, .json, .csv, .tsv, .xlsx, .dot, .graphml or .prism")],
    set_: options.Set = None,
) -> None:
    """To another diagram format. Comments are not carried over."""
    from rpgt.algebra.syntax.names import canonical
    from rpgt.diagram.parse import read_values, snapshot
    from rpgt.formats.registry import save

    diagram, values = read(file), options.assignments(set_)
    read_values(values, snapshot(diagram))
    spelled = {canonical(name): name for name in diagram.parameters}
    diagram.parameters.update({spelled.get(canonical(name), name): value for name, value in values.items()})
    lost = save(diagram, output)
    complain("warning", [*snapshot(diagram).warnings, *(f"{output} leaves out {part}." for part in lost)])
