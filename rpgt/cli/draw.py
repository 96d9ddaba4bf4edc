"""rpgt draw"""

from typing import Annotated

import typer

from rpgt.cli import options


@options.reading
def run(
    read: options.Reader,
    file: options.File,
    output: Annotated[str, options.output(".svg, .png, .pdf, .dot, or TikZ as .tikz or .tex")],
    highlight: Annotated[
        str | None, typer.Option(metavar="STATES", help="A path or circuit, such as 0,1,2,0, or base.")
    ] = None,
) -> None:
    """The state-transition diagram as a figure."""
    from rpgt.figures.drawing import draw

    draw(read(file), output, highlight=highlight or ())
