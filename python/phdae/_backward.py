"""The library runs forward only. A span that runs backward is a forward run of the reversed model, in the time -t."""
from __future__ import annotations

import re
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from .models import BaseModel
from .results import Array

NUMBER = r"-?\d+(?:\.\d+)?(?:e[-+]\d+)?"
TIMES = re.compile(rf"(?:\bt = |stands at |ends at |last step, from {NUMBER} to ){NUMBER}")


def reversed_model(model: BaseModel) -> BaseModel:
    return BaseModel(partial(_reverse, model, []))


def _reverse(model: BaseModel, borrowed: list[_core.ModelHandle]) -> _core.ModelHandle:
    handle = model._take()
    borrowed.append(handle)
    return _core.reversed_model(handle)


def reversed_times(times: Array | None, period: float) -> Array | None:
    """The corners or jumps of an input. Those that repeat stay in [0, period)."""
    if times is None:
        return None
    if period and times.size > 0 and times[0] == 0:
        return np.concatenate([[0.0], period - times[:0:-1]])
    return period - times[::-1]


def reversed_table(table: Array) -> Array:
    return np.ascontiguousarray(np.column_stack([-table[::-1, 0], table[::-1, 1:]]))


def in_true_time(text: str) -> str:
    """A message of the library, which has seen only -t."""
    def negated(number: re.Match[str]) -> str:
        return number[0][1:] if number[0][0] == "-" else "-" * (number[0] != "0") + number[0]

    return TIMES.sub(lambda phrase: re.sub(NUMBER, negated, phrase[0]), text)


class InTrueTime:
    """The functions of a reversed model as those of the original, for a user's step."""

    def __init__(self, model: Any) -> None:
        self._model = model

    def __getattr__(self, name: str) -> Any:
        return getattr(self._model, name)

    def input(self, t: float) -> Any:
        return self._model.input(-t)

    def f(self, t: float, x: ArrayLike, u: ArrayLike | None = None) -> Any:
        return -self._model.f(-t, x, u)

    def jacobian(self, t: float, x: ArrayLike, u: ArrayLike | None = None) -> Any:
        return -self._model.jacobian(-t, x, u)

    def output(self, t: float, x: ArrayLike, u: ArrayLike | None = None) -> Any:
        return -self._model.output(-t, x, u)

    def dissipation(self, t: float, x: ArrayLike, u: ArrayLike | None = None) -> Any:
        return -self._model.dissipation(-t, x, u)
