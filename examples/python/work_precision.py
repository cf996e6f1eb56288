"""From equations to a work-precision plot. Usage: python3 work_precision.py [PLOT.png [POINTS]]

The model is a viscous wave on a string that stiffens as it stretches, fixed at both ends. With the strains s and the
velocities v,  s_t = v_z,  v_t = (s + s^3 + viscosity v_z)_z,  and H is the integral of  v^2/2 + s^2/2 + s^4/4.
"""
import sys

import matplotlib.pyplot as plt
import numpy as np
import scipy.sparse

import phdae
from racing import Problem, measure, phdae_solver, reference_for, scipy_solver


def string(points, viscosity=0.02):
    """Strains and velocities alternate in x, as they do along the string."""
    h, n = 1 / points, 2 * points - 1

    def strain_rate(x):
        return np.diff(x[1::2], prepend=0, append=0) / h

    def f(t, x, u):
        s, rate = x[::2], np.empty(n)
        rate[::2] = strain_rate(x)
        rate[1::2] = np.diff(s + s * s * s + viscosity * rate[::2]) / h
        return rate

    def grad_H(x):
        s, gradient = x[::2], h * x
        gradient[::2] += h * s * s * s
        return gradient

    energy = dict(H=lambda x: h * (x @ x / 2 + np.sum(np.square(x[::2] * x[::2])) / 4), grad_H=grad_H,
                  dissipation=lambda t, x, u: h * viscosity * np.sum(strain_rate(x)**2))
    x0 = np.zeros(n)
    x0[::2] = np.cos(np.pi * h * (np.arange(points) + 0.5))
    return Problem(f, x0, 2.0, scipy.sparse.diags([1] * 5, range(-2, 3), (n, n)), energy)


def main(path="work_precision.png", points="200"):
    problem = string(int(points))
    model = phdae.Model(problem.f, len(problem.x0), sparsity=problem.sparsity, **problem.energy)
    findings = phdae.check(model, (0, problem.t_end), problem.x0)
    print(findings)
    if not findings.ok:
        sys.exit("the model has a fault")

    reference = reference_for(problem)
    solvers = {f"phdae {name}": phdae_solver(problem, name) for name in ("auto", "eop", "ida", "dop853")}
    for name in ("BDF", "Radau", "LSODA", "RK45"):
        solvers[f"SciPy {name}"] = scipy_solver(problem, name, abs(problem.x0).max())
    for name, solver in solvers.items():
        errors, seconds = zip(*(measure(solver, rtol, reference) for rtol in 10.0**-np.arange(3, 9)))
        print(f"{name:14} reaches {errors[-1]:.1e} in {seconds[-1]:.3f} s")
        plt.loglog(errors, seconds, "o-" if name.startswith("phdae") else "s--", label=name)
    plt.xlabel("relative error of the final state")
    plt.ylabel("time in seconds")
    plt.legend()
    plt.savefig(path, dpi=150)


if __name__ == "__main__":
    main(*sys.argv[1:])
