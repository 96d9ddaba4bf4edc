"""rpgt edit"""

from typing import Annotated

import typer


def run(
    file: Annotated[
        str | None, typer.Argument(metavar="[FILE]", help="A diagram file, or a .toml file to create.")
    ] = None,
    port: Annotated[
        int,
        typer.Option(
            min=0, max=65535, metavar="N", show_default=False, help="The port. By default, any free one."
        ),
    ] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
) -> None:
    """Draw a diagram in the browser, and see its results as you draw."""
    from rpgt.cli.console import say
    from rpgt.editor.server import edit

    say("")  # puts away the progress bar, which would otherwise run for as long as the editor
    edit(file, port=port, browser=not no_browser)
