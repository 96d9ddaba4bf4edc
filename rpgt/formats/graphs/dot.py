"""Graphviz DOT. Shapes and colours are never taken to mean a status: that would be a guess."""

from __future__ import annotations

import os
import re
import sys
import tempfile
from collections.abc import Mapping
from typing import TYPE_CHECKING

from rpgt.diagram.graph import Diagram
from rpgt.errors import RpgtError, shorten
from rpgt.formats.files import Source
from rpgt.formats.graphs.attributes import Attributes, flattened
from rpgt.formats.graphs.checker_exports import read_export
from rpgt.formats.graphs.dot_sketch import sketch_of
from rpgt.formats.graphs.dot_text import COMMENT, STRING, with_html_quoted
from rpgt.formats.graphs.sketch import assembled

if TYPE_CHECKING:
    from pygraphviz import AGraph

MOST_ARROWS = 2_000_000
"""Graphviz expands groups before they can be counted, and cannot be interrupted."""
_NOT_SYNTAX = f"(?ms){STRING}|{COMMENT}"
_SHAPES = {"up": "circle", "reduced": "ellipse", "stopped": "hexagon", "failed": "box", "down": "box"}


def _quoted(text: str, shown: bool = False) -> str:
    """In a label that is shown, a backslash is doubled.

    Elsewhere DOT cannot escape it, so it is an entity.
    """
    text = (
        re.sub(r"&(?=#?\w+;)", "&amp;", text).replace("\\", "\\\\" if shown else "&#92;").replace('"', '\\"')
    )
    text = text.replace("\n", "\\n") if shown else text
    # Graphviz limits the length of one string, so a long text is a sum of short ones.
    return " + ".join(f'"{part}"' for part in re.findall(r"(?s)(?:\\.|.){1,4000}", text)) or '""'


def _listed(attributes: Attributes) -> str:
    return ", ".join(f"{key}={_quoted(value, key == 'label')}" for key, value in attributes.items())


def write(
    diagram: Diagram,
    graph_style: Attributes | None = None,
    node_styles: Mapping[str, Attributes] | None = None,
    edge_styles: Mapping[tuple[str, str], Attributes] | None = None,
) -> str:
    extras, nodes, edges = flattened(diagram)
    rows = [f"graph [{_listed({'rankdir': 'LR', **(graph_style or {}), 'rpgt': extras})}]"]
    for name, attributes in nodes.items():
        described = {"description" if key == "label" else key: value for key, value in attributes.items()}
        shown = {
            "label": "\n".join(filter(None, [name, attributes.get("label")])),
            "shape": _SHAPES.get(attributes["status"].lower(), "circle"),
        }
        rows.append(f"{_quoted(name)} [{_listed(described | shown | (node_styles or {}).get(name, {}))}]")
    for (i, j), label in edges.items():
        rows.append(
            f"{_quoted(i)} -> {_quoted(j)} "
            f"[{_listed({'label': label} | (edge_styles or {}).get((i, j), {}))}]"
        )
    return "digraph {\n" + "".join(f"  {row};\n" for row in rows) + "}\n"


def _parsed(text: str, file: str) -> AGraph:
    try:
        from pygraphviz import AGraph
    except ImportError as error:
        raise RpgtError(
            f"{file}: DOT needs pygraphviz, which does not load ({shorten(error)}). On a bare Debian or "
            "Ubuntu server, run: apt-get install libglib2.0-0 libxext6 libxrender1 libexpat1"
        ) from None
    # Graphviz reports errors, and warnings that change the meaning, on the process's standard error.
    sys.stderr.flush()
    with tempfile.TemporaryFile() as log:
        saved = os.dup(2)
        os.dup2(log.fileno(), 2)
        try:
            graph = AGraph(string=text.encode(errors="replace").decode())
        except (ValueError, TypeError):
            graph = None
        finally:
            os.dup2(saved, 2)
            os.close(saved)
        log.seek(0)
        complaint = log.readline().decode(errors="replace").strip().partition(": ")[2]
    if graph is None or complaint:
        raise RpgtError(
            f"{file}: Graphviz cannot read it: {shorten(complaint or 'syntax error', 120)}. Put labels in "
            "quotes, and close every bracket."
        )
    return graph


def _require_few_arrows(text: str, file: str) -> None:
    """An arrow between groups, as in {a b} -> {c d}, stands for every pair. This bounds them from above."""

    def as_one_word(found: re.Match[str]) -> str:
        is_comment = not found[0].startswith('"')
        return "" if is_comment else f"q{abs(hash(found[0]))}"

    words = re.findall(r"->|[\w.]+|\S", re.sub(_NOT_SYNTAX, as_one_word, text))
    largest_group = len(set(words))
    most = 0
    for k in (k for k, word in enumerate(words[2:-2], 2) if word == "->"):
        from_group = words[k - 1] == "}" or words[k - 2] == ","
        to_group = words[k + 1].lower() in ("{", "subgraph") or words[k + 2] == ","
        sources = largest_group if from_group else 1
        targets = largest_group if to_group else 1
        most += sources * targets
    if most > MOST_ARROWS:
        raise RpgtError(
            f"{file}: its groups may make over {MOST_ARROWS:,} arrows. Write each arrow by itself."
        )


def _require_one_graph(text: str, file: str) -> None:
    """Graphviz stops at the first graph's closing brace, and would drop the rest without a word."""
    depth, closed = 0, False
    for token in re.finditer(rf"{_NOT_SYNTAX}|([^\s;])", text):
        if token[1] and closed:
            raise RpgtError(
                f"{file}: line {text.count(chr(10), 0, token.start()) + 1}: this comes after the end of the "
                "graph. Keep one graph in the file, and check its braces."
            )
        if token[1] == "{":
            depth += 1
        elif token[1] == "}":
            depth -= 1
            closed = depth == 0


def read(drawing: Source) -> Diagram:
    text, file = drawing.text, drawing.file
    if '"' not in text:
        text = text.replace("“", '"').replace("”", '"')
    text = re.sub(
        r'(?s)("(?:[^"\\]|\\.)*")|([→\u00a0]|–>)',
        lambda m: m[1] or (" " if m[2] == "\u00a0" else " -> "),
        with_html_quoted(text),
    )
    _require_few_arrows(text, file)
    graph = _parsed(re.sub(r'(?i)\bcharset\s*=\s*"?[\w-]+"?', "charset=utf8", text), file)
    _require_one_graph(text, file)
    if not graph.is_directed():
        raise RpgtError(f"{file}: the graph is undirected. Write digraph, with -> for each transition.")
    try:
        sketch = sketch_of(graph, text)
        read_export(sketch, graph.name or "")
    except RpgtError as error:
        raise RpgtError(f"{file}: {error}") from None
    return assembled(sketch, drawing)
