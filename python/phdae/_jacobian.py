"""The places where df/dx may be non-zero, and a user's Jacobian as the values at those places."""
from __future__ import annotations

from typing import Any

import numpy as np
import scipy.sparse

from ._arguments import Entries, Function, Matrix, coordinates, entries_at, is_compiled, real_array
from .results import Array

LARGEST_WITHOUT_SPARSITY = 4000


def jacobian_of(jac: Function | Matrix | None, sparsity: Matrix | None, n: int) -> tuple[Entries, Function | None]:
    """The places, and the function that gives the values there."""
    if jac is None or callable(jac):
        pattern = pattern_of(sparsity, n)
        return pattern, jac if jac is None or is_compiled(jac) else JacobianValues(jac, pattern, n)
    constant = coordinates(jac, "jac", n, n)
    if not np.isfinite(constant.data).all():
        raise ValueError("jac is not finite")
    pattern = pattern_of(constant if sparsity is None else sparsity, n)
    return pattern, Constant(JacobianValues(Constant(constant), pattern, n)())


def with_stored_zeros(matrix: Any) -> Any:
    """SciPy drops those of the format that `diags` gives, when it converts it."""
    if not scipy.sparse.issparse(matrix) or matrix.format != "dia":
        return matrix
    return scipy.sparse.dia_matrix((np.ones(matrix.data.shape), matrix.offsets), shape=matrix.shape)


def pattern_of(sparsity: Matrix | None, n: int) -> Entries:
    """Row by row, each place once. A zero that a sparse matrix stores is a place too."""
    if sparsity is not None:
        given = coordinates(with_stored_zeros(sparsity), "sparsity", n, n)
        places = np.unique(given.row.astype(np.int64) * n + given.col)
    elif n <= LARGEST_WITHOUT_SPARSITY:
        places = np.arange(n * n)
    else:
        raise ValueError(f"a model of more than {LARGEST_WITHOUT_SPARSITY} states needs `sparsity`, "
                         "a matrix that is non-zero wherever df/dx may be")
    return entries_at(places // n, places % n)


class Constant:
    def __init__(self, value: object) -> None:
        self.value = value

    def __call__(self, *arguments: object) -> object:
        return self.value


class JacobianValues:
    """Calls `jac`, which may return a dense or a sparse matrix."""

    def __init__(self, jac: Function, pattern: Entries, n: int) -> None:
        self.jac = jac
        self.n = n
        self.places = pattern["row"].astype(np.int64) * n + pattern["column"]

    def __call__(self, *arguments: object) -> Array:
        matrix, n = self.jac(*arguments), self.n
        if len(self.places) == n * n and not scipy.sparse.issparse(matrix) and np.shape(matrix) == (n, n):
            return real_array(matrix, "the result of jac").ravel()
        given = coordinates(matrix, "the result of jac", n, n)
        places = given.row.astype(np.int64) * n + given.col
        if np.array_equal(places, self.places):
            return np.asarray(given.data)
        slots = np.minimum(np.searchsorted(self.places, places), len(self.places) - 1)
        outside = (self.places[slots] != places) & (given.data != 0)
        if outside.any():
            row, column = divmod(int(places[outside][0]), n)
            raise ValueError(f"jac has an entry at [{row}, {column}], where sparsity has none")
        return np.asarray(np.bincount(slots, given.data, len(self.places)), dtype=np.float64)
