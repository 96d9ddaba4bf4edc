"""`plot`: a sweep as curves that stay apart in black and white."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import cycle

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure as Canvas
from matplotlib.ticker import ScalarFormatter

from rpgt.documents.captions import axis_heading, columns, measure_heading, quantity
from rpgt.documents.document import Figure, Inline, number
from rpgt.documents.output_formats import PLOTS, by_extension
from rpgt.errors import RpgtError
from rpgt.figures.canvas import POINTS_PER_INCH, journal_style, lettering, rendered
from rpgt.formats.files import PathLike, write_atomically
from rpgt.studies.fuzzy import Cut, memberships
from rpgt.studies.sweep import Sweep

MOST_LINES = 16
_WIDTH, _HEIGHT = 380, 215
_ROW_WIDTH, _SMALL_WIDTH, _SMALL_HEIGHT = 440, 340, 135
"""In points: a row of small panels across a page, one such panel alone, and their height."""
_SMALL_FONT = 8
_LABEL_DIGITS = 5
_MOST_LABELS = 6
"""More cut-off points than this are marked without their values."""
_MOST_MARKERS = 25
_LOG_SKEW = 20
"""An axis is logarithmic if its greatest value is more than so many times its median."""
_DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)))


class _PlainTicks(ScalarFormatter):
    """Ticks as plain text, since parsing each as a formula is slow. A common power of ten is a formula."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        return super().__call__(x, pos).removeprefix(r"$\mathdefault{").removesuffix("}$")


def _number_axes(axes: Axes) -> None:
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(_PlainTicks(useOffset=False, useMathText=True))


def _panels(sweep: Sweep) -> list[Sweep]:
    """A panel for each measure, since their scales differ."""
    measures = dict.fromkeys(series.measure for series in sweep.series)
    return [replace(sweep, series=[s for s in sweep.series if s.measure == measure]) for measure in measures]


def curve_count(sweep: Sweep) -> int:
    return sum(series.values[0].size for series in sweep.series)


def _draw(axes: Axes, panel: Sweep) -> None:
    if curve_count(panel) > MOST_LINES:
        raise RpgtError(f"a plot holds at most {MOST_LINES} curves. Give the second parameter fewer values.")
    name, axis = next(iter(panel.varied.items()))
    order = np.argsort(axis)
    notes = _cut_off_notes(panel)
    styles = zip(cycle(_DASHES), cycle("os^Dv<>x"))
    for (heading, _, values), note, (dashes, marker) in zip(columns(panel), notes, styles, strict=False):
        axes.plot(
            axis[order],
            values[order],
            color="black",
            linewidth=1,
            linestyle=dashes,
            marker=marker if len(axis) <= _MOST_MARKERS else "",
            markersize=4,
            markerfacecolor="white",
            label=" " + lettering((heading, note)),  # matplotlib hides a label that starts with an underscore
        )
    axes.set(xlabel=lettering(axis_heading(name)), ylabel=lettering(quantity(panel)))
    _number_axes(axes)
    axes.locator_params(axis="y", nbins=6)
    if len(axis) > 2 and axis.min() > 0 and np.median(axis) < axis.max() / _LOG_SKEW:
        axes.set_xscale("log")
    axes.grid(color="0.88", linewidth=0.5)
    _mark_cut_offs(axes, panel)


def _has_values_in_legend(panel: Sweep) -> bool:
    """One diagram's cut-off points often lie too close together to be labelled where they are."""
    return panel.cut_offs is not None and len(panel.series) == 1 and curve_count(panel) > 1


def _cut_off_notes(panel: Sweep) -> list[Inline]:
    """What follows the name of each curve in the legend."""
    if not _has_values_in_legend(panel):
        return [None] * curve_count(panel)
    _, (name, axis) = panel.varied.items()
    notes: list[Inline] = []
    for value in axis.tolist():
        found = [c.at for c in panel.cut_offs or () if c.curve[name] == value and not math.isnan(c.at)]
        notes.append(
            (": cut-off ", ", ".join(number(x, _LABEL_DIGITS) for x in found)) if found else ": no cut-off"
        )
    return notes


def _mark_cut_offs(axes: Axes, panel: Sweep) -> None:
    found = [(c.at, c.value) for c in panel.cut_offs or () if not math.isnan(c.at)]
    if found and len(panel.series) == 1:
        axes.axhline(found[0][1], color="0.4", linewidth=0.6)
    for point in found:
        axes.plot(*point, "o", color="black", markersize=4, zorder=3)
        if len(found) <= _MOST_LABELS and not _has_values_in_legend(panel):
            axes.annotate(
                number(point[0], _LABEL_DIGITS),
                point,
                xytext=(0, 7),
                textcoords="offset points",
                ha="center",
                fontsize=_SMALL_FONT,
                bbox={"facecolor": "white", "edgecolor": "none", "pad": 0.8},
            )


def _canvas(width: float, height: float) -> Canvas:
    return Canvas(figsize=(width / POINTS_PER_INCH, height / POINTS_PER_INCH), layout="constrained")


def _draw_membership(axes: Axes, measure: str, diagrams: dict[str, list[Cut]]) -> None:
    """Up the least values and down the greatest. An infinite end is left out."""
    styles = zip(cycle(_DASHES), cycle("os^Dv<>x"))
    for (diagram, cuts), (dashes, marker) in zip(diagrams.items(), styles, strict=False):
        outline = [(cut.low, cut.alpha) for cut in cuts] + [(cut.high, cut.alpha) for cut in reversed(cuts)]
        axes.plot(
            *np.array(outline).T,
            color="black",
            linewidth=1,
            linestyle=dashes,
            marker=marker,
            markersize=3,
            markerfacecolor="white",
            label=" " + lettering(diagram),
        )
    axes.set(xlabel=lettering(measure_heading(measure)), ylabel="Membership", ylim=(0, 1.05))
    _number_axes(axes)
    axes.locator_params(axis="x", nbins=5)
    axes.grid(color="0.88", linewidth=0.5)
    if len(diagrams) > 1:
        axes.legend(fontsize=9, frameon=False, loc="center left", bbox_to_anchor=(1, 0.5))


def _render_memberships(cuts: Sequence[Cut], kind: str) -> bytes:
    panels: dict[str, dict[str, list[Cut]]] = {}
    for (measure, diagram), own in memberships(cuts).items():
        panels.setdefault(measure, {})[diagram] = own
    with journal_style():
        canvas = _canvas(_WIDTH, _HEIGHT * len(panels))
        for measure, axes in zip(panels, canvas.subplots(len(panels), squeeze=False)[:, 0], strict=True):
            _draw_membership(axes, measure, panels[measure])
        return rendered(canvas, kind)


def _render(sweep: Sweep, kind: str) -> bytes:
    if sweep.cuts is not None:
        return _render_memberships(sweep.cuts, kind)
    panels = _panels(sweep)
    with journal_style():
        canvas = _canvas(_WIDTH, _HEIGHT * len(panels))
        for panel, axes in zip(panels, canvas.subplots(len(panels), squeeze=False)[:, 0], strict=True):
            _draw(axes, panel)
            if curve_count(panel) > 1:
                axes.legend(fontsize=9, frameon=False, loc="center left", bbox_to_anchor=(1, 0.5))
        return rendered(canvas, kind)


def _render_row(panels: Sequence[Sweep], width: float, kind: str) -> bytes:
    with journal_style():
        canvas = _canvas(width, _SMALL_HEIGHT)
        legend: dict[str, Artist] = {}
        for panel, axes in zip(panels, canvas.subplots(1, len(panels), squeeze=False)[0], strict=True):
            _draw(axes, panel)
            axes.tick_params(labelsize=_SMALL_FONT)
            for axis in (axes.xaxis, axes.yaxis):
                axis.label.set_fontsize(_SMALL_FONT + 1)
                axis.get_offset_text().set_fontsize(_SMALL_FONT)
            if axes.get_xscale() == "linear":
                axes.locator_params(axis="x", nbins=5)
                axes.ticklabel_format(axis="x", scilimits=(-3, 5))
            if curve_count(panel) > 1:
                curves, labels = axes.get_legend_handles_labels()
                legend.update(zip(labels, curves, strict=True))
        if legend and len(panels) == 1:
            canvas.legend(
                legend.values(),
                legend,
                fontsize=_SMALL_FONT,
                frameon=False,
                loc="outside right center",
                ncols=math.ceil(2 * len(legend) / MOST_LINES),
            )
        elif legend:
            canvas.legend(
                legend.values(),
                legend,
                fontsize=_SMALL_FONT,
                frameon=False,
                loc="outside lower center",
                ncols=6,
            )
        return rendered(canvas, kind)


def small_plots(panels: Sequence[Sweep], caption: Inline) -> Figure:
    """Up to three sweeps of one measure each, side by side under one legend."""
    width = _ROW_WIDTH if len(panels) > 1 else _SMALL_WIDTH
    return Figure(caption, cache(partial(_render_row, panels, width)), width, height=_SMALL_HEIGHT)


def plot(sweep: Sweep, path: PathLike) -> None:
    """Plot a sweep against its first parameter, with a panel for each measure.

    Parameters
    ----------
    sweep : Sweep
        What `rpgt.sweep` returned. Each value of its second parameter gets a curve, and cut-off points
        are marked. A fuzzy sweep gives the membership function of each measure.
    path : str or path
        Its extension picks the format: .png, .svg or .pdf.

    Returns
    -------
    None

    Examples
    --------
    >>> import pathlib, tempfile, rpgt
    >>> result = rpgt.sweep(rpgt.example("cold-standby"), vary={"lambda": [0.1, 0.2]}, measures="mtsf")
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "mtsf.svg")
    ...     rpgt.plot(result, path)
    ...     "<svg" in path.read_text(encoding="utf-8")
    True
    """
    write_atomically(path, _render(sweep, by_extension(path, PLOTS).word))
