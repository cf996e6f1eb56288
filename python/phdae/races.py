"""Time and work against error, for a user's methods and the library's."""
from __future__ import annotations

import math
import os
import sys
import time
import warnings
from functools import partial
from pathlib import Path
from typing import Any, Callable, Iterable, Iterator, NamedTuple, Union

import numpy as np
from numpy.typing import ArrayLike

from ._arguments import Function, vector
from ._problem import Input
from ._reference import Errors, Reference, errors_of, is_from_library
from ._run import OF_INPUT
from .errors import IntegrationError, PhdaeWarning
from .integration import solve
from .models import BaseModel
from .race_table import RaceTable, Row
from .results import Array, Result, Stats

Method = Union[str, "os.PathLike[str]", Function]
Solver = Callable[..., Result]

INTERVALS = 64  # errors are taken at the ends of so many parts of the span
STEP_COUNTS = 2**np.arange(4, 15)
TOLERANCES = 1 / 10**np.arange(3, 11)
LONG_RUN = 2.0  # seconds, after which a default series goes no further
REPEATS, REPEAT_FOR = 5, 0.05  # a run is timed up to so many times, or for so many seconds
COUNTS = ("evaluations", "jacobians", "factorizations", "steps")
NOT_COMPARABLE = "The times of methods in Python and in C are not comparable. Compare their evaluations."


class Entrant(NamedTuple):
    name: str
    method: str | Function
    setting: str  # "dt" or "rtol"


def race(model: BaseModel, methods: Iterable[Method], t_span: ArrayLike | None = None, x0: ArrayLike | None = None,
         u: Input | None = None, *, dt: ArrayLike | None = None, rtol: ArrayLike | None = None,
         **options: Any) -> RaceTable:
    """Runs each method at a series of steps dt or tolerances rtol, and measures it against a checked reference.

    A method is a name, the path of a .so file, or a function  step(model, t, x, h, u)  that returns the next state.
    The other arguments are those of `solve`, and `options` go to every method. A run that breaks down gives a row whose
    status is "failed".
    """
    for name in options.keys() & {"method", "t_eval", "events", "dense_output"}:
        raise TypeError(f"a race does not take {name}")
    problem = {name: options.pop(name) for name in (*OF_INPUT, "args") if name in options}
    if not isinstance(model, BaseModel):
        raise TypeError(f"the model must be one of phdae's, but it is {model!r:.200}")
    start, end = (0.0, model.t_end) if t_span is None else np.asarray(vector(t_span, "t_span", 2)).tolist()
    if not 0 < abs(end - start) < math.inf:
        raise ValueError(f"a race needs a finite span that is not empty, not ({start}, {end})")
    series = {"dt": _series(dt, "dt", abs(end - start) / STEP_COUNTS), "rtol": _series(rtol, "rtol", TOLERANCES)}
    solver = partial(solve, model, x0=x0, u=u, **problem)
    entrants = _entrants(methods, partial(solver, (start, start), **options))
    steps = [None, *(series["dt"] if any(entrant.setting == "dt" for entrant in entrants) else ())]
    times = np.unique(np.concatenate([_sample_times(start, end, step) for step in steps]))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", PhdaeWarning)  # the resolution tells what came of them
        reference = Reference(partial(solver, (start, end), t_eval=times if start < end else times[::-1]))
    track = _Track(partial(solver, (start, end), **options), start, end, reference)
    rows = [row for entrant in entrants for row in
            track.rows(entrant, series[entrant.setting], whole=(dt if entrant.setting == "dt" else rtol) is not None)]
    mixed = len({row["language"] for row in rows}) > 1
    return RaceTable(rows, reference.methods, *reference.resolution, NOT_COMPARABLE if mixed else "")


def _series(given: ArrayLike | None, name: str, default: Array) -> list[float]:
    values = np.asarray(vector(default if given is None else given, name))
    if values.size == 0 or not (np.isfinite(values) & (values > 0)).all():
        raise ValueError(f"{name} must hold one or more finite numbers above 0, not {given!r:.200}")
    return sorted(values.tolist(), reverse=True)


def _entrants(methods: Iterable[Method], start: Solver) -> list[Entrant]:
    """`start` solves over an empty span, so that a method that cannot run is refused before any has."""
    entrants: list[Entrant] = []
    for given in [methods] if callable(methods) or isinstance(methods, (str, os.PathLike)) else methods:
        if not callable(given) and not isinstance(given, (str, os.PathLike)):
            raise TypeError(f"a method must be a name, the path of a .so file or a function, not {given!r:.200}")
        method: str | Function = given if callable(given) else os.fspath(given)
        name = base = Path(method).stem if isinstance(method, str) else getattr(method, "__name__", "step")
        for k in range(2, len(entrants) + 2):
            name = f"{base} ({k})" if any(entrant.name == name for entrant in entrants) else name
        entrants.append(Entrant(name, method, _setting_of(method, start)))
    if not entrants:
        raise ValueError("a race needs at least one method")
    return entrants


def _setting_of(method: str | Function, start: Solver) -> str:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", PhdaeWarning)  # the runs will repeat them
        try:
            if not callable(method):
                start(method=method, rtol=1e-6)
                return "rtol"
        except ValueError as error:
            if not str(error).startswith("rtol does not apply"):
                raise
        start(method=method, dt=sys.float_info.max)
    return "dt"


def _sample_times(start: float, end: float, dt: float | None) -> Array:
    """For a fixed step they are ends of steps, or an interpolant's error would hide a high order."""
    length = abs(end - start)
    offsets = length * np.arange(INTERVALS) / INTERVALS
    if dt is not None:
        offsets = np.unique(np.round(offsets / dt)) * dt
    return np.append(start + math.copysign(1, end - start) * offsets[offsets < length * (1 - 1e-9)], end)


class _Track:
    """The problem that all methods run on."""

    def __init__(self, solver: Solver, start: float, end: float, reference: Reference) -> None:
        self.solver, self.start, self.end, self.reference = solver, start, end, reference

    def rows(self, entrant: Entrant, series: list[float], whole: bool) -> Iterator[Row]:
        for value in series:
            row = self.row(entrant, value)
            yield row
            if not whole and (row["error"] < self.reference.resolution.state or row["seconds"] > LONG_RUN):
                return

    def row(self, entrant: Entrant, value: float) -> Row:
        setting: Row = {"dt": None, "rtol": None, entrant.setting: value}
        run = partial(self.solver, method=entrant.method, **setting)
        with warnings.catch_warnings(record=True) as notes:
            warnings.simplefilter("always", PhdaeWarning)
            errors, seconds, stats, failure = self.measure(run, setting["dt"])
        message = failure or "; ".join(dict.fromkeys(str(note.message) for note in notes))
        resolution = self.reference.resolution
        return {"method": entrant.name, **setting, "error": errors.state, "energy_error": errors.energy,
                "seconds": seconds, **{name: stats.get(name, 0) for name in COUNTS},
                "status": "failed" if failure else "ok", "message": message,
                "resolved": errors.state >= resolution.state, "energy_resolved": errors.energy >= resolution.energy,
                "language": "Python" if callable(entrant.method) else "C"}

    def measure(self, run: Solver, dt: float | None) -> tuple[Errors, float, Stats, str]:
        """The time and the counts come from runs without samples, which cost some methods more than others."""
        try:
            errors = errors_of(run(t_eval=_sample_times(self.start, self.end, dt)), self.reference.solution)
            seconds: list[float] = []
            while len(seconds) < REPEATS and sum(seconds) < REPEAT_FOR:
                began = time.perf_counter()
                stats = run(t_eval=[self.end]).stats
                seconds.append(time.perf_counter() - began)
        except IntegrationError as error:
            if not is_from_library(error):
                raise
            return Errors(math.nan, math.nan), math.nan, error.result.stats if error.result else Stats(), str(error)
        return errors, min(seconds), stats, ""
