"""`rpgt-editor [FILE]`, for a double-click. It has no console, so it must end by itself."""

from __future__ import annotations

import ctypes
import sys

from rpgt.editor.server import Editor
from rpgt.errors import RpgtError

PATIENCE = 600.0
"""Seconds without a page before it ends: enough to bring back a tab that was closed by mistake."""
_ERROR_ICON = 0x10


def main() -> int:
    """Windows passes a file that is dropped on the launcher, or opened with it, as the argument."""
    file = sys.argv[1] if len(sys.argv) > 1 else None
    try:
        with Editor(file, patience=PATIENCE) as editor:
            print(f"The editor is at {editor.url}", flush=True)  # does nothing without a console
            editor.open_browser()
            editor.wait()
    except RpgtError as error:
        _complain(str(error))
        return 2
    except KeyboardInterrupt:
        pass
    return 0


def _complain(message: str) -> None:
    if sys.platform == "win32":
        ctypes.windll.user32.MessageBoxW(None, message, "rpgt", _ERROR_ICON)
    else:
        print(f"error: {message}", file=sys.stderr)
