"""What drawings and plots share of matplotlib: its own fonts, safe text, and reproducible files."""

from __future__ import annotations

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import matplotlib as mpl
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from rpgt.algebra.syntax.printing import to_latex
from rpgt.documents.document import Inline
from rpgt.documents.fitting import marked_up
from rpgt.figures.scene import FONT_SIZE

_SETTINGS = {
    "font.family": ["STIXGeneral", "DejaVu Sans"],
    "font.size": FONT_SIZE,
    "mathtext.fontset": "stix",
    "pdf.fonttype": 42,
    "svg.hashsalt": "rpgt",
    "text.usetex": False,
    "text.parse_math": True,
}
_UNDATED = {"svg": {"Date": None}, "pdf": {"CreationDate": None}, "png": {}}
_MOST_PIXELS = 6000
_PRINT_DPI = 300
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
    source, is_maths = (content, False) if isinstance(content, str) else (lettering(content), True)
    with journal_style():
        width, height, _ = text_to_path.get_text_width_height_descent(source, FontProperties(), is_maths)
    return complex(1.12 * width, max(height, FONT_SIZE))  # LaTeX's fonts are that much wider


def rendered(figure: Figure, kind: str) -> bytes:
    data = io.BytesIO()
    dpi = min(_PRINT_DPI, _MOST_PIXELS / max(figure.get_size_inches()))
    figure.savefig(data, format=kind, dpi=dpi, metadata=_UNDATED[kind], facecolor="white")
    return data.getvalue()
