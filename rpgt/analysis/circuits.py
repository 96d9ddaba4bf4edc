"""`circuits`: the paths and circuits of a diagram, and the choice of base state."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from rpgt.algebra.rational.ratio import TooLarge
from rpgt.analysis.core import AnalysisCore, start_analysis
from rpgt.analysis.words import one_of
from rpgt.controls import setting
from rpgt.diagram.graph import Diagram
from rpgt.diagram.model import Model
from rpgt.notebook import Displayed
from rpgt.regenerative.base_state import NAMINGS, choose_base, level_name
from rpgt.regenerative.paths_and_circuits import LISTING_LIMIT, Route, Walk, Walks

Names = tuple[str, ...]


@dataclass(frozen=True)
class Path:
    """A simple path from the base state, with its primary circuits, its secondary ones, and so on.

    Attributes
    ----------
    states : tuple of str
        The states along the path.
    circuits : list of list of tuple of str
        The circuits that hang on it, level by level.

    Examples
    --------
    >>> import rpgt
    >>> rpgt.circuits(rpgt.example("one-failure-type")).base_paths[0]
    Path(states=('S3', 'S1'), circuits=[])
    """

    states: Names
    circuits: list[list[Names]]


class Circuits(Displayed):
    """The result of `circuits`. A listing that would pass the limit raises RpgtError when it is read.

    A path or circuit is a tuple of the names of its states.

    Attributes
    ----------
    regenerative_states, non_regenerative_states : tuple of str
        The states in which a period can start, and those that periods only pass through.
    via : dict
        The states that a step (i, j) can pass: while a clock runs on, or because they are
        marked `regenerative = false`.
    paths : dict
        `paths[i][j]` lists the simple paths from i to j.
    circuits : dict
        `circuits[i]` lists the circuits at i, level by level.
    base_state, base_reason : str
        The base state, and why it was chosen.
    base_paths : list of Path
        The simple paths from the base state, each with the circuits that hang on it.
    naming : {"simple", "primary"}
        What the circuits of the first level are called.
    warnings : list of str
        What to know about the diagram, and which listings pass the limit.

    Examples
    --------
    >>> import rpgt
    >>> listing = rpgt.circuits(rpgt.example("one-failure-type"))
    >>> listing.base_state, listing.paths["S1"]["S3"]
    ('S3', [('S1', 'S2', 'S3'), ('S1', 'S3')])
    """

    def __init__(self, analysis: AnalysisCore, naming: str = "simple") -> None:
        self.naming = one_of(NAMINGS, naming, "naming of circuits")
        analysis.require_rpgt()
        self._plan = analysis.plan
        self._model = analysis.model
        base = self._plan.base
        if naming != "simple" and not self._plan.base_is_given:
            base = choose_base(self._plan.layout, self._plan.limit, self.naming)
        self.base_state = self._model.names[base.state]
        self.base_reason = base.reason

    def _names(self, route: Route) -> Names:
        return tuple(self._model.names[state] for state in route)

    def _walks(self) -> Walks:
        return Walks(self._plan.layout.graph, self._plan.limit)

    def _levels(self, walks: Walks, on: list[Walk]) -> list[list[Names]]:
        return [[self._names(route) for route in level] for level in walks.levels(on)]

    @property
    def regenerative_states(self) -> Names:
        """The states that can be entered with every clock fresh, but for those that are folded."""
        return self._names(tuple(self._plan.layout.graph))

    @property
    def non_regenerative_states(self) -> Names:
        """The states that are only ever entered while a clock runs on, and those that are folded."""
        return self._names(tuple(self._plan.layout.non_regenerative))

    @cached_property
    def via(self) -> dict[tuple[str, str], Names]:
        """The states that each step i -> j can pass on the way, where there are any."""
        layout, names = self._plan.layout, self._model.names
        passed = {(i, j): layout.routes(i, j)[1] for i, ends in layout.graph.items() for j in ends}
        return {(names[i], names[j]): self._names(states) for (i, j), states in passed.items() if states}

    @cached_property
    def paths(self) -> dict[str, dict[str, list[Names]]]:
        """The simple paths from each state to each that it reaches; to itself, its simple circuits."""
        walks, names = self._walks(), self._model.names
        table = {}
        for start in self._plan.layout.graph:
            found: dict[int, list[Names]] = {}
            for walk in sorted(walks.paths(start) + walks.circuits(walks.loop_at(start))):
                found.setdefault(walk.states[-1], []).append(self._names(walk.states))
            table[names[start]] = {names[end]: found[end] for end in sorted(found)}
        return table

    @cached_property
    def circuits(self) -> dict[str, list[list[Names]]]:
        """For each state: its simple circuits, then the primary ones, and so on."""
        walks = self._walks()
        table = {}
        for state in self._plan.layout.graph:
            simple = walks.circuits(walks.loop_at(state))
            own = [self._names(walk.states) for walk in simple]
            table[self._model.names[state]] = [own, *self._levels(walks, simple)]
        return table

    @cached_property
    def base_paths(self) -> list[Path]:
        """Every simple path from the base state, in the order of the states that they lead to."""
        walks = self._walks()
        found = sorted(walks.paths(self._plan.base.state), key=lambda walk: (walk.states[-1], walk.states))
        return [Path(self._names(walk.states), self._levels(walks, [walk])) for walk in found]

    def level_name(self, level: int) -> str:
        """What the circuits at a depth are called.

        Parameters
        ----------
        level : int
            The depth. The circuits at a state itself have depth 0.

        Returns
        -------
        str
            The name, in this listing's naming.

        Examples
        --------
        >>> import rpgt
        >>> rpgt.circuits(rpgt.example("reduced-capacity")).level_name(1)
        'primary'
        """
        return level_name(level, self.naming)

    @property
    def warnings(self) -> list[str]:
        """What to know about the diagram, and which listings pass the limit."""
        warnings = [*self._model.warnings, *self._plan.warnings]
        left_out = [name for name in ("paths", "circuits") if listed(self, name) is None]
        if left_out:
            warnings.append(
                f"The {' and '.join(left_out)} are not listed: they pass the limit of {self._plan.limit:,}. "
                f"Raise {setting('limit')} to see them."
            )
        return warnings


def listed(listing: Circuits, name: str) -> Any:
    """The attribute "paths", "circuits" or "base_paths" of a listing, or None if it passes the limit."""
    try:
        return getattr(listing, name)
    except TooLarge:
        return None


def model_of(listing: Circuits) -> Model:
    """The model that was listed. It is kept off the public face."""
    return listing._model  # noqa: SLF001


def circuits(
    diagram: Diagram,
    values: Mapping[Any, object] | None = None,
    *,
    base: object = None,
    naming: str = "simple",
    limit: int = LISTING_LIMIT,
) -> Circuits:
    """The simple paths and nested circuits among the regenerative states. Their number grows exponentially.

    A simple path repeats no state, and a simple circuit repeats only its first. The circuits that hang
    on one are its primary circuits, those that hang on these its secondary ones, and so on.

    Parameters
    ----------
    diagram : Diagram
        The system.
    values : mapping, optional
        Values in place of the diagram's own. A rate of zero removes its arrow.
    base : str or int, optional
        The base state. By default it is the recurrent state with the most simple circuits.
    naming : {"simple", "primary"}
        With "primary" the simple circuits are called primary, and the other names shift by one.
    limit : int
        The most paths and circuits that a listing may have.

    Returns
    -------
    Circuits
        The listings, each made when it is first read.

    Examples
    --------
    >>> import rpgt
    >>> circuits(rpgt.example("reduced-capacity")).circuits["4"]
    [[('4', '1', '4')], [('1', '0', '1'), ('1', '2', '0', '1')], [('0', '3', '0')]]
    """
    return Circuits(start_analysis(diagram, values, base=base, limit=limit), naming)
