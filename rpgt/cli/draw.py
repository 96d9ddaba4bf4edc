"""rpgt draw"""

from typing import Annotated

import typer

from rpgt.cli import options
from rpgt.cli.console import wrote
from rpgt.documents import output_formats

_TIKZ = output_formats.by_word("tikz", output_formats.PICTURES)
_OTHERS = ", ".join(f".{row.extensions[0]}" for row in output_formats.PICTURES if row is not _TIKZ)
_PICTURES = f"{_OTHERS}, or TikZ as {options.one_of(_TIKZ.extensions, '.')}"


@options.reading
def run(
    read: options.Reader,
    file: options.File,
    output: Annotated[str, options.output(_PICTURES)],
    highlight: Annotated[
        str | None, typer.Option(metavar="STATES", help="A path or circuit, such as 0,1,2,0, or base.")
    ] = None,
    set_: options.Set = None,
) -> None:
    """The state-transition diagram as a figure."""
    from rpgt.figures.drawing import draw

    draw(read(file, options.assignments(set_)), output, highlight=highlight or ())
    wrote("the figure", output)
