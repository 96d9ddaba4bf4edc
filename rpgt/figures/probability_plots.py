"""Probability plots on Weibull paper: log(−log(1 − F)) against log t, where a Weibull law is straight."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache, partial
from itertools import cycle

import numpy as np
import sympy as sp
from matplotlib.axes import Axes
from matplotlib.figure import Figure as Canvas
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from rpgt.documents.document import Figure, Inline, number
from rpgt.documents.output_formats import PLOTS, by_extension
from rpgt.errors import RpgtError
from rpgt.estimation.comparison import ClockComparison
from rpgt.figures.canvas import POINTS_PER_INCH, journal_style, lettering, rendered
from rpgt.formats.files import PathLike, write_atomically

_WIDTH, _HEIGHT = 420, 230
"""Of one panel, in points."""
_PERCENTAGES = (0.001, 0.01, 0.1, 1, 2, 5, 10, 25, 50, 75, 90, 99, 99.99)
_MOST_POINTS = 300
_CURVE_POINTS = 120
_TIME_MARGIN = 1.3
"""The factor by which the curves run on past the data."""
_HEIGHT_MARGIN = 0.4
_WIDE_RANGE = 300
"""Where the times span a larger factor, only powers of ten are marked."""
_DASHES = ("-", "--", "-.", ":")


def _height(chances: np.ndarray) -> np.ndarray:
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.log(-np.log1p(-chances))


def _thinned(heights: np.ndarray) -> np.ndarray:
    """The indices of the points to draw. They are evenly spread in height, so that both tails are kept."""
    if len(heights) <= _MOST_POINTS:
        return np.arange(len(heights))
    return np.unique(np.searchsorted(heights, np.linspace(heights[0], heights[-1], _MOST_POINTS)))


def _draw(axes: Axes, comparison: ClockComparison, unit: str) -> None:
    times, heights = comparison.points.times, _height(comparison.points.chances)
    shown = _thinned(heights)
    axes.plot(times[shown], heights[shown], "o", color="black", markersize=3.5, mfc="white", label="data")
    grid = np.geomspace(times[0] / _TIME_MARGIN, times[-1] * _TIME_MARGIN, _CURVE_POINTS)
    for rank, (law, dashes) in enumerate(zip(comparison.laws, cycle(_DASHES))):
        axes.plot(
            grid,
            _height(law.distribution(grid)),
            color="black" if rank < len(_DASHES) else "0.6",
            linewidth=1.3 if rank == 0 else 0.9,
            linestyle=dashes,
            label=f"{rank + 1}. {law.name}",
            zorder=1.9,
        )
    axes.set_xscale("log")
    marks = (1,) if grid[-1] / grid[0] > _WIDE_RANGE else (1, 2, 5)
    axes.xaxis.set_major_locator(LogLocator(subs=marks))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda time, _: number(time, 6)))
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.set_yticks(_height(np.array(_PERCENTAGES) / 100), [f"{p:g}" for p in _PERCENTAGES])
    axes.set(
        xlim=(grid[0], grid[-1]),
        ylim=(heights[0] - _HEIGHT_MARGIN, heights[-1] + _HEIGHT_MARGIN),
        xlabel=lettering(("Duration of ", sp.Symbol(comparison.name), f" ({unit})" if unit else "")),
        ylabel="Ended by then (%)",
    )
    axes.tick_params(labelsize=8)
    axes.grid(color="0.88", linewidth=0.5)
    axes.legend(fontsize=9, frameon=False, loc="center left", bbox_to_anchor=(1, 0.5))


def _render(comparisons: Sequence[ClockComparison], unit: str, kind: str) -> bytes:
    size = (_WIDTH / POINTS_PER_INCH, _HEIGHT * len(comparisons) / POINTS_PER_INCH)
    with journal_style():
        canvas = Canvas(figsize=size, layout="constrained")
        panels = canvas.subplots(len(comparisons), squeeze=False)[:, 0]
        for comparison, axes in zip(comparisons, panels, strict=True):
            _draw(axes, comparison, unit)
        return rendered(canvas, kind)


def probability_figure(comparison: ClockComparison, unit: str, caption: Inline) -> Figure:
    return Figure(caption, cache(partial(_render, [comparison], unit)), _WIDTH, height=_HEIGHT)


def save_probability_plot(comparisons: Sequence[ClockComparison], unit: str, path: PathLike) -> None:
    """A panel for each clock, as .png, .svg or .pdf."""
    kind = by_extension(path, PLOTS).word
    if not comparisons:
        raise RpgtError("there is nothing to plot: no clock has three different durations in the data.")
    write_atomically(path, _render(comparisons, unit, kind))
