"""Charges a leaky capacitor to a given voltage in a given time, with the least supplied energy.

A source of the voltage u drives the current i through a resistor:  C v' = i - G v,  0 = u - v - R i,  y = i.
Charging fast wastes energy in R, and charging early wastes it in the leak G.
"""
from functools import lru_cache

import numpy as np
from scipy.optimize import minimize

import phdae

C, R, G = 1.0, 2.0, 0.5
DURATION, TARGET = 4.0, 1.0
KNOTS = np.linspace(0, DURATION, 9)  # u is linear between these times

model = phdae.LinearModel(E=[[C, 0], [0, 0]], J=[[0, 1], [-1, 0]], R=[[G, 0], [0, R]], B=[0, 1])


@lru_cache(maxsize=None)  # the cost and the constraint ask for the same runs
def outcome(*voltages):
    """The energy supplied, and the capacitor's last voltage."""
    result = phdae.solve(model, (0, DURATION), x0=[0, voltages[0] / R], u=np.column_stack([KNOTS, voltages]),
                         rtol=1e-10, t_eval=[DURATION], balance=True)
    return result.supplied[-1], result.x[0, -1]


def known_optimum():
    """Over all inputs, Euler and Lagrange's equation gives  v = TARGET sinh(rate t) / sinh(rate DURATION)."""
    rate = np.sqrt(G * (1 + R * G) / R) / C
    return TARGET**2 * (C / 2 + R * C * G + R * C**2 * rate / np.tanh(rate * DURATION))


def main():
    # Central differences over a wide step, since the solver's error is noise to the optimiser.
    best = minimize(lambda u: outcome(*u)[0], np.ones(len(KNOTS)), method="SLSQP", jac="3-point",
                    constraints={"type": "eq", "fun": lambda u: outcome(*u)[1] - TARGET},
                    options={"finite_diff_rel_step": 1e-3, "ftol": 1e-9})
    if not best.success:
        raise RuntimeError(best.message)
    supplied, reached = outcome(*best.x)
    constant = TARGET / outcome(*np.ones(len(KNOTS)))[1] * np.ones(len(KNOTS))
    print("The best voltages are", " ".join(f"{voltage:.4f}" for voltage in best.x))
    print(f"They reach {reached:.6f} with the energy {supplied:.6f}. The optimum is {known_optimum():.6f}, "
          f"and a constant voltage takes {outcome(*constant)[0]:.6f}.")


if __name__ == "__main__":
    main()
