"""The one table or the one document that stands for each kind of result, in files and in notebooks."""

from __future__ import annotations

from rpgt.analysis.analysis import Analysis, core_of
from rpgt.analysis.circuits import Circuits
from rpgt.controls import Controls, spelled_by
from rpgt.diagram.graph import Diagram
from rpgt.diagram.parse import snapshot
from rpgt.documents.document import Document, Table
from rpgt.documents.writers.html import to_html_fragment
from rpgt.documents.writers.text import to_text
from rpgt.errors import RpgtError, suggest
from rpgt.reports import summary, tables, verdicts
from rpgt.reports.lettering import Lettering
from rpgt.reports.sweeps import sensitivity_table, sweep_table
from rpgt.studies.sensitivity import Sensitivity
from rpgt.studies.simulate import Simulation
from rpgt.studies.sweep import Sweep
from rpgt.verification.verify import Verification


def table(
    result: object, name: str = "measures", *, naming: str = "simple", decimals: int | None = None
) -> Table:
    """The table of a sweep, a sensitivity, a simulation, a fit or a verification, or one of an analysis.

    Parameters
    ----------
    result : Analysis, Sweep, Sensitivity, Simulation, Fit or Verification
        What is to be tabled.
    name : str
        For an analysis: states, paths, circuits, base-paths, probabilities, sojourn, factors or measures.
    naming : {"simple", "primary"}
        What the circuits through a state itself are called.
    decimals : int, optional
        The decimals of a sweep. By default, enough to tell its values apart.

    Returns
    -------
    Table
        To print, or to save in any format.

    Examples
    --------
    >>> import rpgt
    >>> rpgt.table(rpgt.analyse(rpgt.example("cold-standby")), "states").header
    ['State', 'Status', 'Server', 'Regenerative']
    """
    match result:
        case Analysis():
            if name not in tables.BY_NAME:
                raise RpgtError(f"'{name}' is not a table. {suggest(name, tables.BY_NAME)}")
            analysis = core_of(result)
            return Lettering(analysis.as_typed).table(tables.BY_NAME[name](analysis, naming))
        case Sweep():
            return sweep_table(result, decimals)
        case Sensitivity():
            return sensitivity_table(result)
        case Simulation():
            return summary.simulation_table(result)
        case Verification():
            return verdicts.verdict_table(result)
    from rpgt.estimation.fit import Fit  # scipy is slow to import
    from rpgt.reports.fits import fit_table

    if isinstance(result, Fit):
        return fit_table(result)
    raise RpgtError(f"a {type(result).__name__} has no table. Pass the result of analyse, sweep or simulate.")


class _Notebook(Controls):
    """Python has functions and attributes for what a command prints on request."""

    def setting(self, name: str, value: str) -> str:
        ways = {
            "steps": self.task("report"),
            "output": self.task("review"),
            "format": "the result's attributes",
        }
        return ways.get(name) or super().setting(name, value)


def _document(result: object) -> Document:
    match result:
        case Analysis():
            return summary.analysis_document(core_of(result))
        case Circuits():
            return summary.circuits_document(result)
        case Verification():
            return verdicts.verification_document(result)
    return Document("", [result if isinstance(result, Table) else table(result)])


def bundle(result: object) -> dict[str, str]:
    """What a notebook shows for an object, by media type."""
    try:
        if isinstance(result, Diagram):
            from rpgt.figures.drawing import Drawing

            return {"image/svg+xml": Drawing(snapshot(result)).figure().render("svg").decode()}
        with spelled_by(_Notebook()):
            document = _document(result)
    except RpgtError as error:  # a diagram that is still being built, or a result too large to show
        return {"text/plain": f"{type(result).__name__}: {error}"}
    return {"text/html": to_html_fragment(document), "text/plain": to_text(document)}
