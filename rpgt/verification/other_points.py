"""Finds other regeneration points than the diagram's, under which rejected claims are right.

A *marking* is a set of states marked `regenerative = false`. There are exponentially many, so a bounded
list is tried: the usual conventions, and then those nearest to the diagram's own. Each is screened at one
set of values, where all markings share the solved stages. The one that suits most claims is then judged
in full, so that the advice is certain, and the same for all the claims that it mends.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import replace
from itertools import chain, combinations, islice

from flint import arb, ctx
from sympy import Expr

from rpgt.algebra.syntax.terms import Quantity
from rpgt.diagram.model import Model
from rpgt.errors import RpgtError, states_named
from rpgt.progress import advance
from rpgt.regenerative.folded_kernel import FoldedKernel, stages_of
from rpgt.regenerative.folding import MARK
from rpgt.regenerative.graph import RegenerativeGraph
from rpgt.regenerative.kernel.periods import Kernel
from rpgt.regenerative.measures import Solution
from rpgt.regenerative.plan import Plan
from rpgt.verification import path_claims
from rpgt.verification.claims import Claim, FormulaClaim, NumberClaim, RouteClaim, Values
from rpgt.verification.formula_claims import equal
from rpgt.verification.judgement import Judgement, with_reason_first
from rpgt.verification.number_claims import fit_of_ball
from rpgt.verification.quantities import BITS, Point, quantity
from rpgt.verification.referee import Referee
from rpgt.verification.trial_points import trial_for

Marking = frozenset[int]
_MOST_STATES = 60
"""Nobody works a larger diagram by hand."""
_MOST_MARKINGS = 260
"""Enough for every marking of eight states."""
_FEWEST_MARKINGS = 20
_MOST_WORK = 60_000
"""Markings times rejected claims times the diagram's moves: about a second of screening."""
_MOST_JUDGED = 3
"""Markings that are judged in full."""
_MOST_WALKS = 300
"""More paths and circuits than anyone lists by hand."""


def _marked(model: Model, marking: Marking) -> Model:
    states = (state._replace(folded=i in marking) for i, state in enumerate(model.states))
    return replace(model, states=tuple(states))


def _quantities(claim: Claim) -> set[Expr]:
    """The p, mu, mu', eta and V that a claim mentions."""
    found = set()
    if isinstance(claim, FormulaClaim | NumberClaim):
        found |= claim.subject.atoms(Quantity)
    if isinstance(claim, FormulaClaim):
        found |= claim.formula.atoms(Quantity)
    return {symbol for symbol in found if symbol.kind != "P"}


def _taken_as_regenerative(claim: Claim, model: Model) -> set[int]:
    if isinstance(claim, RouteClaim):
        return set(chain(claim.states, *claim.routes))
    return {model.index(symbol.states[0]) for symbol in _quantities(claim)}


class _Refolded(Solution):
    """A solution under another marking, made of the stages that `solved` already has."""

    def __init__(self, solved: Solution, plan: Plan) -> None:
        super().__init__(plan, solved.arithmetic, replace(solved.model, states=plan.model.states))
        self._solved = solved

    def kernel_for(self, layout: RegenerativeGraph) -> Kernel:
        solved = self._solved.kernel if layout is self.plan.layout else self._solved.failure_free.kernel
        return FoldedKernel(stages_of(solved), layout)


class _Screen:
    """A quick test of claims under markings, at one set of values for each claim."""

    def __init__(self, referee: Referee) -> None:
        self._referee = referee
        self._points: dict[Hashable, Point] = {}
        self._solutions: dict[tuple[Point, Marking], Solution] = {}
        self._plans: dict[Hashable, Plan] = {}
        self._verdicts: dict[Hashable, bool | None] = {}

    def holds(self, position: int, marking: Marking) -> bool | None:
        """None if the claim has no meaning under the marking, or cannot be told."""
        claim = self._referee.claims[position]
        try:
            if isinstance(claim, FormulaClaim | NumberClaim):
                with ctx.workprec(BITS):
                    return self._value_holds(position, claim, marking)
            return path_claims.judge(self._plan(claim, marking), claim).verdict == "agrees"
        except (RpgtError, ArithmeticError):
            return None

    def _plan(self, claim: Claim, marking: Marking) -> Plan:
        analysis = self._referee.general(claim)
        analysis.require_rpgt()
        if (analysis, marking) not in self._plans:
            self._plans[analysis, marking] = Plan(_marked(analysis.model, marking), limit=_MOST_WALKS)
        return self._plans[analysis, marking]

    def _graphs(self, model: Model, marking: Marking) -> Plan:
        """The plan under a marking, which all points with the same arrows share."""
        key = model.moves, tuple(model.laws.items()), marking
        if key not in self._plans:
            self._plans[key] = Plan(_marked(model, marking), method="reduction")
        return self._plans[key]

    def _point(self, claim: FormulaClaim | NumberClaim) -> Point:
        referee = self._referee
        at: Values = claim.at | claim.entries[0][0] if isinstance(claim, NumberClaim) else claim.at
        key = isinstance(claim, NumberClaim), frozenset(at.items())
        if key not in self._points:
            if isinstance(claim, NumberClaim):
                self._points[key] = Point(referee.as_typed, referee.given | at)
            else:
                points = trial_for(referee.as_typed, referee.formulas.unpinned(at), at, False, 1.0).points
                if not points:
                    raise ArithmeticError
                self._points[key] = points[0]
        return self._points[key]

    def _value_holds(self, position: int, claim: FormulaClaim | NumberClaim, marking: Marking) -> bool | None:
        point = self._point(claim)
        if (point, marking) not in self._solutions:
            solved = point.solution(point.analysis.calculator.engine(BITS))
            self._solutions[point, marking] = _Refolded(solved, self._graphs(solved.model, marking))
        solution, is_mtsf = self._solutions[point, marking], str(claim.subject) == "mtsf"
        values = {symbol: quantity(solution, symbol, is_mtsf) for symbol in _quantities(claim)}
        key = position, frozenset((symbol, float(ball)) for symbol, ball in values.items())

        def value(expr: Expr) -> arb:
            return point(expr, leaf=lambda symbol: values[symbol] if symbol in values else point.leaf(symbol))

        if key not in self._verdicts:  # most markings leave a claim's quantities as they were
            true = value(claim.subject)
            if isinstance(claim, FormulaClaim):
                self._verdicts[key] = equal(value(claim.formula), true, point.error)
            else:
                fit = fit_of_ball(point, claim.subject, claim.entries[0][1], true)
                self._verdicts[key] = fit.kind != "wrong"
        return self._verdicts[key]


def _markings(every_point: RegenerativeGraph, own: Marking, used: set[int]) -> Iterator[Marking]:
    """The usual conventions, and then every marking by its distance from the diagram's `own`."""
    model = every_point.model
    free = frozenset(i for i in every_point.graph if i != model.initial and not model.states[i].regenerative)
    fixed = own - free
    both_ways = free & every_point.passed
    for chosen in (frozenset[int](), free & model.failed, both_ways, both_ways & model.failed, free - used):
        yield fixed | chosen
    yield own - used
    yield own | ((free & model.failed) - used)
    failed_first = sorted(free, key=lambda state: (state not in model.failed, state))
    for size in range(1, len(free) + 1):
        for changed in combinations(failed_first, size):
            yield own.symmetric_difference(changed)


def _advice(model: Model, own: Marking, marking: Marking, broken: int) -> str:
    def named(states: Marking) -> str:
        return states_named((model.names[state] for state in sorted(states)), len(states))

    changes = []
    if marking - own:
        changes.append(f"mark {named(marking - own)} with {MARK}")
    if own - marking:
        changes.append(f"remove {MARK} from {named(own - marking)}")
    advice = (
        "it is right under other regeneration points than the diagram's. If those are meant, "
        f"{', and '.join(changes)}. That changes no measure"
    )
    if broken:
        return f"{advice}, but {broken} of the claims that now agree would not."
    return f"{advice}."


class _Search:
    """Ranks markings by the `rejected` claims that they mend, less the `accepted` ones that they break."""

    def __init__(self, referee: Referee, rejected: list[int], accepted: list[int]) -> None:
        self.screen = _Screen(referee)
        self.own = frozenset(i for i, state in enumerate(referee.as_typed.states) if state.folded)
        self.rejected = [k for k in rejected if not self.screen.holds(k, self.own)]
        self.accepted = accepted
        self.mended: dict[Marking, set[int]] = {}
        self.broken: dict[Marking, int] = {}

    def try_marking(self, marking: Marking) -> None:
        if marking in self.mended:
            return
        holds = self.screen.holds
        self.mended[marking] = {k for k in self.rejected if holds(k, marking)}
        if self.mended[marking]:
            self.broken[marking] = sum(
                1 for k in self.accepted if holds(k, marking) is False and holds(k, self.own)
            )

    def _rank(self, marking: Marking, left: set[int]) -> tuple[int, int]:
        return len(self.mended[marking] & left) - self.broken[marking], -len(marking ^ self.own)

    def best(self, left: set[int]) -> Marking | None:
        """The best marking for the claims `left`, rid of needless changes. None if each does more harm."""
        useful = [m for m in self.broken if self.mended[m] & left and self._rank(m, left)[0] >= 0]
        if not useful:
            return None
        best = max(useful, key=lambda marking: self._rank(marking, left))
        for state in sorted(best ^ self.own):
            nearer = best ^ {state}
            self.try_marking(nearer)
            if self.mended[nearer] & left and self._rank(nearer, left) > self._rank(best, left):
                best = nearer
        return best


def under_other_points(referee: Referee, judged: Mapping[int, Judgement]) -> dict[int, Judgement]:
    """The judgements of the claims that are right under another marking, with that said first."""
    model, claims = referee.as_typed, referee.claims
    concerned = [k for k in judged if isinstance(claims[k], RouteClaim) or _quantities(claims[k])]
    rejected = [k for k in concerned if judged[k].verdict != "agrees"]
    if not rejected or len(model.states) > _MOST_STATES:
        return {}
    search = _Search(referee, rejected, [k for k in concerned if k not in rejected])
    used = {state for k in concerned for state in _taken_as_regenerative(claims[k], model)}
    most = max(_FEWEST_MARKINGS, min(_MOST_MARKINGS, _MOST_WORK // (len(rejected) * len(model.moves) + 1)))
    markings = list(islice(_markings(RegenerativeGraph(model), search.own, used), most))
    for done, marking in enumerate(markings):
        advance("Trying other regeneration points", done, len(markings))
        search.try_marking(marking)

    explained: dict[int, Judgement] = {}
    left = set(search.rejected)
    for _ in range(_MOST_JUDGED):
        best = search.best(left)
        if best is None:
            break
        other = Referee(_marked(model, best), referee.given, claims)
        advice = _advice(model, search.own, best, search.broken[best])
        for position in sorted(search.mended[best] & left):
            if other.judge(position).verdict == "agrees":
                explained[position] = with_reason_first(judged[position], advice)
        left -= search.mended[best]
    return explained
