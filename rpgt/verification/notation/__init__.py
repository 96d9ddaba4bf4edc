"""Reads formulas as papers print them, against one diagram."""

from rpgt.verification.notation.chains import Chain, Local, Unread
from rpgt.verification.notation.notation import Notation

__all__ = ["Chain", "Local", "Notation", "Unread"]
