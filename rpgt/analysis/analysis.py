"""`analyse`: the measures of a diagram as formulas and numbers, each cross-checked when first asked for."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from rpgt.analysis.core import AnalysisCore, Values, start_analysis
from rpgt.analysis.cross_check import CrossCheck
from rpgt.analysis.curves import Curve
from rpgt.analysis.evaluation import Target
from rpgt.analysis.formulas import Formula
from rpgt.analysis.results import MAX_TERMS
from rpgt.analysis.working import Working
from rpgt.diagram.apply_values import settle
from rpgt.diagram.graph import Diagram
from rpgt.diagram.parse import snapshot
from rpgt.errors import listing
from rpgt.notebook import Displayed
from rpgt.regenerative.paths_and_circuits import LISTING_LIMIT


class _Lazy(Mapping[str, Any]):
    """Formulas by name, each worked out when it is first read."""

    def __init__(self, core: AnalysisCore, targets: Mapping[str, Target]) -> None:
        self._core, self._targets = core, targets

    def __getitem__(self, name: str) -> Formula | None:
        return self._core.standalone_formula(self._targets[str(name)])

    def __iter__(self) -> Iterator[str]:
        return iter(self._targets)

    def __len__(self) -> int:
        return len(self._targets)

    def __repr__(self) -> str:
        return repr(dict(self))


class Analysis(Displayed):
    """The result of `analyse`. Nothing is computed until it is asked for, and nothing twice.

    A formula is a sympy expression, a `Steps` if it is too large to expand, or None if there is none.

    Attributes
    ----------
    mtsf, availability, busy, visits : formula
        The built-in measures.
    measures, probabilities : mapping
        Formulas by the name of the measure, or of the state.
    reliability, point_availability : Curve
        R(t) and A(t).
    base_state, base_reason : str or None
        The base state, and why it was chosen.
    working : Working
        The derivation, line by line.
    cross_check : CrossCheck
        The comparison of every result with the Markov solution.
    warnings : list of str
        What to know about the diagram, and about the results read so far.

    Examples
    --------
    >>> import rpgt
    >>> result = rpgt.analyse(rpgt.example("one-failure-type"))
    >>> result.mtsf, result.cross_check.agrees
    (1/lambda1, True)
    """

    def __init__(self, core: AnalysisCore) -> None:
        self._core = core

    @property
    def mtsf(self) -> Formula | None:
        """Mean time to system failure."""
        return self._core.standalone_formula("mtsf")

    @property
    def availability(self) -> Formula | None:
        """The long-run share of time at work, weighted by capacity."""
        return self._core.standalone_formula("availability")

    @property
    def busy(self) -> Formula | None:
        """The long-run share of time for which the server is busy."""
        return self._core.standalone_formula("busy")

    @property
    def visits(self) -> Formula | None:
        """The server's visits per unit time."""
        return self._core.standalone_formula("visits")

    @property
    def measures(self) -> Mapping[str, Any]:
        """The formula of every measure by name: the built-in ones, the counts and the user's own."""
        return _Lazy(self._core, {name: name for name in self._core.definitions.names})

    @property
    def probabilities(self) -> Mapping[str, Any]:
        """The formula of each state's long-run probability."""
        return _Lazy(self._core, {name: index for index, name in enumerate(self._core.model.names)})

    @property
    def reliability(self) -> Curve:
        """R(t), the chance of no failure up to time t."""
        return self._core.reliability

    @property
    def point_availability(self) -> Curve:
        """A(t), the chance of being at work at time t, weighted by capacity."""
        return self._core.point_availability

    def formula(self, measure: str, form: str = "particular") -> Formula | None:
        """A measure in one of the three forms that a paper gives.

        Parameters
        ----------
        measure : str
            The name of a measure, or ``P(state)``.
        form : {"particular", "general", "graphical"}
            "graphical" is in p, mu and V (see `working`); "general" is in the rates and the transforms
            of the clocks; "particular" has the declared laws put in, where the grammar can hold them.

        Returns
        -------
        sympy expression, Steps or None
            None means that there is no formula in that form; `warnings` says why.

        Examples
        --------
        >>> import rpgt
        >>> rpgt.analyse(rpgt.example("cold-standby")).formula("availability", "general")
        1/(lambda*mean(g) + laplace(g, lambda))
        """
        return self._core.named_formula(measure, form)

    def value(self, measure: str) -> float:
        """The number for a measure at the diagram's values.

        Parameters
        ----------
        measure : str
            The name of a measure, or ``P(state)``.

        Returns
        -------
        float
            Where there is no number, an `RpgtError` says why.

        Examples
        --------
        >>> import rpgt
        >>> rpgt.analyse(rpgt.example("one-failure-type")).value("mtsf")
        5.0
        """
        return self._core.named_value(measure)

    def evaluate(
        self, values: Mapping[Any, Any] | None = None, measures: Iterable[str] | None = None
    ) -> Values:
        """Numbers for the measures at other values.

        Each point is decided afresh, so a rate may be zero and two rates may be equal.

        Parameters
        ----------
        values : mapping, optional
            Numbers or arrays in place of the diagram's parameters. Arrays broadcast.
        measures : iterable of str, optional
            The measures wanted; by default, all. One that lacks a value is an error if it is named
            here, and otherwise None.

        Returns
        -------
        dict
            Numbers or arrays by the name of the measure. They are its attributes too.

        Examples
        --------
        >>> import rpgt
        >>> result = rpgt.analyse(rpgt.example("one-failure-type"))
        >>> result.evaluate({"lambda1": [0.25, 0.5]}).mtsf.tolist()
        [4.0, 2.0]
        """
        return self._core.evaluate(values, measures)

    @property
    def base_state(self) -> str | None:
        """The base state; None if RPGT does not apply, and the answer is the Markov chain's."""
        return self._core.base_state

    @property
    def base_reason(self) -> str | None:
        """Why that state is the base state."""
        return self._core.base_reason

    @property
    def working(self) -> Working:
        """The derivation: p, mu, the loops, the factors V, and each measure in those."""
        return self._core.working

    @property
    def cross_check(self) -> CrossCheck:
        """The verdict on every measure and probability. Reading it computes them all."""
        return self._core.cross_check

    @property
    def warnings(self) -> list[str]:
        """What to know about the diagram, and about the results computed so far."""
        return self._core.warnings

    def __repr__(self) -> str:
        name = self._core.model.title or self._core.model.file or "a diagram"
        return f"<Analysis of {name}: {listing(self._core.definitions.names)}>"


def core_of(analysis: Analysis) -> AnalysisCore:
    """The object behind an `Analysis` that a user has handed back. It is kept off the public face."""
    return analysis._core  # noqa: SLF001


def analyse(
    diagram: Diagram,
    values: Mapping[Any, object] | None = None,
    *,
    base: object = None,
    general: bool = False,
    numeric: bool = False,
    method: str = "auto",
    limit: int = LISTING_LIMIT,
    max_terms: int = MAX_TERMS,
) -> Analysis:
    """Analyse a diagram by RPGT. Also spelled `analyze`.

    Parameters
    ----------
    diagram : Diagram
        The diagram. Editing it later does not change the result.
    values : mapping, optional
        Numbers or formulas that stand in for the diagram's parameters, by name.
    base : state, optional
        The base state, chosen by hand. It changes the working, and no measure.
    general : bool
        Keep every clock general in the formulas. Numbers still use the declared laws.
    numeric : bool
        Skip the formulas.
    method : {"auto", "paths", "reduction"}
        How the factors V are found.
    limit : int
        The most paths and circuits to list.
    max_terms : int
        The size past which a formula is given as `Steps`, and not expanded.

    Returns
    -------
    Analysis
        Each result is computed, and cross-checked, when it is first read.

    Examples
    --------
    >>> import rpgt
    >>> rpgt.analyse(rpgt.example("one-failure-type")).mtsf
    1/lambda1
    """
    return Analysis(
        start_analysis(
            diagram,
            values,
            base=base,
            general=general,
            numeric=numeric,
            method=method,
            limit=limit,
            max_terms=max_terms,
        )
    )


analyze = analyse


def cross_check(diagram: Diagram, values: Mapping[Any, object] | None = None) -> CrossCheck:
    """Compare every RPGT result for a diagram with its Markov solution.

    Parameters
    ----------
    diagram : Diagram
        The diagram. Editing it later does not change the result.
    values : mapping, optional
        Numbers or formulas that stand in for the diagram's parameters, by name.

    Returns
    -------
    CrossCheck
        The verdict, the method that was used, and any differences.

    Examples
    --------
    >>> import rpgt
    >>> rpgt.cross_check(rpgt.example("one-failure-type")).agrees
    True
    """
    return analyse(diagram, values).cross_check


def validate(diagram: Diagram) -> list[str]:
    """Check a diagram without solving it.

    Parameters
    ----------
    diagram : Diagram
        The diagram.

    Returns
    -------
    list of str
        Its warnings. If it is not valid, an `RpgtError` lists the problems.

    Examples
    --------
    >>> import rpgt
    >>> rpgt.validate(rpgt.example("one-failure-type"))
    []
    """
    return list(settle(snapshot(diagram)).warnings)
