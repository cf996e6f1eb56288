"""Writes scipy.csv, the errors of SciPy's solvers on the test problems. README.md beside it says how to run it."""
import argparse
import csv
from ctypes import CDLL, c_char_p, c_double, c_void_p
from pathlib import Path
from statistics import median_high

import numpy as np
import scipy
from scipy.integrate import solve_ivp
from scipy.linalg import null_space, pinv

HERE = Path(__file__).parent
METHODS = ["Radau", "BDF", "LSODA"]
STALL_EVALUATIONS, STALL_SHARE = 100_000, 1e-3  # so many must gain this share of the span


def open_bridge(path):
    bridge = CDLL(path)
    for name, result, arguments in [("bridge_load", c_void_p, [c_char_p, c_char_p]),
                                    ("bridge_describe", None, [c_void_p] * 3),
                                    ("bridge_next_jump", c_double, [c_void_p, c_double]),
                                    ("bridge_f", None, [c_void_p, c_double, c_double] + [c_void_p] * 3),
                                    ("phdae_model_states", int, [c_void_p]),
                                    ("phdae_model_ports", int, [c_void_p]),
                                    ("phdae_model_end_time", c_double, [c_void_p])]:
        getattr(bridge, name).restype = result
        getattr(bridge, name).argtypes = arguments
    return bridge


class OdeForm:
    """E x' = f as an ODE for w, where x = V w + N z, N spans E's null space, and z solves the algebraic rows."""

    def __init__(self, bridge, problem):
        self.bridge, self.model = bridge, bridge.bridge_load(problem["model"].encode(), problem["settings"].encode())
        n, self.t_end = bridge.phdae_model_states(self.model), bridge.phdae_model_end_time(self.model)
        self.x0, E = np.zeros(n), np.zeros((n, n))
        bridge.bridge_describe(self.model, self.x0.ctypes.data, E.ctypes.data)
        self.x, self.u, self.value = np.zeros(n), np.zeros(bridge.phdae_model_ports(self.model)), np.zeros(n)
        self.addresses = [array.ctypes.data for array in (self.x, self.u, self.value)]
        if np.count_nonzero(E) == np.count_nonzero(E.diagonal()):  # keep the variables, on which the tolerances act
            self.V, self.N = np.eye(n)[:, E.diagonal() != 0], np.eye(n)[:, E.diagonal() == 0]
            self.constraints = self.N.T
        else:
            self.N, self.constraints = null_space(E), null_space(E.T).T
            self.V = null_space(self.N.T)
        self.inverse = pinv(E @ self.V)

    def f(self, t, x):
        self.x[:] = x
        self.bridge.bridge_f(self.model, self.since, t, *self.addresses)
        return self.value

    def state(self, t, w):
        """By Newton's method from the last z, with a new slope at every fourth iteration."""
        if not self.z.size:
            return w
        known, z = self.V @ w, self.z
        for iteration in range(1, 200):
            x, size = known + self.N @ z, 1 + np.abs(z)
            defect = self.constraints @ self.f(t, x)
            if not np.isfinite(defect).all():
                break
            if self.slope_inverse is None or iteration % 4 == 0:
                shifted = [self.constraints @ self.f(t, x + h * column) for h, column in zip(1e-8 * size, self.N.T)]
                self.slope_inverse = np.linalg.inv((shifted - defect).T / (1e-8 * size))
            step = self.slope_inverse @ defect
            z = z - step
            if (np.abs(step) < (1e-13 if iteration < 8 else 1e-10) * size).all():  # an amplifier magnifies rounding
                self.z = z
                return known + self.N @ z
        self.slope_inverse = None
        return np.full(known.size, np.nan)

    def rate(self, t, w):
        self.evaluations += 1
        if self.evaluations % STALL_EVALUATIONS == 0:
            if not t > self.reached + STALL_SHARE * self.t_end:
                raise ArithmeticError("stalled")
            self.reached = t
        return self.inverse @ self.f(t, self.state(t, w))

    def last_state(self, method, rtol, atol):
        """Restarts at each jump of the input. NaN if the solver fails."""
        self.since, self.evaluations, self.z, w = 0.0, 0, self.N.T @ self.x0, self.V.T @ self.x0
        self.slope_inverse, self.reached = None, 0.0
        while True:
            until = min(self.t_end, self.bridge.bridge_next_jump(self.model, self.since))
            try:
                result = solve_ivp(self.rate, (self.since, until), w, method, [until], rtol=rtol, atol=atol)
            except (ArithmeticError, ValueError):  # the latter for a Jacobian that is not finite
                return np.nan
            if not result.success:
                return np.nan
            w = result.y[:, -1]
            if until == self.t_end:
                return self.state(until, w)
            self.since = until


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("bridge", help="the path of scipy_bridge.so")
    parser.add_argument("out", type=argparse.FileType("w"), help="the file to write")
    parser.add_argument("models", nargs="*", help="only these")
    arguments = parser.parse_args()
    bridge = open_bridge(arguments.bridge)
    np.seterr(all="ignore")
    print("model,rtol,atol", *METHODS, "median,scipy", sep=",", file=arguments.out)
    for problem in csv.DictReader((HERE / "problems.csv").read_text().splitlines()):
        # SciPy needs the form of index one, whose errors stand for both.
        problem["model"] = problem["model"].removesuffix("-index1")
        if problem["settings"] == "index=2" or (arguments.models and problem["model"] not in arguments.models):
            continue
        form, exact = OdeForm(bridge, problem), np.loadtxt(HERE / "solutions" / f"{problem['model']}.txt")
        for digits in range(4, 11, 3 if problem["dear"] == "1" else 1):
            rtol, atol = f"1e-{digits}", f"1e-{digits + 2}"
            errors = [np.abs(form.last_state(method, float(rtol), float(atol)) - exact).max() / np.abs(exact).max()
                      for method in METHODS]
            median = median_high([error for error in errors if np.isfinite(error)] or [np.nan])
            cells = [f"{error:.3e}" if np.isfinite(error) else "NaN" for error in [*errors, median]]
            print(problem["model"], rtol, atol, *cells, scipy.__version__, sep=",", file=arguments.out, flush=True)


if __name__ == "__main__":
    main()
