"""The words and the order of each school's derivation. Each style's module has `sections(paper)`."""

from __future__ import annotations

from collections.abc import Iterator
from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from rpgt.reports.paper import Paper, Section


class Style(NamedTuple):
    module: str
    title: str
    """The title of a report on a diagram that has none."""

    def sections(self, paper: Paper) -> Iterator[Section]:
        yield from import_module(f"{__name__}.{self.module}").sections(paper)


STYLES = {
    "rpgt": Style("rpgt", "Analysis by the Regenerative Point Graphical Technique"),
    "regenerative": Style("regenerative", "Analysis by the regenerative point technique"),
    "markov": Style("markov", "Analysis as a Markov process"),
}
