"""`worksheet`: a blank claim for every step of a diagram's derivation."""

from __future__ import annotations

from rpgt.analysis.core import start_analysis
from rpgt.controls import setting, task
from rpgt.diagram.graph import Diagram
from rpgt.formats.claims import write_claims
from rpgt.formats.files import PathLike

_MOST_STATES = 40
_ADVICE = (
    "Fill in the value of each step that you worked out. Steps left blank are skipped.",
    "A value is a formula or a number. For paths and circuits it is a list such as {0 -> 1 -> 0} or nil.",
)


def worksheet(diagram: Diagram, path: PathLike) -> None:
    """Write a blank claim for each step of the derivation, to fill in and pass to `rpgt.verify`.

    Parameters
    ----------
    diagram : Diagram
        The system to be worked by hand.
    path : str or path
        A new .toml, .xlsx or .csv file. An existing file is never replaced.

    Returns
    -------
    None

    Examples
    --------
    >>> import pathlib, tempfile, rpgt
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "blanks.toml")
    ...     rpgt.worksheet(rpgt.example("cold-standby"), path)
    ...     'measure = "mu(0)"' in path.read_text(encoding="utf-8")
    True
    """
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
    next_step = f"Then run: {task('verify')} DIAGRAM {setting('claims', 'THIS_FILE')}"
    write_claims([{"measure": step, "value": ""} for step in steps], path, (*_ADVICE, next_step))
