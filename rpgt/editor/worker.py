"""A worker process. It reads a job a line from its server, and writes an answer a line, in JSON.

Its arguments name the modules to load before it says that it is ready.
"""

from __future__ import annotations

import ctypes
import gc
import json
import os
import queue
import signal
import sys
import threading
import traceback
import warnings
from contextlib import suppress
from pkgutil import resolve_name
from typing import BinaryIO

from rpgt.controls import spelled_by
from rpgt.editor.controls import Page
from rpgt.errors import RpgtError, shorten

_PR_SET_PDEATHSIG = 1


def answer(function: str, request: dict) -> str:
    """The function's answer as JSON. Every failure is an answer too."""
    try:
        with spelled_by(Page()):
            return json.dumps(resolve_name(function)(request), allow_nan=False)
    except RpgtError as error:
        message = str(error)
    except MemoryError:
        message = "The computer ran out of memory. Try a smaller diagram."
    except Exception as error:
        if os.environ.get("RPGT_DEBUG"):
            traceback.print_exc()
        fault = f"{type(error).__name__}: {shorten(error, 200)}"
        message = f"A fault in rpgt itself ({fault}). Your diagram is safe. Please report it."
    return json.dumps({"error": message})


def _private_pipes() -> tuple[BinaryIO, BinaryIO]:
    """Moves the pipes off the standard streams, where a library's output would be taken for an answer."""
    pipes = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    return pipes


def _listen(requests: BinaryIO, waiting: queue.SimpleQueue[bytes]) -> None:
    """The pipe closes however the server ends, and that ends the worker even in the middle of a job."""
    for line in requests:
        waiting.put(line)
    os._exit(0)


def main() -> None:
    if sys.platform == "linux":  # also stops a long call into C, during which no thread could run
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    requests, answers = _private_pipes()
    warnings.simplefilter("ignore")  # answers carry the verdict of the cross-check
    gc.set_threshold(200_000, 50, 100)  # solvers make millions of objects and almost no cycles
    for module in sys.argv[1:]:
        with suppress(Exception):  # the job itself reports it
            resolve_name(module)
    gc.freeze()
    waiting: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests, waiting), daemon=True).start()
    reply = '"ready"'
    while True:
        answers.write(reply.encode() + b"\n")
        answers.flush()
        reply = answer(*json.loads(waiting.get()))


if __name__ == "__main__":
    main()
