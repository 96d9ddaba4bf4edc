"""Puts the letters that were chosen for a diagram into the blocks and tables of a document."""

from __future__ import annotations

from collections.abc import Iterable

from rpgt.derivations.letters import Letters
from rpgt.derivations.letters import subscripts_of as subscripts_of
from rpgt.documents.document import Block, Table
from rpgt.documents.rewriting import in_block, in_table


class Lettering(Letters):
    """The letters for one diagram, which is given as it was typed."""

    def blocks(self, blocks: Iterable[Block]) -> list[Block]:
        return (
            [in_block(block, self.symbol) for block in blocks]
            if self.changed or self._subscripts
            else list(blocks)
        )

    def table(self, table: Table) -> Table:
        return in_table(table, self.symbol) if self.changed else table
