"""One of the library's integrators, with all that it borrows."""
from __future__ import annotations

import math
from typing import Any, Callable, Iterable, TypeVar, Union

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arguments import Function, function, vector
from ._problem import Input, pose
from .errors import warn
from .models import BaseModel
from .results import Array

Events = Union[Function, Iterable[Function]]
Returned = TypeVar("Returned")

WORDS = ("method", "linear", "scheme", "jacobian", "energy")
NUMBERS = ("dt", "rtol", "atol", "c0", "newton_tol", "max_step")
COUNTS = ("max_order", "max_steps", "balance")
OF_INPUT = ("corners", "jumps", "period")


def library_options(given: dict[str, Any], n: int) -> dict[str, object]:
    known = WORDS + NUMBERS + COUNTS + OF_INPUT + ("nominal",)
    for name in given.keys() - known:
        raise TypeError(f"{name} is not an option; they are {', '.join(sorted(known))}")
    options = {name: value for name, value in given.items() if value is not None and name not in OF_INPUT}
    if "dt" not in options:
        options.setdefault("rtol", 1e-6)
    if np.ndim(options.get("atol", 0)) > 0:
        if "nominal" in options or not options.get("rtol"):
            raise ValueError("an atol for each state needs rtol, and takes the place of nominal")
        options["atols"] = absolute_tolerances(options.pop("atol"), n)
    converted = {name: converted_option(name, value, n) for name, value in options.items()}
    if "dt" not in converted and converted["rtol"] == 0:  # which the library would take for its default
        raise ValueError("rtol is 0; it must be a number above 0")
    if not np.all(np.asarray(converted.get("atols", converted.get("atol", 1)))):
        warn(b"an atol of 0 means the default, which is rtol / 100 times the variable's size; for an error that is "
             b"only relative, give a tiny atol")
    return {name: value for name, value in converted.items() if value is not None}


def absolute_tolerances(given: object, n: int) -> Array:
    atols = np.asarray(vector(given, "atol", n))
    for i in np.flatnonzero(~np.isfinite(atols) | (atols < 0)):
        raise ValueError(f"atol[{i}] is {atols[i]}; each must be a finite number above 0, or 0 for the default")
    return atols


def converted_option(name: str, value: Any, n: int) -> object:
    if name in ("nominal", "atols"):
        return vector(value, name, n)
    if name in WORDS:
        if not isinstance(value, str):
            raise TypeError(f"{name} must be a string, not {value!r:.200}")
        return value
    number = np.asarray(vector(value, name, 1)).item()
    if name.startswith("max_step") and number == math.inf:
        return None
    if name in COUNTS and not number.is_integer():
        raise ValueError(f"{name} must be a whole number, not {value}")
    return int(number) if name in COUNTS else number


def library_event(event: Function) -> tuple[Function | int | None, int, bool]:
    terminal = getattr(event, "terminal", False)
    if terminal not in (False, True):
        raise ValueError(f"an event's `terminal` must be True or False, not {terminal!r}")
    return function(event, "an event"), int(np.sign(getattr(event, "direction", 0))), bool(terminal)


class Run:
    def __init__(self, model: BaseModel, t_span: ArrayLike | None, x0: ArrayLike | None, u: Input | None,
                 events: Events | None, options: dict[str, Any]) -> None:
        self.model, self.u = model, u
        self.problem = pose(model, t_span, x0, u, *(options.get(name) for name in OF_INPUT))
        self.t_start, self.t_end = self.problem[1:3]
        self.events = None if events is None else [events] if callable(events) else list(events)
        self.options = library_options(options, model.n)
        self.notes: list[bytes] = []

    def start(self, stepped: bool) -> _core.RunHandle:
        events = [library_event(event) for event in self.events or ()]
        return self.call(_core.start, self.problem, events, self.notes, stepped, **self.options)

    def call(self, action: Callable[..., Returned], *arguments: object, **keywords: object) -> Returned:
        """Warns of the notes that the action leaves, even if it fails."""
        try:
            return action(*arguments, **keywords)
        finally:
            while self.notes:
                note = self.notes.pop(0)
                if note != _core.describe(self.problem[0])[3]:  # the model's own was given when it was made
                    warn(note)
