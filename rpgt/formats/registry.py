"""`load` and `save`: the extension of a file picks its format."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from pathlib import Path

from rpgt.controls import setting
from rpgt.diagram.graph import Diagram
from rpgt.diagram.parse import snapshot
from rpgt.diagram.provenance import provenance_of
from rpgt.errors import RpgtError, listing
from rpgt.formats import bundled
from rpgt.formats.file_formats import BY_EXTENSION, WRITTEN, format_of
from rpgt.formats.files import PathLike, Source, extension_of, read_bytes, write_atomically
from rpgt.formats.marks import States, mark, state_called
from rpgt.formats.native.structure import flat_claim, name_of
from rpgt.formats.steps import check_for_steps
from rpgt.formats.tabular.printed import as_table
from rpgt.units.clocks import set_laws

_LABELS_SHOWN = 20
_COMPARED = (
    "title",
    "source",
    "states",
    "initial",
    "laws",
    "values",
    "definitions",
    "counts",
    "measures",
    "cases",
    "assumptions",
    "meanings",
    "courses",
)
"""The parts of a `Model` that must come back equal from a saved file."""
_OF_RATES = ("TOML", "JSON", "PRISM", "PRISM explicit", "Storm DRN")
"""Formats in which rates that look like probabilities get a warning, and are never refused."""


def read_source(source: Source) -> Diagram:
    """The diagram in a file's bytes, with any mistakes that its entries have."""
    file_format = format_of(Path(source.file), source.data)
    diagram = file_format.read(as_table(source) if file_format.name == "CSV" else source)
    holds_rates = file_format.name in _OF_RATES or _may_be_saved(diagram)
    check_for_steps(diagram, may_refuse=not holds_rates)
    return diagram


def _may_be_saved(diagram: Diagram) -> bool:
    """Whether `save` may have written the file. It names the initial state, and the status of every state."""
    return diagram.initial is not None and all("status" in data for _, data in diagram.nodes(data=True))


def load(
    path: PathLike,
    *,
    failed: States = None,
    working: States = None,
    reduced: States = None,
    stopped: States = None,
    busy: States = None,
    initial: object = None,
    clocks: Mapping[str, str] | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    constants: Mapping[str, object] | None = None,
) -> Diagram:
    r"""Read a diagram from TOML, JSON, CSV, TSV, Excel, Word, DOT, GraphML, draw.io, PRISM or Storm.

    The keyword arguments supply what the file lacks. States are given as a list or as text such as
    "2,3,4", and in a PRISM or Storm file by a label.

    Parameters
    ----------
    path : str or path-like
        The file. Its extension picks the format.
    failed : str or iterable, optional
        The failed states.
    working : str or iterable, optional
        The working states. Those that are not marked at all are then failed.
    reduced : str or iterable, optional
        The states that work at reduced capacity.
    stopped : str or iterable, optional
        The states that are out of work without a failure.
    busy : str or iterable, optional
        The states in which the server is busy.
    initial : str or int, optional
        The initial state, in place of the file's.
    clocks : mapping of str to str, optional
        Laws by the name of their clock, such as ``{"g": "erlang(2, mu)"}``, in place of the file's.
    encoding : str, optional
        The code page of a text file that is not Unicode, such as "cp1253".
    sheet : str, optional
        The sheet of a workbook, or page of a draw.io file, that holds the diagram, where there are several.
    constants : mapping of str to number or bool, optional
        Values for the constants of a file in the PRISM language, such as ``{"N": 2}``. Those that shape the
        model need one; those that are only rates may stay symbols.

    Returns
    -------
    Diagram

    Raises
    ------
    RpgtError
        If the file cannot be read, or the diagram has a mistake.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "unit.csv")
    ...     _ = path.write_text("from,to,rate\n0,1,lambda\n1,0,mu\n")
    ...     diagram = load(path, failed="1")
    >>> diagram.nodes["1"]["status"], diagram["0"]["1"]["rate"]
    ('failed', 'lambda')
    """
    source = Source(str(Path(path)), read_bytes(Path(path)), encoding, sheet, constants=constants)
    diagram = read_source(source)
    provenance = provenance_of(diagram)
    labels = provenance.labels
    if labels and failed is None and working is None:
        if "failed" not in labels:
            raise RpgtError(
                f"{path}: say which states fail, with {setting('failed', 'LABEL')} or "
                f"{setting('working', 'LABEL')}. Its labels: {listing(labels, _LABELS_SHOWN)}."
            )
        failed = "failed"
    mark(
        diagram, {"failed": failed, "working": working, "reduced": reduced, "stopped": stopped, "busy": busy}
    )
    if initial is not None:
        diagram.initial = state_called(diagram, name_of(initial))
        provenance.forget("initial")
    elif len(labels.get("init", ())) > 1:
        raise RpgtError(
            f"{path}: it has several initial states ({listing(labels['init'])}). "
            f"Choose one with {setting('initial')}."
        )
    if clocks:
        set_laws(diagram, clocks)
    if not labels:  # an explicit file is large and holds nothing to mistype; analysis checks it all the same
        snapshot(diagram)
    return diagram


def _changes(before: Diagram, after: Diagram) -> Iterator[str]:
    ours, theirs = snapshot(before), snapshot(after)
    for part in _COMPARED:
        if getattr(ours, part) != getattr(theirs, part):
            yield f"its {part}"
    if set(ours.moves) != set(theirs.moves):
        yield "its transitions"
    if [*map(flat_claim, before.claims)] != [*map(flat_claim, after.claims)]:
        yield "its claims"


def save(diagram: Diagram, path: PathLike) -> list[str]:
    """Write a diagram as TOML, JSON, CSV, TSV, Excel, DOT, GraphML, or in the PRISM language (.prism).

    The file is read back first, and is refused if anything would change. Only the PRISM language
    leaves things out.

    Parameters
    ----------
    diagram : Diagram
        The diagram to write.
    path : str or path-like
        The file, which is replaced if it exists. Its extension picks the format.

    Returns
    -------
    list of str
        The parts of the diagram that the file leaves out.

    Raises
    ------
    RpgtError
        If the diagram has a mistake, or cannot be written so. An old file is then left whole.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     save(example("cold-standby"), pathlib.Path(folder, "standby.json"))
    []
    """
    data, lost = file_content(diagram, path)
    write_atomically(path, data)
    return lost


def file_content(diagram: Diagram, path: PathLike) -> tuple[bytes, list[str]]:
    """What `save` would write, and the parts that it leaves out. `path` is only a name."""
    file_format = BY_EXTENSION[extension_of(path, WRITTEN)]
    if file_format.exporter:
        text, lost = file_format.export(diagram)
        return text.encode(), lost
    snapshot(diagram)  # refuses a diagram with a mistake in it
    content = file_format.write(diagram)
    data = content.encode(errors="replace") if isinstance(content, str) else content
    try:
        changed = listing(_changes(diagram, read_source(Source(str(Path(path)), data))))
    except RpgtError as error:
        changed = f"it would not open again ({str(error).splitlines()[0]})"
    if changed:
        raise RpgtError(
            f"{path}: not written, because this format would change the diagram: {changed}. Look for unusual "
            "characters or outer spaces in its names, or write .toml."
        )
    return data, []


def example(name: str) -> Diagram:
    """Load a diagram that comes with the package.

    Parameters
    ----------
    name : str
        One of the names that `examples` lists.

    Returns
    -------
    Diagram
        A fresh copy, which may be changed.

    Examples
    --------
    >>> example("cold-standby").nodes["2"]["status"]
    'failed'
    """
    return load(bundled.path_of(name))
