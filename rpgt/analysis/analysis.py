"""`analyse`: the measures of a diagram as formulas and numbers, each cross-checked when first asked for."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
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
from rpgt.notebook import Displayed
from rpgt.regenerative.graph import RegenerativeGraph, why_rpgt_fails
from rpgt.regenerative.kernel.periods import NoClosedForm
from rpgt.regenerative.kernel.quadrature import ModelBalls
from rpgt.regenerative.kernel.transforms import terms_spelled_out
from rpgt.regenerative.measures import METHODS, Plan, Solution
from rpgt.regenerative.paths_and_circuits import LISTING_LIMIT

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


class _Lazy(Mapping[str, Any]):
    """Formulas by name, each worked out when it is first read."""

    def __init__(self, analysis: Analysis, targets: Mapping[str, Target]) -> None:
        self._analysis, self._targets = analysis, targets

    def __getitem__(self, name: str) -> Formula | None:
        return self._analysis._standalone(self._targets[str(name)])

    def __iter__(self) -> Iterator[str]:
        return iter(self._targets)

    def __len__(self) -> int:
        return len(self._targets)

    def __repr__(self) -> str:
        return repr(dict(self))


class Analysis(Displayed):
    """The result of `analyse`. Nothing is computed until it is asked for, and nothing twice."""

    def __init__(
        self,
        as_typed: Model,
        overrides: Mapping[Expr, Expr | None],
        base: object = None,
        general: bool = False,
        numeric: bool = False,
        method: str = "auto",
        limit: int = LISTING_LIMIT,
        max_terms: int = MAX_TERMS,
    ) -> None:
        self._as_typed, self._overrides = as_typed, overrides
        self._general, self._numeric, self._max_terms = general, numeric, max_terms
        model = settle(as_typed, overrides)
        self._why_rpgt_fails = why_rpgt_fails(model)
        if self._why_rpgt_fails:
            _require_chain(model, self._why_rpgt_fails, general)
        elif base is not None and model.index(base) not in RegenerativeGraph(model).graph:
            model = as_rates(model, everywhere=True)  # an exponential clock is fresh at every moment
        self._model, self._definitions = model, MeasureDefinitions(model)
        self._plan = Plan(model, None if self._why_rpgt_fails else base, method, limit)
        self._checker = Checker(self._definitions)
        self._calculator = Calculator(self._definitions, self._engine)
        self._closed_forms_by_form: dict[str, Formulas] = {}
        self._formulas: dict[tuple[Target, str], Formula | None] = {}
        self._values: dict[Target, float | None] = {}
        self._missing: dict[Target, str] = {}
        self._unset: set[Target] = set()
        self._notes: dict[str, list[str]] = {}

    def _engine(self, arithmetic: Arithmetic, model: Model | None = None) -> Engine:
        if self._why_rpgt_fails:
            return MarkovSolution(self._model, arithmetic, all_phases=isinstance(arithmetic, Recorder))
        return Solution(self._plan, arithmetic, model)

    def _note(self, template: str, target: Target) -> None:
        labels = self._notes.setdefault(template, [])
        label = self._definitions.label(target) if isinstance(target, str) else "the state probabilities"
        if label not in labels:
            labels.append(label)

    def _closed_forms(self, form: str) -> Formulas:
        if form == "general" and self._model.generalised().laws == self._model.laws:
            form = "particular"
        if form not in self._closed_forms_by_form:
            model = self._model.generalised() if form == "general" else self._model
            self._closed_forms_by_form[form] = Formulas(
                self._definitions, model, self._engine(Recorder(), model), self._max_terms
            )
        return self._closed_forms_by_form[form]

    def _formula(self, target: Target, form: str | None = None) -> Formula | None:
        form = form or ("general" if self._general else "particular")
        if self._numeric or (self._why_rpgt_fails and (form == "general" or not _is_phase_type(self._model))):
            return None
        closed_forms = self._closed_forms(form)
        if (target, form) not in self._formulas:
            try:
                formula = closed_forms(target)
            except NoClosedForm as reason:
                formula = None
                if closed_forms is self._closed_forms("general" if self._general else "particular"):
                    self._note(f"There is no formula for {{}}: {reason}", target)
            self._formulas[target, form] = formula
            if isinstance(formula, Steps):
                self._note(
                    f"Too large to expand (the limit is {self._max_terms:,} terms), so given "
                    "exactly as named "
                    "steps: {}.",
                    target,
                )
            if formula is not None and not self._why_rpgt_fails and target not in self._model.measures:
                self._checker.formula(target, formula, closed_forms.model)
        return self._formulas[target, form]

    def _standalone(self, target: Target) -> Formula | None:
        formula = self._formula(target)
        if not self._model.laws or self._general or not isinstance(formula, Expr):
            return formula
        return formula.xreplace(terms_spelled_out(formula, self._model))

    def _value(self, target: Target) -> float | None:
        if target not in self._values:
            self._values[target] = self._compute_value(target)
        return self._values[target]

    @collector_paused()
    def _compute_value(self, target: Target) -> float | None:
        try:
            if target in self._model.measures:
                for part in self._definitions.parts(self._definitions.composed[str(target)]).values():
                    self._value(part)
            ball = self._calculator(target)
        except NoValue as missing:
            return self._value_of_formula(target, str(missing))
        except OverflowError:
            self._missing[target] = "it is beyond the range of floating point, 1e-300 to 1e300."
            self._note(f"There is no value for {{}}: {self._missing[target]}", target)
            return None
        except ArithmeticError:
            self._missing[target] = "it is not a real number at these values. Look for a division by zero."
            self._note(
                "There is no number for {}: it divides by zero or is not real at these values.", target
            )
            return None
        except OutOfReach as error:
            raise self._model.refusal(
                f"{self._why_rpgt_fails} The Markov chain cannot stand in: {error}. Use rpgt simulate."
            ) from None
        if not self._why_rpgt_fails and target not in self._model.measures:
            self._checker.number(target, ball)
        if overflows(ball):
            self._missing[target] = f"it is {ball.str(10, radius=False)}, beyond the range of floating point."
            self._note(f"There is no value for {{}}: {self._missing[target]}", target)
            return None
        return float(ball)

    def _value_of_formula(self, target: Target, missing: str) -> float | None:
        """A symbol without a value may still cancel out of the formula."""
        formula = self._formula(target, "particular")
        try:
            if isinstance(formula, Expr):
                return float(refine(lambda _: ModelBalls(self._model)(formula)))
        except (NoValue, ArithmeticError):
            pass
        self._missing[target] = missing
        self._unset.add(target)
        return None

    def _required(self, target: Target) -> float:
        value = self._value(target)
        if value is None:
            raise self._model.refusal(
                f"{self._definitions.label(target)} has no number: {self._missing[target]}"
            )
        return value

    @property
    def mtsf(self) -> Formula | None:
        """Mean time to system failure."""
        return self._standalone("mtsf")

    @property
    def availability(self) -> Formula | None:
        """The long-run share of time at work, weighted by capacity."""
        return self._standalone("availability")

    @property
    def busy(self) -> Formula | None:
        """The long-run share of time for which the server is busy."""
        return self._standalone("busy")

    @property
    def visits(self) -> Formula | None:
        """The server's visits per unit time."""
        return self._standalone("visits")

    @cached_property
    def reliability(self) -> Curve:
        """R(t), the chance of no failure up to time t."""
        return Curve(self, "reliability")

    @cached_property
    def point_availability(self) -> Curve:
        """A(t), the chance of being at work at time t, weighted by capacity."""
        return Curve(self, "point_availability")

    @property
    def measures(self) -> Mapping[str, Any]:
        """The formula of every measure by name: the built-in ones, the counts and the user's own."""
        return _Lazy(self, {name: name for name in self._definitions.names})

    @property
    def probabilities(self) -> Mapping[str, Any]:
        """The formula of each state's long-run probability."""
        return _Lazy(self, {name: index for index, name in enumerate(self._model.names)})

    def formula(self, measure: str, form: str = "particular") -> Formula | None:
        """A measure, or `P(state)`, in one of the three forms that a paper gives.

        "graphical" is in p, mu and V (see `working`); "general" is in the rates and the transforms
        of the clocks; "particular" has the declared laws put in, where the grammar can hold them.
        None means that there is no formula in that form; `warnings` says why.
        """
        if form not in FORMS:
            raise RpgtError(f"'{form}' is not a form. {suggest(form, FORMS)}")
        target = self._definitions.target(measure)
        return self.working._measure(target) if form == "graphical" else self._formula(target, form)

    def value(self, measure: str) -> float:
        """The number for a measure, or for `P(state)`, at the diagram's values."""
        return self._required(self._definitions.target(measure))

    def evaluate(
        self, values: Mapping[Any, Any] | None = None, measures: Iterable[str] | None = None
    ) -> Values:
        """Numbers for the measures, with `values` in place of the diagram's. Arrays broadcast.

        Each point is decided afresh, so a rate may be zero and two rates may be equal. A measure
        that lacks a value is an error if `measures` names it, and otherwise None.
        """
        names = [measures] if isinstance(measures, str) else list(measures or self._definitions.names)
        targets = {name: self._definitions.target(name) for name in names}
        values = dict(values or {})
        if any(isinstance(v, Iterable) and not isinstance(v, str) for v in values.values()):
            from rpgt.analysis.grid import evaluate_grid

            return Values(evaluate_grid(self, values, targets, required=bool(measures)))
        there = self._at(read_values(values, self._as_typed)) if values else self
        found = Values({name: there._value(target) for name, target in targets.items()})
        for name, target in targets.items():
            if found[name] is None and (measures or not any(found.values())):
                there._required(target)
        return found

    def _at(self, overrides: Mapping[Expr, Expr | None], numeric: bool = False) -> Analysis:
        return Analysis(
            self._as_typed, {**self._overrides, **overrides}, method="reduction", limit=0, numeric=numeric
        )

    @property
    def base_state(self) -> str | None:
        """None if RPGT does not apply, and the answer is the Markov chain's."""
        return None if self._why_rpgt_fails else self._model.names[self._plan.base.state]

    @property
    def base_reason(self) -> str | None:
        return None if self._why_rpgt_fails else self._plan.base.reason

    @cached_property
    def working(self) -> Working:
        """The derivation: p, mu, the loops, the factors V, and each measure in those."""
        from rpgt.analysis.working import Working

        self._require_rpgt()
        return Working(self)

    def _require_rpgt(self) -> None:
        if self._why_rpgt_fails:
            raise self._model.refusal(
                f"{self._why_rpgt_fails} RPGT has no working to show; rpgt analyse gives the measures."
            )

    @property
    def cross_check(self) -> CrossCheck:
        """The verdict on every measure and probability. Reading it computes them all."""
        with collector_paused():
            for target in (*self._definitions.names, *range(len(self._model.states))):
                self._formula(target)
                self._value(target)
        if self._why_rpgt_fails:
            return CrossCheck(
                None, f"not checked: the answer is the Markov chain's alone ({route(self._model)})"
            )
        return self._checker.verdict()

    @cached_property
    def _warnings(self) -> list[str]:
        model, found = self._model, list(self._model.warnings)
        if self._why_rpgt_fails:
            return [
                *found,
                f"{self._why_rpgt_fails} RPGT does not apply; these results come from the Markov chain of phases.",
            ]
        classes = self._plan.layout.closed_classes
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
        if model.failed and not self._plan.failure_free.failure_is_certain:
            found.append("Failure is not certain, so MTSF is infinite.")
        return found + self._about_visits()

    def _about_visits(self) -> list[str]:
        model = self._model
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
        return self._warnings + [
            note.replace("{}", listing(labels), 1) for note, labels in self._notes.items()
        ]

    def __repr__(self) -> str:
        name = self._model.title or self._model.file or "a diagram"
        return f"<Analysis of {name}: {listing(self._definitions.names)}>"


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
def analyse(
    diagram: Diagram,
    values: Mapping[Any, object] | None = None,
    *,
    base: object = None,
    general: bool = False,
    numeric: bool = False,
    method: str = "auto",
    limit: int = LISTING_LIMIT,
    max_terms: int = MAX_TERMS,
) -> Analysis:
    """Analyse a snapshot of `diagram` by RPGT, with `values` in place of its parameters.

    `base` chooses the base state by hand. `general` keeps every clock general in the formulas, and
    `numeric` skips formulas. `method` is "paths", "reduction" or "auto". `limit` bounds the paths and
    circuits listed, and `max_terms` the size of an expanded formula.

    >>> import rpgt
    >>> analyse(rpgt.example("one-failure-type")).mtsf
    1/lambda1
    """
    if method not in METHODS:
        raise RpgtError(f"'{method}' is not a method. {suggest(method, METHODS)}")
    as_typed = snapshot(diagram)
    return Analysis(
        as_typed, read_values(values or {}, as_typed), base, general, numeric, method, limit, max_terms
    )


def cross_check(diagram: Diagram, values: Mapping[Any, object] | None = None) -> CrossCheck:
    """Compare every RPGT result for `diagram` with its Markov solution."""
    return analyse(diagram, values).cross_check


def validate(diagram: Diagram) -> list[str]:
    """Raise RpgtError if `diagram` is not valid, and otherwise return its warnings."""
    return list(settle(snapshot(diagram)).warnings)
