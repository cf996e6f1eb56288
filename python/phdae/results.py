"""What an integration gives back."""
from __future__ import annotations

from dataclasses import dataclass, fields
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from . import _advice

if TYPE_CHECKING:
    from ._dense import DenseOutput

Array = NDArray[np.float64]

# The columns of the rows that the extension module keeps. The outputs come next, and then the state.
EVENT, TIME, ENERGY, SUPPLIED, DISSIPATED, DEFECT, OUTPUTS = range(7)


class Stats(dict[str, float]):
    """The work done: steps, rejected, residuals, jacobians, factorizations and so on, by key or as attributes."""

    def __getattr__(self, name: str) -> float:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(name) from None


@dataclass(eq=False)
class Sample:
    """The solution at one time. What the model does not define is NaN."""

    t: float
    x: Array
    y: Array
    H: float
    supplied: float  # these three are sums since the start, with balance=True
    dissipated: float
    defect: float
    event: int | None  # the index of the event that happens here


@dataclass(eq=False, repr=False)
class Result:
    """A trajectory, with time along the last axis. What the model does not define is NaN."""

    t: Array
    x: Array  # the states, which SciPy calls y
    y: Array  # the ports' output
    H: Array
    supplied: Array  # with balance=True: H - H[0] = supplied - dissipated + defect
    dissipated: Array
    defect: Array
    t_events: list[Array] | None  # for each event its times, and its states as rows
    x_events: list[Array] | None
    stats: Stats
    status: int  # 0: the end was reached; 1: an event stopped the run; -1: it failed
    message: str
    sol: DenseOutput | None = None  # with dense_output=True: the states as a function of t

    @property
    def success(self) -> bool:
        return self.status >= 0

    def __repr__(self) -> str:
        remarks = {"x": "(the states)\n", "y": "(the ports' output; the states, which SciPy calls y, are x)\n"}
        with np.printoptions(threshold=20, edgeitems=2):
            shown = {field.name: f"{remarks.get(field.name, '')}{getattr(self, field.name)}" for field in fields(self)}
        return "\n".join(f"{name:>10}: " + text.replace("\n", "\n" + " " * 12) for name, text in shown.items())

    if not TYPE_CHECKING:  # which would then take any name for an attribute
        def __getattr__(self, name: str) -> object:
            advice = f"; take {_advice.ATTRIBUTES[name]}" if name in _advice.ATTRIBUTES else ""
            raise AttributeError(f"a Result has no attribute {name}{advice}")


def sample_from(row: Array, ports: int) -> Sample:
    event, t, H, supplied, dissipated, defect = row[:OUTPUTS].tolist()
    return Sample(t, row[OUTPUTS + ports:], row[OUTPUTS:OUTPUTS + ports], H, supplied, dissipated, defect,
                  None if event < 0 else int(event))


def result_from(rows: Array, crossings: Array, ports: int, events: int | None, stats: Stats, status: int,
                message: str) -> Result:
    t_events = x_events = None
    if events is not None:
        t_events = [crossings[crossings[:, EVENT] == k, TIME] for k in range(events)]
        x_events = [crossings[crossings[:, EVENT] == k, OUTPUTS + ports:] for k in range(events)]
    # Copies, so that whoever keeps only the times or the energy does not keep every state.
    head = rows[:, :OUTPUTS + ports].T.copy()
    return Result(head[TIME], rows[:, OUTPUTS + ports:].T, head[OUTPUTS:], head[ENERGY], head[SUPPLIED],
                  head[DISSIPATED], head[DEFECT], t_events, x_events, stats, status, message)
