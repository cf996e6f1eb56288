"""A model's equations as Python functions, so that any solver can run on it."""
from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike

from . import _core
from ._arguments import ENTRY, Entries, vector
from .results import Array

START, INPUT, RIGHT_HAND_SIDE, JACOBIAN, POWER_BALANCE = range(5)  # Quantity


class _Handles(list["_core.ModelHandle"]):
    """Copies of the library's model that no thread is evaluating. A pickle leaves them behind."""

    def __reduce__(self) -> tuple[Any, ...]:
        return _Handles, ()


class Evaluation:
    """The functions of  E x' = f(t, x, u)  and of  dH/dt = u . y - K.  What the model does not define is NaN.

    u is the input's value. If it is left out, it is the model's own input at t.
    """

    n: int
    ports: int

    def _take(self) -> _core.ModelHandle:
        raise NotImplementedError

    @property
    def x0(self) -> Array:
        """The model's own start, which need not satisfy the constraint."""
        return self._evaluate(START, self.n)

    @property
    def E(self) -> Any:
        """A sparse matrix."""
        matrix = self._on_pattern(self._pattern["value"].copy())
        matrix.eliminate_zeros()
        return matrix

    def input(self, t: float) -> Array:
        """The model's own input. At a jump it is the value after it."""
        return self._evaluate(INPUT, self.ports, t)

    def f(self, t: float, x: ArrayLike, u: ArrayLike | None = None) -> Array:
        return self._at(RIGHT_HAND_SIDE, self.n, t, x, u)

    def jacobian(self, t: float, x: ArrayLike, u: ArrayLike | None = None) -> Any:
        """df/dx as a sparse matrix. It comes from differences if the model does not give it."""
        return self._on_pattern(self._at(JACOBIAN, len(self._pattern), t, x, u))

    def H(self, x: ArrayLike) -> float:
        return float(self._balance(0.0, x, np.zeros(self.ports))[0])

    def grad_H(self, x: ArrayLike) -> Array:
        return self._balance(0.0, x, np.zeros(self.ports))[2:2 + self.n]

    def output(self, t: float, x: ArrayLike, u: ArrayLike | None = None) -> Array:
        return self._balance(t, x, u)[2 + self.n:].copy()

    def dissipation(self, t: float, x: ArrayLike, u: ArrayLike | None = None) -> float:
        return float(self._balance(t, x, u)[1])

    def _balance(self, t: float, x: ArrayLike, u: ArrayLike | None) -> Array:
        return self._at(POWER_BALANCE, 2 + self.n + self.ports, t, x, u)

    def _at(self, quantity: int, count: int, t: float, x: ArrayLike, u: ArrayLike | None) -> Array:
        if x is None:
            raise TypeError("x must hold real numbers, not None")
        value = self.input(t) if u is None else vector(u, "u", self.ports)
        return self._evaluate(quantity, count, t, vector(x, "x", self.n), value)

    def _evaluate(self, quantity: int, count: int, t: float = 0.0, x: Array | None = None,
                  u: Array | None = None) -> Array:
        results, handle = np.empty(count), self._borrow()
        try:
            _core.evaluate(handle, quantity, t, x, u, results)
        finally:
            self._evaluators.append(handle)
        return results

    @cached_property
    def _evaluators(self) -> _Handles:
        return _Handles()

    def _borrow(self) -> _core.ModelHandle:
        try:
            return self._evaluators.pop()
        except IndexError:
            return self._take()

    @cached_property
    def _pattern(self) -> Entries:
        handle = self._borrow()
        entries = np.frombuffer(_core.pattern(handle), ENTRY)
        self._evaluators.append(handle)
        return entries

    def _on_pattern(self, values: Array) -> Any:
        starts = np.searchsorted(self._pattern["column"], np.arange(self.n + 1)).astype(np.intc)
        return scipy.sparse.csc_matrix((values, self._pattern["row"].copy(), starts), shape=(self.n, self.n))
