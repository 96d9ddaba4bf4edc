"""`plot`: a sweep as curves that stay apart in black and white."""

from __future__ import annotations

from functools import cache, partial
from itertools import cycle

import numpy as np
import sympy as sp
from matplotlib.figure import Figure as Canvas

from rpgt.documents.captions import columns, quantity, sweep_title
from rpgt.documents.document import Figure, Inline
from rpgt.documents.output_formats import PLOTS, by_extension
from rpgt.errors import RpgtError
from rpgt.figures.canvas import POINTS_PER_INCH, journal_style, lettering, rendered
from rpgt.formats.files import PathLike, write_atomically
from rpgt.studies.sweep import Sweep

MOST_LINES = 16
_WIDTH, _HEIGHT = 380, 215
_MOST_MARKERS = 25
_LOG_SKEW = 20
"""An axis is logarithmic if its greatest value is more than so many times its median."""
_DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)))


def _render(sweep: Sweep, kind: str) -> bytes:
    """A panel for each measure, since their scales differ."""
    name, axis = next(iter(sweep.varied.items()))
    measures, order = list(dict.fromkeys(series.measure for series in sweep.series)), np.argsort(axis)
    with journal_style():
        canvas = Canvas(
            figsize=(_WIDTH / POINTS_PER_INCH, _HEIGHT * len(measures) / POINTS_PER_INCH),
            layout="constrained",
        )
        for measure, axes in zip(measures, canvas.subplots(len(measures), squeeze=False)[:, 0], strict=True):
            panel = Sweep(sweep.varied, [series for series in sweep.series if series.measure == measure])
            if sum(series.values[0].size for series in panel.series) > MOST_LINES:
                raise RpgtError(
                    f"a plot holds at most {MOST_LINES} curves. Give the second parameter fewer values."
                )
            curves, headings = [], []
            for (heading, _, values), dashes, marker in zip(
                columns(panel), cycle(_DASHES), cycle("os^Dv<>x")
            ):
                style = (
                    {"marker": marker, "markersize": 4, "markerfacecolor": "white"}
                    if len(axis) <= _MOST_MARKERS
                    else {}
                )
                curves += axes.plot(
                    axis[order], values[order], color="black", linewidth=1, linestyle=dashes, **style
                )
                headings.append(lettering(heading))
            axes.set(xlabel=lettering(sp.Symbol(name)), ylabel=lettering(quantity(panel)))
            axes.ticklabel_format(useOffset=False, useMathText=True)
            if len(axis) > 2 and axis.min() > 0 and np.median(axis) < axis.max() / _LOG_SKEW:
                axes.set_xscale("log")
            axes.locator_params(axis="y", nbins=6)
            axes.grid(color="0.88", linewidth=0.5)
            if len(curves) > 1:
                axes.legend(
                    curves, headings, fontsize=9, frameon=False, loc="center left", bbox_to_anchor=(1, 0.5)
                )
        return rendered(canvas, kind)


def plot_figure(sweep: Sweep, caption: Inline = None) -> Figure:
    return Figure(caption or sweep_title(sweep), cache(partial(_render, sweep)), _WIDTH)


def plot(sweep: Sweep, path: PathLike) -> None:
    """Plot a sweep against its first parameter, with a panel for each measure.

    Parameters
    ----------
    sweep : Sweep
        What `rpgt.sweep` returned. Each value of its second parameter gets a curve.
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
