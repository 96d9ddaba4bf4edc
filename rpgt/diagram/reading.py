"""`Reading`: what has been learnt so far in parsing one diagram, and what was found wrong."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from typing import Any

from rpgt.algebra.syntax.grammar import Scope
from rpgt.algebra.syntax.names import canonical
from rpgt.diagram.graph import Diagram
from rpgt.diagram.provenance import provenance_of
from rpgt.diagram.run_together import RunTogetherError
from rpgt.errors import Problems, RpgtError, shorten, suggest


class Reading:
    """The parts of the parser share one of these.

    Attributes
    ----------
    index : dict
        The number of each state, by name.
    scopes : list
        For each formula read so far, its entry's key and the names that it used.
    doubts : list of str
        Warnings of what may be a slip.
    declared : set of str
        The names under [parameters].
    """

    def __init__(self, diagram: Diagram) -> None:
        self.diagram = diagram
        self.provenance = provenance_of(diagram)
        self.problems = Problems(self.provenance.file)
        self.index: dict[str, int] = {}
        self.scopes: list[tuple[tuple[Hashable, ...], Scope]] = []
        self.doubts: list[str] = []
        self.declared: set[str] = set()

    def at(self, *key: Hashable) -> AbstractContextManager[None]:
        return self.problems.at(self.provenance.describe(*key))

    @contextmanager
    def sparing_saved(self, *key: Hashable) -> Iterator[None]:
        """In a saved file, a name that may be run together gets a warning in place of its refusal."""
        try:
            yield
        except RunTogetherError as error:
            if not self.provenance.is_saved:
                raise
            self.doubts.append(f"{self.provenance.describe(*key)}: {error} It is read as one name.")

    def scope(self, *key: Hashable, **options: Any) -> Scope:
        scope = Scope(parameters=self.declared, **options)
        self.scopes.append((key, scope))
        return scope

    def named(self, kind: str, table: Mapping[Any, Any]) -> Iterator[tuple[str, str, Any]]:
        """Each entry with its key as typed and its canonical name, refusing a name given twice."""
        seen: dict[str, str] = {}
        for key, value in table.items():
            name = ""
            with self.at(kind, str(key)):
                name = canonical(str(key))
                if seen.setdefault(name, str(key)) != str(key):
                    raise RpgtError(f"it is the same name as '{seen[name]}'. Keep one of the two.")
            if name:
                yield str(key), name, value

    def state_index(self, name: object) -> int:
        text = str(name) if str(name) in self.index else str(name).strip()
        if text not in self.index:
            raise RpgtError(f"'{shorten(name)}' is not a state. {suggest(name, self.index)}")
        return self.index[text]

    def parameters_met(self) -> set[str]:
        """The declared parameters, and those that the formulas read so far use."""
        return self.declared | {
            name
            for _, scope in self.scopes
            for spelling, name in scope.spellings.items()
            if spelling not in scope.timed
        }
