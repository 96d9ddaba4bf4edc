"""Exact, cross-checked analysis of repairable systems by the Regenerative Point Graphical Technique.

The public names are listed in `__init__.pyi`. They load on first use, so that `rpgt --help` is quick.
"""

import lazy_loader

__version__ = "0.1.0"
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
