"""What the library's statuses and notes become in Python."""
from __future__ import annotations

import os
import sys
import warnings

from .results import Result


class IntegrationError(RuntimeError):
    """The integration broke down. If it comes from `solve`, `result` holds the solution up to there."""

    result: Result | None = None


class ModelError(ValueError):
    """The model is well formed, but outside the class that the methods need, as one of index three is."""


class PhdaeWarning(UserWarning):
    """What is no error but worth knowing, such as a start that had to be made consistent."""


def from_status(status: int, message: bytes) -> Exception:
    kinds = {1: IntegrationError, 2: ValueError, 3: ModelError}
    return kinds.get(status, MemoryError)(os.fsdecode(message))


def warn(note: bytes | str) -> None:
    """Blames the nearest caller outside this package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(os.fsdecode(note), PhdaeWarning, stacklevel=level)
