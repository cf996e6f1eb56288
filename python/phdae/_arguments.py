"""Turns what users pass into what the extension module takes, or says what is wrong with it."""
from __future__ import annotations

import ctypes
from typing import Any, Callable, Protocol, Union

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike, NDArray

from . import _advice
from .results import Array


class SparseMatrix(Protocol):
    def tocoo(self) -> Any:
        """SciPy's sparse matrices and arrays have this."""


Matrix = Union[ArrayLike, SparseMatrix]
Function = Callable[..., Any]
Entries = NDArray[np.void]

ENTRY = np.dtype([("row", np.intc), ("column", np.intc), ("value", np.float64)], align=True)  # PhdaeEntry

# The C type of each kind of function, as its result and then its arguments.
SIGNATURES = {"f": "void t x u out", "jac": "void t x u out", "output": "void t x u out", "u": "void t out",
              "dissipation": "float64 t x u", "H": "float64 x", "grad_H": "void x out", "an event": "float64 t x"}


def real_array(value: object, name: str) -> Array:
    """A contiguous copy."""
    array = np.asarray(value)
    if array.dtype.kind not in "biuf":
        advice = f"; {_advice.COMPLEX}" if array.dtype.kind == "c" else ""
        raise TypeError(f"{name} must hold real numbers, not {value!r:.200}{advice}")
    return np.array(array, dtype=np.float64, order="C")


def vector(value: object, name: str, length: int | None = None) -> Array | None:
    """Takes a row or a column too, and a number for a vector of one."""
    if value is None:
        return None
    array = real_array(value, name)
    if array.squeeze().ndim > 1 or length not in (None, array.size):
        wanted = "a vector" if length is None else f"a vector of length {length}"
        raise ValueError(f"{name} must be {wanted}, but it has the shape {array.shape}")
    return array.ravel()


def coordinates(matrix: object, name: str, rows: int | None = None, columns: int | None = None) -> Any:
    """The matrix in SciPy's COO format. A vector is a column."""
    given: Any = matrix if scipy.sparse.issparse(matrix) else real_array(matrix, name)
    if given.ndim < 2:
        given = given.reshape(-1, 1)
    if given.ndim > 2 or rows not in (None, given.shape[0]) or columns not in (None, given.shape[1]):
        wanted = "be a matrix" if rows is None else f"have {rows} rows" if columns is None else f"be {rows} x {columns}"
        raise ValueError(f"{name} must {wanted}, but it has the shape {given.shape}")
    result = scipy.sparse.coo_matrix(given)
    result.data = real_array(result.data, name)
    return result


def entries_at(rows: ArrayLike, columns: ArrayLike, values: ArrayLike = 0.0) -> Entries:
    """Never empty, since the library would take that for a matrix that was left out."""
    entries = np.zeros(max(np.size(rows), 1), ENTRY)
    if np.size(rows) > 0:
        entries["row"], entries["column"], entries["value"] = rows, columns, values
    return entries


def entries_of(matrix: object, name: str, rows: int, columns: int) -> Entries | None:
    if matrix is None or columns == 0:
        return None
    given = coordinates(matrix, name, rows, columns)
    return entries_at(given.row, given.col, given.data)


def is_compiled(given: object) -> bool:
    return hasattr(getattr(given, "ctypes", given), "argtypes")


def function(given: object, name: str) -> Function | int | None:
    """A Python function as it is, and a compiled one, from Numba's cfunc or from ctypes, as its address."""
    if given is None:
        return None
    if not callable(given):
        raise TypeError(f"{name} must be a function, not {given!r:.200}")
    if not is_compiled(given):
        return given
    compiled: Any = getattr(given, "ctypes", given)
    result, *arguments = SIGNATURES[name].split()
    pointers = (ctypes.POINTER(ctypes.c_double), ctypes.c_void_p)
    found = ["array" if kind in pointers else kind for kind in compiled.argtypes or ()]
    if (found != [ctypes.c_double if argument == "t" else "array" for argument in arguments]
            or compiled.restype is not (None if result == "void" else ctypes.c_double)):
        types = ", ".join("float64" if argument == "t" else "CPointer(float64)" for argument in arguments)
        raise TypeError(f"compiled, {name} takes ({', '.join(arguments)}), and needs the signature {result}({types})")
    return ctypes.cast(compiled, ctypes.c_void_p).value
