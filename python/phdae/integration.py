"""Integrating a model: in one call, or a step at a time."""
from __future__ import annotations

import math
import threading
from typing import Any, Callable

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arguments import vector
from ._dense import DenseOutput
from ._method import Method
from ._problem import Input, rounding_of
from ._run import Events, Run
from .errors import IntegrationError
from .models import BaseModel
from .results import OUTPUTS, Array, Result, Sample, Stats, result_from, sample_from


def solve(model: BaseModel, t_span: ArrayLike | None = None, x0: ArrayLike | None = None, u: Input | None = None,
          method: Method | None = None, rtol: float | None = None, t_eval: ArrayLike | None = None,
          events: Events | None = None, **options: Any) -> Result:
    """Integrates the model over t_span = (start, end) from x0. The span, the start and u default to the model's own.

    The end may lie before the start. It may be infinite if an event is terminal.

    u is a function of t, a constant, or a table with rows (t, u1, u2, ...). `jumps` and `corners` list the times at
    which a function u, or f itself, jumps or bends, and `period` repeats them.

    The default method is "auto", which chooses among dop853, eop, radau and rodas as it goes. If none is named, an
    option that only eop takes selects eop: scheme, jacobian, c0, max_order or energy="auxiliary". A method of your
    own is the path of a .so file, or a function step(model, t, x, h, u) that returns the state at t + h and takes dt.

    Adaptive methods take rtol, which is 1e-6 by default, and the others take dt. The result holds each step, or the
    times t_eval. An event is a function of (t, x) whose zeros are found; as in SciPy, it may have the attributes
    `terminal` and `direction`.

    As in SciPy, dense_output=True gives `result.sol(t)`, `args` go last to the model's functions and to the events, and
    first_step is the first step to try. The states are `result.x`; `result.y` is the ports' output.

    The other options are those of phdae-simulate: atol (a number, or one for each state), nominal, max_step, max_steps,
    max_order, linear, jacobian, energy, balance, scheme, c0 and newton_tol.

    If the integration breaks down, it raises an IntegrationError, whose `result` holds the solution so far.
    """
    run = Run(model, t_span, x0, u, events, dict(options, method=method, rtol=rtol))
    if math.isinf(run.t_end) and not any(terminal for _, _, terminal in run.events or ()):
        raise ValueError("solve needs a finite end time, or a terminal event; a Stepper does not")
    given = vector(t_eval, "t_eval")
    times = None if given is None else _library_times(run, given)
    handle = None
    try:
        handle = run.start(stepped=False)
        stopped = run.call(_core.finish, handle, times)
    except IntegrationError as error:
        if error.result is None:  # else it comes from another solve, which one of the user's functions called
            error.result = _result(run, handle, given, -1, str(error))
        raise
    result = _result(run, handle, given, int(stopped), "an event stopped the run" if stopped else "the end was reached")
    del handle
    run.model._give_back(run.problem[0])
    return result


def _library_times(run: Run, t_eval: Array) -> Array:
    """A time that is a rounding outside the span means its end."""
    start, end, times = run.sign * run.t_start, run.sign * run.t_end, run.sign * t_eval
    slack = rounding_of(start, end)
    bounded = np.concatenate([[start - slack], times, [end + slack]])
    if not (bounded[1:] >= bounded[:-1]).all():
        raise ValueError(f"t_eval must be sorted, and lie within t_span, from {run.t_start!r} to {run.t_end!r}")
    return np.asarray(np.clip(times, start, end))


def _result(run: Run, handle: _core.RunHandle | None, t_eval: Array | None, status: int, message: str) -> Result:
    rows = crossings = pieces = np.empty((0, OUTPUTS + run.model.ports + run.model.n))
    stats = Stats(t=run.t_start, steps=0)
    if handle is not None:
        rows, crossings, pieces = run.take_rows(handle)
        stats = run.stats(handle)
    count = None if run.events is None else len(run.events)
    result = result_from(rows, crossings, run.model.ports, count, stats, status, message)
    if t_eval is not None:
        result.t = t_eval[:len(rows)]
    if len(pieces) > 0:
        result.sol = DenseOutput(pieces, run.model.n, run.sign)
    return result


class Stepper:
    """An integration that its user moves on, for a controller in the loop or a state that jumps at events.

    The arguments are those of `solve`, but the end of t_span may be math.inf, as it is by default. `events_seen` lists
    the samples at all events so far. After an exception from within a step, call `restart` to go on.
    """

    def __init__(self, model: BaseModel, t_span: ArrayLike | None = (0.0, math.inf), x0: ArrayLike | None = None,
                 u: Input | None = None, method: Method | None = None, rtol: float | None = None,
                 events: Events | None = None, **options: Any) -> None:
        if options.get("dense_output"):
            raise TypeError("a Stepper takes no dense_output; `sample` looks into its last step")
        self._run = Run(model, t_span, x0, u, events, dict(options, method=method, rtol=rtol))
        self._handle = self._run.start(stepped=True)
        self._busy = threading.Lock()
        self.events_seen: list[Sample] = []

    @property
    def stats(self) -> Stats:
        return self._run.stats(self._handle)

    @property
    def t(self) -> float:
        """Where the stepper stands."""
        return self.stats.t

    @property
    def x(self) -> Array:
        return self.sample().x

    def step(self) -> Sample:
        """Moves to the end of the next step, or to a terminal event, which the sample's `event` then names."""
        return self._call(_core.move)[0]

    def advance(self, t: float) -> Sample:
        """Moves to t, or to a terminal event before it."""
        return self._call(_core.move, self._run.sign * t)[0]

    def sample(self, t: float | None = None) -> Sample:
        """The solution at a time within the last step, by default the present one. The stepper stays where it is."""
        return self._call(_core.sample, self._run.sign * (self.t if t is None else t))[0]

    def restart(self, x: ArrayLike | None = None, u: ArrayLike | None = None) -> None:
        """Starts afresh at the present time from the state x, and holds the input at u. None keeps either as it is."""
        model = self._run.model
        self._call(_core.restart, model._state(x, "x"), vector(u, "u", model.ports))

    def _call(self, action: Callable[..., object], *arguments: object) -> list[Sample]:
        if not self._busy.acquire(blocking=False):
            raise RuntimeError("the stepper is busy: it cannot be used from two threads, or by the model's functions")
        ports = self._run.model.ports
        try:
            self._run.call(action, self._handle, *arguments)
        finally:
            rows, crossings, _ = self._run.take_rows(self._handle)
            self._busy.release()
            self.events_seen += [sample_from(row, ports) for row in crossings]
        return [sample_from(row, ports) for row in rows]
