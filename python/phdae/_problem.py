"""A model with its span, start and input, as `solve`, `Stepper` and `check` take them."""
from __future__ import annotations

import math
from typing import Union

import numpy as np
from numpy.typing import ArrayLike

from . import _advice, _core
from ._arguments import Function, function, real_array, vector
from ._backward import reversed_table, reversed_times
from .models import BaseModel
from .results import Array

Input = Union[Function, ArrayLike]


def rounding_of(*times: float) -> float:
    """The library cannot tell times apart that are closer than this."""
    return 2.0**-48 * max((abs(t) for t in times if math.isfinite(t)), default=0.0)


def span_of(model: BaseModel, t_span: ArrayLike | None) -> tuple[float, float]:
    if not isinstance(model, BaseModel):
        raise TypeError(f"the model must come from phdae.Model, LinearModel or load, but it is {model!r:.200}"
                        + (f"; {_advice.WRAP_FUNCTION}" if callable(model) else ""))
    span = vector(t_span, "t_span", 2)
    return (0.0, model.t_end) if span is None else (span[0].item(), span[1].item())


def table_of(u: object, ports: int) -> Array:
    table = real_array(u, "u")
    if table.ndim < 2 and table.size == ports:
        return np.concatenate([[0.0], table.ravel()]).reshape(1, -1)
    if table.ndim != 2 or table.shape[1] != 1 + ports:
        raise ValueError(f"u must be a function of t, a constant of length {ports}, or a table whose rows hold t and "
                         f"then u, in {1 + ports} columns; but it has the shape {table.shape}")
    return table


def pose(model: BaseModel, t_span: ArrayLike | None, x0: ArrayLike | None, u: Input | None,
         corners: ArrayLike | None = None, jumps: ArrayLike | None = None,
         period: float | None = None, backward: bool = False) -> _core._Problem:
    """If it is `backward`, the model is the reversed one, and all else is still to be reversed."""
    t_start, t_end = span_of(model, t_span)
    if u is not None and model.ports == 0:
        raise ValueError("u is given, but the model has no ports")
    table = None if u is None or callable(u) else table_of(u, model.ports)
    if table is not None and not (corners is None and jumps is None and period is None):
        raise ValueError("corners, jumps and period go with a function u or with none, not with a constant or a table")
    if u is None and period is not None and corners is None and jumps is None:
        raise ValueError("period repeats corners and jumps, but none are given")
    start, period = model._state(x0, "x0"), period or 0.0
    corners, jumps = vector(corners, "corners"), vector(jumps, "jumps")
    given = function(u, "u") if callable(u) else None
    if backward:
        t_start, t_end, table = -t_start, -t_end, None if table is None else reversed_table(table)
        corners, jumps = reversed_times(corners, period), reversed_times(jumps, period)
    return model._take(), t_start, t_end, start, table, given, corners, jumps, period, backward
