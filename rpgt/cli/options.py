"""The arguments and options that several commands share."""

import inspect
import os
import re
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer.models import OptionInfo

from rpgt.errors import RpgtError, alternatives, did_you_mean, shorten, suggest

if TYPE_CHECKING:
    from rpgt.diagram.graph import Diagram

File = Annotated[
    str, typer.Argument(metavar="FILE", help="A diagram file, or the name of a bundled diagram.")
]
Set = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="NAME=VALUE",
        help="Give a parameter a value, or a definition such as w1=w. Repeatable.",
    ),
]
Base = Annotated[str | None, typer.Option(metavar="STATE", help="Choose the base state by hand.")]
Format = Annotated[str, typer.Option("--format", metavar="FORMAT", help="text or json.")]
Naming = Annotated[
    str, typer.Option(metavar="simple|primary", help="What the first level of circuits is called.")
]
Limit = Annotated[int, typer.Option(min=1, metavar="N", help="The most paths and circuits to list.")]

Vary = Annotated[
    list[str] | None, typer.Option(metavar="NAME=VALUES", help="0.8,0.9,1 or start:stop:step. Once or twice.")
]

# How a failure log is read.
TimeUnit = Annotated[
    str | None, typer.Option(metavar="UNIT", help="The unit of the diagram's rates, such as hours.")
]
DateOrder = Annotated[
    str | None, typer.Option(metavar="dmy|mdy|ymd", help="The order of day, month and year in the log.")
]
Start = Annotated[str | None, typer.Option(metavar="TIME", help="When observation began.")]
End = Annotated[str | None, typer.Option(metavar="TIME", help="When observation ended.")]
DataSheet = Annotated[
    str | None, typer.Option(metavar="NAME", help="The sheet of a workbook that holds the log.")
]

LIMIT = 10_000
"""The most paths and circuits that are listed, unless --limit is given."""
_FILES_READ = ("file", "claims", "symbols", "against", "data")
"""The parameters of commands that name a file which -o must not replace."""
_SECOND_ASSIGNMENT = re.compile(r"[^(]*[,; ]\s*[^\W\d]\w*\s*=")


def one_of(words: Iterable[str], prefix: str = "") -> str:
    """Such as "a, b or c", with each word once."""
    return alternatives(prefix + word for word in dict.fromkeys(words))


def output(kinds: str) -> OptionInfo:
    return typer.Option("--output", "-o", metavar="OUT", help=f"The file to write: {kinds}.")


def choice(word: str, option: str, known: tuple[str, ...]) -> str:
    if word.lower() not in known:
        raise RpgtError(f"{option}: '{shorten(word)}' is not known. {suggest(word, known)}")
    return word.lower()


def assignments(entries: list[str] | None, option: str = "--set") -> dict[str, str]:
    found: dict[str, str] = {}
    for entry in entries or ():
        name, equals, value = (part.strip() for part in entry.strip().strip("\"'“”‘’").partition("="))
        if not (name and equals and value):
            raise RpgtError(
                f"{option} {shorten(entry)}: a name or a value is missing. Write {option} NAME=VALUE, "
                "with no spaces."
            )
        if _SECOND_ASSIGNMENT.match(value):
            raise RpgtError(
                f"{option} {shorten(entry)}: this gives several names at once. Type {option} before each."
            )
        if name in found:
            raise RpgtError(f"{option}: {shorten(name)} is given twice. Keep one.")
        found[name] = value.strip('"“”‘’')
        if option == "--set":
            found[name] = _with_points(name, found[name])
    return found


def _with_points(name: str, value: str) -> str:
    from rpgt.formats.tabular.numerals import Numerals

    try:
        return Numerals()(value)
    except RpgtError as error:
        raise RpgtError(f"--set {shorten(name)}: {error}") from None


def wants_json(format_: str) -> bool:
    return choice(format_, "--format", ("text", "json")) == "json"


class Reader:
    """Opens diagrams. Its parameters are options of every command that `reading` wraps."""

    def __init__(
        self,
        failed: Annotated[
            str | None, typer.Option(metavar="STATES", help="The failed states, such as 2,3,4, or a label.")
        ] = None,
        working: Annotated[
            str | None,
            typer.Option(metavar="STATES", help="The working states, or a label. All others are failed."),
        ] = None,
        reduced: Annotated[
            str | None, typer.Option(metavar="STATES", help="The states that work at reduced capacity.")
        ] = None,
        stopped: Annotated[
            str | None, typer.Option(metavar="STATES", help="The states out of work without a failure.")
        ] = None,
        busy: Annotated[
            str | None, typer.Option(metavar="STATES", help="The states in which the server is busy.")
        ] = None,
        initial: Annotated[str | None, typer.Option(metavar="STATE", help="The initial state.")] = None,
        clock: Annotated[
            list[str] | None, typer.Option(metavar="NAME=LAW", help="The law of a clock. Repeatable.")
        ] = None,
        encoding: Annotated[
            str | None,
            typer.Option(metavar="NAME", help="The code page of a file that is not UTF-8, such as cp1253."),
        ] = None,
        sheet: Annotated[
            str | None, typer.Option(metavar="NAME", help="The sheet of a workbook that holds the diagram.")
        ] = None,
        case: Annotated[
            str | None, typer.Option(metavar="NAME", help="Apply one of the file's particular cases.")
        ] = None,
    ) -> None:
        self.encoding, self.sheet, self.case = encoding, sheet, case
        self.marks = {
            "failed": failed,
            "working": working,
            "reduced": reduced,
            "stopped": stopped,
            "busy": busy,
        }
        self.initial, self.clocks = initial, assignments(clock, "--clock")
        self.constants: dict[str, str] = {}

    def take_constants(self, files: Iterable[str], entries: list[str]) -> list[str]:
        """Keep those entries of --set that shape a PRISM model among `files`, and give back the others."""
        from rpgt.formats.file_formats import BY_EXTENSION
        from rpgt.formats.files import Source, read_bytes

        fixed: set[str] = set()
        for path in map(Path, files):
            file_format = BY_EXTENSION.get(path.suffix.lower().removeprefix("."))
            if file_format and file_format.has_constants:
                from rpgt.formats.checkers.language.reader import fixed_constants

                fixed |= fixed_constants(Source(str(path), read_bytes(path), self.encoding))
        if not fixed:
            return entries
        self.constants = {name: value for name, value in assignments(entries).items() if name in fixed}
        return [entry for entry in entries if fixed.isdisjoint(assignments([entry]))]

    def __call__(self, file: str, values: dict[str, str] | None = None) -> "Diagram":
        """The diagram, in the chosen case, and with the new symbols that `values` bring."""
        from rpgt.diagram.cases import with_definitions
        from rpgt.formats import bundled
        from rpgt.formats.registry import load

        is_bundled = (
            file in bundled.names() and not Path(file).is_file() and not Path(file + ".toml").exists()
        )
        path = bundled.path_of(file) if is_bundled else file
        if (
            not Path(file).suffix
            and not os.path.exists(path)
            and (hint := did_you_mean(file, bundled.names()))
        ):
            raise RpgtError(f"{shorten(file)}: there is no such file or bundled diagram. {hint}")
        diagram = load(
            path,
            initial=self.initial,
            clocks=self.clocks,
            encoding=self.encoding,
            sheet=self.sheet,
            constants=self.constants,
            **self.marks,
        )
        if self.case is not None:
            diagram = diagram.with_case(self.case)
        return with_definitions(diagram, values)


def _refuse_overwriting(source: str | None, output: str | None) -> None:
    if source and output and all(map(os.path.exists, (source, output))) and os.path.samefile(source, output):
        raise RpgtError(f"{output}: this is the file being read, and it would be lost. Give -o another name.")


def reading(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the options of `Reader` in place of its first parameter, which receives the reader."""
    shared = inspect.signature(Reader).parameters
    own = list(inspect.signature(command).parameters.values())[1:]

    def run(**given: Any) -> None:
        for source in (*map(given.get, _FILES_READ), *given.get("arguments", ())):
            _refuse_overwriting(source, given.get("output"))
        reader = Reader(**{name: given.pop(name) for name in shared})
        if given.get("set_"):
            files = [given["file"]] if "file" in given else given.get("arguments", ())
            given["set_"] = reader.take_constants(files, given["set_"])
        command(reader, **given)

    run.__doc__ = command.__doc__
    run.__signature__ = inspect.Signature([*own, *shared.values()])  # type: ignore[attr-defined]
    return run
