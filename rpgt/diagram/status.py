"""The status of a state."""

from typing import Literal, get_args

Status = Literal["up", "reduced", "stopped", "failed"]
"""Working in full; working at reduced capacity; out of work without a failure; or failed."""

STATUSES: tuple[Status, ...] = get_args(Status)
