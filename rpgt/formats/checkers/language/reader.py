"""A file in the PRISM language as a diagram."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from rpgt.diagram.graph import Diagram
from rpgt.diagram.provenance import provenance_of
from rpgt.errors import RpgtError
from rpgt.formats.checkers.language.chain import Chain
from rpgt.formats.checkers.language.constants import Constants
from rpgt.formats.checkers.language.measures import add_rewards, formula_text
from rpgt.formats.checkers.language.program import program_in
from rpgt.formats.checkers.prism import LONG_RUN_QUERY
from rpgt.formats.files import Source


@contextmanager
def _naming(file: str) -> Iterator[None]:
    try:
        yield
    except RpgtError as error:
        raise RpgtError(f"{file}: {error}") from None
    except ZeroDivisionError:
        raise RpgtError(f"{file}: an expression divides by zero. Check each denominator.") from None
    except RecursionError:
        raise RpgtError(f"{file}: its expressions are nested too deeply. Simplify them.") from None
    except (OverflowError, ValueError):
        raise RpgtError(f"{file}: an expression has no value in range. Check each pow and log.") from None


def fixed_constants(source: Source) -> set[str]:
    """The constants that do not become parameters, so that their values must come with the file."""
    text = source.text
    with _naming(source.file):
        program = program_in(text)
        return program.constants.keys() - program.rate_constants()


def read(source: Source) -> Diagram:
    text = source.text
    with _naming(source.file):
        program = program_in(text)
        chain = Chain(program, Constants(program, source.constants or {}))
        diagram = Diagram()
        provenance_of(diagram).file = source.file
        for number, state in enumerate(chain.states):
            diagram.add_node(str(number), label=chain.describe(state))
        diagram.initial = "0"
        add_rewards(diagram, chain, is_our_export=LONG_RUN_QUERY in text)
        _add_arrows(diagram, chain)
        _add_parameters(diagram, chain.constants)
        _add_labels(diagram, chain)
    return diagram


def _add_arrows(diagram: Diagram, chain: Chain) -> None:
    """A move that changes nothing is kept only if it is counted."""
    counted = {arrow for arrows in diagram.counts.values() for arrow in arrows}
    rates: dict[tuple[int, int], Any] = {}
    for source, target, _, rate in chain.moves:
        if source != target or f"{source} -> {target}" in counted:
            rates[source, target] = rates.get((source, target), 0) + rate
    if not rates:
        raise RpgtError("no command leaves the initial state. Check the guards and the initial values.")
    for (source, target), rate in rates.items():
        diagram.add_edge(str(source), str(target), rate=formula_text(rate))


def _add_parameters(diagram: Diagram, constants: Constants) -> None:
    diagram.parameters.update({name: formula_text(value) for name, value in constants.parameters().items()})
    for name, symbol in constants.symbols.items():
        if symbol.name != name:
            provenance_of(diagram).note(f"The constant {name} is the parameter {symbol.name}.")


def _add_labels(diagram: Diagram, chain: Chain) -> None:
    """A file with no labels and one initial state has none here, and so need not name failed states."""
    labels = {name: chain.where(condition) for name, condition in chain.program.labels.items()}
    if labels or len(chain.initial) > 1:
        labels["init"] = chain.initial
    provenance_of(diagram).labels = {name: list(map(str, states)) for name, states in labels.items()}
