"""The names of `sensitivity` and `search`, in one place."""

from rpgt.studies.search import as_sweep, best, break_even
from rpgt.studies.sensitivity import Sensitivity, effects_on, sensitivity

__all__ = ["Sensitivity", "as_sweep", "best", "break_even", "effects_on", "sensitivity"]
