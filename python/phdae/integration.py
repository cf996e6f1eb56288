"""Integrating a model: in one call, or a step at a time."""
from __future__ import annotations

import math
import threading
from typing import Any, Callable

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arguments import vector
from ._problem import Input
from ._run import Events, Run
from .errors import IntegrationError
from .models import BaseModel
from .results import OUTPUTS, Array, Result, Sample, Stats, result_from, sample_from


def solve(model: BaseModel, t_span: ArrayLike | None = None, x0: ArrayLike | None = None, u: Input | None = None,
          method: str | None = None, rtol: float | None = None, t_eval: ArrayLike | None = None,
          events: Events | None = None, **options: Any) -> Result:
    """Integrates the model over t_span = (start, end) from x0. The span, the start and u default to the model's own.

    u is a function of t, a constant, or a table with rows (t, u1, u2, ...). For a function, `jumps` and `corners` list
    the times at which it jumps or bends, and `period` repeats them.

    The default method is "auto", which chooses among dop853, eop, radau and rodas as it goes. If none is named, an
    option that only eop takes selects eop: scheme, jacobian, c0, max_order or energy="auxiliary".

    Adaptive methods take rtol, which is 1e-6 by default, and the others take dt. The result holds each step, or the
    times t_eval. An event is a function of (t, x) whose zeros are found; as in SciPy, it may have the attributes
    `terminal` and `direction`.

    The other options are those of phdae-simulate: atol (a number, or one for each state), nominal, max_step, max_steps,
    max_order, linear, jacobian, energy, balance, scheme, c0 and newton_tol.

    If the integration breaks down, it raises an IntegrationError, whose `result` holds the solution so far.
    """
    run = Run(model, t_span, x0, u, events, dict(options, method=method, rtol=rtol))
    times = vector(t_eval, "t_eval")
    if run.t_end == math.inf:
        raise ValueError("solve needs a finite end time; a Stepper does not")
    if times is not None and not (np.diff(np.concatenate([[run.t_start], times, [run.t_end]])) >= 0).all():
        raise ValueError(f"t_eval must be sorted, and lie within t_span, from {run.t_start!r} to {run.t_end!r}")
    handle = None
    try:
        handle = run.start(stepped=False)
        stopped = run.call(_core.finish, handle, times)
    except IntegrationError as error:
        if error.result is None:  # else it comes from another solve, which one of the user's functions called
            error.result = _result(run, handle, -1, str(error))
        raise
    result = _result(run, handle, int(stopped), "an event stopped the run" if stopped else "the end was reached")
    del handle
    model._give_back(run.problem[0])
    return result


def _result(run: Run, handle: _core.RunHandle | None, status: int, message: str) -> Result:
    rows = crossings = np.empty((0, OUTPUTS + run.model.ports + run.model.n))
    stats = Stats(t=run.t_start, steps=0)
    if handle is not None:
        rows, crossings = _core.take_rows(handle)
        stats = Stats(_core.stats(handle))
    count = None if run.events is None else len(run.events)
    return result_from(rows, crossings, run.model.ports, count, stats, status, message)


class Stepper:
    """An integration that its user moves on, for a controller in the loop or a state that jumps at events.

    The arguments are those of `solve`, but the end of t_span may be math.inf, as it is by default. `events_seen` lists
    the samples at all events so far. After an exception from within a step, call `restart` to go on.
    """

    def __init__(self, model: BaseModel, t_span: ArrayLike | None = (0.0, math.inf), x0: ArrayLike | None = None,
                 u: Input | None = None, method: str | None = None, rtol: float | None = None,
                 events: Events | None = None, **options: Any) -> None:
        self._run = Run(model, t_span, x0, u, events, dict(options, method=method, rtol=rtol))
        self._handle = self._run.start(stepped=True)
        self._busy = threading.Lock()
        self.events_seen: list[Sample] = []

    @property
    def stats(self) -> Stats:
        return Stats(_core.stats(self._handle))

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
        return self._call(_core.move, t)[0]

    def sample(self, t: float | None = None) -> Sample:
        """The solution at a time within the last step, by default the present one. The stepper stays where it is."""
        return self._call(_core.sample, self.t if t is None else t)[0]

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
            rows, crossings = _core.take_rows(self._handle)
            self._busy.release()
            self.events_seen += [sample_from(row, ports) for row in crossings]
        return [sample_from(row, ports) for row in rows]
