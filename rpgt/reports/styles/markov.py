"""The Markov style: forward equations, their transforms, the long run, reliability and the measures."""

from __future__ import annotations

from collections.abc import Iterator

import sympy as sp
from sympy import Expr

from rpgt.algebra.syntax.notation_terms import applied, barred, limit, sum_in_order
from rpgt.algebra.syntax.terms import TIME, density, survival
from rpgt.analysis.curves import inverse_of
from rpgt.derivations.forward.ages import NoSolution
from rpgt.derivations.forward.equations import ForwardEquations, with_failures_absorbing
from rpgt.derivations.forward.solution import LongRun, Transforms, long_run
from rpgt.derivations.forward.symbols import IMPULSE, Relation
from rpgt.derivations.forward.trial import trial_values
from rpgt.documents.document import Block, Equation, Equations, Inline, Paragraph, Reference, lead_in
from rpgt.documents.named_parts import LINE
from rpgt.regenerative.graph import RegenerativeGraph
from rpgt.reports.lettering import Lettering
from rpgt.reports.paper import MOST_STATES, Paper, Section, fits
from rpgt.reports.styles import markov_matrices
from rpgt.reports.styles.markov_measures import measures, measures_without_working, with_value
from rpgt.reports.styles.markov_working import Working, as_equations

_MEASURES = "Measures of system effectiveness"
_EQUATIONS = "Formulation of the model"


def sections(paper: Paper) -> Iterator[Section]:
    values = trial_values(paper.model) if paper.has_working else None
    if values is None:
        yield Section("equations", _EQUATIONS, [Paragraph(_why_no_equations(paper))])
        yield Section("measures", _MEASURES, list(measures_without_working(paper)))
        return
    working = Working(paper, values)
    equations = ForwardEquations(paper.model, working.symbols)
    _define_notation(working)
    yield Section("equations", _EQUATIONS, list(_formulation(working, equations)))
    yield Section("transforms", "Solution of the model", list(_solution(working, equations)))
    blocks, shares = _long_run(working)
    yield Section("long-run", "Long-run behaviour", blocks)
    yield Section("reliability", "Reliability and mean time to failure", list(_reliability(working)))
    yield Section("measures", _MEASURES, list(measures(working, shares)))


def _why_no_equations(paper: Paper) -> str:
    if paper.analysis.why_rpgt_fails:
        return (
            "One clock starts while another runs on, so one supplementary variable cannot describe the "
            "system, and the results come from the Markov chain of the clocks' phases."
        )
    if len(paper.model.states) > MOST_STATES:
        return f"With more than {MOST_STATES} states, the forward equations are left out."
    return "The forward equations are left out, since no valid values were found at which to check them."


def _define_notation(working: Working) -> None:
    paper, symbols = working.paper, working.symbols
    p, s, x = symbols.of_any("P"), symbols.s, symbols.x
    paper.define(applied(p, TIME), "probability that the system is in state i at time t")
    if clocks := list(working.model.laws_in_use):
        meaning = ("density of being in state i at time t, when its clock has run for a time ", x)
        paper.define(applied(p, x, TIME), meaning)
        g = sp.Symbol(clocks[0])
        hazard = ("hazard rate of ", density(g, TIME), ", that is ", density(g, x) / survival(g, x))
        others = ", and likewise for the others" if len(clocks) > 1 else None
        paper.define(symbols.hazard(clocks[0]), (hazard, others))
    if working.model.clocks_in[working.model.initial]:
        paper.define(IMPULSE, "Dirac's delta function")
    paper.define(barred(p, s), ("Laplace transform of ", applied(p, TIME)))


def _formulation(working: Working, equations: ForwardEquations) -> Iterator[Block]:
    model, symbols = working.model, working.symbols
    p, x = symbols.of_any("P"), symbols.x
    working.check(map(equations.transformed, [*equations.forward.values(), *equations.boundary.values()]))
    if equations.boundary:
        whole = sp.Integral(applied(p, x, TIME), (x, 0, sp.oo))
        text: list[Inline] = [
            ("In a state with a clock, the time ", x, " for which it has run is a supplementary variable, "),
            ("and ", applied(p, TIME), " is ", whole, ". "),
        ]
        if any(len(clocks) > 1 for clocks in model.clocks_in):
            text.append(("Clocks that run together were started together, so they share one ", x, ". "))
        if any(model.running_on(move) and move.source != move.target for move in model.moves):
            text.append(("Where a clock runs on into the next state, ", x, " is carried over. "))
        if any(law.fixed_time is not None for law in model.laws_in_use.values()):
            text.append("A fixed time is the limit of laws whose hazard is concentrated at that time. ")
        yield lead_in((*text, "The flow into and out of each state gives the forward equations"))
    else:
        yield lead_in("The flow into and out of each state gives the forward equations")
    yield from as_equations(equations.forward.values(), "forward")
    if equations.boundary:
        yield lead_in(("A clock starts at ", x, " = 0, which gives the boundary conditions"))
        yield Equations(as_equations(equations.boundary.values()), "boundary")
    conditions = working.check(equations.initial_conditions())
    others = [left for left, right in conditions if right == 0]
    initial = as_equations([conditions[model.initial]])
    if others:
        initial.append(Equation(others[0], [*others[1:], sp.S.Zero]))
    yield lead_in("The initial conditions are")
    yield Equations(initial, "initial")
    if not equations.boundary:
        yield from markov_matrices.matrix_form(working)


def _solution(working: Working, equations: ForwardEquations) -> Iterator[Block]:
    symbols = working.symbols
    given = working.check(
        map(equations.transformed, [*equations.forward.values(), *equations.boundary.values()])
    )
    boundary = (" and ", Reference("boundary")) if equations.boundary else None
    yield lead_in(
        (
            "Under ",
            Reference("initial"),
            ", the Laplace transforms of ",
            Reference("forward"),
            boundary,
            " are",
        )
    )
    yield Equations(as_equations(given), "transformed")
    try:
        transforms = Transforms(working.model, symbols)
    except NoSolution as reason:
        yield Paragraph(f"Their solution is not written out, because {reason}.")
        return
    if transforms.in_age:
        yield lead_in(("Integrating the equations in ", symbols.x, " gives"))
        yield Equations(as_equations(working.check(transforms.in_age)), "in-age")
        yield lead_in(
            ("Putting these into the rest of ", Reference("transformed"), " and solving one by one,")
        )
    else:
        yield lead_in("Solving these one by one,")
    yield Equations(as_equations(working.check(transforms.solved)), "solved")
    yield from working.where([right for _, right in transforms.solved], "solved")
    total = Relation(sum_in_order(*map(symbols.transform, transforms.states)), 1 / symbols.s)
    yield lead_in("As they must, these add to the transform of 1:")
    yield from as_equations(working.check([total]))


def _long_run(working: Working) -> tuple[list[Block], LongRun | None]:
    """The section, and the weights with a name for their total."""
    paper, model, symbols = working.paper, working.model, working.symbols
    states, s = range(len(model.states)), symbols.s
    try:
        found = long_run(model, symbols)
    except NoSolution as reason:
        known = [
            Equation(symbols.of_state(i), [v]) for i in states if (v := paper.analysis.value(i)) is not None
        ]
        text = f"The long-run probabilities are not derived in general, because {reason}."
        if not known:
            return [Paragraph(text)], None
        return [lead_in(f"{text} At the given values,"), Equations(known, "long-run")], None
    total = found.total
    if not total.is_Atom:
        total = paper.parts.fresh("D")
        symbols.definitions[total] = found.total
    relations = working.check(Relation(symbols.of_state(i), found.weights.get(i, 0) / total) for i in states)
    blocks = [] if model.laws_in_use else list(markov_matrices.balance(working))
    if blocks:
        blocks.append(lead_in(("The solution of ", Reference("balance"), " is")))
    else:
        p = symbols.of_any("P")
        theorem = ("By the final value theorem, ", p, " is ", limit(s * barred(p, s), s, 0))
        blocks.append(lead_in((theorem, ". This gives")))
    items = [with_value(left, [right], paper.analysis.value(i)) for i, (left, right) in enumerate(relations)]
    has_numbers = any(len(item.sides) > 1 for item in items)
    blocks += [Equations(items, "long-run"), *working.where([right for _, right in relations], "long-run")]
    if has_numbers:
        blocks.append(Paragraph("Here and below, a number is the value for the given parameters."))
    return blocks, found._replace(total=total)


def _closed_form(paper: Paper, name: str) -> list[Expr]:
    """The cross-checked formula for general laws, where it is short."""
    formula = paper.analysis.formula(name, "general")
    return [paper.short(formula)] if fits(formula, 2 * LINE) and not formula.has(sp.Integral) else []


def _reliability(working: Working) -> Iterator[Block]:
    paper, model, symbols = working.paper, working.model, working.symbols
    analysis, s, letter = paper.analysis, symbols.s, symbols.unfailed
    if not model.failed:
        yield Paragraph("No state is failed, so the reliability is 1 and the time to failure is infinite.")
        return
    head = Lettering(analysis.as_typed).curve("reliability")
    paper.define(applied(head, TIME), "reliability: probability of no failure up to time t")
    states: list[int] = []
    try:
        transforms = Transforms(with_failures_absorbing(model), symbols, letter, model.failed)
    except NoSolution as reason:
        yield Paragraph(f"The transform of the reliability is not written out, because {reason}.")
    else:
        states, unfailed = transforms.states, symbols.of_any(letter)
        paper.define(
            applied(unfailed, TIME), "probability of being in state i at time t, with no failure so far"
        )
        yield lead_in(
            (
                (
                    "Make the failed states absorbing, and write ",
                    unfailed,
                    " in place of ",
                    symbols.of_any("P"),
                ),
                (". The same steps then lead from ", Reference("transformed"), " to"),
            )
        )
        yield Equations(as_equations(working.check(transforms.solved, absorbing=True)), "unfailed")
        yield from working.where([right for _, right in transforms.solved], "unfailed")
        total = sum_in_order(*(symbols.transform(state, letter) for state in states))
        trial = working.until_failure.trial
        true = sum(trial.transform(i) for i in range(len(model.states)) if i not in model.failed)
        working.check([Relation(total, sp.Float(true))], absorbing=True)
        yield lead_in("The reliability has the transform")
        yield Equation(barred(head, s), [total], "reliability")
    yield from _reliability_in_time(paper, head)
    sides = [limit(barred(head, s), s, 0), *_closed_form(paper, "mtsf")]
    yield lead_in("The mean time to failure (MTTF) is")
    yield from paper.parts.explained(with_value(paper.symbols["mtsf"], sides, analysis.value("mtsf")))
    if states and not model.laws_in_use and RegenerativeGraph(model, until_failure=True).failure_is_certain:
        yield from markov_matrices.mean_times(working, states)


def _reliability_in_time(paper: Paper, head: Expr) -> Iterator[Block]:
    model = paper.model
    spans = RegenerativeGraph(model, until_failure=True).spans.values()
    laws = [model.laws[clock] for span in spans for clock in model.clocks_in[span[0]]]
    if any(law.is_general for law in laws):
        yield Paragraph(
            (applied(head, TIME), " follows on inverting the transform, once the laws are given.")
        )
        return
    inverse = inverse_of(paper.analysis.reliability)
    if inverse is None or not fits(inverse[0]):
        yield Paragraph(
            (applied(head, TIME), " is the inverse of the transform, and has no short closed form.")
        )
        return
    formula, roots = inverse
    yield lead_in("Inverting it under the declared laws," if laws else "Inverting it,")
    yield from paper.parts.explained(Equation(applied(head, TIME), [paper.parts.shorten(formula)]), roots)
