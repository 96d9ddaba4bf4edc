"""What the sections of the Markov style share: its letters, its checks, and the names printed so far."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

import sympy as sp
from sympy import Expr

from rpgt.algebra.syntax.notation_terms import sum_in_order
from rpgt.algebra.syntax.printing import to_unicode
from rpgt.algebra.syntax.terms import mean
from rpgt.derivations.forward.check import Substitution
from rpgt.derivations.forward.equations import with_failures_absorbing
from rpgt.derivations.forward.symbols import Relation, Symbols
from rpgt.derivations.forward.trial import Trial
from rpgt.documents.document import Block, Equation, Equations, Paragraph, Reference, joined
from rpgt.errors import shorten
from rpgt.reports.paper import Paper


def as_equations(relations: Iterable[Relation], label: str = "") -> list[Equation]:
    return [Equation(left, [right], label) for left, right in relations]


class Working:
    """The derivation of one paper. `values` are those of the trial point at which equations are checked."""

    def __init__(self, paper: Paper, values: dict[Expr, Expr]) -> None:
        self.paper, self.model = paper, paper.model
        self.symbols = Symbols(self.model, paper.analysis.as_typed, paper.variable("s", "z", "u"))
        self.whole = Substitution(Trial(self.model, values), self.symbols)
        self.until_failure = Substitution(Trial(with_failures_absorbing(self.model), values), self.symbols)
        self._defined_after: dict[Expr, str] = {}

    def s_first(self, expr: Expr) -> Expr:
        """With s + λ in place of λ + s, as a transform is written."""
        s = self.symbols.s
        sums = {total for total in expr.atoms(sp.Add) if s in total.args}
        return expr.xreplace({total: sum_in_order(s, self.s_first(total - s)) for total in sums})

    def with_named_means(self, expr: Expr) -> Expr:
        return expr.xreplace({term: self.symbols.mean(str(term.args[0])) for term in expr.atoms(mean)})

    def check(self, relations: Iterable[Relation], absorbing: bool = False) -> list[Relation]:
        """The relations as they are to be printed. One that does not hold fails the report's cross-check."""
        relations = [Relation(left, self.s_first(right)) for left, right in relations]
        for relation in relations:
            if not (self.until_failure if absorbing else self.whole).holds(relation):
                self.paper.analysis.checker.disagree(
                    f"the equation for {shorten(to_unicode(relation.left))} fails on substitution."
                )
        return relations

    def where(self, formulas: Sequence[Expr], label: str, recall: bool = True) -> Iterator[Block]:
        """The names behind the `formulas` of the equations with this label; to `recall`, the earlier too."""
        behind = self.symbols.definitions_behind(formulas)
        earlier = dict.fromkeys(self._defined_after[n] for n, _ in behind if n in self._defined_after)
        new = [Relation(n, self.s_first(meaning)) for n, meaning in behind if n not in self._defined_after]
        self._defined_after |= {name: label for name, _ in new}
        if new:
            yield Paragraph("where", leads_in=True, continues=True)
            yield Equations(as_equations(new), numbered=False)
        if earlier and recall:
            lead = "and the other names are" if new else "where the names are"
            references = joined(map(Reference, earlier), " and ")
            yield Paragraph((lead, " as in ", references, "."), continues=True)
