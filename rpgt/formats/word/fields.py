"""What a field shows. Most show the result that Word saved; some are drawn from their instruction alone."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from rpgt.formats.fonts import drawn
from rpgt.formats.word.pieces import Piece, unknown

_SHOW_RESULT = frozenset(
    {"=", "REF", "SEQ", "HYPERLINK", "QUOTE", "IF", "LINK", "DDE", "DDEAUTO", "INCLUDETEXT"}
    | {"DOCPROPERTY", "DOCVARIABLE", "MERGEFIELD", "FORMTEXT", "FILLIN", "STYLEREF", "TITLE"}
)
_NO_PART_OF_TEXT = frozenset({"XE", "TC", "TA", "SET", "NOTEREF"})
"""Entries for an index and the like, and the repeated mark of a footnote."""


@dataclass
class Field:
    instruction: str = ""
    result: list[Piece] = field(default_factory=list)
    has_result: bool = False

    def pieces(self) -> list[Piece]:
        found = re.match(r"\s*(=|\w{1,30})", self.instruction)
        name = found[1].upper() if found else "empty"
        if name in _NO_PART_OF_TEXT:
            return []
        if name == "SYMBOL":
            return [self._symbol()]
        # "0.2 [3]" would be a product.
        if name in ("ADDIN", "CITATION") or (name == "REF" and re.search(r"\\[rnwf]\b", self.instruction)):
            return [unknown("a citation or cross-reference field")]
        if name not in _SHOW_RESULT:
            return [unknown(f"the field {name}")]
        return self.result or [unknown(f"the field {name} with no saved result")]

    def _symbol(self) -> Piece:
        code = re.match(r"(?i)\s*SYMBOL\s+(0x[0-9a-f]{1,4}|[1-9][0-9]{0,4})\b", self.instruction)
        font = re.search(r'\\f\s*(?:"([^"]*)"|(\S+))', self.instruction)
        sign = drawn(chr(int(code[1], 0)), font[1] or font[2] or "") if code and font else None
        return Piece(sign) if sign else unknown("the field SYMBOL with an unknown sign")


class OpenFields(list[Field]):
    """The fields that have begun and not yet ended, outermost first."""

    def passed_on(self, pieces: list[Piece]) -> list[Piece]:
        """Within a field, pieces are kept until its end shows what becomes of them."""
        if not self:
            return pieces
        if self[-1].has_result:
            self[-1].result += pieces
        else:
            self[-1].instruction += "".join(piece.text for piece in pieces)
        return []

    def closed_by(self, mark: str) -> Field | None:
        """Follow a mark, which begins, separates or ends a field. Gives the field that it ends."""
        if mark == "begin":
            self.append(Field())
        elif self and mark == "separate":
            self[-1].has_result = True
        elif self:
            return self.pop()
        return None
