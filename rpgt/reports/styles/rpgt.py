"""The Regenerative Point Graphical Technique: paths, base state, p and mu, the factors V, and N/D."""

from __future__ import annotations

from collections.abc import Iterator

from rpgt.algebra.syntax.terms import TIME, Quantity, density, laplace
from rpgt.documents.document import Block, Equation, Heading, Paragraph, Reference, lead_in
from rpgt.reports.derivation import curve_formulas
from rpgt.reports.editing import labels_in
from rpgt.reports.lettering import Lettering
from rpgt.reports.measures import as_ratio, heading_of, own_measure
from rpgt.reports.notation import BUILT_IN
from rpgt.reports.paper import Paper, Section, fits
from rpgt.reports.styles import rpgt_kernel
from rpgt.reports.styles.rpgt_paths import Listings, factors, label_of_factors


def sections(paper: Paper) -> Iterator[Section]:
    if not paper.has_working:
        yield _measures(paper, set())
        return
    listings = Listings(paper)
    yield listings.paths()
    yield listings.base()
    yield rpgt_kernel.section(paper)
    summed = factors(paper)
    yield summed
    yield _measures(paper, labels_in(summed.blocks))
    yield from listings.appendices()


def _in_factors(paper: Paper, name: str, labels: set[str]) -> Iterator[Block]:
    """A measure in the V, and then cleared of them as N/D. `labels` are those of the printed factors."""
    symbol, formula = paper.symbols[name], paper.analysis.graphical.measure(name)
    uses_factors = any(q.kind in ("V", "V~", "L", "L~", "pi") for q in formula.atoms(Quantity))
    if uses_factors or paper.ratios.of(name) is None:
        paper.ratios.trial.check_measure(name, formula)
        short = paper.short(paper.in_routes(formula))
        yield from paper.parts.explained(Equation(symbol, [short], f"{name}-in-V"))
    if ratio := as_ratio(paper, name, label=name):
        label = label_of_factors(until_failure=name == "mtsf")
        if uses_factors and label in labels:
            put_in = ("Putting ", Reference(label), " into ", Reference(f"{name}-in-V"))
            yield lead_in((put_in, " and clearing fractions gives"))
        yield from ratio


def _measure(paper: Paper, name: str, labels: set[str]) -> Iterator[Block]:
    analysis, symbol = paper.analysis, paper.symbols[name]
    yield Heading(heading_of(name), 2)
    if name in paper.model.measures:
        yield from own_measure(paper, name)
        return
    if name in BUILT_IN:
        yield Paragraph((symbol, " ", BUILT_IN[name].meaning), leads_in=paper.has_working)
    if paper.has_working:
        yield from _in_factors(paper, name, labels)
    if fits(formula := analysis.formula(name, "general")) and not (formula.is_Number and paper.has_working):
        yield lead_in("In the rates and the transforms," if paper.model.laws_in_use else "In the rates,")
        yield from paper.parts.explained(Equation(symbol, [paper.short(formula)]))
    elif not paper.has_working and (value := analysis.value(name)) is not None:
        yield lead_in("At the given values,")
        yield Equation(symbol, [value])


def _measures(paper: Paper, labels: set[str]) -> Section:
    analysis = paper.analysis
    if paper.has_working:
        built_in = [name for name in paper.names if name not in paper.model.measures]
        paper.parts.share(paper.in_routes(part) for name in built_in for part in paper.ratios.of(name) or ())
    blocks = [block for name in paper.names for block in _measure(paper, name, labels)]
    if paper.has_working and not paper.model.laws_in_use and fits(analysis.reliability.transform):
        letter = Lettering(analysis.as_typed).curve("reliability")
        paper.define(density(letter, TIME), "reliability: the probability of no failure up to time t")
        paper.define(laplace(letter, analysis.reliability.s), "its Laplace transform")
        blocks += [Heading("Reliability", 2), *curve_formulas(analysis, analysis.reliability, paper.parts)]
    return Section("measures", "Measures of system effectiveness", blocks)
