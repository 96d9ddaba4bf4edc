"""Says whether a file is a manuscript, and reads one."""

from __future__ import annotations

import re
from pathlib import Path

from rpgt.errors import RpgtError
from rpgt.formats.file_formats import WITH_CLAIMS, format_of
from rpgt.formats.files import Source, extension_of
from rpgt.formats.manuscript.collector import Collector
from rpgt.formats.manuscript.latex import read_latex
from rpgt.formats.manuscript.markdown import read_markdown
from rpgt.formats.manuscript.passages import Mathematics, Opaque, Passage, Tabular
from rpgt.formats.manuscript.rows import RELATION
from rpgt.formats.manuscript.word import read_word
from rpgt.formats.tabular.finding import tables_in
from rpgt.formats.tabular.headers import Found

MANUSCRIPTS = ("docx", "tex", "md", "txt")
MOST_CHARACTERS = 2_000_000
"""Of a manuscript in text: several books."""
_DELIMITED = re.compile(r'[,;|]\s?"?[-+]?[0-9][0-9.eE+-]{0,30}"?$')
_FORMULA = re.compile(r"""=(?!\s*+[-+]?[0-9.][0-9.eE/+-]*+\s*+(?:[,;|")]|$|[^=\s]{1,20}\s?=))""")


def read_manuscript(source: Source) -> list[Passage]:
    """Its passages, in the order of the page."""
    extension = extension_of(source.file, MANUSCRIPTS)
    collector = Collector(source.file)
    if extension != "docx" and len(source.text) > MOST_CHARACTERS:
        raise RpgtError(
            f"{source.file}: it is longer than the limit of {MOST_CHARACTERS:,} characters. Split it."
        )
    try:
        if extension == "docx":
            read_word(source, collector)
        elif extension == "tex" or source.text.lstrip().startswith(r"\documentclass"):
            read_latex(source.text, collector)
        else:
            read_markdown(source.text, collector)
    except RecursionError:
        raise RpgtError(f"{source.file}: its parts are nested too deeply. Save it again.") from None
    return collector.finished()


def is_manuscript(source: Source) -> bool:
    """Whether a file of claims is a manuscript, and not a list or table of claims.

    A .docx or .txt file may be either. It is a manuscript if it has no list of claims with its headings,
    and has an equation, or something that may be one, outside its tables.
    """
    path = Path(source.file)
    extension = extension_of(source.file, tuple(dict.fromkeys((*WITH_CLAIMS, *MANUSCRIPTS))))
    if extension not in WITH_CLAIMS:
        return True
    if extension not in MANUSCRIPTS or not format_of(path, source.data, WITH_CLAIMS).grids:
        return False
    if extension == "txt" and len(source.text) > MOST_CHARACTERS:
        return False
    passages = read_manuscript(source)
    if any(map(_is_table, passages)):
        return any(map(_is_equation, passages)) and not _lists_claims(source)
    has_mathematics = any(isinstance(passage, Mathematics | Opaque) for passage in passages)
    return has_mathematics and not _lists_claims(source)


def _is_table(passage: Passage) -> bool:
    """A row of numbers in a CSV file counts."""
    if isinstance(passage, Tabular | Opaque):
        return isinstance(passage, Tabular)
    return _DELIMITED.search(passage.text) is not None and "=" not in passage.text


def _is_equation(passage: Passage) -> bool:
    """Values such as "w = 0.8" do not count, since they head the columns of a table of claims."""
    if isinstance(passage, Opaque):
        return "Equation" in passage.kind or "MathType" in passage.kind
    if not isinstance(passage, Mathematics) or not RELATION.search(passage.text):
        return False
    return bool(passage.number) or (passage.displayed and _FORMULA.search(passage.text) is not None)


def _lists_claims(source: Source) -> bool:
    try:
        grids = format_of(Path(source.file), source.data, WITH_CLAIMS).grids_in(source, as_printed=True)
        return any(isinstance(t, Found) and t.kind == "claims" for grid in grids for t in tables_in(grid))
    except RpgtError:
        return False
