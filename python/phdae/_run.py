"""One of the library's integrators, with all that it borrows."""
from __future__ import annotations

import math
import os
from typing import Any, Callable, Iterable, TypeVar, Union

import numpy as np
from numpy.typing import ArrayLike

from . import _advice, _core
from ._args import as_tuple, with_args
from ._arguments import Function, function, vector
from ._backward import in_true_time, reversed_model
from ._method import UserStep, method_name
from ._problem import Input, pose, span_of
from .errors import IntegrationError, warn
from .models import BaseModel, Model
from .results import OUTPUTS, TIME, Array, Stats

Events = Union[Function, Iterable[Function]]
Returned = TypeVar("Returned")

WORDS = ("linear", "scheme", "jacobian", "energy")
NUMBERS = ("dt", "rtol", "atol", "c0", "newton_tol", "max_step", "first_step")
COUNTS = ("max_order", "max_steps", "balance")
OF_INPUT = ("corners", "jumps", "period")
OF_RUN = OF_INPUT + ("args", "dense_output")


def library_options(given: dict[str, Any], n: int) -> dict[str, object]:
    known = WORDS + NUMBERS + COUNTS + OF_RUN + ("method", "nominal")
    for name in given.keys() - known:
        advice = _advice.OPTIONS.get(name, f"they are {', '.join(sorted(known))}")
        raise TypeError(f"{name} is not an option; {advice}")
    options = {name: value for name, value in given.items() if value is not None and name not in OF_RUN}
    if np.size(options.get("rtol", 0)) > 1:
        raise ValueError("rtol must be one number for all states: give the smallest, and loosen others with a list as "
                         "atol")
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
    if name == "method":
        return method_name(value)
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


def library_event(event: Function, args: tuple[object, ...]) -> tuple[Function | int | None, int, int]:
    if event is None:
        raise TypeError("an event must be a function, not None")
    terminal = getattr(event, "terminal", None) or 0
    if not (isinstance(terminal, (int, float, np.number, np.bool_)) and terminal >= 0 and float(terminal).is_integer()):
        raise ValueError(f"an event's `terminal` must be True, False or a count of crossings, not {terminal!r}")
    return function(with_args(event, args), "an event"), int(np.sign(getattr(event, "direction", 0))), int(terminal)


def check_first_step(first_step: object, span: float) -> None:
    if isinstance(first_step, float) and not 0 < first_step <= span:
        raise ValueError(f"first_step is {first_step}; it must be above 0, and at most the span's length, {span}")


class Run:
    """The library sees the time sign * t, and so always runs forward. What comes out of here is in the true time."""

    def __init__(self, model: BaseModel, t_span: ArrayLike | None, x0: ArrayLike | None, u: Input | None,
                 events: Events | None, options: dict[str, Any]) -> None:
        self.t_start, self.t_end = span_of(model, t_span)
        backward = self.t_end < self.t_start
        self.sign = -1.0 if backward else 1.0
        self.options = library_options(options, model.n)
        check_first_step(self.options.get("first_step"), abs(self.t_end - self.t_start))
        args = as_tuple(options.get("args"))
        listed = [] if events is None else [events] if callable(events) else list(events)
        self.events = None if events is None else [library_event(event, args) for event in listed]
        if args and isinstance(model, Model):
            model = model._with_args(args)
        elif args and not listed:
            raise ValueError("args go to the events and to the functions of a phdae.Model, but there are none")
        self.model = reversed_model(model) if backward else model
        self.borrowed = u, listed  # the library may have only their addresses
        corners, jumps, period = (options.get(name) for name in OF_INPUT)
        self.problem = pose(self.model, t_span, x0, u, corners, jumps, period, backward)
        self.options.update(backward=backward, dense_output=bool(options.get("dense_output")))
        if callable(options.get("method")):
            self.options["step"] = UserStep(options["method"], self.model, self.problem[0], backward)
        self.notes: list[bytes] = []

    def start(self, stepped: bool) -> _core.RunHandle:
        return self.call(_core.start, self.problem, self.events or [], self.notes, stepped, **self.options)

    def call(self, action: Callable[..., Returned], *arguments: object, **keywords: object) -> Returned:
        """Warns of the notes that the action leaves, even if it fails."""
        try:
            return action(*arguments, **keywords)
        except (IntegrationError, ValueError) as error:
            if error.__traceback__ and not error.__traceback__.tb_next:  # it is not from one of the user's functions
                error.args = (self._reworded(str(error)),)
            raise
        finally:
            while self.notes:
                note = self.notes.pop(0)
                # The model's own was given when it was made, and it is reversal that makes K negative.
                if note != _core.describe(self.problem[0])[3] and not (self.sign < 0 and b"K is negative" in note):
                    warn(self._reworded(os.fsdecode(note)))

    def _reworded(self, text: str) -> str:
        method = str(self.options.get("method"))
        if method.lower() in _advice.METHODS and f"{method} is unknown" in text:
            return f"{text}. In place of SciPy's {method}, take {_advice.METHODS[method.lower()]}"
        return in_true_time(text) if self.sign < 0 else text

    def stats(self, handle: _core.RunHandle) -> Stats:
        stats = Stats(_core.stats(handle))
        stats["t"] = self.sign * stats["t"] + 0.0
        return stats

    def take_rows(self, handle: _core.RunHandle) -> tuple[Array, Array, Array]:
        """The samples, the events, and the pieces of the dense output, which stay in the library's time."""
        samples, crossings, pieces = _core.take_rows(handle)
        for rows in (samples, crossings) if self.sign < 0 else ():
            turned = [TIME, *range(OUTPUTS, OUTPUTS + self.model.ports)]
            rows[:, turned] = 0.0 - rows[:, turned]
        return samples, crossings, pieces
