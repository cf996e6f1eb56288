"""Models joined at their ports."""
from __future__ import annotations

from functools import partial
from typing import Any, Iterable

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._arguments import Entries, Matrix, coordinates, entries_of, real_array, vector
from .models import BaseModel
from .results import Array

MOST_LISTED = 8


class ConnectedModel(BaseModel):
    """What `connect` gives. `slices[k]` picks the states of `parts[k]` from those of the whole."""

    _changed = "a part's files or its feed-through have changed since it was connected; connect the parts again"

    def __init__(self, parts: tuple[BaseModel, ...], ports: int, ties: int, matrices: list[Entries | None]) -> None:
        super().__init__(partial(_from_parts, parts, ports, ties, matrices))
        self.parts = parts
        self._reusable = all(part._reusable for part in parts)
        ends = np.cumsum([part.n for part in parts]).tolist()
        self.slices = tuple(slice(end - part.n, end) for part, end in zip(parts, ends))
        self._own: NDArray[np.bool_] = np.zeros(self.n, bool)  # the states that belong to no connection, at any depth
        for part, place in zip(parts, self.slices):
            self._own[place] = part._own if isinstance(part, ConnectedModel) else True

    def _state(self, value: object, name: str) -> Array | None:
        """The parts' states alone will do, since the start solves for the rest."""
        size = None if value is None else real_array(value, name).size
        for given in (np.arange(self.slices[-1].stop), np.flatnonzero(self._own)):
            if size == given.size:
                state = np.zeros(self.n)
                state[given] = vector(value, name)
                return state
        if size not in (None, self.n):
            raise ValueError(f"{name} must hold the parts' {self.slices[-1].stop} states, or all {self.n} of the "
                             f"whole, but it has {size} numbers: {_listing(self.parts, 'n')}")
        return vector(value, name, self.n)


def connect(parts: Iterable[BaseModel], K: Matrix | None = None, G: Matrix | None = None,
            C: Matrix | None = None) -> ConnectedModel:
    """Joins models at their ports. With their inputs stacked in u and their outputs in y,

        u = K y + G v + C lambda,    0 = C^T y.

    v is the input of the whole, and G^T y its output. Each matrix may be dense or sparse, or left out. K's skew part
    joins ports without loss, and its symmetric part, which must be negative semidefinite, is a resistor. Each column of
    C ties outputs together, as a rigid shaft does.

    The state is the parts' states in order, then lambda, then any outputs that need a variable of their own. An x0 may
    give the parts' states alone. H is the sum of the parts', and so is the dissipation, plus -y^T K y.
    """
    if isinstance(parts, BaseModel):
        raise TypeError("connect takes a list of models, such as [motor, load]")
    listed = tuple(parts)
    for k, part in enumerate(listed):
        if not isinstance(part, BaseModel):
            raise TypeError(f"parts[{k}] must be a phdae model, but it is {part!r:.200}")
    if not listed:
        raise ValueError("a connection needs at least one part")
    rows = sum(part.ports for part in listed)
    matrices = [_fitted(matrix, name, rows, listed) for matrix, name in zip((K, G, C), "KGC")]
    columns = [0 if matrix is None else matrix.shape[1] for matrix in matrices]
    entries = [entries_of(matrix, name, rows, count) for matrix, name, count in zip(matrices, "KGC", columns)]
    return ConnectedModel(listed, columns[1], columns[2], entries)


def _fitted(matrix: Matrix | None, name: str, rows: int, parts: tuple[BaseModel, ...]) -> Any:
    if matrix is None:
        return None
    given = coordinates(matrix, name)
    if given.shape[0] != rows or (name == "K" and given.shape[1] != rows) or (rows == 0 and given.shape[1] > 0):
        wanted = f"{rows} rows and columns" if name == "K" else f"{rows} rows"
        raise ValueError(f"{name} has the shape {given.shape}, but it needs {wanted}, one for each port of the parts: "
                         + _listing(parts, "ports"))
    return given


def _listing(parts: tuple[BaseModel, ...], size: str) -> str:
    listed = [f"parts[{k}] has {getattr(part, size)}" for k, part in enumerate(parts[:MOST_LISTED])]
    return ", ".join(listed + ["..."] * (len(parts) > MOST_LISTED))


def _from_parts(parts: tuple[BaseModel, ...], ports: int, ties: int,
                matrices: list[Entries | None]) -> _core.ModelHandle:
    """The whole keeps the copies that it takes, so that a part may run elsewhere at the same time."""
    handles = {part: part._take() for part in dict.fromkeys(parts)}
    with np.errstate(all="ignore"):  # the library tries the parts' functions far from any solution
        return _core.connect(tuple(handles[part] for part in parts), ports, ties, *matrices)
