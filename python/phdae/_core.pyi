"""The extension module, whose source is in python/binding. It copies no array or function that it is given."""
from typing import Any, Callable, NewType, Optional, Union

import numpy as np
from numpy.typing import NDArray

ModelHandle = NewType("ModelHandle", object)
RunHandle = NewType("RunHandle", object)

_Array = NDArray[np.float64]
_Entries = Optional[NDArray[np.void]]
_Function = Union[Callable[..., Any], int, None]  # an int is the address of a compiled function
_Problem = tuple[ModelHandle, float, float, Optional[_Array], Optional[_Array], _Function, Optional[_Array],
                 Optional[_Array], float, bool]

version: str


def function_model(n: int, ports: int, E: _Entries, pattern: _Entries, functions: tuple[_Function, ...],
                   /) -> ModelHandle:
    """The functions are f, jac, H, grad_H, output and dissipation."""


def linear_model(n: int, ports: int, J: _Entries, R: _Entries, Q: _Entries, E: _Entries, B: _Entries, P: _Entries,
                 S: _Entries, N: _Entries, /) -> ModelHandle:
    """None is zero, or for Q and E the identity."""


def load_model(source: bytes, /, *settings: bytes) -> ModelHandle:
    """Each setting is NAME=VALUE."""


def compiled_model(factory: int, parameters: _Array, /) -> ModelHandle:
    """Calls the function at this address, which phdae.symbolic compiled."""


def connect(parts: tuple[ModelHandle, ...], ports: int, ties: int, K: _Entries, G: _Entries, C: _Entries,
            /) -> ModelHandle:
    """The whole shares the parts."""


def describe(model: ModelHandle, /) -> tuple[int, int, float, bytes]:
    """The numbers of states and ports, the default end time, and the note."""


def reversed_model(model: ModelHandle, /) -> ModelHandle:
    """The model in the time -t. It borrows the given one."""


def evaluate(model: ModelHandle, quantity: int, t: float, x: Optional[_Array], u: Optional[_Array], results: _Array,
             /) -> None:
    """Fills `results`, which for the power balance are H, K, the gradient of H, and y."""


def pattern(model: ModelHandle, /) -> bytearray:
    """The places where E or df/dx may be non-zero, as PhdaeEntry with the values of E, column by column."""


def check(problem: _Problem, /) -> list[tuple[str, int, bytes]]:
    """The name, verdict and detail of each check."""


def start(problem: _Problem, events: list[tuple[_Function, int, int]], notes: list[bytes], stepped: bool, /,
          **options: object) -> RunHandle:
    """An event is (function, direction, terminal count). The run appends to `notes` for as long as it lives."""


def finish(run: RunHandle, t_eval: Optional[_Array], /) -> bool:
    """Runs to the end and keeps the samples; True if an event ended the run."""


def move(run: RunHandle, t: float = ..., /) -> object:
    """Advances to t, or by one step, and keeps the sample there."""


def sample(run: RunHandle, t: float, /) -> object:
    """Keeps the sample at a time within the last step."""


def restart(run: RunHandle, x: Optional[_Array], u: Optional[_Array], /) -> object:
    """None leaves either as it is."""


def take_rows(run: RunHandle, /) -> tuple[_Array, _Array, _Array]:
    """The samples, the events and the pieces of dense output that were kept since the last call."""


def stats(run: RunHandle, /) -> dict[str, float]:
    """The members of PhdaeStats."""
