"""Refuses a name that stands for two things in one diagram, or that could be read in two ways."""

from __future__ import annotations

from rpgt.algebra.syntax.names import canonical
from rpgt.algebra.syntax.terms import TIME
from rpgt.controls import advice
from rpgt.diagram.measure_letters import LETTERS
from rpgt.diagram.model import Model
from rpgt.diagram.reading import Reading
from rpgt.diagram.rewards import built_in_rewards
from rpgt.diagram.run_together import doubtful_names, likely_products, refuse_swallowed
from rpgt.diagram.symbols import refuse_products
from rpgt.errors import RpgtError


def check_names(reading: Reading, model: Model, declared_clocks: set[str]) -> None:
    taken = {canonical(name) for name in ("mtsf", *built_in_rewards(model))}
    for kind, table, may_replace in (
        ("count", model.counts, "visits"),
        ("measure", model.measures, "unavailability"),
    ):
        for name in table:
            with reading.at(kind, name):
                if canonical(name) in taken and name != may_replace:
                    raise RpgtError("another measure has this name. Rename it.")
                taken.add(canonical(name))
    clocks = declared_clocks | set(model.laws)
    defined = {s for expr in model.definitions.values() for s in expr.free_symbols}
    symbols = {str(s) for s in (*model.symbols, *defined)} | reading.declared
    for name in sorted(symbols & (taken | clocks)):
        if name in clocks:
            kind, mend = "clock", f"Write {name}(t) on every arrow of the clock, or rename"
        else:
            kind, mend = "measure", "Rename"
        reading.problems.add(f"parameter {name}", f"a {kind} has the same name. {mend} one of the two.")
    known = symbols | taken | clocks | {str(s) for e in model.measures.values() for s in e.free_symbols}
    declared = reading.declared | taken | declared_clocks
    for key, scope in reading.scopes:
        if spellings := scope.spellings:
            with reading.at(*key):
                with reading.sparing_saved(*key):
                    refuse_swallowed(scope, declared, known, timeless=key[0] != "measure")
                refuse_products(spellings, declared, known | set(LETTERS) if key[0] == "measure" else known)
                reading.doubts += doubtful_names(scope, declared, known)
                if "t" in spellings and key[0] not in ("measure", "clock"):
                    raise RpgtError(
                        "t is time, and only a clock may depend on it. Write a constant rate, or a "
                        f"density such as g(t) with its law {advice('clocks', 'under [clocks]')}."
                    )
    reading.doubts += likely_products([scope for _, scope in reading.scopes], model.moves, declared, known)
    if TIME in model.definitions:
        reading.problems.add("parameter t", "t is time. Rename the parameter.")
