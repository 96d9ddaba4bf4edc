"""The cross-check: every formula and number from RPGT is compared with the Markov solution."""

from __future__ import annotations

import warnings
from dataclasses import dataclass, replace
from functools import cached_property

import sympy as sp
from flint import arb, ctx
from sympy import Expr

from rpgt.algebra.numbers.arithmetic import Arithmetic, NoValue, Residues
from rpgt.algebra.numbers.program import Node, Steps, replayed
from rpgt.algebra.rational.ratio import generators_of
from rpgt.algebra.syntax.terms import laplace, mean
from rpgt.analysis.evaluation import Calculator, MeasureDefinitions, Target
from rpgt.analysis.formulas import Formula
from rpgt.analysis.sample_points import sample_points, with_test_laws
from rpgt.diagram.laws import Law
from rpgt.diagram.laws.by_formula import FormulaLaw
from rpgt.diagram.model import Model
from rpgt.errors import CrossCheckWarning, RpgtError
from rpgt.markov.chain import FEW_PHASES, OutOfReach
from rpgt.markov.solution import MarkovSolution, route
from rpgt.regenerative.kernel.law_curves import has_infinite_mean
from rpgt.regenerative.kernel.quadrature import ModelBalls
from rpgt.regenerative.kernel.transforms import with_laws

TOLERANCE = 1e-9
"""Relative. It leaves room above the errors of quadrature and floating point on either side."""
_BY_NUMBERS = f"numbers to a relative {TOLERANCE:.0e}".replace("e-0", "e-")
_NEGLIGIBLE = arb(1e-280)
"""A difference this small is underflow on the Markov side."""
_RACE_DOUBT = 1e-11
"""The relative error allowed for in a race's integrals, which are floats."""
_PRECISIONS = (256, 1024, 4096)
"""Bits, tried in turn for a formula that cancels digits."""
_ENOUGH_BITS = 32
"""2^-32 is just below the tolerance."""


@dataclass(frozen=True)
class CrossCheck:
    """The verdict of comparing RPGT with the Markov solution.

    Attributes
    ----------
    agrees : bool or None
        True if every result agreed, and False if any differed. None if there was nothing to compare,
        or some result could not be checked; `method` then says why.
    method : str
        How the Markov solution was found, and what was compared.
    differences : tuple of str
        One sentence for each result that differed.

    Examples
    --------
    >>> import rpgt
    >>> check = rpgt.analyse(rpgt.example("cold-standby")).cross_check
    >>> check.agrees, check.differences
    (True, ())
    """

    agrees: bool | None
    method: str
    differences: tuple[str, ...] = ()


class _Evaluator:
    """Values of formulas in one number system. Named steps share what they have in common."""

    def __init__(self, arithmetic: Arithmetic) -> None:
        self.arithmetic = arithmetic
        self._values: dict[Node, arb] = {}

    def __call__(self, formula: Formula) -> arb:
        if isinstance(formula, Steps):
            return replayed(formula, self.arithmetic, self._values)
        if isinstance(self.arithmetic, Residues):
            return self.arithmetic.of_closed_form(formula)
        return self.arithmetic(formula)


def _close(ours: arb, theirs: arb) -> bool:
    if ours > 1 / _NEGLIGIBLE and theirs > 1 / _NEGLIGIBLE and not theirs.is_finite():
        return True  # an MTSF whose chance of failure underflowed on the Markov side
    if not (ours.is_finite() and theirs.is_finite()):
        return bool(ours == theirs)
    return bool(ours.overlaps(theirs + arb(0, (abs(theirs) * TOLERANCE + _NEGLIGIBLE).upper())))


class _MarkovNumbers:
    """The Markov side's numbers for one model."""

    def __init__(self, definitions: MeasureDefinitions) -> None:
        model = self.model = definitions.model
        self.usual = Calculator(definitions, lambda arithmetic: MarkovSolution(model, arithmetic))
        self._finer = Calculator(
            definitions, lambda arithmetic: MarkovSolution(model, arithmetic, far_tails=True)
        )

    def _earns(self, target: Target) -> bool:
        return target != "mtsf" and any(self.usual.definitions.reward(target))

    def to_compare(self, target: Target, ours: arb) -> arb:
        """The usual number if it agrees with `ours`, and otherwise the one that resolves the far tails.

        So a tiny probability is held to the same relative tolerance as any other. A 0 is looked at
        again even if both sides give it, since both may have lost a tail.
        """
        theirs = self.usual(target)
        may_be_lost = theirs == 0 and self._earns(target)
        if not self.model.laws or (_close(ours, theirs) and not may_be_lost):
            return theirs
        try:
            return self._finer(target)
        except (OutOfReach, ArithmeticError):
            return theirs


def _can_be_integrated(point: Model) -> bool:
    """False if moving the values has made a tail too heavy, as it may for a shape not far above 1."""
    arithmetic = ModelBalls(point)
    try:
        for clock, law in point.laws_in_use.items():
            if law.needs_quadrature:
                arithmetic(mean(sp.Symbol(clock)))
    except RpgtError:
        return False
    return True


def _without_awkward_laws(model: Model) -> Model:
    """Each law that is given by a formula, or has an infinite mean, made general.

    Formulas hold such a clock's terms by name alone, so they must be right for any law. The law itself
    is a poor test: an infinite mean gives no number, and a density may add to 1 only at the given values.
    """
    laws = {
        clock: Law() if isinstance(law, FormulaLaw) or has_infinite_mean(law, model.values) else law
        for clock, law in model.laws.items()
    }
    return replace(model, laws=laws)


class _SecondOpinion:
    """The Markov solution for one set of laws, at a point where formulas can be tested."""

    def __init__(self, model: Model) -> None:
        model = _without_awkward_laws(model)
        self.model = with_test_laws(model)
        self.definitions = MeasureDefinitions(self.model)
        exprs = (*model.dynamics(), *{state.capacity for state in model.states})
        self.rational = all(g.is_Symbol for expr in exprs for g in generators_of(expr)) and all(
            law.phases <= FEW_PHASES for law in self.model.laws.values()
        )
        self.racing = any(len(clocks) > 1 for clocks in model.clocks_in) and self.model.laws != model.laws
        self._in_balls: dict[int, _Evaluator] = {}

    @cached_property
    def _exact(self) -> MarkovSolution:
        def special(term: Expr) -> Expr | None:
            return with_laws(term, self.model) if isinstance(term, laplace | mean) else None

        return MarkovSolution(self.model, Residues(seed=1, special=special))

    @cached_property
    def _in_residues(self) -> _Evaluator:
        return _Evaluator(self._exact.arithmetic)

    @cached_property
    def _numeric(self) -> _MarkovNumbers:
        point = next(filter(_can_be_integrated, sample_points(self.model)), None)
        point = point or next(sample_points(self.model), None)  # a race may need no grid
        if point is None:
            raise OutOfReach("no valid values were found to test its formulas at")
        return _MarkovNumbers(MeasureDefinitions(point))

    @property
    def is_exact(self) -> bool:
        return self.rational and not self.racing

    def confirms(self, target: Target, formula: Formula, factor: Expr) -> bool:
        if self.is_exact:
            theirs = self.definitions.built_in(self._exact, target)
            return bool(self._in_residues(formula) * self._in_residues(factor) == theirs)
        self._numeric.usual(target)  # if it is out of reach, the formula need not be evaluated
        for bits in _PRECISIONS:
            with ctx.workprec(bits):
                if bits not in self._in_balls:
                    self._in_balls[bits] = _Evaluator(ModelBalls(self._numeric.model, doubt=_RACE_DOUBT))
                ours = self._in_balls[bits](formula) * self._in_balls[bits](factor)
                if ours.is_exact() or ours.rel_accuracy_bits() > _ENOUGH_BITS:
                    break
        return _close(ours, self._numeric.to_compare(target, ours))


class Checker:
    """Compares results as they are asked for, and keeps the score."""

    def __init__(self, definitions: MeasureDefinitions) -> None:
        self.definitions, self.model = definitions, definitions.model
        self._numbers = _MarkovNumbers(definitions)
        self._opinions: dict[int, tuple[Model, _SecondOpinion]] = {}
        self._compared: set[str] = set()
        self._differences: list[str] = []
        self._why_unchecked = ""

    def _record(self, how: str, difference: str | None) -> None:
        self._compared.add(how)
        if difference:
            self.disagree(difference)

    def disagree(self, difference: str) -> None:
        self._differences.append(difference)
        warnings.warn(f"The cross-check failed: {difference} Do not use it.", CrossCheckWarning, stacklevel=2)

    def number(self, target: Target, ours: arb) -> None:
        try:
            theirs = self._numbers.to_compare(target, ours)
        except (OutOfReach, NoValue, ArithmeticError) as error:
            self._why_unchecked = str(error)
            return
        difference = None
        if not _close(ours, theirs):
            label, shown = self.definitions.label(target), [x.str(12, radius=False) for x in (ours, theirs)]
            difference = f"{label} is {shown[0]} by RPGT but {shown[1]} by the Markov chain."
        self._record(_BY_NUMBERS, difference)

    def formula(
        self, target: Target, formula: Formula, model: Model, factor: Expr = sp.S.One, label: str = ""
    ) -> None:
        """Check that `formula` times `factor` is that measure of `model`, which holds its laws."""
        if id(model) not in self._opinions:
            self._opinions[id(model)] = model, _SecondOpinion(model)
        opinion = self._opinions[id(model)][1]
        try:
            confirmed = opinion.confirms(target, formula, factor)
        except (OutOfReach, ArithmeticError) as error:
            self._why_unchecked = str(error)
            return
        how = (
            "formulas exactly at a random point"
            if opinion.is_exact
            else "formulas numerically at a random point"
        )
        difference = (
            f"the formula for {label or self.definitions.label(target)} differs from the Markov solution."
        )
        self._record(how, None if confirmed else difference)

    def verdict(self) -> CrossCheck:
        if not self._compared:
            return CrossCheck(
                None, f"not checked: {self._why_unchecked or 'there is no formula or number to check'}"
            )
        compared = self._compared
        if len(exactness := {how for how in compared if how.startswith("formulas")}) > 1:
            compared = compared - exactness | {
                "general formulas exactly at a random point, the others numerically"
            }
        method = f"{route(self.model)}; {', '.join(sorted(compared))}"
        if self._why_unchecked:
            method += f". Some results were not checked: {self._why_unchecked}"
        if self._differences:
            return CrossCheck(False, method, tuple(self._differences))
        return CrossCheck(None if self._why_unchecked else True, method)
