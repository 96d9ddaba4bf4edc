"""Tables whose cells are equations, such as those of q(i,j)(t) and p(i,j), and tables that claim nothing."""

from __future__ import annotations

import re

from rpgt.formats.manuscript.passages import Mathematics, Tabular
from rpgt.verification.manuscript.table_words import number_in, plain

_DESCRIBING = re.compile(r"(?i)meanings?|descriptions?|definitions?|status|regenerative|notations?")
_OF_FORMULAS = re.compile(r"(?i)formula|expression|general form|particular case")


def label_of(table: Tabular) -> str:
    return f"Table {table.number}" if table.number else f"the table at {table.place}".removesuffix(" at ")


def only_describes(table: Tabular) -> bool:
    """Whether it is a table of notation or of states, or holds nothing but words."""
    if not table.rows:
        return True
    header = [plain(cell) for cell in table.rows[0]]
    others = [c for c, heading in enumerate(header) if c and heading.lower() != "capacity"]
    has_numbers = any(number_in(plain(row[c])) for row in table.rows for c in others)
    if any(map(_DESCRIBING.fullmatch, header)) or re.match(r"(?i)notation|nomenclature", table.caption):
        return not has_numbers
    if any("{" in plain(row[0]) and "," in row[0] for row in table.rows):  # paths down the side
        return False
    return not any(re.search(r"[\d$={]", cell) for row in table.rows for cell in row[1:] or row)


def equations_in(table: Tabular) -> list[Mathematics]:
    """The equations of a table of formulas, row by row, each numbered as "Table 3". Otherwise none.

    A cell is an equation, or the right side of the symbol that starts its row. A number under "Value"
    ends the chain to its left.
    """
    if only_describes(table):
        return []
    header = [plain(cell) for cell in table.rows[0]]
    formulas = [c for c, heading in enumerate(header) if c and _OF_FORMULAS.fullmatch(heading)]
    cells = [plain(cell) for row in table.rows[1:] for cell in row[1:] or row]
    if not formulas and not any("=" in cell for cell in cells):
        return []
    texts = [cell.replace("$", " ") for cell in table.rows[0] if not formulas and _is_equation(cell)]
    for row in table.rows[1:]:
        chains: list[str] = []
        for c, cell in enumerate(cell.replace("$", " ").strip() for cell in row):
            continues = c in formulas or header[c].lower() == "value"
            if not cell or cell == "by substitution":
                continue
            if chains and continues and "=" not in cell:
                chains[-1] += f" = {cell}"
            elif c or formulas or "=" in cell:
                chains.append(cell)
        texts += chains
    return [Mathematics(" ".join(text.split()), label_of(table), table.place) for text in texts]


def _is_equation(heading: str) -> bool:
    """Whether a first row holds an equation about numbered states, and so is no heading."""
    return bool(re.match(r"[^=]*\d[^=]*=", heading))
