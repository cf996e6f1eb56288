"""Models from SymPy's formulas, compiled to C. The modules that need SymPy are imported only when they are used."""
from __future__ import annotations

import math
import os
from functools import partial
from pathlib import Path
from typing import Any, Callable, Iterable, Mapping

import numpy as np

from . import _core
from ._arguments import vector
from ._compiler import Library
from .models import BaseModel


class SymbolicModel(BaseModel):
    """What `symbolic` returns."""

    def __init__(self, library: Library, parameters: dict[str, float],
                 check: Callable[[Iterable[float]], None]) -> None:
        self._library, self._parameters, self._check = library, parameters, check
        super().__init__(partial(_from_library, library, list(parameters.values())))

    @property
    def parameters(self) -> dict[str, float]:
        """The values, by name."""
        return dict(self._parameters)

    def with_parameters(self, values: Mapping[Any, float] | None = None, /, **named: float) -> SymbolicModel:
        """A model with other values, given by name or in a dict by symbol. It compiles nothing."""
        changed = _by_name({**(values or {}), **named})
        for name in changed.keys() - self._parameters.keys():
            raise ValueError(f"the model has no parameter {name}; it has {', '.join(self._parameters) or 'none'}")
        parameters = {**self._parameters, **changed}
        self._check(parameters.values())
        return SymbolicModel(self._library, parameters, self._check)

    def write_c(self, path: str | os.PathLike[str]) -> None:
        """Writes the source of a plugin, whose settings are the parameters, with their present values as defaults."""
        from ._c_model import plugin_source
        Path(path).write_text(self._library.source + plugin_source(self._parameters), encoding="ascii")


def _from_library(library: Library, values: list[float]) -> _core.ModelHandle:
    from ._c_model import FACTORY
    return _core.compiled_model(library.address(FACTORY), np.array(values, dtype=np.float64))


def _by_name(values: Mapping[Any, float]) -> dict[str, float]:
    named = {}
    for symbol, value in values.items():
        name = str(symbol)
        if name in named:
            raise ValueError(f"two parameters have the name {name}")
        named[name] = _number(value, f"the parameter {name}")
    return named


def _number(value: Any, name: str) -> float:
    real = getattr(value, "is_number", False) and value.is_real  # SymPy's
    number = float(np.asarray(vector([float(value) if real else value], name, 1)).item())
    if not math.isfinite(number):
        raise ValueError(f"{name} must be a finite number, not {value}")
    return number


def symbolic(x: Any, H: Any, J: Any = None, R: Any = None, B: Any = None, *, E: Any = None, effort: Any = None,
             parameters: Mapping[Any, float] | None = None, x0: Any = None, t: Any = None, u: Any = None,
             t_end: float | None = None) -> SymbolicModel:
    """The model  x' = (J - R) grad H + B u  in the SymPy symbols x, compiled to C with its exact sparse Jacobian.

    J, R and B may depend on x, and each is zero if it is left out. With a constant E and the vector `effort`, the model
    is  E x' = (J - R) effort + B u,  and E^T effort must be grad H. `parameters` gives further symbols their values.

    x0, t_end and u are the model's own start, end time and input. u holds formulas in the symbol t.

    Formulas that are not those of a port-Hamiltonian system raise ModelError.
    """
    try:
        import sympy  # noqa: F401
    except ImportError as error:
        raise ImportError("phdae.symbolic needs SymPy: pip install sympy, or apt-get install python3-sympy") from error
    from ._c_model import model_source
    from ._equations import Equations, Reader, require_semidefinite

    if not isinstance(parameters or {}, Mapping):
        raise TypeError(f"parameters must be a dict from symbols to their values, not {parameters!r:.200}")
    values = _by_name(parameters or {})
    end = 0.0 if t_end is None else _number(t_end, "t_end")
    if t_end is not None and end <= 0:
        raise ValueError(f"t_end must be above 0, not {t_end}")
    equations = Equations(Reader(x, parameters or {}, t), H, J, R, B, E, effort, x0, u)
    check = partial(require_semidefinite, equations.constant_resistance(), equations.p)
    check(values.values())
    return SymbolicModel(Library(model_source(equations, end)), values, check)
