"""`load` and `save`: the extension of a file picks its format."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from pathlib import Path

from rpgt.diagram.apply_values import settle
from rpgt.diagram.graph import Diagram
from rpgt.diagram.parse import snapshot
from rpgt.errors import RpgtError, listing
from rpgt.formats import bundled
from rpgt.formats.checkers import explicit, prism
from rpgt.formats.files import PathLike, decode, extension_of, read_bytes, write_atomically
from rpgt.formats.graphs import dot, graphml
from rpgt.formats.marks import States, mark
from rpgt.formats.native import json, toml
from rpgt.formats.native.structure import flat_claim, name_of
from rpgt.formats.tabular import sheets
from rpgt.formats.tabular.grids import grids_of

TABLES = ("csv", "tsv", "txt", "xlsx", "xlsm", "docx")
READ = ("toml", "json", *TABLES, "dot", "gv", "graphml", "tra", "drn")
WRITTEN = ("toml", "json", "csv", "tsv", "xlsx", "dot", "gv", "graphml", "prism", "sm")


def kind_of(path: Path, data: bytes, known: tuple[str, ...]) -> str:
    """Notepad adds .txt to any name, so a .txt file with TOML's tables is TOML."""
    if path.suffix.lower() in (".xls", ".ods", ".doc"):
        raise RpgtError(f"{path}: this format is not read. Save it as .xlsx, .docx or .csv.")
    kind = extension_of(path, known)
    is_toml = any(mark in data.replace(b"\0", b"").lower() for mark in (b"[transitions]", b"[[claims]]"))
    return "toml" if kind == "txt" and is_toml else kind


def _read(data: bytes, path: Path, encoding: str | None = None) -> Diagram:
    file, kind = str(path), kind_of(path, data, READ)
    if kind in TABLES:
        return sheets.read(grids_of(data, file, kind, encoding), file)
    if kind == "graphml":
        return graphml.read(data, file, encoding)
    text = decode(data, file, encoding)
    if kind == "tra":
        labels = path.with_suffix(".lab")
        labelling = decode(read_bytes(labels), str(labels), encoding) if labels.exists() else ""
        return explicit.read_tra(text, file, labelling, str(labels))
    return {"toml": toml.read, "json": json.read, "drn": explicit.read_drn}.get(kind, dot.read)(text, file)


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
) -> Diagram:
    """Read a diagram from TOML, JSON, CSV, TSV, Excel, Word, DOT, GraphML, PRISM's .tra or Storm's DRN.

    The other arguments supply what the file lacks. States are given as a list or as text such as
    "2,3,4", and in a PRISM or Storm file by a label. With `working`, all other states are failed.
    """
    diagram = _read(read_bytes(Path(path)), Path(path), encoding)
    labels = diagram._labels
    if labels and failed is None and working is None:
        if "failed" not in labels:
            raise RpgtError(
                f"{path}: say which states fail, with --failed LABEL or --working LABEL. Its labels: "
                f"{listing(labels, 20)}."
            )
        failed = "failed"
    mark(
        diagram, {"failed": failed, "working": working, "reduced": reduced, "stopped": stopped, "busy": busy}
    )
    if initial is not None:
        diagram.initial = name_of(initial)
        diagram._places.pop(("initial",), None)
    elif len(labels.get("init", ())) > 1:
        raise RpgtError(
            f"{path}: it has several initial states ({listing(labels['init'])}). Choose one with --initial."
        )
    if clocks:
        diagram.clocks.update(clocks)
    if not labels:  # an explicit file is large and holds nothing to mistype; analysis checks it all the same
        snapshot(diagram)
    return diagram


def _changes(before: Diagram, after: Diagram) -> Iterator[str]:
    ours, theirs = snapshot(before), snapshot(after)
    for part in (
        "title",
        "source",
        "states",
        "initial",
        "laws",
        "values",
        "definitions",
        "counts",
        "measures",
    ):
        if getattr(ours, part) != getattr(theirs, part):
            yield f"its {part}"
    if set(ours.moves) != set(theirs.moves):
        yield "its transitions"
    if [*map(flat_claim, before.claims)] != [*map(flat_claim, after.claims)]:
        yield "its claims"


def save(diagram: Diagram, path: PathLike) -> list[str]:
    """Write a diagram as TOML, JSON, CSV, TSV, Excel, DOT, GraphML, or in the PRISM language (.prism).

    The file is read back first, and is refused if anything would change. Only the PRISM language
    leaves things out; the list that is returned names them.
    """
    kind, model = extension_of(path, WRITTEN), snapshot(diagram)
    if kind in ("prism", "sm"):
        text, lost = prism.write(settle(model))
        write_atomically(path, text)
        return lost + ["the claims"] * bool(diagram.claims)
    writers = {
        "toml": toml.write,
        "json": json.write,
        "graphml": graphml.write,
        "dot": dot.write,
        "gv": dot.write,
    }
    content = writers[kind](diagram) if kind in writers else sheets.write(diagram, kind)
    data = content.encode(errors="replace") if isinstance(content, str) else content
    try:
        changed = listing(_changes(diagram, _read(data, Path(path))))
    except RpgtError as error:
        changed = f"it would not open again ({str(error).splitlines()[0]})"
    if changed:
        raise RpgtError(
            f"{path}: not written, because this format would change the diagram: {changed}. Look for unusual "
            "characters or outer spaces in its names, or write .toml."
        )
    write_atomically(path, data)
    return []


def example(name: str) -> Diagram:
    """A bundled diagram; `examples` lists them."""
    return load(bundled.path_of(name))
