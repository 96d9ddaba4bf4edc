"""`Results`: the formulas and numbers of one model, each cross-checked when first asked for."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from typing import Any

from sympy import Expr

from rpgt.algebra.numbers.arithmetic import Arithmetic, NoValue, refine
from rpgt.algebra.numbers.program import Recorder, Steps
from rpgt.analysis.cross_check import Checker, CrossCheck
from rpgt.analysis.diagram_warnings import about_the_long_run, about_visits
from rpgt.analysis.evaluation import Calculator, Engine, MeasureDefinitions, Target, overflows
from rpgt.analysis.formulas import ClosedForm, Formula, Formulas
from rpgt.analysis.missing_values import what_is_missing
from rpgt.analysis.restart_notes import about_needless_restarts, offer_of_restart
from rpgt.controls import task
from rpgt.diagram.apply_values import as_rates, settle
from rpgt.diagram.model import Model
from rpgt.errors import counted, in_words
from rpgt.garbage_collection import collector_paused
from rpgt.markov.chain import OutOfReach
from rpgt.markov.solution import MarkovSolution, chain_of, route
from rpgt.regenerative.applicability import why_rpgt_fails
from rpgt.regenerative.graph import RegenerativeGraph
from rpgt.regenerative.kernel.one_clock import NoClosedForm
from rpgt.regenerative.kernel.quadrature import ModelBalls
from rpgt.regenerative.kernel.transforms import terms_spelled_out
from rpgt.regenerative.measures import Solution
from rpgt.regenerative.paths_and_circuits import LISTING_LIMIT
from rpgt.regenerative.plan import Method, Plan

MAX_TERMS = 20_000
"""The default for the most terms in an expanded formula. A larger one is given as named steps."""


class Results:
    """One model at one set of values. Nothing is computed until it is asked for, and nothing twice.

    A *target* is the name of a measure, or the index of a state for its long-run probability.

    Parameters
    ----------
    as_typed : Model
        The model before any value is put in.
    overrides : mapping
        Values in place of the model's own. None leaves a symbol without one.
    base, general, numeric, method, limit, max_terms
        As for `rpgt.analyse`.

    Attributes
    ----------
    as_typed, overrides, general, numeric
        As given.
    model : Model
        The model at these values.
    definitions : MeasureDefinitions
        Its measures, and how each is made.
    why_rpgt_fails : str or None
        Why it may have no regeneration point. If so the Markov chain answers, and `plan` is not to be used.
    plan : Plan
        Its graphs and its base state.
    calculator : Calculator
        Numbers with error bounds, not cross-checked.
    checker : Checker
        The comparisons with the Markov solution so far.
    why_missing : dict
        For each target for which `value` gave None, the reason.
    unset : set
        Those of them that lack only a parameter's value or a clock's law.
    notes : dict
        The labels of the targets that each `note` concerns.
    """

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
        self.as_typed = as_typed
        self.general = general
        self.numeric = numeric
        self.overrides = overrides
        self._max_terms = max_terms
        self._arguments = (as_typed, overrides, base, general, numeric, method, limit, max_terms)
        model = settle(as_typed, overrides)
        self.why_rpgt_fails = why_rpgt_fails(model)
        if self.why_rpgt_fails:
            _require_chain(model, self.why_rpgt_fails, general)
        elif base is not None and model.index(base) not in RegenerativeGraph(model).graph:
            model = as_rates(model, everywhere=True)  # an exponential clock is fresh at every moment
        self.model = model
        self.definitions = MeasureDefinitions(model)
        self.plan = Plan(model, None if self.why_rpgt_fails else base, method, limit)
        self.checker = Checker(self.definitions)
        self.calculator = Calculator(self.definitions, self._engine)
        self._closed_forms_by_form: dict[ClosedForm, Formulas] = {}
        self._formulas: dict[tuple[Target, ClosedForm], Formula | None] = {}
        self._values: dict[Target, float | None] = {}
        self.why_missing: dict[Target, str] = {}
        self.unset: set[Target] = set()
        self.notes: dict[str, list[str]] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickle holds the question and the warnings. Results are worked out, and checked, afresh."""
        return type(self), self._arguments, {"notes": self.notes}

    @property
    def unset_measures(self) -> list[str]:
        """The measures among `unset`, in their usual order."""
        return [name for name in self.definitions.names if name in self.unset]

    def _engine(self, arithmetic: Arithmetic, model: Model | None = None) -> Engine:
        if self.why_rpgt_fails:
            return MarkovSolution(self.model, arithmetic, all_phases=isinstance(arithmetic, Recorder))
        return Solution(self.plan, arithmetic, model)

    @property
    def form(self) -> ClosedForm:
        """The form that was asked for."""
        return "general" if self.general else "particular"

    def note(self, template: str, target: Target) -> None:
        """Add a warning. The targets that share a template are listed together, in place of its {}."""
        labels = self.notes.setdefault(template, [])
        label = self.definitions.label(target) if isinstance(target, str) else "the state probabilities"
        if label not in labels:
            labels.append(label)

    def closed_forms(self, form: ClosedForm) -> Formulas:
        """The maker of formulas in one form, without cross-checks or notes."""
        if form == "general" and self.model.generalised().laws == self.model.laws:
            form = "particular"
        if form not in self._closed_forms_by_form:
            model = self.model.generalised() if form == "general" else self.model
            self._closed_forms_by_form[form] = Formulas(
                self.definitions, model, self._engine(Recorder(), model), self._max_terms
            )
        return self._closed_forms_by_form[form]

    @collector_paused()
    def formula(self, target: Target, form: ClosedForm | None = None) -> Formula | None:
        """The cross-checked formula, by default in the form that was asked for; None if there is none."""
        form = form or self.form
        if self.numeric or (self.why_rpgt_fails and (form == "general" or not self.model.is_phase_type)):
            return None
        closed_forms = self.closed_forms(form)
        if (target, form) not in self._formulas:
            try:
                formula = closed_forms(target)
            except NoClosedForm as reason:
                formula = None
                if closed_forms is self.closed_forms(self.form):
                    self.note(f"There is no formula for {{}}: {reason}", target)
            self._formulas[target, form] = formula
            if isinstance(formula, Steps):
                self.note(
                    f"The limit on an expanded formula is {counted(self._max_terms, 'term')}, so exact "
                    "named steps are given for {}.",
                    target,
                )
            if formula is not None and not self.why_rpgt_fails and target not in self.model.measures:
                self.checker.formula(target, formula, closed_forms.model)
        return self._formulas[target, form]

    def standalone_formula(self, target: Target) -> Formula | None:
        """`formula`, with the clocks' terms spelled out, so that it can be used apart from the diagram."""
        formula = self.formula(target)
        if not self.model.laws or self.general or not isinstance(formula, Expr):
            return formula
        return formula.xreplace(terms_spelled_out(formula, self.model))

    def value(self, target: Target) -> float | None:
        """The cross-checked number; or None, with the reason in `why_missing`."""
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
            self._withhold(target, "it is beyond the range of floating point, 1e-300 to 1e300.")
            return None
        except ArithmeticError:
            self.why_missing[target] = "it is not a real number at these values. Look for a division by zero."
            self.note("There is no number for {}: it divides by zero or is not real at these values.", target)
            return None
        except OutOfReach as error:
            raise self.model.refusal(
                f"{self.why_rpgt_fails} The Markov chain cannot stand in: {error}. Use {task('simulate')}."
            ) from None
        if not self.why_rpgt_fails and target not in self.model.measures:
            self.checker.number(target, ball)
        if overflows(ball):
            self._withhold(target, f"it is {ball.str(10, radius=False)}, beyond the range of floating point.")
            return None
        return float(ball)

    def _withhold(self, target: Target, why: str) -> None:
        self.why_missing[target] = why
        self.note("There is no value for {}: " + why, target)

    def _value_of_formula(self, target: Target, missing: str) -> float | None:
        """A symbol without a value may still cancel out of the formula."""
        formula = self.formula(target, "particular")
        try:
            if isinstance(formula, Expr):
                return float(refine(lambda _: ModelBalls(self.model)(formula)))
        except (NoValue, ArithmeticError):
            pass
        self.why_missing[target] = what_is_missing(self.model, [target]) or missing
        self.unset.add(target)
        return None

    def required_value(self, target: Target) -> float:
        """`value`, but a missing one is an RpgtError."""
        value = self.value(target)
        if value is None:
            raise self.model.refusal(
                f"{self.definitions.label(target)} has no number: {self.why_missing[target]}"
            )
        return value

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
        """What to know about the diagram itself."""
        if self.why_rpgt_fails:
            by_chain = "RPGT does not apply, so these results come from the Markov chain of phases."
            offer = offer_of_restart(self.model)
            return [*self.model.warnings, f"{self.why_rpgt_fails} {by_chain} {offer}"]
        return [
            *self.model.warnings,
            *self.plan.warnings,
            *about_needless_restarts(self.model),
            *about_the_long_run(self.plan),
            *about_visits(self.model, self._engine),
        ]

    @property
    def warnings(self) -> list[str]:
        """What to know about the diagram, and about the results computed so far."""
        return self.diagram_warnings + [
            note.replace("{}", in_words(labels), 1) for note, labels in self.notes.items()
        ]


def _require_chain(model: Model, reason: str, general: bool) -> None:
    """Refuse a model without regeneration points, unless its clocks unfold into a Markov chain."""
    try:
        if general:
            raise OutOfReach
        chain_of(model, until_failure=False)
    except OutOfReach:
        raise model.refusal(
            f"{reason} Estimate the measures of this very model with {task('simulate')}. "
            f"{offer_of_restart(model)} Phase-type laws such as erlang can be solved exactly without a "
            "restart, but other laws give other answers too."
        ) from None
