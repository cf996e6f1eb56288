"""Models: from functions, from matrices, or by name."""
from __future__ import annotations

import operator
import os
from functools import partial
from typing import Any, Callable

from . import _core
from ._args import with_args
from ._arguments import Function, Matrix, coordinates, entries_of, function, vector
from ._jacobian import jacobian_of
from ._plugins import share_library
from .errors import warn
from .evaluation import Evaluation
from .results import Array


class BaseModel(Evaluation):
    """What `solve` takes: a model with `n` states and `ports` ports, whose default span ends at `t_end`.

    It may serve any number of runs and threads at once, since each gets its own copy of the library's model.
    """

    _reusable = True  # a copy that has served one run may serve another
    _changed = "the model's files have changed since it was loaded"

    def __init__(self, build: Callable[[], _core.ModelHandle]) -> None:
        self._build = build
        self._idle = [build()]
        self.n, self.ports, self.t_end, note = _core.describe(self._idle[0])
        if note:
            warn(note)

    def __repr__(self) -> str:
        return f"<phdae model with n={self.n}, ports={self.ports}>"

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_idle": []}

    def _take(self) -> _core.ModelHandle:
        try:
            return self._idle.pop()
        except IndexError:
            handle = self._build()
        if _core.describe(handle)[:2] != (self.n, self.ports):
            raise ValueError(self._changed)
        return handle

    def _give_back(self, handle: _core.ModelHandle) -> None:
        if self._reusable:
            self._idle.append(handle)

    def _state(self, value: object, name: str) -> Array | None:
        return vector(value, name, self.n)


class Model(BaseModel):
    """The model  E x' = f(t, x, u)  with n states, and an input u of `ports` numbers.

    E is a constant matrix, which may be singular; by default it is the identity. `jac(t, x, u)` gives df/dx as a dense
    or sparse matrix, or is that matrix if it is constant; without it, differences give it. `sparsity` is a matrix that
    is non-zero wherever df/dx may be.

    `H(x)` and `grad_H(x)` give the stored energy. `output(t, x, u)` and `dissipation(t, x, u)` add y and K of the power
    balance  dH/dt = u . y - K.

    Each function may be a Numba cfunc with the same arguments, arrays as CPointer(float64). One that gives an array
    writes it through a further pointer, and jac writes the entries of `sparsity` row by row.
    """

    _reusable = False  # the library remembers what it learnt at the start, but a parameter of f may change between runs

    def __init__(self, f: Function, n: int, E: Matrix | None = None, ports: int = 0,
                 jac: Function | Matrix | None = None, sparsity: Matrix | None = None, H: Function | None = None,
                 grad_H: Function | None = None, output: Function | None = None,
                 dissipation: Function | None = None) -> None:
        n, ports = operator.index(n), operator.index(ports)
        if n < 1 or ports < 0:
            raise ValueError(f"a model needs n >= 1 and ports >= 0, not {n} and {ports}")
        if f is None:
            raise TypeError("f must be a function, not None")
        if (H is None) != (grad_H is None):
            raise ValueError("give both H and grad_H, or neither")
        if output is not None and ports == 0:
            raise ValueError("an output needs a port, but ports is 0")
        if (output is not None or dissipation is not None) and (
                H is None or dissipation is None or (output is None and ports > 0)):
            raise ValueError("the power balance needs H, grad_H and dissipation, and output if there are ports")
        pattern, values = jacobian_of(jac, sparsity, n)
        self._from = partial(_from_functions, n, ports, entries_of(E, "E", n, n), pattern)
        self._functions = (f, values, H, grad_H, output, dissipation)
        super().__init__(partial(self._from, self._functions))

    def _with_args(self, args: tuple[object, ...]) -> BaseModel:
        return BaseModel(partial(self._from, tuple(with_args(given, args) for given in self._functions)))


def _from_functions(n: int, ports: int, E: Any, pattern: Any, functions: tuple[object, ...]) -> _core.ModelHandle:
    names = ("f", "jac", "H", "grad_H", "output", "dissipation")
    return _core.function_model(n, ports, E, pattern, tuple(map(function, functions, names)))


class LinearModel(BaseModel):
    """The model  (E x)' = (J - R) Q x + (B - P) u,  y = (B + P)^T Q x + (S + N) u,  H = x^T E^T Q x / 2.

    The matrices may be dense or sparse. Q and E are the identity by default, and the others zero. Without any of B, P,
    S and N there is no port. Matrices that are not those of a port-Hamiltonian system raise ModelError.
    """

    def __init__(self, J: Matrix, R: Matrix | None = None, Q: Matrix | None = None, E: Matrix | None = None,
                 B: Matrix | None = None, P: Matrix | None = None, S: Matrix | None = None,
                 N: Matrix | None = None) -> None:
        n = coordinates(J, "J").shape[0]
        of_ports = ((B, "B", n), (P, "P", n), (S, "S", None), (N, "N", None))
        ports = next((coordinates(*given).shape[1] for given in of_ports if given[0] is not None), 0)
        square = (entries_of(matrix, name, n, n) for matrix, name in zip((J, R, Q, E), "JRQE"))
        others = (entries_of(matrix, name, rows or ports, ports) for matrix, name, rows in of_ports)
        super().__init__(partial(_core.linear_model, n, ports, *square, *others))


def load(source: str | os.PathLike[str], /, **settings: float | str) -> BaseModel:
    """A built-in model, a folder of Matrix Market files, a .mat file or a .so file, with the settings of --set."""
    words = [os.fsencode(f"{name}={int(value) if isinstance(value, bool) else value}")
             for name, value in settings.items()]
    return BaseModel(partial(_from_source, os.fsencode(source), os.getcwdb(), words))


def _from_source(source: bytes, folder: bytes, settings: list[bytes]) -> _core.ModelHandle:
    if source.lower().endswith(b".so"):
        share_library()
    if os.getcwdb() != folder and os.path.exists(os.path.join(folder, source)):
        source = os.path.join(folder, source)
    return _core.load_model(source, *settings)
