"""The states at any time of a run."""
from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ._arguments import real_array
from ._problem import rounding_of
from .errors import warn
from .results import Array


class DenseOutput:
    """`sol(t)` is the state at a time, or a column for each of several. They should lie from `t_min` to `t_max`."""

    def __init__(self, pieces: Array, n: int, sign: float) -> None:
        """The pieces are those of python/binding/dense.h, in the time sign * t."""
        self._sign = sign
        self._ends = pieces[:, 0].copy()
        self._states = pieces[:, 1:1 + n]
        self._coefficients = pieces[:, 1 + n:].reshape(len(pieces), -1, n)
        self.t_min, self.t_max = sorted((sign * self._ends[[0, -1]] + 0.0).tolist())

    def __repr__(self) -> str:
        return f"<the states as a function of t, from {self.t_min:g} to {self.t_max:g}>"

    def __call__(self, t: ArrayLike) -> Array:
        given = real_array(t, "t")
        if given.ndim > 1:
            raise ValueError(f"t must be a number or a vector, but it has the shape {given.shape}")
        slack = rounding_of(self.t_min, self.t_max)
        if ((given < self.t_min - slack) | (given > self.t_max + slack)).any():
            warn(f"the run went from t = {self.t_min!r} to {self.t_max!r}, so `sol` extrapolates, and may be far off")
        states = self._at(self._sign * given.ravel())
        return states.T if given.ndim == 1 else states[0]

    def _at(self, times: Array) -> Array:
        ends = self._ends
        if len(ends) == 1:
            return np.tile(self._states[0], (len(times), 1))
        ending = np.minimum(np.searchsorted(ends, times), len(ends) - 1)
        piece = np.maximum(ending, 1)
        variable = 2 * (times - ends[piece - 1]) / (ends[piece] - ends[piece - 1]) - 1
        states: Array = self._coefficients[piece, -1]
        for power in reversed(range(self._coefficients.shape[1] - 1)):
            states = states * variable[:, np.newaxis] + self._coefficients[piece, power]
        on_end = times == ends[ending]
        states[on_end] = self._states[ending[on_end]]
        return states
