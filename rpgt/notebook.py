"""The one seam through which objects of lower layers reach `rpgt.reports`, to show in notebooks."""

from __future__ import annotations

from importlib import import_module


class Displayed:
    """Mixin for an object that a notebook shows as a figure, tables or equations."""

    def _repr_mimebundle_(self, include: object = None, exclude: object = None) -> dict[str, str]:
        bundle: dict[str, str] = import_module("rpgt.reports.display").bundle(self)
        return bundle
