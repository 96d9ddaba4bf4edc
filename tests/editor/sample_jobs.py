"""Jobs for the tests of the workers."""

import os
import time
from pathlib import Path

from rpgt import controls
from rpgt.errors import RpgtError


def pause(request):
    if "mark" in request:
        Path(request["mark"]).write_text(str(os.getpid()))
    time.sleep(request.get("seconds", 0))
    return {"pid": os.getpid()}


def crash(request):
    os._exit(1)


def chatter(request):
    print("not an answer", flush=True)
    return request


def refuse(request):
    raise RpgtError(f"Give {controls.entry('values', 'mu', '1')}, or use {controls.task('verify')}.")


def divide(request):
    return {"quotient": 1 / 0}


def overflow(request):
    return {"value": float("inf")}
