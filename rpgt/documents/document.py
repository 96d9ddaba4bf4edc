"""The one document model that every output format is written from.

Strings are always plain text, whatever they hold; mathematics is always a sympy expression.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, TypeAlias, TypeGuard

from sympy import Expr

from rpgt.notebook import Displayed

if TYPE_CHECKING:
    from rpgt.formats.files import PathLike

Inline: TypeAlias = "str | float | Expr | Reference | tuple[Inline, ...] | None"
"""Text, a number, a formula, a reference, None for an empty cell, or a tuple of these to run together."""


@dataclass(frozen=True)
class Reference:
    """Prints "(3)", "Table 2" or "Figure 1" for the block that has this label.

    Where several equations share the label, it prints their range, "(3)–(7)".
    """

    label: str


@dataclass(frozen=True)
class Heading:
    text: str
    level: int = 1
    appendix: bool = False
    """Whether it opens an appendix, which is lettered and not numbered."""


@dataclass(frozen=True)
class Paragraph:
    text: Inline
    leads_in: bool = False
    """Whether it introduces the next block, and so must stay on that block's page."""
    continues: bool = False
    """Whether it goes on with the sentence of the block before, and so starts no new paragraph."""


@dataclass(frozen=True)
class Equation:
    """`left = sides[0] = sides[1] ...`; a side may be a number."""

    left: Inline
    sides: Sequence[Inline]
    label: str = ""
    numbered: bool = True
    """False for the parts that follow "where"."""


@dataclass(frozen=True)
class Equations:
    """Short equations, set several to a line under one number. A long one gets lines of its own."""

    items: Sequence[Equation]
    label: str = ""
    numbered: bool = True


@dataclass(frozen=True)
class Items:
    """A list, such as that of the assumptions."""

    entries: Sequence[Inline]


@dataclass(frozen=True)
class Table(Displayed):
    """A table of text, numbers and formulas, as `rpgt.table` returns it.

    Attributes
    ----------
    title : str or tuple
        The caption: text, or text and formulas to run together.
    header : sequence
        The heading of each column.
    rows : sequence of sequences
        The cells: text, numbers, sympy expressions, or None where a cell is empty.
    where : sequence
        Equations that define the named parts of long formulas.
    digits : int
        The significant digits to which numbers are printed.
    label : str
        The name by which the text of a report refers to it.

    Examples
    --------
    >>> import rpgt
    >>> states = rpgt.table(rpgt.analyse(rpgt.example("cold-standby")), "states")
    >>> states.rows[0]
    ('0', 'up', 'idle', 'yes')
    """

    title: Inline
    header: Sequence[Inline]
    rows: Sequence[Sequence[Inline]]
    where: Sequence[Equation] = ()
    digits: int = 10
    label: str = ""

    def text(self, format: str = "text") -> str:
        """The table as a string, to print or to paste.

        Parameters
        ----------
        format : {"text", "markdown", "latex", "html", "csv"}
            How it is marked up.

        Returns
        -------
        str

        Examples
        --------
        >>> import rpgt
        >>> states = rpgt.table(rpgt.analyse(rpgt.example("cold-standby")), "states")
        >>> states.text("csv").splitlines()[:2]
        ['State,Status,Server,Regenerative', '0,up,idle,yes']
        """
        from rpgt.documents.output import as_text

        return as_text(Document("", [self]), format)

    def save(self, path: PathLike) -> None:
        """Write the table to a file.

        Parameters
        ----------
        path : str or path
            Its extension picks the format: .docx, .pdf, .html, .tex, .md, .txt, .csv or .xlsx.

        Returns
        -------
        None

        Examples
        --------
        >>> import pathlib, tempfile, rpgt
        >>> states = rpgt.table(rpgt.analyse(rpgt.example("cold-standby")), "states")
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "states.md")
        ...     states.save(path)
        ...     print(path.read_text(encoding="utf-8").splitlines()[0])
        **States of the system**
        """
        from rpgt.documents.output import save

        save(Document("", [self]), path)

    def __str__(self) -> str:
        return self.text()


@dataclass(frozen=True)
class Figure:
    caption: Inline
    render: Callable[[str], bytes]
    """Given png, svg or pdf (or tikz, if `has_tikz`), returns the file."""
    width: float
    """In points."""
    has_tikz: bool = False
    label: str = ""
    height: float | None = None
    """In points, if it is known before the figure is rendered."""


Attach = Callable[[Figure, str], str]
"""Keeps a figure beside the document in a given format, and returns the name of its file."""

Block = Heading | Paragraph | Equation | Equations | Items | Table | Figure


@dataclass
class Document:
    title: str
    blocks: list[Block] = field(default_factory=list)
    numbered: bool = False
    """Whether headings, equations, tables and figures are numbered, as in a paper."""
    compact: bool = False
    """Whether plain text runs the paragraphs under a heading together."""
    digits: int = 10
    """The significant digits of numbers. A table that asks for fewer keeps its own."""
    decimals: bool = False
    """Whether the diagram was typed with decimals, so that 1/2 is printed as 0.5."""


def lead_in(text: Inline) -> Paragraph:
    return Paragraph(text, leads_in=True)


def defined(equations: Sequence[Equation]) -> list[Block]:
    """The definitions of the names in an equation or a table, as the blocks that follow it."""
    if not equations:
        return []
    parts = [replace(equation, numbered=False) for equation in equations]
    return [Paragraph("where", leads_in=True, continues=True), *parts]


def pieces(inline: Inline) -> list[Inline]:
    """An inline flattened into strings, numbers and expressions."""
    if isinstance(inline, tuple):
        return [piece for part in inline for piece in pieces(part)]
    return [] if inline is None else [inline]


def printable(text: str) -> str:
    """Text without the control characters that would steer a terminal or break a file format."""
    return text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text)


def joined(items: Iterable[Inline], separator: str = ", ") -> Inline:
    run: list[Inline] = []
    for item in items:
        if run:
            run.append(separator)
        run.append(item)
    return tuple(run)


class Fixed(float):
    """A number to be printed with so many decimals."""

    decimals: int

    def __new__(cls, value: float, decimals: int) -> Fixed:
        self = super().__new__(cls, value)
        self.decimals = decimals
        return self


def is_number(inline: Inline) -> TypeGuard[float]:
    return isinstance(inline, int | float)


def number(value: float, digits: int = 10) -> str:
    """`value` to so many significant digits, and more where it would otherwise pass for 1."""
    if math.isnan(value):
        return "undefined"
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    if isinstance(value, Fixed):
        return f"{value:z.{value.decimals}f}"
    if 0 < 1 - value < 10.0 ** (2 - digits) and digits > 5:
        # Three digits after the run of nines, within the 16 that a float holds. Rough tables are let be.
        digits = min(16, 3 - math.floor(math.log10(1 - value)))
    return f"{value + 0.0:.{digits}g}".replace("e-0", "e-").replace("e+0", "e").replace("e+", "e")
