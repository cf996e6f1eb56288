"""Times a Toda lattice from formulas against the hand-written model and against SciPy, at an error of 1e-6.

Usage: OPENBLAS_NUM_THREADS=1 python3 toda_from_formulas.py [MASSES]
"""
import os
import sys
import tempfile
import time

import numpy as np
import scipy.sparse
import sympy

import phdae
from against_scipy import TARGET, time_at_target, toda
from racing import reference_for, scipy_solver


def toda_from_formulas(N):
    q, p, t = sympy.symbols(f"q:{N}"), sympy.symbols(f"p:{N}"), sympy.Symbol("t")
    stretches = [left - right for left, right in zip(q, [*q[1:], 0])]
    H = sum(v**2 / 2 + sympy.exp(d) - 1 - d for v, d in zip(p, stretches))
    return phdae.symbolic(q + p, H, J=scipy.sparse.kron([[0, 1], [-1, 0]], scipy.sparse.eye(N)),
                          R=scipy.sparse.diags([0] * N + [0.1] * N), B=np.eye(2 * N)[N],
                          t=t, u=0.1 * sympy.sin(t), t_end=100)


def solver_of(model):
    """Its final state has each position before its momentum, as that of the NumPy functions has."""
    return lambda rtol: phdae.solve(model, rtol=rtol, t_eval=[model.t_end]).x.reshape(2, -1).T.ravel()


def main(masses="100"):
    N = int(masses)
    with tempfile.TemporaryDirectory() as os.environ["XDG_CACHE_HOME"]:  # so that no earlier build is found
        start = time.perf_counter()
        model = toda_from_formulas(N)
        print(f"{N} masses build in {time.perf_counter() - start:.1f} s")
    problem = toda(N)
    reference = reference_for(problem)
    ours, error = time_at_target(solver_of(model), reference)
    print(f"{'from formulas':18}{1000 * ours:8.2f} ms, error {error:.1e}")
    by_hand, error = time_at_target(solver_of(phdae.load("toda", N=N)), reference)
    print(f"{'written by hand':18}{1000 * by_hand:8.2f} ms, error {error:.1e}")
    best = np.inf
    for method in "DOP853", "RK45", "LSODA", "RK23", "BDF", "Radau":
        seconds, error = time_at_target(scipy_solver(problem, method, abs(reference).max()), reference, 2 * best)
        verdict = "" if error <= TARGET else ", given up"
        print(f"solve_ivp {method:8}{1000 * seconds:8.2f} ms, error {error:.1e}{verdict}")
        best = min(best, seconds) if error <= TARGET else best
    print(f"Formulas take {ours / by_hand:.2f} times the hand-written model's time, "
          f"and are {best / ours:.1f} times as fast as SciPy's fastest.")


if __name__ == "__main__":
    main(*sys.argv[1:])
