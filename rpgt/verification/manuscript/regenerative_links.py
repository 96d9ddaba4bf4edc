"""Judges the equations of the regenerative point technique in time and in transform.

These are q(i,j)(t), R(i)(t), M, W, the recursions for φ, A, B and V, their transforms and limits, and the
integrals that define p, m and mu. Each function stands for what the diagram makes it, so a slip in one
equation does not spoil the next. A formula in g(t) must hold for any law of g, and one without it for
the declared law.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cached_property
from itertools import islice, product

import sympy as sp
from flint import ctx
from sympy import Expr

from rpgt.algebra.syntax.notation_terms import applied, barred, convolution, limit, matrix
from rpgt.algebra.syntax.terms import TIME, Quantity, density, laplace, mean, survival
from rpgt.analysis.curves import CURVES
from rpgt.derivations.named_routes import Reading
from rpgt.diagram.symbols import parameter_symbols
from rpgt.errors import RpgtError, in_words, with_noun
from rpgt.markov.chain import OutOfReach
from rpgt.regenerative.kernel.one_clock import NoClosedForm
from rpgt.verification.claims import Values
from rpgt.verification.judgement import Sentence
from rpgt.verification.manuscript.links import Finding, Link, Setting
from rpgt.verification.manuscript.time_corrections import Corrections
from rpgt.verification.manuscript.time_forms import plain, with_failures_absorbing, with_usual_signs
from rpgt.verification.manuscript.time_meanings import Meaning, NotRegenerative, is_classical
from rpgt.verification.manuscript.time_trials import Trials
from rpgt.verification.quantities import BITS
from rpgt.verification.ties import pins

Chosen = Mapping[Expr, Meaning]

_MOST_READINGS = 32
"""Of one equation. Those nearest to the usage of our own reports come first."""
_CLOCK_TERMS = (density, survival, laplace, mean)


def _clocks_in(expr: Expr) -> frozenset[str]:
    return frozenset(str(term.args[0]) for term in expr.atoms(*_CLOCK_TERMS))


def _identity(head: Quantity) -> tuple[object, ...]:
    """What p(i,j), m(i,j), q(i,j) and Q(i,j) share, since an author means the same routes by each."""
    if len(head.states) == 2:
        return (head.kind[1:], head.states, head.via)
    return (head.kind, head.states, head.via)


class RegenerativeJudge:
    """A `LinkJudge`. Where a symbol can be read in several ways, the author's definition of it is kept to."""

    def __init__(self, setting: Setting, fixed: Values | None = None) -> None:
        """`fixed` holds the values of a particular case, which are not varied."""
        self._setting, self._fixed = setting, fixed or {}
        self._mentioned: set[Expr] = set()
        self._trials: dict[frozenset[str], Trials] = {}
        self._corrections: dict[Trials, Corrections] = {}
        self._settled: dict[tuple[Trials, tuple[object, ...]], Meaning] = {}
        self._told_apart: set[tuple[str, ...]] = set()
        """The pairs of states between which the author has named a route by its superscript."""

    def takes(self, link: Link) -> bool:
        whole = sp.Tuple(*link)
        functions = whole.atoms(applied)
        if whole.has(barred, matrix) or not all(is_classical(f.args[0]) for f in functions):
            return False
        if whole.has(*map(sp.Symbol, CURVES)) or any(q.kind == "P" for q in whole.atoms(Quantity)):
            return bool(functions)
        if functions or whole.has(convolution, sp.Integral, density, survival):
            return True
        return any(term.args[1].free_symbols - self._parameters for term in whole.atoms(laplace))

    def judge(self, link: Link) -> Finding:
        model = self._setting.as_typed
        failed = {model.names[state] for state in model.failed}
        link = Link(*(with_failures_absorbing(plain(side), failed) for side in link))
        self._mentioned |= sp.Tuple(*link).free_symbols
        self._told_apart |= {head.states for head in self._heads(link) if head.via and len(head.states) == 2}
        try:
            with ctx.workprec(BITS):
                finding = self._finding(link)
            return self._without_vanished_arrows(link, finding)
        except (ArithmeticError, NoClosedForm):
            return Finding("not checked", why=["a side of it has no value at the points tried."])

    def _without_vanished_arrows(self, link: Link, finding: Finding) -> Finding:
        """An author who never names a rate that the diagram sets to 0 writes of the diagram as it is."""
        if finding.verdict != "disagrees" or not self._pinned or self._mentioned & self._pinned.keys():
            return finding
        if self._as_pinned.judge(link).verdict != "agrees":
            return finding
        values = in_words([f"{symbol} = {value}" for symbol, value in self._pinned.items()])
        return Finding("agrees", why=[f"It holds with {values}, as the diagram has it."])

    @cached_property
    def _pinned(self) -> Values:
        return pins(self._setting.analysis.model, self._fixed)

    @cached_property
    def _as_pinned(self) -> RegenerativeJudge:
        return RegenerativeJudge(self._setting, self._fixed | self._pinned)

    @cached_property
    def _parameters(self) -> frozenset[Expr]:
        model = self._setting.as_typed
        return frozenset({*parameter_symbols(model), *model.values, *model.definitions, *self._setting.given})

    def _finding(self, link: Link) -> Finding:
        s = self._variable(link)
        self._require_law(link)
        general, every, left_open = self._generalities(link)
        decisive = left_open if self._is_particular(link) else general
        for clocks in dict.fromkeys((general, every)):
            with suppress(RpgtError, ArithmeticError):
                if clocks != decisive and self._holds(link, clocks, s):
                    return Finding("agrees")
        try:
            if self._holds(self._by_name(link, general, decisive), decisive, s):
                return Finding("agrees")
        except NotRegenerative as reason:
            self._usual_reading(link.left, general)  # if the left side is at fault, nothing is judged
            return Finding("disagrees", self._correct(link, general), [str(reason)])
        return self._fault(link, general, decisive, s)

    def _variable(self, link: Link) -> Expr | None:
        """The one symbol that is not the diagram's, if it is the variable of a transform."""
        whole = sp.Tuple(*link)
        known = {TIME, *self._parameters, *self._setting.analysis.definitions.symbols}
        known |= {term.args[0] for term in whole.atoms(*_CLOCK_TERMS)}
        foreign = {
            symbol for symbol in whole.free_symbols - known if not isinstance(symbol, Quantity | sp.Dummy)
        }
        arguments = [term.args[1] for term in whole.atoms(applied, laplace, limit)]
        variables = sorted(foreign & sp.Tuple(*arguments).free_symbols, key=lambda x: (str(x) != "s", str(x)))
        if unknown := sorted(map(str, foreign - set(variables[:1]))):
            raise RpgtError(f"the diagram lacks the {with_noun('symbol', unknown)}.")
        return variables[0] if variables else None

    def _require_law(self, link: Link) -> None:
        """g(t) = a formula is an assumption, unless the diagram declares a law for g."""
        if isinstance(link.left, _CLOCK_TERMS) and not _clocks_in(link.right):
            self._setting.as_typed.declared_law(str(link.left.args[0]))

    def _generalities(self, link: Link) -> list[frozenset[str]]:
        """The sets of clocks to give any law, in turn. The last has only those that the formulas leave open.

        An exponential clock is a rate in our own reports, but an author may derive with any law for it.
        """
        laws, whole = self._setting.as_typed.laws, sp.Tuple(*link)
        running = frozenset(clock for clocks in self._setting.analysis.model.clocks_in for clock in clocks)
        formulas = [side for side in link if _clocks_in(side) or not self._heads(side)]
        left_open = frozenset(laws).intersection(*map(_clocks_in, formulas)) if formulas else frozenset()
        spelled_out = {c for c in laws if any(whole.has(*arg.free_symbols) for arg in laws[c].args)}
        undeclared = frozenset(clock for clock, law in laws.items() if law.is_general)
        return [running | _clocks_in(whole), frozenset(laws), (left_open - spelled_out) | undeclared]

    def _is_particular(self, link: Link) -> bool:
        """Whether a side is a formula or a number, and not only in the method's own quantities."""
        measures = self._setting.analysis.definitions.symbols
        return any(
            side.free_symbols & self._parameters or not (side.has(Quantity) or side.has(*measures))
            for side in link
        )

    def _heads(self, terms: Link | Expr) -> list[Quantity]:
        """The symbols that may have several meanings, in a fixed order."""
        whole = sp.Tuple(*terms) if isinstance(terms, Link) else terms
        names = set(self._setting.as_typed.names)
        heads = {function.args[0] for function in whole.atoms(applied)}
        for symbol in whole.atoms(Quantity):
            if (
                symbol.kind in ("p", "p~", "m", "m~")
                and len(symbol.states) == 2
                and symbol.states[1] in names
            ):
                heads.add(symbol)
        return sorted(heads, key=lambda head: (head.name, head.via))

    def _trials_for(self, general: frozenset[str]) -> Trials:
        if general not in self._trials:
            self._trials[general] = Trials(self._setting, general, self._fixed)
        return self._trials[general]

    def _options(self, head: Quantity, trials: Trials) -> list[Meaning]:
        if (trials, _identity(head)) in self._settled:
            return [self._settled[trials, _identity(head)]]
        options = trials.meanings.of(head)
        if head.states in self._told_apart and not head.via:
            direct: list[Meaning] = [
                option
                for option in options
                if isinstance(option, Reading) and not any(route.via for route in option.members)
            ]
            return direct or options
        return options

    def _readings(self, link: Link, trials: Trials) -> Iterator[Chosen]:
        heads = self._heads(link)
        options = {_identity(head): self._options(head, trials) for head in heads}
        for choice in islice(product(*options.values()), _MOST_READINGS):
            meanings = dict(zip(options, choice, strict=True))
            yield {head: meanings[_identity(head)] for head in heads}

    def _usual_reading(self, side: Expr, general: frozenset[str]) -> Chosen:
        """The meaning of one side that our own reports would give it."""
        return next(self._readings(Link(side, sp.S.Zero), self._trials_for(general)))

    def _holds(self, link: Link, general: frozenset[str], s: Expr | None) -> bool:
        trials = self._trials_for(general)
        for chosen in self._readings(link, trials):
            if trials.holds(link, chosen, s):
                defined = link.left.args[0] if isinstance(link.left, applied) else link.left
                if defined in chosen and len(defined.states) == 2 and not self._heads(link.right):
                    self._settled[trials, _identity(defined)] = chosen[defined]
                return True
        return False

    def _by_name(self, link: Link, general: frozenset[str], decisive: frozenset[str]) -> Link:
        """With a measure for a limit, and p, m or mu for an integral, where they are equal for any laws.

        That spares a quadrature under the declared laws, which an impulse would defeat.
        """
        terms = sp.Tuple(*link).atoms(limit, sp.Integral)
        if not terms or general == decisive or self._trials_for(decisive).meanings.model.is_phase_type:
            return link
        trials, names = self._trials_for(general), {}
        for term in terms:
            with suppress(RpgtError, ArithmeticError):
                names[term] = trials.name_of(term, next(self._readings(link, trials))) or term
        return Link(*(side.xreplace(names) for side in link))

    def _fault(
        self, link: Link, general: frozenset[str], decisive: frozenset[str], s: Expr | None
    ) -> Finding:
        usual = Link(*map(with_usual_signs, link))
        with suppress(RpgtError, ArithmeticError):
            if usual != link and self._holds(usual, decisive, s):
                reason = (
                    "It holds if its convolutions and transforms are of the Stieltjes kind for Q, φ and V, "
                    "and ordinary for the others. As we read its signs, it does not."
                )
                return Finding("undecided", why=[reason])
        if self._is_in_numbers(link):
            return self._in_numbers(link, decisive, s)
        why: list[Sentence] = []
        with suppress(RpgtError, ArithmeticError):
            declared = frozenset(c for c, law in self._setting.as_typed.laws.items() if law.is_general)
            is_cheap = self._setting.analysis.model.is_phase_type
            if declared != decisive and is_cheap and self._holds(link, declared, s):
                why.append("It holds for the declared laws, but it is written for any law.")
        return Finding("disagrees", self._correct(link, general), why)

    def _is_in_numbers(self, link: Link) -> bool:
        """Whether the right side has the diagram's values put in."""
        right = link.right
        if right.free_symbols & self._parameters or right.has(Quantity) or _clocks_in(right):
            return False
        return bool(right.atoms(sp.Number) - {sp.S.Zero, sp.S.One, sp.S.NegativeOne, sp.oo})

    def _in_numbers(self, link: Link, decisive: frozenset[str], s: Expr | None) -> Finding:
        """A side in numbers is compared at the diagram's own values."""
        trials = self._trials_for(decisive)
        general = self._generalities(link)[0]
        named = self._by_name(link, general, decisive)
        if any(trials.holds_as_given(named, chosen, s) for chosen in self._readings(named, trials)):
            return Finding("agrees", why=["It holds at the diagram's values, to the digits printed."])
        return Finding("disagrees", self._correct(link, general))

    def _correct(self, link: Link, general: frozenset[str]) -> Expr | None:
        with suppress(RpgtError, ArithmeticError, NoClosedForm, OutOfReach):
            trials = self._trials_for(general)
            if isinstance(link.left, sp.Integral | limit):
                name = trials.name_of(link.left, self._usual_reading(link.left, general))
                link = Link(name or link.left, link.right)
            if trials not in self._corrections:
                self._corrections[trials] = Corrections(self._setting.analysis, trials.meanings)
            return self._corrections[trials].of(*link, self._usual_reading(link.left, general))
        return None
