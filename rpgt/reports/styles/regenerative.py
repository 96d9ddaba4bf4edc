"""The classical regenerative point derivation: the kernel, a recursion for each measure, and its limit."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace

import sympy as sp
from sympy import Expr

from rpgt.algebra.syntax.notation_terms import applied, double_starred, limit, starred, sum_in_order
from rpgt.algebra.syntax.terms import TIME, Quantity
from rpgt.analysis.core import AnalysisCore
from rpgt.derivations.kernel import KernelEquations
from rpgt.derivations.ratios import Ratio, Ratios
from rpgt.derivations.recursions import Recursion, Recursions, jobs_that_make_up_busy, letters_of
from rpgt.documents.document import (
    Block,
    Equation,
    Equations,
    Heading,
    Inline,
    Paragraph,
    Reference,
    joined,
    lead_in,
)
from rpgt.markov.chain import OutOfReach
from rpgt.reports.measures import as_ratio, heading_of, own_measure
from rpgt.reports.paper import Paper, Section, fits
from rpgt.reports.styles import kernel as kernel_blocks

_MEASURES = "Measures of system effectiveness"
_EARNED = ("eta", "m", "n")
"""The kinds of symbol in which `analysis.graphical` writes what a period earns."""


def sections(paper: Paper) -> Iterator[Section]:
    if not paper.has_working:
        yield Section("measures", _MEASURES, list(_without_working(paper)))
        return
    kernel = paper.kernel
    steps = (
        kernel_blocks.kernel_functions,
        kernel_blocks.chances,
        kernel_blocks.sojourn_times,
        kernel_blocks.mean_times,
        kernel_blocks.values,
    )
    blocks = [block for step in steps for block in step(paper, kernel)]
    yield Section("kernel", "Transition probabilities and mean sojourn times", blocks)
    yield Section("measures", _MEASURES, list(_Measures(paper, kernel).blocks()))


def _without_working(paper: Paper) -> Iterator[Block]:
    if paper.analysis.why_rpgt_fails:
        yield Paragraph("The system may have no regeneration point, so there are no recursive relations.")
    else:
        yield Paragraph("The diagram has too many states for its recursive relations to be written out.")
    for name in paper.names:
        yield Heading(heading_of(name), 2)
        yield from own_measure(paper, name) if name in paper.model.measures else _result(paper, name)


def _result(paper: Paper, name: str, before: tuple[Inline, ...] = ()) -> Iterator[Block]:
    """A measure that is not written as N/D: its formula if that is short, or else its number."""
    formula, sides = paper.analysis.formula(name, "general"), list(before)
    if fits(formula):
        sides.append(paper.short(formula))
    elif (value := paper.analysis.value(name)) is not None:
        sides.append(value)
    if sides:
        yield from paper.parts.explained(Equation(paper.symbols[name], sides, name))


def _with_variables(text: str) -> Inline:
    """`text`, with the letters of "time t" and "state i" set as mathematics."""
    pieces = re.split(r"(?<=time )(t)\b|(?<=state )(i)\b", text)
    return tuple(sp.Symbol(piece) if piece in ("t", "i") else piece for piece in pieces if piece)


class _RatiosInTransforms(Ratios):
    """N/D in the symbols of this school, with W*(0) for the mean busy time of a period."""

    def __init__(self, analysis: AnalysisCore) -> None:
        super().__init__(analysis)
        self.earned: dict[str, dict[Expr, Expr]] = {}
        """For each measure, the symbols of what its periods earn, and how each is printed."""

    def of(self, name: str) -> Ratio | None:
        ratio = super().of(name)
        if ratio is None:
            return None
        if name == "mtsf":
            self.earned[name] = {}
            return ratio
        _, forcing, tag = letters_of(self._analysis)[name]
        earned = self.earned[name] = {
            q: q if q.kind == "n" else starred(Quantity(forcing, q.states[:1], tag), 0)
            for q in ratio.numerator.atoms(Quantity)
            if q.kind in _EARNED
        }
        return Ratio(*(part.xreplace(earned) for part in ratio))


class _Measures:
    """The section on the measures."""

    def __init__(self, paper: Paper, kernel: KernelEquations) -> None:
        self._paper, self._kernel = paper, kernel
        self._recursions = Recursions(kernel)
        self._ratios = paper.ratios = _RatiosInTransforms(paper.analysis)
        self._s = paper.variable("s", "z")

    def blocks(self) -> Iterator[Block]:
        paper = self._paper
        paper.parts.share(
            paper.in_routes(part) for name in paper.names for part in self._ratios.of(name) or ()
        )
        for name in paper.names:
            yield Heading(heading_of(name), 2)
            yield from own_measure(paper, name) if name in paper.model.measures else self._measure(name)

    def _measure(self, name: str) -> Iterator[Block]:
        paper = self._paper
        rewards = paper.analysis.definitions.rewards
        if name.startswith("busy_") and any(rewards[name]) and rewards[name] == rewards.get("busy"):
            yield lead_in("The server has this job whenever it is busy, so")
            yield Equation(paper.symbols[name], [paper.symbols["busy"]], name)
            return
        if name == "busy" and len(jobs := jobs_that_make_up_busy(paper.analysis)) > 1:
            yield lead_in("The server does one job at a time, so its busy period is the sum of those below:")
            yield Equation(paper.symbols[name], [sum_in_order(*(paper.symbols[job] for job in jobs))], name)
            return
        if name != "mtsf" and not any(rewards[name]):
            yield lead_in("Nothing in the diagram counts towards this measure, so")
            yield from _result(paper, name)
            return
        if name == "mtsf" and not paper.analysis.plan.failure_free.failure_is_certain:
            yield lead_in("The system may never fail, so")
            yield Equation(paper.symbols[name], [sp.oo], name)
            return
        try:
            recursion = self._recursion(name)
            why_not = "a period with circuits can end in the same state by a counted move and by another"
        except OutOfReach:
            recursion, why_not = None, "too many clocks run together for them to be checked"
        before: tuple[Inline, ...] = ()
        if recursion:
            yield from self._relations(name, recursion)
            transform, long_run = self._limit(name, recursion.unknown)
            kind = "Laplace–Stieltjes" if isinstance(transform, double_starred) else "Laplace"
            taking = (f"Taking {kind} transforms of ", Reference(f"{name}-relations"))
            yield lead_in((taking, " and solving for ", transform, " gives"))
            before = (long_run,)
        else:
            yield Paragraph(f"The recursive relations are not written, since {why_not}.")
        if ratio := as_ratio(paper, name, before, name):
            yield from ratio
            yield from self._earnings(name)
        else:
            yield from _result(paper, name, before)
            yield Paragraph(
                f"It is not written as one ratio in the transition probabilities, {self._why(name)}."
            )

    def _why(self, name: str) -> str:
        plan = self._paper.analysis.plan
        if name != "mtsf" and len(plan.classes) > 1:
            return "since the long run is a mix of several closed classes of states"
        if name != "mtsf" and not plan.layout.graph[plan.base.state]:
            return "since the system ends in a state that it never leaves"
        return "which would have too many terms"

    def _recursion(self, name: str) -> Recursion | None:
        if name == "mtsf":
            return self._recursions.time_to_failure()
        if letters_of(self._paper.analysis)[name].unknown == "V":
            return self._recursions.count(name)
        return self._recursions.share_of_time(name)

    def _limit(self, name: str, unknown: Quantity) -> tuple[Expr, Expr]:
        """The transform of the unknown function, and the measure as its limit."""
        s = self._s
        transform = starred(unknown, s) if unknown.kind in ("A", "B") else double_starred(unknown, s)
        return transform, limit((1 - transform) / s if name == "mtsf" else s * transform, s, 0)

    def _relations(self, name: str, recursion: Recursion) -> Iterator[Block]:
        paper, letter, tag = self._paper, recursion.unknown.kind, recursion.unknown.via
        function = applied(Quantity(letter, ("i",), tag), TIME)
        meaning, forcing_meaning = self._meanings(name, letter)
        paper.define(function, _with_variables(f"{meaning}, from regenerative state i"))
        if letter in ("phi", "V"):
            q, cumulative = (applied(Quantity(kind, ("i", "j")), TIME) for kind in "qQ")
            paper.define(cumulative, ("integral of ", q, " from 0 to ", TIME))
            paper.define("Ⓢ, **", "Stieltjes convolution, and Laplace–Stieltjes transform")
        else:
            paper.define("©, *", "ordinary convolution, and Laplace transform")
        start = (", given that the system entered the regenerative state ", sp.Symbol("i"), " at time 0. ")
        absorbing = "With the failed states absorbing," if name == "mtsf" else "Then"
        yield lead_in(("Let ", function, _with_variables(f" be the {meaning}"), start, absorbing))
        for left, right in recursion.relations:
            yield Equation(left, [right], f"{name}-relations")
        if not (recursion.forcing or recursion.unwritten):
            return
        forcing = applied(Quantity(letters_of(paper.analysis)[name].forcing, ("i",), tag), TIME)
        paper.define(forcing, _with_variables(forcing_meaning))
        where: Inline = (
            "where ",
            forcing,
            _with_variables(f" is the {forcing_meaning}"),
            ":" if recursion.forcing else ".",
        )
        yield Paragraph(where, leads_in=bool(recursion.forcing), continues=True)
        if recursion.forcing:
            yield Equations([Equation(left, [right]) for left, right in recursion.forcing], f"{name}-forcing")
        if recursion.unwritten:
            reason = ", since the system can circle, or take very many routes, before it regenerates."
            yield Paragraph(("No formula is given for ", joined(recursion.unwritten), reason))

    def _meanings(self, name: str, letter: str) -> tuple[str, str]:
        """What the unknown function is, and its forcing term."""
        if letter == "phi":
            return "distribution function of the time to system failure", ""
        if letter == "V":
            events = "visits by the server" if name == "visits" else f"events of the kind “{name}”"
            return (
                f"expected number of {events} up to time t",
                f"expected number of {events} up to time t that come before the first regeneration",
            )
        if letter == "B":
            job = "" if name == "busy" else f" with the job “{name.removeprefix('busy_')}”"
            meaning = f"probability that the server is busy{job} at time t"
        elif any(state.capacity not in (0, 1) for state in self._paper.model.states):
            meaning = "expected share of full capacity at time t"
        else:
            meaning = "probability that the system is up at time t"
        return meaning, f"{meaning}, with no regeneration since state i"

    def _earnings(self, name: str) -> Iterator[Block]:
        """The M*(0), W*(0) and n of a numerator."""
        earned = self._ratios.earned[name]
        lines = [
            replace(self._kernel.checked(line), symbol=earned[line.symbol])
            for line in self._paper.analysis.working.sojourns
            if line.symbol in earned
        ]
        yield from kernel_blocks.formulas(self._paper, "Here, over one period,", lines, f"{name}-earned")
