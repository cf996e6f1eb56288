"""Times phdae.solve against every method of solve_ivp, with the same NumPy functions and at an error of 1e-6.

Usage: OPENBLAS_NUM_THREADS=1 python3 against_scipy.py [ALLEN_CAHN_N [TODA_N]]
"""
import sys

import numpy as np
import scipy.sparse

from racing import Problem, measure, phdae_solver, reference_for, scipy_solver

TARGET = 1e-6


def allen_cahn(N):
    h = 2 * np.pi / N
    ring = scipy.sparse.diags([1, 1, -2, 1, 1], [1 - N, -1, 0, 1, N - 1], (N, N))
    diffusion = (0.04 / h**2 * scipy.sparse.kronsum(ring, ring)).tocsr()

    def f(t, a, u):
        return diffusion @ a + a - a * a * a

    def H(a):
        wells = a * a - 1
        return h * h * (wells @ wells / 4 - a @ (diffusion @ a) / 2)

    z = h * np.arange(N) - np.pi
    x0 = np.tanh((np.hypot(z[:, None], z) - 2) / np.sqrt(0.08)).ravel()
    return Problem(f, x0, 40.0, diffusion, dict(H=H, grad_H=lambda a: -h * h * f(0, a, None)))


def toda(N):
    """Each position is followed by its momentum, so that LSODA has a narrow band."""
    def stretch(x):
        d = x[::2].copy()
        d[:-1] -= x[2::2]
        return d

    def grad_H(x):
        force, gradient = np.expm1(stretch(x)), x.copy()
        gradient[::2] = force
        gradient[2::2] -= force[:-1]
        return gradient

    def f(t, x, u):
        force, rate = np.expm1(stretch(x)), np.empty(2 * N)
        rate[::2] = x[1::2]
        rate[1::2] = -force - 0.1 * x[1::2]
        rate[3::2] += force[:-1]
        rate[1] += 0.1 * np.sin(t)
        return rate

    def H(x):
        d = stretch(x)
        return x[1::2] @ x[1::2] / 2 + np.sum(np.expm1(d) - d)

    springs = scipy.sparse.diags([1, 1, 1], [-1, 0, 1], (N, N))
    pattern = scipy.sparse.kron(springs, [[0, 0], [1, 0]]) + scipy.sparse.kron(scipy.sparse.eye(N), [[0, 1], [0, 1]])
    return Problem(f, np.zeros(2 * N), 100.0, pattern.tocsr() != 0, dict(H=H, grad_H=grad_H))


def time_at_target(solver, reference, hopeless=np.inf):
    """The time at the loosest tolerance, in quarters of a decade, that meets the target; and its error.

    It gives up once a run that misses the target takes `hopeless` seconds.
    """
    for rtol in 10**-np.arange(3, 12, 0.25):
        error, seconds = measure(solver, rtol, reference)
        if error <= TARGET:
            return measure(solver, rtol, reference, repeats=5)[1] if seconds < hopeless else seconds, error
        if seconds > hopeless:
            return seconds, error
    return np.inf, error


def race(name, problem):
    reference = reference_for(problem)
    print(f"{name}, whose final state has the norm {np.linalg.norm(reference):.7g}")
    places = problem.sparsity.tocoo()
    methods = ["RK45", "DOP853", "RK23", "BDF", "Radau"]
    if abs(places.row - places.col).max() < 1000:  # else LSODA's band matrix would take gigabytes
        methods.append("LSODA")
    best = np.inf
    for method in methods:
        seconds, error = time_at_target(scipy_solver(problem, method, abs(reference).max()), reference, 2 * best)
        print(f"  solve_ivp {method:10}{seconds:8.3f} s, error {error:.1e}{'' if error <= TARGET else ', given up'}")
        best = min(best, seconds) if error <= TARGET else best
    for label, with_energy in ("without H", False), ("with H", True):
        seconds, error = time_at_target(phdae_solver(problem, with_energy=with_energy), reference)
        print(f"  phdae {label:14}{seconds:8.3f} s, error {error:.1e}: {best / seconds:.2f} times as fast as the best")


def main(allen_cahn_N="128", toda_N="1000"):
    race(f"allen-cahn with N = {allen_cahn_N}", allen_cahn(int(allen_cahn_N)))
    race(f"toda with N = {toda_N}", toda(int(toda_N)))


if __name__ == "__main__":
    main(*sys.argv[1:])
