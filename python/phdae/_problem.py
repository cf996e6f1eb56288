"""A model with its span, start and input, as `solve`, `Stepper` and `check` take them."""
from __future__ import annotations

from typing import Union

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arguments import Function, function, real_array, vector
from .models import BaseModel
from .results import Array

Input = Union[Function, ArrayLike]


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
         period: float | None = None) -> _core._Problem:
    if not isinstance(model, BaseModel):
        raise TypeError(f"the model must come from phdae.Model, LinearModel or load, but it is {model!r:.200}")
    if u is not None and model.ports == 0:
        raise ValueError("u is given, but the model has no ports")
    if not callable(u) and not (corners is None and jumps is None and period is None):
        raise ValueError("corners, jumps and period describe a function u, but none is given")
    span = vector(t_span, "t_span", 2)
    t_start, t_end = (0.0, model.t_end) if span is None else span.tolist()
    start = model._state(x0, "x0")
    table = None if u is None or callable(u) else table_of(u, model.ports)
    return (model._take(), t_start, t_end, start, table, function(u, "u") if callable(u) else None,
            vector(corners, "corners"), vector(jumps, "jumps"), period or 0.0)
