"""Gives each table the caption that stands beside it, and sets aside the pictures that are figures."""

from __future__ import annotations

from dataclasses import replace

from rpgt.formats.manuscript.labels import is_figure_caption, table_caption
from rpgt.formats.manuscript.passages import Opaque, Passage, Prose, Tabular

PICTURE = "a picture"


def _is_picture(passage: Passage) -> bool:
    return isinstance(passage, Opaque) and passage.kind == PICTURE and not passage.number


def without_figures(passages: list[Passage]) -> list[Passage]:
    """A figure's caption belongs to the pictures just above it, or else to the one just below."""
    kept: list[Passage] = []
    awaits_picture = False
    for passage in passages:
        if awaits_picture and _is_picture(passage):
            awaits_picture = False
            continue
        awaits_picture = isinstance(passage, Prose) and is_figure_caption(passage.text)
        if awaits_picture:
            while kept and _is_picture(kept[-1]):
                kept.pop()
                awaits_picture = False
        kept.append(passage)
    return kept


def _caption(passage: Passage | None) -> tuple[str, str] | None:
    return table_caption(passage.text) if isinstance(passage, Prose) else None


def _caption_above(kept: list[Passage]) -> tuple[str, str] | None:
    """Takes it off the end of `kept`. Its words may have a line of their own, below "Table 2"."""
    if kept and (caption := _caption(kept[-1])):
        kept.pop()
        return caption
    if len(kept) > 1 and isinstance(words := kept[-1], Prose):
        caption = _caption(kept[-2])
        if caption and not caption[1]:
            del kept[-2:]
            return caption[0], words.text
    return None


def with_captions(passages: list[Passage]) -> list[Passage]:
    """A caption is above its table, or else below. A table straight after another is a further slice."""
    kept: list[Passage] = []
    are_above = True
    taken = -1
    for index, passage in enumerate(passages):
        if index == taken:
            continue
        if not isinstance(passage, Tabular) or passage.number or passage.caption:
            kept.append(passage)
            continue
        caption = _caption_above(kept)
        if caption:
            are_above = True
        elif are_above and kept and isinstance(last := kept[-1], Tabular):
            caption = last.number, last.caption
        elif index + 1 < len(passages) and (caption := _caption(passages[index + 1])):
            are_above = False
            taken = index + 1
        kept.append(replace(passage, number=caption[0], caption=caption[1]) if caption else passage)
    return _with_lost_tables(kept)


def _with_lost_tables(passages: list[Passage]) -> list[Passage]:
    """A caption that is left over shows a table that was not read, such as a picture of one."""
    found = {passage.number for passage in passages if isinstance(passage, Tabular)}
    kept: list[Passage] = []
    for passage in passages:
        caption = _caption(passage)
        if caption and caption[0] not in found:
            found.add(caption[0])
            kept += [passage, Opaque(f"Table {caption[0]}, whose cells were not found", passage.place)]
        else:
            kept.append(passage)
    return kept
