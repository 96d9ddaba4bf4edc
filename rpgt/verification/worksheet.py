"""`worksheet`: a blank claim for every step of a diagram's derivation."""

from __future__ import annotations

from rpgt.analysis.core import start_analysis
from rpgt.diagram.graph import Diagram
from rpgt.formats.claims import write_claims
from rpgt.formats.files import PathLike

_MOST_STATES = 40
_ADVICE = (
    "Fill in the value of each step that you worked out. Steps left blank are skipped.",
    "A value is a formula or a number; for paths and circuits it is a list such as {0 -> 1 -> 0} or nil.",
    "Then run: rpgt verify DIAGRAM --claims THIS_FILE",
)


def worksheet(diagram: Diagram, path: PathLike) -> None:
    """Write blank claims as .toml, .xlsx or .csv. An existing file is never replaced."""
    analysis = start_analysis(diagram, numeric=True)
    names, steps = analysis.model.names, []
    if not analysis.why_rpgt_fails and len(names) <= _MOST_STATES:
        layout, base = analysis.plan.layout, analysis.plan.base.state
        others = analysis.plan.classes[base]
        steps += [f"paths({names[base]},{names[j]})" for j in others if j != base]
        steps += [f"{level}({names[i]})" for i in layout.graph for level in ("circuits", "primary")]
        steps += [
            "base_state",
            *(f"p({names[i]},{names[j]})" for i, ends in layout.graph.items() for j in ends),
        ]
        steps += [f"mu({names[i]})" for i in layout.graph]
        steps += [f"mu'({names[i]})" for i in layout.graph if len(layout.spans[i]) > 1]
        steps += [f"V({names[base]},{names[j]})" for j in others if j != base]
    steps += analysis.definitions.names
    write_claims([{"measure": step, "value": ""} for step in steps], path, _ADVICE)
