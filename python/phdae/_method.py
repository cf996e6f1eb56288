"""A user's method: a Python function, or a plugin."""
from __future__ import annotations

import copy
import os
from typing import Any, Callable, Union

from . import _core
from ._arguments import Function
from ._backward import InTrueTime
from ._plugins import share_library
from .models import BaseModel
from .results import Array

Method = Union[str, "os.PathLike[str]", Function]


def method_name(method: object) -> str:
    if callable(method):
        return str(getattr(method, "__name__", type(method).__name__))
    name = os.fspath(method) if isinstance(method, os.PathLike) else method
    if not isinstance(name, str):
        raise TypeError("method must be a string, the path of a .so file, or a function step(model, t, x, h, u), "
                        f"not {method!r:.200}")
    if name.endswith(".so"):
        share_library()
    return name


class UserStep:
    """Calls step(model, t, x, h, u) for the extension module, which sets `input`."""

    input: Callable[[float], Array]

    def __init__(self, step: Function, model: BaseModel, handle: _core.ModelHandle, backward: bool) -> None:
        self.step, self.handle, self.backward = step, handle, backward
        self.model = copy.copy(model)
        self.evaluators: list[_core.ModelHandle] = []
        vars(self.model)["_evaluators"] = self.evaluators

    def __call__(self, t: float, x: Array, h: Array) -> Any:
        self.evaluators[:] = [self.handle]  # the library counts what is asked of the run's own copy of the model
        try:
            if self.backward:
                return self.step(InTrueTime(self.model), 0.0 - t, x, -h.item(), lambda time: self.input(-time))
            return self.step(self.model, t, x, h.item(), self.input)
        finally:
            self.evaluators.clear()
