"""`AnalysisCore`: the results of one model, asked for in a user's words, with their working and curves.

The rest of the package works with this object. Users get `Analysis`, a thin face on it.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any, Literal, get_args

from sympy import Expr

from rpgt.algebra.syntax.objects import is_array
from rpgt.analysis.curves import Curve
from rpgt.analysis.formulas import Formula
from rpgt.analysis.graphical import GraphicalForms
from rpgt.analysis.restart_notes import offer_of_restart
from rpgt.analysis.results import MAX_TERMS, Results
from rpgt.analysis.words import one_of
from rpgt.analysis.working import Working
from rpgt.controls import task
from rpgt.diagram.cases import with_definitions
from rpgt.diagram.graph import Diagram
from rpgt.diagram.parse import snapshot
from rpgt.diagram.symbols import read_values
from rpgt.errors import suggest
from rpgt.garbage_collection import collector_paused
from rpgt.regenerative.paths_and_circuits import LISTING_LIMIT
from rpgt.regenerative.plan import METHODS

Form = Literal["particular", "general", "graphical"]
FORMS: tuple[Form, ...] = get_args(Form)


class Values(dict[str, Any]):
    """Numbers or arrays by the name of the measure. `values.mtsf` is `values["mtsf"]`."""

    def __getattr__(self, name: str) -> Any:
        if name not in self:
            raise AttributeError(f"'{name}' is not a measure. {suggest(name, self)}")
        return self[name]


class AnalysisCore(Results):
    """`Results`, and all that is built on them.

    Where `Results` takes a target, `named_formula`, `named_value` and `evaluate` take a user's words.
    """

    @cached_property
    def reliability(self) -> Curve:
        """R(t), the chance of no failure up to time t."""
        return Curve(self, "reliability")

    @cached_property
    def point_availability(self) -> Curve:
        """A(t), the chance of being at work at time t, weighted by capacity."""
        return Curve(self, "point_availability")

    def named_formula(self, measure: str, form: str = "particular") -> Formula | None:
        """A measure, or `P(state)`, in one of the three forms that a paper gives.

        "graphical" is in p, mu and V (see `working`); "general" is in the rates and the transforms
        of the clocks; "particular" has the declared laws put in, where the grammar can hold them.
        None means that there is no formula in that form; `warnings` says why.
        """
        chosen = one_of(FORMS, form, "form")
        target = self.definitions.target(measure)
        if chosen == "graphical":
            return self.graphical.measure(target)
        return self.formula(target, chosen)

    def named_value(self, measure: str) -> float:
        """The number for a measure, or for `P(state)`, at the diagram's values."""
        return self.required_value(self.definitions.target(measure))

    def evaluate(
        self, values: Mapping[Any, Any] | None = None, measures: Iterable[str] | None = None
    ) -> Values:
        """Numbers for the measures, with `values` in place of the diagram's. Arrays broadcast.

        Each point is decided afresh, so a rate may be zero and two rates may be equal. A measure
        that lacks a value is an error if `measures` names it, and otherwise None.
        """
        names = [measures] if isinstance(measures, str) else list(measures or self.definitions.names)
        targets = {name: self.definitions.target(name) for name in names}
        values = dict(values or {})
        if any(is_array(v) for v in values.values()):
            from rpgt.analysis.grid import evaluate_grid

            return Values(evaluate_grid(self, values, targets, required=bool(measures)))
        there = self.at(read_values(values, self.as_typed)) if values else self
        found = Values({name: there.value(target) for name, target in targets.items()})
        for name, target in targets.items():
            if found[name] is None and (measures or not any(found.values())):
                there.required_value(target)
        return found

    def at(self, overrides: Mapping[Expr, Expr | None], numeric: bool = False) -> AnalysisCore:
        """The same diagram at other values. It lists no paths, so it is quick, and has no working to show."""
        return AnalysisCore(
            self.as_typed, {**self.overrides, **overrides}, method="reduction", limit=0, numeric=numeric
        )

    @property
    def base_state(self) -> str | None:
        """None if RPGT does not apply, and the answer is the Markov chain's."""
        return None if self.why_rpgt_fails else self.model.names[self.plan.base.state]

    @property
    def base_reason(self) -> str | None:
        """Why the base state was chosen, as a clause."""
        return None if self.why_rpgt_fails else self.plan.base.reason

    @cached_property
    def graphical(self) -> GraphicalForms:
        """The measures in the symbols p, mu and V, and what those stand for."""
        self.require_rpgt()
        return GraphicalForms(self.plan, self.definitions)

    @cached_property
    def working(self) -> Working:
        """The derivation: p, mu, the loops, the factors V, and each measure in those."""
        return Working(self)

    def require_rpgt(self) -> None:
        """Refuse to go on if the answers are the Markov chain's."""
        if self.why_rpgt_fails:
            raise self.model.refusal(
                f"{self.why_rpgt_fails} RPGT has no working to show. "
                f"Use {task('analyse')} for the measures. {offer_of_restart(self.model)}"
            )


@collector_paused()
def start_analysis(
    diagram: Diagram,
    values: Mapping[Any, object] | None = None,
    *,
    base: object = None,
    general: bool = False,
    numeric: bool = False,
    method: str = "auto",
    limit: int = LISTING_LIMIT,
    max_terms: int = MAX_TERMS,
) -> AnalysisCore:
    """The core of `analyse`, which documents the arguments."""
    chosen = one_of(METHODS, method, "method")
    as_typed = snapshot(with_definitions(diagram, values))
    return AnalysisCore(
        as_typed, read_values(values or {}, as_typed), base, general, numeric, chosen, limit, max_terms
    )
