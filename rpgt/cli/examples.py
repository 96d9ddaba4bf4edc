"""rpgt examples"""

from pathlib import Path
from typing import Annotated

import typer

from rpgt.cli import options
from rpgt.cli.console import say, say_utf8, wrote


def _give_log(log: Path, output: str | None) -> None:
    from rpgt.errors import RpgtError
    from rpgt.formats.files import refuse_existing, write_atomically

    if not output:
        say_utf8(log.read_text(encoding="utf-8"))
        return
    if Path(output).suffix.lower() != ".csv":
        raise RpgtError(f"{output}: the log is a CSV file, which Excel opens. Write -o log.csv.")
    refuse_existing(output)
    write_atomically(output, log.read_bytes())
    wrote("a made-up log", output)


def run(
    name: Annotated[
        str | None,
        typer.Argument(metavar="[NAME]", help="The diagram to print, or cold-standby-log for a made-up log."),
    ] = None,
    output: Annotated[
        str | None, options.output("a diagram to start from, such as mine.xlsx or mine.toml")
    ] = None,
) -> None:
    """List the bundled diagrams, or print or write one to start from."""
    from rpgt.formats import bundled

    if name in (bundled.LOG.stem, bundled.LOG.name):
        _give_log(bundled.LOG, output)
    elif output:
        from rpgt.formats.files import refuse_existing, write_atomically
        from rpgt.formats.registry import example, save

        refuse_existing(output)
        if Path(output).suffix.lower() == ".toml":  # with its comments
            write_atomically(output, bundled.path_of(name or "cold-standby").read_bytes())
        else:
            save(example(name or "cold-standby"), output)
        wrote(f"the diagram {name or 'cold-standby'}", output)
    elif name:
        say_utf8(bundled.path_of(name).read_text(encoding="utf-8"))
    else:
        say("".join(f"{key:23} {title}\n" for key, title in bundled.examples().items()))
