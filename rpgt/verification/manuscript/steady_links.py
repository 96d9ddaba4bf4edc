"""Judges the equations that have no time in them: p, m, mu, V, paths, P, the measures and their sums.

A formula must be an identity. Where it is not, it may still hold in the particular case that the text is
in. A number is compared at the diagram's values, or at those that the text has stated.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import sympy as sp
from flint import arb
from sympy import Expr

from rpgt.algebra.syntax.notation_terms import NotationTerm
from rpgt.algebra.syntax.terms import TIME, Quantity, density, laplace, mean, parameters_in, survival
from rpgt.analysis.curves import CURVES
from rpgt.controls import advice
from rpgt.derivations.kernel import KernelEquations
from rpgt.diagram.apply_values import settle
from rpgt.diagram.laws import Law
from rpgt.diagram.model import Model
from rpgt.diagram.symbols import measure_symbols, parameter_symbols
from rpgt.errors import RpgtError
from rpgt.verification import ties
from rpgt.verification.claims import Claim, FormulaClaim, NumberClaim, Values
from rpgt.verification.formula_claims import equal, equations
from rpgt.verification.judgement import Sentence, explanation_of
from rpgt.verification.manuscript.links import Circumstances, Finding, Link, Setting
from rpgt.verification.manuscript.steady_trials import SteadyTrials, kind_of, quantities_in, with_paths
from rpgt.verification.manuscript.steady_values import Reading, SteadyValues
from rpgt.verification.number_claims import Fit, fit_of_ball
from rpgt.verification.printed import Printed
from rpgt.verification.referee import STEPS, Referee

_ROUNDING = 1e-3
"""A formula with decimals in it that is off by less than this share may only have been rounded."""


class SteadyJudge:
    """`fixed` holds the values that define the setting's particular case, which are not varied."""

    def __init__(self, setting: Setting, fixed: Values | None = None) -> None:
        self._model, self._given, self._fixed = setting.as_typed, dict(setting.given), fixed or {}
        self._setting = setting
        self._subjects = {*measure_symbols(self._model), *map(sp.Symbol, CURVES)}
        self._parameters = parameter_symbols(self._model)
        self._claims: list[Claim] = []
        self._referee = Referee(self._model, self._given, self._claims)
        self.trials = SteadyTrials(setting, self._fixed)

    def takes(self, link: Link) -> bool:
        link = with_paths(link)
        if any(side.has(NotationTerm) for side in link):
            return False
        others = (parameters_in(link.left) | parameters_in(link.right)) - quantities_in(link)
        return others <= self._subjects | self._parameters | {TIME}

    def judge(self, link: Link, around: Circumstances | None = None) -> Finding:
        link, around = with_paths(link), around or Circumstances()
        if any(side.has(TIME, density, survival, *map(sp.Symbol, CURVES)) for side in link):
            return self._refereed(link)
        if link.left == link.right:
            return Finding(
                "undecided", why=["it only repeats what it is about, so there is nothing to check."]
            )
        if around.number:
            return self._number(link, around.number, around)
        verdict = self.trials.holds(link)
        if verdict is None:
            return Finding("undecided", why=["too few values were found at which both sides are sharp."])
        if verdict:
            return self._identity(link, around)
        return self._in_another_sense(link, around) or self._wrong(link, around)

    def _identity(self, link: Link, around: Circumstances) -> Finding:
        """For a link that holds under the declared laws."""
        points, unvaried = self.trials.trial()
        points[0].point.cross_check(link.left)
        if unvaried:
            held = ("it holds at ", equations(unvaried), ", which could not be varied.")
            return Finding("undecided", why=[held])
        general = None if around.is_particular else self._with_any_laws(link)
        if general:
            with suppress(RpgtError, ArithmeticError):
                if self.trials.holds(link, self.trials.trial(model=general)[0]) is False:
                    why = "it holds for the declared laws, but not for every law."
                    return Finding("disagrees", self._correct(link), [why])
        if self.trials.base and any(q.kind == "V" for q in quantities_in(link)):
            return Finding("agrees", why=[f"it holds with {self.trials.base[1]} as the base state."])
        return Finding("agrees")

    def _with_any_laws(self, link: Link) -> Model | None:
        """The diagram without the laws of the clocks for which the formula uses transforms alone."""
        laws = self._model.laws
        named = {str(term.args[0]) for term in link.right.atoms(laplace, mean)}
        own = {symbol for move in self._model.moves for symbol in move.weight.free_symbols}
        used = (link.left.free_symbols | link.right.free_symbols | self._fixed.keys()) - own
        general = {c: Law() for c in named if not any(arg.free_symbols & used for arg in laws[c].args)}
        changed = {**laws, **general}
        return replace(self._model, laws=changed) if changed != laws else None

    def _cases(self, around: Circumstances) -> Iterator[tuple[Values, Sentence]]:
        """The particular cases in which the formula may be meant, each with its name."""
        pinned = ties.pins(settle(self._model, self._given | self._fixed), self._fixed)
        if pinned:
            yield pinned, ("at ", equations(pinned), ", as in the diagram")
        if around.assumed:
            yield pinned | around.assumed, ("at ", equations(around.assumed), ", as the text says")
        if around.is_particular and not self._fixed:
            for name, entries in self._model.cases.items():
                yield pinned | dict(entries), f"in the case “{name}”"

    def _in_another_sense(self, link: Link, around: Circumstances) -> Finding | None:
        """The finding for a link that is no identity, but is not plainly wrong either."""
        for at, name in self._cases(around):
            with suppress(RpgtError, ArithmeticError):
                if self.trials.holds(link, self.trials.trial(at)[0]):
                    return Finding("agrees", why=[("it holds ", name, ".")])
        if isinstance(link.left, Quantity) and not self.trials.marks_failure_free:
            with suppress(RpgtError, ArithmeticError):
                if self.trials.holds(link, failure_free=True):
                    why = "it holds on the failure-free graph, which MTSF uses"
                    if around.is_about_failure:
                        return Finding("agrees", why=[f"{why}."])
                    return Finding("undecided", why=[f"{why}, but not for the long-run measures."])
        if link.right.is_number or around.has_decimals:
            return self._with_values_put_in(link, around)
        return None

    def _with_values_put_in(self, link: Link, around: Circumstances) -> Finding | None:
        for stated in self._value_sets(around):
            with suppress(RpgtError, ArithmeticError):
                values, reading = self.trials.at_values(stated), self.trials.readings(link)[0]
                if self.trials.holds(link, [values]):
                    return Finding("agrees", why=["it holds at the given values, though not in general."])
                left, right = (float(values(side, reading)) for side in link)
                if around.has_decimals and abs(left - right) < _ROUNDING * abs(left):
                    return Finding("undecided", why=["it has rounded constants, and holds only roughly."])
        return None

    def _value_sets(self, around: Circumstances) -> list[Values]:
        """The values that the text has stated, if they are not the diagram's; and then the diagram's."""
        own = self.trials.at_values({}).point.model.values
        changed = {symbol: value for symbol, value in around.stated.items() if own.get(symbol) != value}
        return [changed, {}] if changed else [{}]

    def fit(self, link: Link, number: Printed, values: SteadyValues, ball: arb) -> Fit:
        subject = link.left
        if number.is_bare_integer and all(q.kind.startswith("p") for q in subject.atoms(Quantity)):
            subject = (
                Quantity("p", ()) if subject.atoms(Quantity) else subject
            )  # a sum of chances is exact too
        return fit_of_ball(values.point, subject, number, ball)

    def _number(self, link: Link, number: Printed, around: Circumstances) -> Finding:
        if number.is_bare_integer and self.trials.holds(link):
            return Finding("agrees")
        fits = []
        for stated in self._value_sets(around):
            values = self.trials.at_values(stated)
            values.point.cross_check(link.left)
            where = [("it is judged at ", equations(stated), ", as the text says.")] if stated else []
            for reading in self.trials.readings(link) + self.trials.readings(link, around.is_about_failure):
                fit = self.fit(link, number, values, values(link.left, reading))
                if fit.kind == "right":
                    return Finding("agrees", why=where)
                fits.append((fit, stated, where))
        if any(fit.kind != "wrong" for fit, _, _ in fits):
            return Finding("undecided", why=["its digits are too few, or too many, to tell."])
        fit, stated, where = fits[0]
        true = number.beside(fit.true)
        why: Sequence[Sentence] = [
            f"it should be {true}." if link.left.is_Symbol else f"its left side comes to {true}."
        ]
        if link.left.is_Symbol and (subject := self._as_claimed(link)):
            claim = NumberClaim(str(link.left), "", self._fixed | stated, subject.left, [({}, number)])
            why = self._ask_referee(claim).why
        return Finding("disagrees", true, [*why, *where])

    def _as_claimed(self, link: Link) -> Link | None:
        """The link in the quantities of a claim, if they mean the same there."""
        if not (link.left.atoms(Quantity) or link.left.free_symbols & self._subjects) or self.trials.base:
            return None
        plain = {}
        for symbol in quantities_in(link):
            if symbol.kind not in STEPS:
                return None
            plain[symbol] = Quantity(symbol.kind, symbol.states)
            if symbol.kind == "p":
                values = self.trials.trial()[0][0]
                with suppress(RpgtError):
                    if not equal(values.leaf(symbol, Reading()), values.point.leaf(plain[symbol])):
                        return None
        return Link(link.left.xreplace(plain), link.right.xreplace(plain))

    def _ask_referee(self, claim: Claim) -> Finding:
        self._claims.append(claim)
        self._referee.wrong.clear()  # what follows from what is told later, in the manuscript's own terms
        judgement = self._referee.judge(len(self._claims) - 1)
        explanation = explanation_of(judgement)
        return Finding(judgement.verdict, explanation.correct, explanation.why)

    def _refereed(self, link: Link) -> Finding:
        return self._ask_referee(FormulaClaim(str(link.left), "", self._fixed, link.left, link.right))

    def _correct(self, link: Link) -> Expr | None:
        """The formula of a p or m that has one route."""
        symbol = link.left
        if kind_of(symbol).rstrip("~") not in ("p", "m"):
            return None
        with suppress(RpgtError, ArithmeticError):
            _, chosen = self.trials.trial()[0][0].routes(symbol, symbol.kind.endswith("~"), True)
            kernel = KernelEquations(self._setting.analysis)
            ours = [r for r in (*kernel.whole, *kernel.cut_short) if r[:3] in [c[:3] for c in chosen]]
            line_of = kernel.mean_time if symbol.kind.startswith("m") else kernel.chance
            formulas = [line_of(route).general for route in ours]
            if formulas and all(isinstance(formula, Expr) for formula in formulas):
                total = sp.Add(*formulas)
                return total if self.trials.holds(Link(symbol, total)) else None
        return None

    def _wrong(self, link: Link, around: Circumstances) -> Finding:
        if self._is_of_unknown_case(link, around):
            why = (
                "it is for a particular case whose values the text does not state plainly, and it does not "
                "hold in general."
            )
            mend = advice("case", "To have it judged, add the case to the diagram, under [cases].")
            return Finding("not checked", why=[why, mend])
        if claimed := self._as_claimed(link):
            finding = self._refereed(claimed)
            if finding.verdict == "disagrees" and around.is_particular:
                return self._for_the_case(link, around, finding)
            return finding
        values, reading = self.trials.trial()[0][0], self.trials.readings(link)[0]
        model = values.point.model
        used = model.symbols | link.left.free_symbols | link.right.free_symbols
        if any(name in model.measures for symbol, name in measure_symbols(model).items() if symbol in used):
            used |= self._parameters  # the prices
        at = equations({symbol: value for symbol, value in model.values.items() if symbol in used})
        left, right = (f"{float(values(side, reading)):.6g}" for side in link)
        opening = ("at ", at, ", the") if at else "the"
        sides = (opening, f" right side is {right}, but the left side is {left}.")
        return Finding("disagrees", self._correct(link), [sides])

    def _drops_parameters(self, link: Link) -> bool:
        """Whether a formula in the parameters lacks one that its left side depends on."""
        if link.right.atoms(Quantity, laplace, mean) or link.right.free_symbols & self._subjects:
            return False
        values, reading = self.trials.trial()[0][0], self.trials.readings(link)[0]
        model, here = values.point.model, values(link.left, reading)
        absent = self._parameters - link.right.free_symbols - model.definitions.keys() - self._fixed.keys()
        for symbol in absent & model.values.keys():
            with suppress(RpgtError, ArithmeticError):
                moved = SteadyValues(values.point.moved(symbol, model.values[symbol] / 2))
                if equal(moved(link.left, reading), here, values.point.error) is False:
                    return True
        return False

    def _is_of_unknown_case(self, link: Link, around: Circumstances) -> bool:
        is_known = self._fixed or around.assumed or self._model.cases
        return around.is_particular and not is_known and self._drops_parameters(link)

    def _for_the_case(self, link: Link, around: Circumstances, general: Finding) -> Finding:
        """A wrong formula of a particular case is set beside the right one of that case, if it is plain."""
        cases = [around.assumed] if around.assumed else list(self._model.cases.values())
        if self._fixed or not cases or not self._drops_parameters(link):
            return general
        if len(cases) > 1:
            return Finding(
                "disagrees", why=["it holds neither in general nor in any of the diagram's cases."]
            )
        at = dict(cases[0])
        finding = self._ask_referee(FormulaClaim(str(link.left), "", at, link.left, link.right))
        return finding._replace(why=[("it is taken as the case ", equations(at), "."), *finding.why])
