"""The form for a system of units."""

from __future__ import annotations

from rpgt.editor.described import generated, is_changed_by_hand
from rpgt.editor.form import Json


def generate(request: Json) -> Json:
    """{document}: what the form makes. Its mistakes are in the document's description."""
    return {"document": generated(request["document"])}


def standing(request: Json) -> Json:
    """{by_hand}: whether the document would be saved as a drawn diagram."""
    return {"by_hand": is_changed_by_hand(request["document"])}
