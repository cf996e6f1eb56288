from scipy.sparse.linalg import spsolve

import phdae


def rosenbrock(model, t, x, h, u):
    """The linearly implicit midpoint rule, of order 2."""
    at = t + h / 2, x, u(t + h / 2)
    return x + spsolve(model.E - h / 2 * model.jacobian(*at), h * model.f(*at))


table = phdae.race(phdae.load("toda", N=10), [rosenbrock, "midpoint-full", "auto"], (0, 10), dt=[0.4, 0.1, 0.025])
print(table)
table.plot("race.svg")
