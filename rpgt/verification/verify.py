"""`verify`: judges somebody's working against the diagram, and says where it went wrong."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from rpgt.analysis.core import AnalysisCore
from rpgt.controls import setting, task
from rpgt.diagram.cases import with_definitions
from rpgt.diagram.graph import Diagram
from rpgt.diagram.parse import snapshot
from rpgt.diagram.symbols import read_values
from rpgt.errors import RpgtError
from rpgt.formats.claims import Entry, read_claims
from rpgt.formats.files import PathLike, Source, read_bytes
from rpgt.formats.manuscript.reading import is_manuscript, read_manuscript
from rpgt.notebook import Displayed
from rpgt.progress import advance
from rpgt.verification.claims import (
    ClaimReader,
    EquationClaim,
    Values,
)
from rpgt.verification.judgement import Judgement
from rpgt.verification.manuscript.symbol_table import read_symbols
from rpgt.verification.other_points import under_other_points
from rpgt.verification.referee import Referee, place_in_derivation

_OPENED_BY_WORD = (".doc", ".odt", ".pdf", ".rtf")


@dataclass(frozen=True)
class Verification(Displayed):
    """The result of `rpgt.verify`: a judgement of each claim.

    Attributes
    ----------
    title : str
        The diagram's title, or its file.
    claims : sequence of Judgement
        In the order of the claims. Each has `measure`, `label`, `verdict`, `correct`, `diagnosis`,
        `entries` and `misfits`.
    earliest_wrong : int or None
        The position in `claims` of the wrong step that comes first in a derivation.
    warnings : tuple of str
        Doubts about the diagram itself.
    agrees : bool or None
        False if any claim disagrees; otherwise None if any is undecided or not checked.
    not_checked : int
        How many pieces of a manuscript could not be read or placed.

    Examples
    --------
    >>> import rpgt
    >>> claims = [{"measure": "mu(0)", "formula": "1/lambda"}]
    >>> result = rpgt.verify(rpgt.example("cold-standby"), claims)
    >>> result.agrees, result.earliest_wrong
    (True, None)
    """

    title: str
    claims: Sequence[Judgement]
    earliest_wrong: int | None
    warnings: tuple[str, ...] = field(default=())

    @property
    def agrees(self) -> bool | None:
        """False if any claim disagrees; otherwise None if any is undecided or not checked."""
        verdicts = {claim.verdict for claim in self.claims}
        if "disagrees" in verdicts:
            return False
        return True if verdicts <= {"agrees"} else None

    @property
    def not_checked(self) -> int:
        """How many pieces of a manuscript could not be read or placed."""
        return sum(1 for claim in self.claims if claim.verdict == "not checked")


@dataclass(frozen=True)
class Comparison(Verification):
    """A verification against another diagram. Each difference is a claim that disagrees."""

    against: str = ""
    """The other diagram's file, or its title."""


def verify(
    diagram: Diagram,
    claims: PathLike | Sequence[Mapping[str, Any]] | None = None,
    values: Mapping[Any, object] | None = None,
    *,
    measure: str | None = None,
    encoding: str | None = None,
    symbols: PathLike | Mapping[str, str] | None = None,
    against: Diagram | None = None,
) -> Verification:
    """Judge the diagram's own claims, or those of a file or a list; or compare it with another diagram.

    Parameters
    ----------
    diagram : Diagram
        The system that the claims are about.
    claims : str, path or sequence of dict, optional
        A manuscript (.docx, .tex, .md or .txt), a file of claims or a printed table, or the claims
        themselves. By default, the diagram's own.
    values : dict, optional
        Values of parameters, which override the diagram's.
    measure : str, optional
        What a table of numbers holds, where the table does not say.
    encoding : str, optional
        The text encoding of the file of claims.
    symbols : str, path or dict, optional
        What a manuscript's symbols are in the diagram, as ``{"AV_2": "availability"}`` or as a text file
        with a line ``AV_2 = availability`` for each.
    against : Diagram, optional
        In place of claims: the diagram that this one should behave as, such as that of a system of units.
        Each missing, extra or wrong arrow or state is then a claim that disagrees.

    Returns
    -------
    Verification
        A verdict on each claim, with the correct value and a diagnosis for a wrong one.

    Examples
    --------
    >>> import rpgt
    >>> claims = [{"measure": "mtsf", "formula": "1/(lambda1 + beta)"}]
    >>> verify(rpgt.example("one-failure-type"), claims).claims[0].diagnosis
    'This is really mu(S1), only the mean stay in state S1.'
    >>> drawn = rpgt.example("cold-standby")
    >>> drawn.add_edge("1", "2", rate="2*lambda")
    >>> verify(drawn, against=rpgt.example("cold-standby")).claims[0].diagnosis
    'The arrow 1 -> 2 is labelled 2*lambda, but should be lambda.'
    """
    if against is not None:
        from rpgt.verification.comparison.compare import compare

        for name, argument in (("claims", claims), ("measure", measure), ("symbols", symbols)):
            if argument is not None:
                raise RpgtError(f"{setting('against')} compares two diagrams. Leave out {setting(name)}.")
        return compare(diagram, against, values)
    defined = with_definitions(diagram, values)
    as_typed = snapshot(defined)
    given = read_values(values or {}, as_typed)
    if isinstance(claims, str | os.PathLike):
        if Path(claims).suffix.lower() in _OPENED_BY_WORD:
            raise RpgtError(f"{claims}: this format is not read. Open it in Word, and save it as .docx.")
        source = Source(str(claims), read_bytes(Path(claims)), encoding)
        if is_manuscript(source):
            return _of_manuscript(defined, given, source, read_symbols(symbols, encoding))
    if symbols is not None:
        raise RpgtError(f"{setting('symbols')} is only for a manuscript, and these are claims. Leave it out.")
    if isinstance(claims, str | os.PathLike):
        entries, file = read_claims(claims, encoding), str(claims)
    elif claims is None:
        entries = [
            Entry(claim, as_typed.places.get(("claim", str(k)), ""))
            for k, claim in enumerate(diagram.claims, 1)
        ]
        file = as_typed.file
    else:
        entries, file = [Entry(claim, "") for claim in claims], ""
    parsed = ClaimReader(as_typed, measure).read(entries, file)
    if not parsed and isinstance(claims, str | os.PathLike):
        raise RpgtError(f"{file}: there are no claims. Type a formula or a value for each that you make.")
    if not parsed:
        raise RpgtError(
            f"{file or 'the diagram'}: there are no claims. Give a manuscript with {setting('claims')}, "
            f"or fill in the blanks that {task('worksheet')} writes, and give those."
        )
    warnings = AnalysisCore(as_typed, given).diagram_warnings
    referee = Referee(as_typed, given, parsed)
    judged: dict[int, Judgement] = {}
    for position in sorted(range(len(parsed)), key=lambda k: place_in_derivation(parsed[k])):
        advance("Judging claims", len(judged), len(parsed))
        if not isinstance(parsed[position], EquationClaim):
            judged[position] = referee.judge(position)
    judged |= under_other_points(referee, judged)
    for position, claim in enumerate(parsed):
        if isinstance(claim, EquationClaim):
            from rpgt.verification.equation_claims import judge_equation

            advance("Judging claims", len(judged), len(parsed))
            judged[position] = judge_equation(defined, given, claim)
    earliest = next(
        (position for position, judgement in judged.items() if judgement.verdict == "disagrees"), None
    )
    return Verification(
        as_typed.title or as_typed.file, [judged[k] for k in range(len(parsed))], earliest, tuple(warnings)
    )


def _of_manuscript(
    diagram: Diagram, given: Values, source: Source, aliases: Mapping[str, str]
) -> Verification:
    from rpgt.verification.manuscript.links import Setting
    from rpgt.verification.manuscript.refereeing import ManuscriptReferee

    as_typed = snapshot(diagram)
    about = Setting(as_typed, given)
    warnings = about.analysis.diagram_warnings
    judged = ManuscriptReferee(diagram, about, read_manuscript(source), aliases).judgements()
    if not judged:
        raise RpgtError(
            f"{source.file}: no equation or table of results was found. Type each result on a line of its "
            "own, as in p01 = λ/(λ + α)."
        )
    wrong = [position for position, judgement in enumerate(judged) if judgement.verdict == "disagrees"]
    earliest = min(wrong, key=lambda position: bool(judged[position].follows_from), default=None)
    return Verification(as_typed.title or as_typed.file, judged, earliest, tuple(warnings))
