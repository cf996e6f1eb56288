"""A reference solution on which two unrelated methods agree, and errors against it."""
from __future__ import annotations

import math
import traceback
from itertools import combinations
from typing import Callable, NamedTuple

import numpy as np

from .errors import IntegrationError, ModelError
from .results import Array, Result

# Each with the steps that it may take, as a multiple of the first success's, since dop853 crawls if the model is stiff.
METHODS = {"radau": 100, "dop853": 10, "eop": 100, "rodas": 100}
RTOL = 1e-12
MARGIN = 50  # an error is resolved if the methods' discrepancy is at most 2 % of it
FINE, USELESS = 1e-9, 1e-2  # resolutions
ROUNDING = 1e-14


class Errors(NamedTuple):
    state: float
    energy: float


def is_from_library(error: Exception) -> bool:
    """Or else it passed through one of the user's functions, and must come out as it is."""
    frames = traceback.walk_tb(error.__traceback__)
    return all(frame.f_globals.get("__package__") == __package__ for frame, _ in frames)


def relative(difference: Array, known: Array) -> float:
    """The largest norm of a column, over the largest of the known ones."""
    size = abs(known).max()
    if not size > 0:
        return math.nan
    with np.errstate(over="ignore", invalid="ignore"):
        error, norm = (np.linalg.norm(np.atleast_2d(part) / size, axis=0).max() for part in (difference, known))
    return math.inf if math.isnan(error) else float(error / norm)


def errors_of(result: Result, known: Result) -> Errors:
    direction = np.sign(known.t[-1] - known.t[0])
    at = np.searchsorted(direction * known.t, direction * result.t)
    return Errors(relative(result.x - known.x[:, at], known.x), relative(result.H - known.H[at], known.H))


class Reference:
    """`solve` takes a method's options, and gives the solution at every time that will be asked about."""

    def __init__(self, solve: Callable[..., Result]) -> None:
        found: dict[str, Result] = {}
        failures = []
        self.resolution = Errors(math.inf, math.inf)
        for method, factor in METHODS.items():
            limit = next((factor * int(result.stats.steps) + 1000 for result in found.values()), None)
            try:
                found[method] = solve(method=method, rtol=RTOL, energy="off", max_steps=limit)
            except (IntegrationError, ModelError) as error:
                if not is_from_library(error):
                    raise
                failures.append(f"{method}: {error}")
            self.choose_pair(found)
            if self.resolution.state <= FINE:
                break
        if len(found) < 2:
            raise IntegrationError("the race has no reference, which two methods must reach; " + "; ".join(failures))
        if self.resolution.state > USELESS:
            raise IntegrationError(f"the race has no reference, since at rtol = {RTOL:g} the methods still differ by "
                                   f"{self.resolution.state / MARGIN:.1e}; if the motion is chaotic, shorten the span")

    def choose_pair(self, found: dict[str, Result]) -> None:
        for first, second in combinations(found, 2):
            if not found[first].x.any():
                raise ValueError("the solution is zero, so no error can be measured against it; give x0 or u")
            discrepancy = errors_of(found[second], found[first])
            resolution = Errors(*(MARGIN * np.maximum(discrepancy, ROUNDING)).tolist())
            if resolution.state < self.resolution.state:
                self.methods, self.solution, self.resolution = (first, second), found[first], resolution
