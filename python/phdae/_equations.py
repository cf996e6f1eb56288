"""Reads a user's formulas, checks that they are port-Hamiltonian, and derives what the library needs."""
from __future__ import annotations

from typing import Any, Iterable, Sequence

import numpy as np
import scipy.sparse
import sympy
from sympy.core.function import AppliedUndef

from ._c_code import require_translatable
from ._calculus import Formula, Formulas, Gradients, JacobianRows, are_equal, product, transposed, without_cancellation
from .errors import ModelError

ZERO = sympy.S.Zero
KINDS = {"x": "the states x", "p": "the parameters", "t": "the time t"}


class Reader:
    """Puts real symbols of its own in place of the user's, whose names thus play no further part."""

    def __init__(self, x: Any, parameters: Iterable[object], t: object) -> None:
        self.ours: dict[Formula, Formula] = {}
        self.kinds: dict[Formula, str] = {}
        self.x = self.adopt(np.array(x, dtype=object).ravel(), "x")
        self.p = self.adopt(parameters, "p")
        self.t = self.adopt([sympy.Dummy() if t is None else t], "t")[0]

    def adopt(self, symbols: Iterable[object], kind: str) -> list[Formula]:
        adopted = []
        for k, symbol in enumerate(symbols):
            if not isinstance(symbol, (sympy.Symbol, sympy.Indexed, AppliedUndef)):
                raise TypeError(f"{KINDS[kind]} must be given as SymPy symbols, not as {symbol!r:.200}")
            if symbol in self.ours:
                raise ValueError(f"{symbol} is named twice among x, parameters and t")
            signs = {sign: True for sign in ("nonnegative", "nonpositive") if getattr(symbol, f"is_{sign}")}
            adopted.append(sympy.Dummy(f"{kind}{k}", real=True, **signs))
            self.ours[symbol], self.kinds[adopted[-1]] = adopted[-1], kind
        return adopted

    def shown(self, formula: Formula) -> str:
        return f"{formula.xreplace({ours: theirs for theirs, ours in self.ours.items()})!s:.200}"

    def formula(self, given: object, name: str, kinds: str) -> Formula:
        try:
            formula = sympy.sympify(given, strict=True)  # which never evaluates text
        except sympy.SympifyError:
            formula = None
        if not isinstance(formula, sympy.Expr) or formula.is_Matrix:
            raise TypeError(f"{name} must be a number or a SymPy formula, not {given!r:.200}")
        formula = formula.xreplace(self.ours)
        require_translatable(formula, lambda part: f"{name} holds {self.shown(part)}")
        for symbol in sorted(formula.free_symbols, key=str):
            if self.kinds.get(symbol, "none") not in kinds:
                twin = symbol not in self.kinds and any(str(symbol) == str(known) for known in self.ours)
                raise ValueError(f"{name} depends on {self.shown(symbol)}, but may depend only on "
                                 + " and ".join(KINDS[kind] for kind in kinds)
                                 + ("; there are two different symbols of that name" if twin else ""))
        return without_cancellation(formula)

    def matrix(self, given: object, name: str, kinds: str, rows: int, columns: int | None) -> tuple[Formulas, int]:
        """With its number of columns. A vector is a column."""
        if given is None:
            return {}, 0
        shape, entries = shape_and_entries(given, name)
        if shape[0] != rows or columns not in (None, shape[1]):
            wanted = f"have {rows} rows" if columns is None else f"be {rows} x {columns}"
            raise ValueError(f"{name} must {wanted}, but it is {shape[0]} x {shape[1]}")
        places = sorted(entries)
        return {(i, j): self.formula(entries[i, j], f"{name}[{i}, {j}]", kinds) for i, j in places}, shape[1]

    def vector(self, given: object, name: str, kinds: str, length: int) -> list[Formula]:
        array = np.array(given, dtype=object)
        if array.squeeze().ndim > 1 or array.size != length:
            raise ValueError(f"{name} must have {length} {'entry' if length == 1 else 'entries'}, "
                             f"but it has the shape {array.shape}")
        return [self.formula(entry, name if length == 1 else f"{name}[{i}]", kinds)
                for i, entry in enumerate(array.ravel())]


def shape_and_entries(matrix: Any, name: str) -> tuple[tuple[int, ...], Formulas]:
    if scipy.sparse.issparse(matrix):
        matrix = scipy.sparse.coo_matrix(matrix, copy=True)
    if hasattr(matrix, "todok"):
        return matrix.shape, {(int(i), int(j)): entry for (i, j), entry in matrix.todok().items() if entry != 0}
    array = np.array(matrix, dtype=object)
    if array.ndim > 2 or array.ndim == 1 and any(isinstance(entry, (list, tuple)) for entry in array):
        raise ValueError(f"{name} must be a matrix, with rows of equal length")
    array = array.reshape(-1, 1) if array.ndim < 2 else array
    return array.shape, {(i, j): entry for (i, j), entry in np.ndenumerate(array) if entry != 0}


class Equations:
    """E x' = f = (J - R) e + B u,  with  E^T e = grad H,  y = B^T e  and  K = e^T R e."""

    def __init__(self, reader: Reader, H: object, J: object, R: object, B: object, E: object, effort: object,
                 x0: object, u: object) -> None:
        self.x, self.p, self.t = reader.x, reader.p, reader.t
        n = len(self.x)
        if n == 0:
            raise ValueError("x must hold at least one state")
        if E is not None and effort is None:
            raise ValueError("E needs `effort`, the vector e for which E^T e is the gradient of H")
        self.H, = reader.vector(H, "H", "xp", 1)
        self.J, self.R = (reader.matrix(matrix, name, "xpt", n, n)[0] for matrix, name in ((J, "J"), (R, "R")))
        self.B, ports = reader.matrix(B, "B", "xpt", n, None)
        self.E = {(i, i): sympy.S.One for i in range(n)} if E is None else reader.matrix(E, "E", "p", n, n)[0]
        if u is not None and ports == 0:
            raise ValueError("u is given, but without B the model has no ports")
        self.x0 = [ZERO] * n if x0 is None else reader.vector(x0, "x0", "p", n)
        self.input = None if u is None else reader.vector(u, "u", "tp", ports)
        self.u = [sympy.Dummy(f"u{k}", real=True) for k in range(ports)]
        gradients = Gradients(self.x)
        self.grad_H = [gradients(self.H).get(i, ZERO) for i in range(n)]
        self.effort = self.grad_H if effort is None else reader.vector(effort, "effort", "xp", n)
        self.check(reader)
        self.derive()

    def check(self, reader: Reader) -> None:
        for name, matrix, sign, quality in ("J", self.J, -1, "skew-symmetric"), ("R", self.R, 1, "symmetric"):
            for (i, j), entry in matrix.items():
                mirror = matrix.get((j, i), ZERO)
                if not are_equal(entry, sign * mirror):
                    raise ModelError(f"{name} is not {quality}: {name}[{i}, {j}] is {reader.shown(entry)}"
                                     + (f", but {name}[{j}, {i}] is {reader.shown(mirror)}" if i != j else ""))
        for i, entry in enumerate(product(transposed(self.E), self.effort, len(self.x))):
            if not are_equal(entry, self.grad_H[i]):
                raise ModelError(f"E^T effort is not the gradient of H: its entry {i} is {reader.shown(entry)}, but "
                                 f"dH/d{reader.shown(self.x[i])} is {reader.shown(self.grad_H[i])}")

    def derive(self) -> None:
        n, e, gradients = len(self.x), self.effort, JacobianRows(self.x)
        losses = product(self.R, e, n)
        self.f = [flow - loss + source
                  for flow, loss, source in zip(product(self.J, e, n), losses, product(self.B, self.u, n))]
        self.jacobian = {(i, j): entry for i, row in enumerate(self.f) for j, entry in gradients(row).items()}
        self.y = product(transposed(self.B), e, len(self.u))
        self.dissipation = sympy.Add(*(effort * loss for effort, loss in zip(e, losses)))

    def constant_resistance(self) -> Formulas:
        """The part of R that the parameters decide. The rest need be positive only where the solution goes."""
        parameters = set(self.p)
        varying = {i for (i, _), entry in self.R.items() if not entry.free_symbols <= parameters}
        return {place: entry for place, entry in self.R.items() if varying.isdisjoint(place)}


def require_semidefinite(R: Formulas, symbols: Sequence[Formula], values: Iterable[float]) -> None:
    point = dict(zip(symbols, map(sympy.Float, values)))
    numbers = {place: complex(entry.xreplace(point)) for place, entry in R.items()}
    for (i, j), number in numbers.items():
        if number.imag != 0 or not np.isfinite(number):
            raise ValueError(f"R[{i}, {j}] is no finite real number with these parameters")
        if i == j and number.real < 0:
            raise ModelError(f"R is not positive semidefinite: R[{i}, {i}] is {number.real:g}")
    coupled = sorted({k for place in numbers if place[0] != place[1] for k in place})
    block = np.array([[numbers.get((i, j), 0).real for j in coupled] for i in coupled], ndmin=2)
    if block.any():
        scale = np.sqrt(np.maximum(block.diagonal(), 1e-16 * abs(block).max()))  # so that units do not matter
        if np.linalg.eigvalsh(block / scale / scale[:, None])[0] < -1e-12 * len(coupled):
            raise ModelError("R is not positive semidefinite: its entries off the diagonal are too large, so the "
                             "model could make energy")
