"""A scene as SVG, PNG or PDF through matplotlib, or as TikZ."""

from __future__ import annotations

from matplotlib.figure import Figure
from matplotlib.patches import Circle, Ellipse, PathPatch, Polygon
from matplotlib.path import Path

from rpgt.documents.writers import latex
from rpgt.figures.canvas import POINTS_PER_INCH, journal_style, lettering, rendered
from rpgt.figures.scene import Scene

_THICKNESS = {False: 0.8, True: 2.2}
_DOT = 2.0
"""The radius of the dot in a regenerative state, in points."""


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
            axes.add_patch(PathPatch(path, fill=False, linewidth=_THICKNESS[arrow.bold]))
            axes.add_patch(Polygon([*map(_xy, arrow.head())], color="black", linewidth=0))
        for shape in scene.shapes:
            style = {
                "facecolor": "0.88" if shape.bold else "white",
                "edgecolor": "black",
                "linewidth": _THICKNESS[shape.bold],
            }
            corners = [*map(_xy, shape.corners())]
            axes.add_patch(
                Polygon(corners, **style)
                if corners
                else Ellipse(_xy(shape.box.centre), *_xy(shape.box.size), **style)
            )
        for dot in scene.dots:
            axes.add_patch(Circle(_xy(dot), _DOT, color="black", linewidth=0))
        for text, box in scene.labels:
            axes.text(*_xy(box.centre), lettering(text), ha="center", va="center")
        return rendered(figure, kind)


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
    rows += [rf"\node at {at(box.centre)} {{{latex.inline(text)}}};" for text, box in scene.labels]
    return "\n".join([*rows, r"\end{tikzpicture}%"]) + "\n"
