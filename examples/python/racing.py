"""What the examples that race phdae against SciPy share."""
import time
from typing import Callable, NamedTuple

import numpy as np
from scipy.integrate import solve_ivp

import phdae


class Problem(NamedTuple):
    f: Callable  # of (t, x, u), as phdae takes it
    x0: np.ndarray
    t_end: float
    sparsity: object
    energy: dict  # phdae.Model's H and grad_H, and any others


def phdae_solver(problem, method="auto", with_energy=True):
    """A function from a tolerance to the final state. Its time includes making the model."""
    def run(rtol):
        model = phdae.Model(problem.f, len(problem.x0), sparsity=problem.sparsity,
                            **(problem.energy if with_energy else {}))
        return phdae.solve(model, (0, problem.t_end), problem.x0, method=method, rtol=rtol,
                           t_eval=[problem.t_end]).x[:, -1]
    return run


def scipy_solver(problem, method, size):
    """The same for solve_ivp, which gets the pattern in the form that it takes, and the states' typical size."""
    places = problem.sparsity.tocoo()
    band = int(abs(places.row - places.col).max())
    structure = {"BDF": {"jac_sparsity": problem.sparsity}, "Radau": {"jac_sparsity": problem.sparsity},
                 "LSODA": {"lband": band, "uband": band}}.get(method, {})

    def run(rtol):
        result = solve_ivp(problem.f, (0, problem.t_end), problem.x0, method, t_eval=[problem.t_end], args=(None,),
                           rtol=rtol, atol=rtol * size / 100, **structure)
        if not result.success:
            raise RuntimeError(result.message)
        return result.y[:, -1]
    return run


def reference_for(problem):
    """The final state, on which a method of each library must agree."""
    ours = phdae_solver(problem, "eop", with_energy=False)(1e-12)
    theirs = scipy_solver(problem, "DOP853", abs(ours).max())(1e-13)
    if error_of(ours, theirs) > 1e-8:
        raise RuntimeError(f"the two references differ by {error_of(ours, theirs):.1e}")
    return theirs


def error_of(x, reference):
    return np.linalg.norm(x - reference) / np.linalg.norm(reference)


def measure(solver, rtol, reference, repeats=1):
    """The relative error of the final state, and the least time in seconds."""
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        x = solver(rtol)
        seconds.append(time.perf_counter() - start)
    return error_of(x, reference), min(seconds)
