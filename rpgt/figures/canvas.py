"""What drawings and plots share of matplotlib: its own fonts, safe text, and reproducible files."""

from __future__ import annotations

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache

import matplotlib as mpl
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path
from PIL import Image

from rpgt.algebra.syntax.printing import to_latex
from rpgt.documents.document import Inline
from rpgt.documents.inlines import marked_up
from rpgt.figures.marks import Run
from rpgt.figures.scene import FONT_SIZE, SUBSCRIPT_SIZE

_SETTINGS = {
    "font.family": ["STIXGeneral", "DejaVu Sans"],
    "font.size": FONT_SIZE,
    "mathtext.fontset": "stix",
    "pdf.fonttype": 42,
    "svg.hashsalt": "rpgt",
    "text.usetex": False,
    "text.parse_math": True,
}
_UNDATED = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
_PNG_COMPRESSION = 2
"""Of zlib's levels. The usual 6 takes half as long again, for a file that is smaller by a tenth."""
_MOST_PIXELS = 6000
_PRINT_DPI = 300
_LATEX_WIDTH = 1.12  # LaTeX's fonts are that much wider
POINTS_PER_INCH = 72


@contextmanager
def journal_style() -> Iterator[None]:
    with mpl.rc_context(_SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")
        yield


def lettering(content: Inline) -> str:
    """An inline for matplotlib, in which only formulas are mathematics."""
    return "".join(
        marked_up(content, lambda text: text.replace("$", r"\$"), lambda maths: f"${maths}$", to_latex, 6)
    )


def extent(content: Inline) -> complex:
    """The width and the height of one line of text or one formula."""
    return _measured(content, False) if isinstance(content, str) else _measured(lettering(content), True)


@lru_cache(maxsize=1024)
def _measured(source: str, is_maths: bool) -> complex:
    with journal_style():
        width, height, _ = text_to_path.get_text_width_height_descent(source, FontProperties(), is_maths)
    return complex(_LATEX_WIDTH * width, max(height, FONT_SIZE))


def font_size(run: Run) -> float:
    return SUBSCRIPT_SIZE if run.lowered else FONT_SIZE


@lru_cache(maxsize=1024)
def run_size(run: Run) -> complex:
    """How far a run moves the pen, and how high it stands above its baseline."""
    with journal_style():
        font = FontProperties(size=font_size(run))
        _, height, descent = text_to_path.get_text_width_height_descent(run.text, font, False)
        # Only ink is measured, so the run is set between two strokes.
        fenced, fence = (
            text_to_path.get_text_width_height_descent(text, font, False)[0]
            for text in (f"|{run.text}|", "||")
        )
    return complex(fenced - fence, height - descent)


def runs_extent(runs: tuple[Run, ...]) -> complex:
    return complex(_LATEX_WIDTH * sum(run_size(run).real for run in runs), FONT_SIZE)


def _as_png(figure: Figure, dpi: float) -> bytes:
    """In greys, which are all that a figure has. `savefig` would draw twice and pack four channels."""
    figure.set(dpi=dpi, facecolor="white")
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    picture = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("L")
    data = io.BytesIO()
    picture.save(data, "png", dpi=(dpi, dpi), compress_level=_PNG_COMPRESSION)
    return data.getvalue()


def rendered(figure: Figure, kind: str) -> bytes:
    dpi = min(_PRINT_DPI, _MOST_PIXELS / max(figure.get_size_inches()))
    if kind == "png":
        return _as_png(figure, dpi)
    data = io.BytesIO()
    figure.savefig(data, format=kind, dpi=dpi, metadata=_UNDATED[kind], facecolor="white")
    return data.getvalue()
