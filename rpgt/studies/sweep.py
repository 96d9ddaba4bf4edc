"""`sweep`: measures over one or two parameters, or over time, for one diagram or several."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from rpgt.algebra.syntax.names import canonical
from rpgt.analysis.core import AnalysisCore
from rpgt.analysis.curves import CURVES
from rpgt.controls import entry, setting
from rpgt.diagram.cases import entries_for, with_definitions
from rpgt.diagram.graph import Diagram
from rpgt.diagram.model import Model
from rpgt.diagram.parse import snapshot
from rpgt.diagram.provenance import provenance_of
from rpgt.diagram.symbols import parameter_symbols, read_values
from rpgt.errors import RpgtError
from rpgt.notebook import Displayed
from rpgt.progress import advance
from rpgt.studies.axes import is_two_ends, read_axes, read_axis, read_each, read_ends
from rpgt.studies.cut_offs import CutOff, cut_offs_of
from rpgt.studies.fuzzy import Cut, cuts_of, read_fuzzy
from rpgt.studies.scan import EVEN_POINTS, require_range

Diagrams = Diagram | Sequence[Diagram] | Mapping[str, Diagram]
Values = Mapping[Any, object] | None

MOST_CURVES = 200
"""Each curve in time is a solution of its own, so their number bounds the wait."""


@dataclass(frozen=True)
class Series:
    """One measure of one diagram.

    `values` has an axis for each varied parameter, and nan where there is no number.
    """

    diagram: str
    measure: str
    values: np.ndarray
    alone: str = ""
    """Where several parameters share the first axis, the one that is varied here."""


@dataclass(frozen=True)
class Sweep(Displayed):
    """The result of `sweep`.

    Attributes
    ----------
    varied : mapping of str to numpy.ndarray
        The values of each varied parameter. Those of `each` share one entry, joined by commas.
    series : sequence
        One for each diagram and measure, with the fields `diagram`, `measure` and `values`. The last is
        an array with an axis for each varied parameter, and nan where there is no number. With `each`
        there is one for each of its parameters too, named by the field `alone`.
    warnings : tuple of str
        What to know before using the numbers.
    cut_offs : tuple, optional
        With `break_even`, the crossings, which are then its rows and its table. Each has `diagrams`, `curve`
        (the second parameter's value, by name), `at` and `value`; the last two are nan if there is none.
    cuts : tuple, optional
        With `fuzzy`, the α-cuts, which are then its rows and its table. Each has `diagram`, `measure`,
        `alpha`, `low`, `high`, and the parameters' values at those two ends, `low_at` and `high_at`.
        `varied` then holds the four numbers of each trapezoid, and `series` is empty.

    Examples
    --------
    >>> import rpgt
    >>> found = rpgt.sweep(rpgt.example("one-failure-type"), "mtsf", {"lambda1": [0.1, 0.2]})
    >>> found.series[0].values.tolist()
    [10.0, 5.0]
    """

    varied: Mapping[str, np.ndarray]
    series: Sequence[Series]
    warnings: tuple[str, ...] = ()
    cut_offs: tuple[CutOff, ...] | None = None
    cuts: tuple[Cut, ...] | None = None

    def rows(self) -> Iterator[dict[str, Any]]:
        """The parameters and the measures at each point; with several diagrams, a row for each.

        Returns
        -------
        iterator of dict
            Each row maps names to numbers. With several diagrams it starts with the key "diagram".
            With `each`, "varied" names the parameter. With `break_even`, the rows are the crossings,
            and with `fuzzy` the cuts.

        Examples
        --------
        >>> import rpgt
        >>> found = rpgt.sweep(rpgt.example("one-failure-type"), "mtsf", {"lambda1": [0.1, 0.2]})
        >>> next(found.rows())
        {'lambda1': 0.1, 'mtsf': 10.0}
        """
        if self.cuts is not None:
            several = len({cut.diagram for cut in self.cuts}) > 1
            for cut in self.cuts:
                yield {key: cell for key, cell in cut._asdict().items() if several or key != "diagram"}
            return
        diagrams = dict.fromkeys(series.diagram for series in self.series)
        first, *second = self.varied
        if self.cut_offs is not None:
            for cut_off in self.cut_offs:
                row: dict[str, Any] = {"diagrams": list(cut_off.diagrams)} if len(diagrams) > 1 else {}
                if not math.isnan(cut_off.at):
                    yield row | {first: cut_off.at, **cut_off.curve, self.series[0].measure: cut_off.value}
            return
        for name, alone in dict.fromkeys((series.diagram, series.alone) for series in self.series):
            chosen = [series for series in self.series if (series.diagram, series.alone) == (name, alone)]
            columns = {series.measure: series.values.ravel().tolist() for series in chosen}
            for k, point in enumerate(product(*(axis.tolist() for axis in self.varied.values()))):
                row = {"diagram": name} if len(diagrams) > 1 else {}
                if alone:
                    row["varied"] = alone
                row.update(zip([alone or first, *second], point, strict=True))
                yield row | {measure: column[k] for measure, column in columns.items()}


def side_by_side(sweeps: Sequence[Sweep]) -> Sweep:
    """Sweeps whose first parameters differ but have the same values, as one."""
    (_, axis), *second = sweeps[0].varied.items()
    names = [next(iter(one.varied)) for one in sweeps]
    series = [
        replace(column, alone=name) for name, one in zip(names, sweeps, strict=True) for column in one.series
    ]
    measures = list(dict.fromkeys(column.measure for column in series))
    series.sort(key=lambda column: measures.index(column.measure))
    warnings = dict.fromkeys(warning for one in sweeps for warning in one.warnings)
    return Sweep({",".join(names): axis, **dict(second)}, series, tuple(warnings))


def curve_named(measure: str) -> str | None:
    """The curve in time that a user's word names, if it names one."""
    word = re.sub(r"[\s-]+", "_", measure.strip().lower())
    abbreviations = dict(zip(("r(t)", "a(t)"), CURVES, strict=True))
    return word if word in CURVES else abbreviations.get(word)


def _over_time(analysis: AnalysisCore, curve: str, axes: Mapping[str, np.ndarray]) -> np.ndarray:
    others = [name for name in axes if name != "t"]
    if not others:
        return getattr(analysis, curve)(axes["t"])
    if len(axes[others[0]]) > MOST_CURVES:
        raise RpgtError(
            f"{others[0]} has more than {MOST_CURVES} values, and each is a curve in t. Use fewer."
        )
    columns: list[np.ndarray] = []
    for value in axes[others[0]].tolist():
        advance("Solving curves", len(columns), len(axes[others[0]]))
        there = analysis.at(read_values({others[0]: value}, analysis.as_typed))
        columns.append(getattr(there, curve)(axes["t"]))
        analysis.notes.update(there.notes)
    return np.array(columns).T if next(iter(axes)) == "t" else np.array(columns)


def series_of(
    analysis: AnalysisCore, measures: Sequence[str], axes: Mapping[str, np.ndarray], label: str = ""
) -> Iterator[Series]:
    shape = tuple(len(axis) for axis in axes.values())
    known = {str(symbol) for symbol in parameter_symbols(analysis.as_typed)} | {"t"}
    own = {name: axis for name, axis in axes.items() if name in known}
    spread = [len(axis) if name in own else 1 for name, axis in axes.items()]
    definitions = analysis.definitions
    steady = {m: definitions.label(definitions.target(m)) for m in measures if not curve_named(m)}
    grids = zip(axes, np.meshgrid(*axes.values(), indexing="ij", sparse=True), strict=True)
    found: dict[str, np.ndarray] = {}
    if steady:
        varied = {name: grid for name, grid in grids if name in own and name != "t"}
        found = analysis.evaluate(varied, steady.values())
    for measure in measures:
        curve = curve_named(measure)
        if curve and "t" not in axes:
            example = entry("vary", "t", '"0:100:10"')
            raise RpgtError(f"{curve} is a function of time. Add times, as in {example}.")
        values = _over_time(analysis, curve, own).reshape(spread) if curve else found[steady[measure]]
        yield Series(label, curve or steady[measure], np.broadcast_to(values, shape))


def sweep(
    diagrams: Diagram | Sequence[Diagram] | Mapping[str, Diagram],
    measures: str | Iterable[str],
    vary: Mapping[str, object] | None = None,
    values: Mapping[Any, object] | None = None,
    *,
    each: Mapping[Any, object] | None = None,
    break_even: bool = False,
    target: float = 0,
    fuzzy: Mapping[str, object] | None = None,
) -> Sweep:
    """Measures over the values of one or two parameters. reliability and point_availability vary over t.

    With several diagrams, a parameter needs to be in only one of them.

    Parameters
    ----------
    diagrams : Diagram, sequence of Diagram, or mapping of str to Diagram
        The systems. A mapping gives them names; otherwise they are named after their files, or numbered.
    measures : str or iterable of str
        The measures to tabulate.
    vary : mapping, optional
        For one or two parameters, or "t", the values: a list of numbers, text such as "0.8,0.9,1", or
        "start:stop:step" with stop included.
    values : mapping, optional
        Values of parameters, in place of the diagram's own.
    each : mapping, optional
        Parameters to vary one at a time over the same values, as in {"lambda1,lambda2": "0.1:0.5:0.1"}.
        `vary` is then empty, or holds one more parameter.
    break_even : bool, default False
        Find the cut-off points along the first parameter, whose range may be "low:high", for each value of
        the second. With several diagrams, find where their curves cross each other.
    target : float, default 0
        The level that one diagram's measure crosses at a cut-off point.
    fuzzy : mapping, optional
        In place of `vary`, up to eight parameters as fuzzy numbers: three numbers for a triangle, as in
        {"lambda": (0.01, 0.02, 0.04)}, or four for a trapezoid. The result holds the least and the greatest
        value of each measure at the levels α = 0, 0.1, ..., 1.

    Returns
    -------
    Sweep
        Each measure of each diagram at every combination of the values.

    Examples
    --------
    >>> import rpgt
    >>> list(sweep(rpgt.example("one-failure-type"), "mtsf", {"lambda1": "0.1:0.2:0.1"}).rows())
    [{'lambda1': 0.1, 'mtsf': 10.0}, {'lambda1': 0.2, 'mtsf': 5.0}]
    >>> widest = sweep(rpgt.example("one-failure-type"), "mtsf", fuzzy={"lambda1": (0.1, 0.2, 0.5)}).cuts[0]
    >>> widest.alpha, widest.low, widest.high
    (0.0, 2.0, 10.0)
    """
    measures = [measures] if isinstance(measures, str) else list(measures)
    vary = vary or {}
    if fuzzy:
        if vary or each or break_even:
            raise RpgtError(
                f"{setting('fuzzy')} does not go with {setting('vary')}, {setting('each')} or a search. "
                f"Fix other parameters with {setting('values')}."
            )
        return _with_cuts(diagrams, measures, read_fuzzy(fuzzy), values)
    if break_even:
        if each or len(measures) != 1 or curve_named(measures[0]) or len(vary) not in (1, 2):
            example = entry("vary", "C", '"0:1000"')
            raise RpgtError(
                "cut-off points are for one measure that does not depend on time, along one parameter. "
                f"Give its range, as in {example}, and at most one more parameter for the curves."
            )
        return _with_cut_offs(diagrams, measures[0], vary, values, target)
    if not each:
        return _swept(diagrams, measures, read_axes(vary), values)
    names, axis = read_each(each)
    if len(vary) > 1 or any(canonical(str(name)) in names for name in vary):
        raise RpgtError(
            f"beside {setting('each')}, {setting('vary')} takes one other parameter. Drop the rest."
        )
    return side_by_side(
        [_swept(diagrams, measures, read_axes({name: axis, **vary}), values) for name in names]
    )


def _with_cut_offs(
    diagrams: Diagrams, measure: str, vary: Mapping[str, object], values: Values, target: float
) -> Sweep:
    (name, given), *second = sorted(vary.items(), key=lambda item: not is_two_ends(item[1]))
    low, high = read_ends(name, given)
    require_range(name, low, high)
    axis = np.linspace(low, high, EVEN_POINTS) if is_two_ends(given) else read_axis(name, given)
    axes = read_axes({name: axis, **dict(second)})
    name = next(iter(axes))
    if math.prod(map(len, axes.values())) > MOST_CURVES * len(axis):
        raise RpgtError(f"there are more than {MOST_CURVES} curves to search. Give fewer values.")
    if target and len(_labelled(diagrams)) > 1:
        raise RpgtError(f"several diagrams are set against each other. Leave out {setting('target')}.")
    inner = {**axes, name: axis[axis != 0]}
    try:
        curves = _swept(diagrams, [measure], axes, values)
    except RpgtError:  # a range may start at 0 though the diagram does not allow it, as for a law's scale
        curves = _swept(diagrams, [measure], inner, values)
    analyses = _analyses(diagrams, inner, values)
    return replace(curves, cut_offs=tuple(cut_offs_of(analyses, measure, axes, target)))


def _with_cuts(
    diagrams: Diagrams, measures: Sequence[str], trapezoids: Mapping[str, np.ndarray], values: Values
) -> Sweep:
    if not measures or "t" in trapezoids or any(map(curve_named, measures)):
        raise RpgtError("α-cuts are for measures that do not depend on time. Name one, such as mtsf.")
    analyses = _analyses(diagrams, trapezoids, values)
    cuts: list[Cut] = []
    warnings: list[str] = []
    for label, analysis in analyses.items():
        notes: list[str] = []
        for measure in dict.fromkeys(measures):
            found, doubts = cuts_of(analysis, measure, trapezoids, label)
            cuts += found
            notes += doubts
        warnings += [f"{label}: {note}" if len(analyses) > 1 else note for note in _notes(analysis) + notes]
    return Sweep(trapezoids, [], tuple(warnings), cuts=tuple(cuts))


def _notes(analysis: AnalysisCore) -> list[str]:
    return [*analysis.as_typed.warnings, *analysis.warnings[len(analysis.diagram_warnings) :]]


def _analyses(diagrams: Diagrams, axes: Mapping[str, np.ndarray], values: Values) -> dict[str, AnalysisCore]:
    # The first point stands in for the file's values, at which the diagram need not be valid.
    given = {canonical(str(k)): v for k, v in (values or {}).items()}
    given |= {name: float(axis[0]) for name, axis in axes.items() if name != "t"}
    models = {label: _model_with(diagram, given) for label, diagram in _labelled(diagrams).items()}
    known = {label: {str(symbol) for symbol in parameter_symbols(model)} for label, model in models.items()}
    nowhere = given.keys() - set().union(*known.values())
    analyses = {}
    for label, model in models.items():
        own = read_values({k: v for k, v in given.items() if k in known[label] | nowhere}, model)
        analyses[label] = AnalysisCore(model, own, method="reduction", limit=0)
    return analyses


def _swept(
    diagrams: Diagrams, measures: Sequence[str], axes: Mapping[str, np.ndarray], values: Values
) -> Sweep:
    if "t" in axes and not any(map(curve_named, measures)):
        raise RpgtError(
            "only reliability and point_availability vary over t. Name one of them, or vary a parameter."
        )
    analyses = _analyses(diagrams, axes, values)
    series: list[Series] = []
    warnings: list[str] = []
    for label, analysis in analyses.items():
        series += series_of(analysis, measures, axes, label)
        warnings += [f"{label}: {note}" if len(analyses) > 1 else note for note in _notes(analysis)]
    if any(np.isnan(one.values).any() for one in series):
        warnings.append("At some points there is no number: a formula divides by zero there, or overflows.")
    return Sweep(axes, series, tuple(warnings))


def _model_with(diagram: Diagram, given: Mapping[str, object]) -> Model:
    """The model, with the new symbols that `given` brings to it. Some entries may be for other diagrams."""
    model = snapshot(diagram)
    defined = with_definitions(diagram, entries_for(given, model))
    return model if defined is diagram else snapshot(defined)


def _labelled(diagrams: Diagrams) -> Mapping[str, Diagram]:
    if isinstance(diagrams, Mapping):
        return diagrams
    listed: list[Any] = list(diagrams) if isinstance(diagrams, list | tuple) else [diagrams]
    labels = [
        Path(provenance_of(diagram).file).stem if isinstance(diagram, Diagram) else "" for diagram in listed
    ]
    if len(set(labels)) < len(labels) or not all(labels):
        labels = [f"System {k + 1}" for k in range(len(listed))]
    return dict(zip(labels, listed, strict=True))
