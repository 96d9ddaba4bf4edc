"""What the judges of a manuscript share. A chain a = b = c is judged link by link."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple, Protocol

from sympy import Expr

from rpgt.analysis.core import AnalysisCore
from rpgt.diagram.model import Model
from rpgt.verification.claims import Values
from rpgt.verification.judgement import Sentence
from rpgt.verification.printed import Printed


class Link(NamedTuple):
    """left = right, with the author's own names replaced by what they were defined as."""

    left: Expr
    right: Expr


@dataclass(frozen=True)
class Circumstances:
    """What the text round an equation says about how it is meant."""

    number: Printed | None = None
    """The right side, if it is a printed number."""
    has_decimals: bool = False
    stated: Values = field(default_factory=dict)
    """The values that the text has given so far."""
    assumed: Values = field(default_factory=dict)
    """Those of them that were given for the particular case in hand."""
    is_particular: bool = False
    is_about_failure: bool = False
    """Whether the text is deriving MTSF, where p, mu and V may be those of the failure-free graph."""


class Finding(NamedTuple):
    """What a judge says of a link. A judge may also raise RpgtError, which means "not checked"."""

    verdict: Literal["agrees", "disagrees", "undecided", "not checked"]
    correct: Expr | str | None = None
    """What the right side should be."""
    why: Sequence[Sentence] = ()


@dataclass(frozen=True, eq=False)
class Setting:
    """The diagram that a manuscript is about."""

    as_typed: Model
    given: Mapping[Expr, Expr]
    """Values that override the diagram's."""

    @cached_property
    def analysis(self) -> AnalysisCore:
        """The analysis at the diagram's values and the given ones."""
        return AnalysisCore(self.as_typed, dict(self.given))


class LinkJudge(Protocol):
    """Made from a `Setting`. Links come in the manuscript's order, each to the first judge who takes it."""

    def takes(self, link: Link) -> bool:
        """Whether the link is of this judge's kind. Quick, and by its form alone."""

    def judge(self, link: Link) -> Finding:
        """Whether the link follows from the diagram."""
