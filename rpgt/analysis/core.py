"""`AnalysisCore`: the formulas and numbers of one model, each cross-checked when first asked for.

The rest of the package works with this object. Users get `Analysis`, a thin face on it.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from sympy import Expr

from rpgt.algebra.numbers.arithmetic import Arithmetic, NoValue, refine
from rpgt.algebra.numbers.program import Recorder, Steps
from rpgt.analysis.cross_check import Checker, CrossCheck
from rpgt.analysis.curves import Curve
from rpgt.analysis.evaluation import Calculator, Engine, MeasureDefinitions, Target, overflows
from rpgt.analysis.formulas import Formula, Formulas
from rpgt.diagram.apply_values import as_rates, settle
from rpgt.diagram.graph import Diagram
from rpgt.diagram.model import Model
from rpgt.diagram.parse import read_values, snapshot
from rpgt.diagram.rewards import call_outs
from rpgt.errors import RpgtError, listing, suggest
from rpgt.garbage_collection import collector_paused
from rpgt.markov.chain import OutOfReach
from rpgt.markov.solution import MarkovSolution, chain_of, route
from rpgt.regenerative.graph import RegenerativeGraph, why_rpgt_fails
from rpgt.regenerative.kernel.one_clock import NoClosedForm
from rpgt.regenerative.kernel.quadrature import ModelBalls
from rpgt.regenerative.kernel.transforms import terms_spelled_out
from rpgt.regenerative.measures import Solution
from rpgt.regenerative.paths_and_circuits import LISTING_LIMIT
from rpgt.regenerative.plan import METHODS, Method, Plan

if TYPE_CHECKING:
    from rpgt.analysis.working import Working

MAX_TERMS = 20_000
FORMS = ("particular", "general", "graphical")


class Values(dict[str, Any]):
    """Numbers or arrays by the name of the measure. `values.mtsf` is `values["mtsf"]`."""

    def __getattr__(self, name: str) -> Any:
        if name not in self:
            raise AttributeError(f"'{name}' is not a measure. {suggest(name, self)}")
        return self[name]


class AnalysisCore:
    """One model at one set of values. Nothing is computed until it is asked for, and nothing twice."""

    def __init__(
        self,
        as_typed: Model,
        overrides: Mapping[Expr, Expr | None],
        base: object = None,
        general: bool = False,
        numeric: bool = False,
        method: Method = "auto",
        limit: int = LISTING_LIMIT,
        max_terms: int = MAX_TERMS,
    ) -> None:
        self.as_typed, self._overrides = as_typed, overrides
        self.general, self.numeric, self._max_terms = general, numeric, max_terms
        model = settle(as_typed, overrides)
        self.why_rpgt_fails = why_rpgt_fails(model)
        if self.why_rpgt_fails:
            _require_chain(model, self.why_rpgt_fails, general)
        elif base is not None and model.index(base) not in RegenerativeGraph(model).graph:
            model = as_rates(model, everywhere=True)  # an exponential clock is fresh at every moment
        self.model, self.definitions = model, MeasureDefinitions(model)
        self.plan = Plan(model, None if self.why_rpgt_fails else base, method, limit)
        self.checker = Checker(self.definitions)
        self.calculator = Calculator(self.definitions, self._engine)
        self._closed_forms_by_form: dict[str, Formulas] = {}
        self._formulas: dict[tuple[Target, str], Formula | None] = {}
        self._values: dict[Target, float | None] = {}
        self.why_missing: dict[Target, str] = {}
        self.unset: set[Target] = set()
        self.notes: dict[str, list[str]] = {}

    def _engine(self, arithmetic: Arithmetic, model: Model | None = None) -> Engine:
        if self.why_rpgt_fails:
            return MarkovSolution(self.model, arithmetic, all_phases=isinstance(arithmetic, Recorder))
        return Solution(self.plan, arithmetic, model)

    def note(self, template: str, target: Target) -> None:
        labels = self.notes.setdefault(template, [])
        label = self.definitions.label(target) if isinstance(target, str) else "the state probabilities"
        if label not in labels:
            labels.append(label)

    def closed_forms(self, form: str) -> Formulas:
        if form == "general" and self.model.generalised().laws == self.model.laws:
            form = "particular"
        if form not in self._closed_forms_by_form:
            model = self.model.generalised() if form == "general" else self.model
            self._closed_forms_by_form[form] = Formulas(
                self.definitions, model, self._engine(Recorder(), model), self._max_terms
            )
        return self._closed_forms_by_form[form]

    def formula(self, target: Target, form: str | None = None) -> Formula | None:
        form = form or ("general" if self.general else "particular")
        if self.numeric or (self.why_rpgt_fails and (form == "general" or not _is_phase_type(self.model))):
            return None
        closed_forms = self.closed_forms(form)
        if (target, form) not in self._formulas:
            try:
                formula = closed_forms(target)
            except NoClosedForm as reason:
                formula = None
                if closed_forms is self.closed_forms("general" if self.general else "particular"):
                    self.note(f"There is no formula for {{}}: {reason}", target)
            self._formulas[target, form] = formula
            if isinstance(formula, Steps):
                self.note(
                    f"Too large to expand (the limit is {self._max_terms:,} terms), so given "
                    "exactly as named "
                    "steps: {}.",
                    target,
                )
            if formula is not None and not self.why_rpgt_fails and target not in self.model.measures:
                self.checker.formula(target, formula, closed_forms.model)
        return self._formulas[target, form]

    def standalone_formula(self, target: Target) -> Formula | None:
        formula = self.formula(target)
        if not self.model.laws or self.general or not isinstance(formula, Expr):
            return formula
        return formula.xreplace(terms_spelled_out(formula, self.model))

    def value(self, target: Target) -> float | None:
        if target not in self._values:
            self._values[target] = self._compute_value(target)
        return self._values[target]

    @collector_paused()
    def _compute_value(self, target: Target) -> float | None:
        try:
            if target in self.model.measures:
                for part in self.definitions.parts(self.definitions.composed[str(target)]).values():
                    self.value(part)
            ball = self.calculator(target)
        except NoValue as missing:
            return self._value_of_formula(target, str(missing))
        except OverflowError:
            self.why_missing[target] = "it is beyond the range of floating point, 1e-300 to 1e300."
            self.note(f"There is no value for {{}}: {self.why_missing[target]}", target)
            return None
        except ArithmeticError:
            self.why_missing[target] = "it is not a real number at these values. Look for a division by zero."
            self.note("There is no number for {}: it divides by zero or is not real at these values.", target)
            return None
        except OutOfReach as error:
            raise self.model.refusal(
                f"{self.why_rpgt_fails} The Markov chain cannot stand in: {error}. Use rpgt simulate."
            ) from None
        if not self.why_rpgt_fails and target not in self.model.measures:
            self.checker.number(target, ball)
        if overflows(ball):
            self.why_missing[target] = (
                f"it is {ball.str(10, radius=False)}, beyond the range of floating point."
            )
            self.note(f"There is no value for {{}}: {self.why_missing[target]}", target)
            return None
        return float(ball)

    def _value_of_formula(self, target: Target, missing: str) -> float | None:
        """A symbol without a value may still cancel out of the formula."""
        formula = self.formula(target, "particular")
        try:
            if isinstance(formula, Expr):
                return float(refine(lambda _: ModelBalls(self.model)(formula)))
        except (NoValue, ArithmeticError):
            pass
        self.why_missing[target] = missing
        self.unset.add(target)
        return None

    def required_value(self, target: Target) -> float:
        value = self.value(target)
        if value is None:
            raise self.model.refusal(
                f"{self.definitions.label(target)} has no number: {self.why_missing[target]}"
            )
        return value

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
        if form not in FORMS:
            raise RpgtError(f"'{form}' is not a form. {suggest(form, FORMS)}")
        target = self.definitions.target(measure)
        return self.working._measure(target) if form == "graphical" else self.formula(target, form)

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
        if any(isinstance(v, Iterable) and not isinstance(v, str) for v in values.values()):
            from rpgt.analysis.grid import evaluate_grid

            return Values(evaluate_grid(self, values, targets, required=bool(measures)))
        there = self.at(read_values(values, self.as_typed)) if values else self
        found = Values({name: there.value(target) for name, target in targets.items()})
        for name, target in targets.items():
            if found[name] is None and (measures or not any(found.values())):
                there.required_value(target)
        return found

    def at(self, overrides: Mapping[Expr, Expr | None], numeric: bool = False) -> AnalysisCore:
        return AnalysisCore(
            self.as_typed, {**self._overrides, **overrides}, method="reduction", limit=0, numeric=numeric
        )

    @property
    def base_state(self) -> str | None:
        """None if RPGT does not apply, and the answer is the Markov chain's."""
        return None if self.why_rpgt_fails else self.model.names[self.plan.base.state]

    @property
    def base_reason(self) -> str | None:
        return None if self.why_rpgt_fails else self.plan.base.reason

    @cached_property
    def working(self) -> Working:
        """The derivation: p, mu, the loops, the factors V, and each measure in those."""
        from rpgt.analysis.working import Working

        self.require_rpgt()
        return Working(self)

    def require_rpgt(self) -> None:
        if self.why_rpgt_fails:
            raise self.model.refusal(
                f"{self.why_rpgt_fails} RPGT has no working to show; rpgt analyse gives the measures."
            )

    @property
    def cross_check(self) -> CrossCheck:
        """The verdict on every measure and probability. Reading it computes them all."""
        with collector_paused():
            for target in (*self.definitions.names, *range(len(self.model.states))):
                self.formula(target)
                self.value(target)
        if self.why_rpgt_fails:
            return CrossCheck(
                None, f"not checked: the answer is the Markov chain's alone ({route(self.model)})"
            )
        return self.checker.verdict()

    @cached_property
    def diagram_warnings(self) -> list[str]:
        model, found = self.model, list(self.model.warnings)
        if self.why_rpgt_fails:
            return [
                *found,
                f"{self.why_rpgt_fails} RPGT does not apply; these results come from the Markov chain of phases.",
            ]
        classes = self.plan.layout.closed_classes
        if len(classes) > 1:
            groups = listing("{" + listing(model.names[s] for s in states) + "}" for states in classes)
            found.append(
                f"The system ends up in one of {len(classes)} closed classes ({groups}). Long-run measures "
                "are the mix reached from the initial state."
            )
        if dead := [model.names[s[0]] for s in classes if not model.moves_from[s[0]]]:
            found.append(
                f"State {listing(dead)} is never left, so the long run is spent there once it is reached."
            )
        if model.failed and not self.plan.failure_free.failure_is_certain:
            found.append("Failure is not certain, so MTSF is infinite.")
        return found + self._about_visits()

    def _about_visits(self) -> list[str]:
        model = self.model
        arrows = {move[:2] for move in model.moves}
        if "visits" not in model.counts or model.counts["visits"] & arrows == call_outs(model):
            return []
        usual = MeasureDefinitions(replace(model, counts={}, measures={}))
        try:
            number = f" {float(Calculator(usual, self._engine)('visits')):.10g}"
        except (NoValue, ArithmeticError):
            number = " another value"
        return [
            f"visits is counted as [counts] asks. Counting only the moves from idle to busy gives{number}."
        ]

    @property
    def warnings(self) -> list[str]:
        """What to know about the diagram, and about the results computed so far."""
        return self.diagram_warnings + [
            note.replace("{}", listing(labels), 1) for note, labels in self.notes.items()
        ]


def _is_phase_type(model: Model) -> bool:
    return all(model.laws[clock].erlangs() for clocks in model.clocks_in for clock in clocks)


def _require_chain(model: Model, reason: str, general: bool) -> None:
    """Refuse a model without regeneration points, unless its clocks unfold into a Markov chain."""
    try:
        if general:
            raise OutOfReach
        chain_of(model, until_failure=False)
    except OutOfReach:
        raise model.refusal(
            f"{reason} Estimate its measures with rpgt simulate, or give these clocks phase-type laws "
            "such as erlang."
        ) from None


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
    if method not in METHODS:
        raise RpgtError(f"'{method}' is not a method. {suggest(method, METHODS)}")
    as_typed = snapshot(diagram)
    return AnalysisCore(
        as_typed, read_values(values or {}, as_typed), base, general, numeric, method, limit, max_terms
    )
