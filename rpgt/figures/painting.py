"""A scene as SVG, PNG or PDF through matplotlib, or as TikZ."""

from __future__ import annotations

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Ellipse, PathPatch, Polygon
from matplotlib.path import Path

from rpgt.documents.writers import latex
from rpgt.figures.canvas import POINTS_PER_INCH, font_size, journal_style, lettering, rendered, run_size
from rpgt.figures.scene import Label, Scene

_THICKNESS = {False: 0.8, True: 2.2}
_DOT = 2.0
"""The radius of the dot in a regenerative state, in points."""
# Lettering, in points.
_BASELINE = 3.4  # below the middle of a line
_SUBSCRIPT_DROP = 2.2
_BAR_RISE = 1.5  # above the top of the letter
_BAR_INSET = 0.7  # at each end, which keeps the bars of neighbours apart
_BAR_THICKNESS = 0.6


def _xy(z: complex) -> tuple[float, float]:
    return z.real, z.imag


def paint(scene: Scene, kind: str) -> bytes:
    if kind == "tikz":
        return _tikz(scene).encode()
    centre, size = scene.bounds()
    with journal_style():
        figure = Figure(figsize=_xy(size / POINTS_PER_INCH))
        axes = figure.add_axes((0, 0, 1, 1))
        low, high = centre - size / 2, centre + size / 2
        axes.set(xlim=(low.real, high.real), ylim=(low.imag, high.imag))
        axes.set_axis_off()
        for arrow in scene.arrows:
            points = [*arrow.points[:-1], sum(arrow.head()) / 3]
            path = Path([*map(_xy, points)], [Path.MOVETO] + [Path.CURVE4] * (len(points) - 1))
            axes.add_artist(PathPatch(path, fill=False, linewidth=_THICKNESS[arrow.bold]))
            axes.add_artist(Polygon([*map(_xy, arrow.head())], color="black", linewidth=0))
        for shape in scene.shapes:
            style = {
                "facecolor": "0.88" if shape.bold else "white",
                "edgecolor": "black",
                "linewidth": _THICKNESS[shape.bold],
            }
            corners = [*map(_xy, shape.corners())]
            axes.add_artist(
                Polygon(corners, **style)
                if corners
                else Ellipse(_xy(shape.box.centre), *_xy(shape.box.size), **style)
            )
        for dot in scene.dots:
            axes.add_artist(Circle(_xy(dot), _DOT, color="black", linewidth=0))
        for label in scene.labels:
            if label.runs:
                _paint_runs(axes, label)
            else:
                axes.text(*_xy(label.box.centre), lettering(label.text), ha="center", va="center")
        return rendered(figure, kind)


def _paint_runs(axes: Axes, label: Label) -> None:
    """Bars are drawn as lines, since a font sets its combining bar at the height of a small letter."""
    pen = label.box.centre - sum(run_size(run).real for run in label.runs) / 2 - 1j * _BASELINE
    for run in label.runs:
        size = run_size(run)
        start = pen - 1j * _SUBSCRIPT_DROP if run.lowered else pen
        axes.text(*_xy(start), run.text, size=font_size(run), va="baseline", parse_math=False)
        if run.barred:
            left = start + complex(_BAR_INSET, size.imag + _BAR_RISE)
            bar = Path([_xy(left), _xy(left + size.real - 2 * _BAR_INSET)])
            axes.add_artist(PathPatch(bar, fill=False, linewidth=_BAR_THICKNESS, snap=False))
        pen += size.real


def _as_latex(label: Label) -> str:
    if not label.runs:
        return latex.inline(label.text)
    source = ""
    for run in label.runs:
        text = latex.inline(run.text)
        if run.barred:
            text = rf"$\mkern1.5mu\overline{{\mkern-1.5mu\mbox{{{text}}}\mkern-1.5mu}}\mkern1.5mu$"
        source += rf"\textsubscript{{{text}}}" if run.lowered else text
    return source


def _tikz(scene: Scene) -> str:
    def at(z: complex) -> str:
        return f"({z.real:.1f},{z.imag:.1f})"

    def closed(points: list[complex]) -> str:
        return " -- ".join([*map(at, points), "cycle"])

    styles = f"line width={_THICKNESS[False]}pt, marked/.style={{line width={_THICKNESS[True]}pt}}"
    rows = [r"% Needs \usepackage[T1]{fontenc} and \usepackage{amsmath,tikz}"]
    rows.append(rf"\begin{{tikzpicture}}[x=1pt, y=1pt, font=\normalsize, {styles}]")
    centre, size = scene.bounds()
    rows.append(rf"\useasboundingbox {at(centre - size / 2)} rectangle {at(centre + size / 2)};")
    for arrow in scene.arrows:
        start, *rest = map(at, [*arrow.points[:-1], sum(arrow.head()) / 3])
        curve = "".join(
            " .. controls {} and {} .. {}".format(*rest[k : k + 3]) for k in range(0, len(rest), 3)
        )
        options = "[marked]" if arrow.bold else ""
        rows += [rf"\draw{options} {start}{curve};", rf"\fill {closed(arrow.head())};"]
    for shape in scene.shapes:
        centre, size = shape.box
        ellipse = f"{at(centre)} ellipse ({size.real / 2:.1f} and {size.imag / 2:.1f})"
        style = "marked, fill=black!12" if shape.bold else "fill=white"
        rows.append(rf"\draw[{style}] {closed(shape.corners()) if shape.corners() else ellipse};")
    rows += [rf"\fill {at(dot)} circle ({_DOT});" for dot in scene.dots]
    rows += [rf"\node at {at(label.box.centre)} {{{_as_latex(label)}}};" for label in scene.labels]
    return "\n".join([*rows, r"\end{tikzpicture}%"]) + "\n"
