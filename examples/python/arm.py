import numpy as np
import phdae

GRAVITY, FRICTION = 9.81, 0.3


def mass(q):
    """Two links of length 1, each with a mass of 1 at its end. q holds the angles at the shoulder and the elbow."""
    return np.array([[3 + 2 * np.cos(q[1]), 1 + np.cos(q[1])], [1 + np.cos(q[1]), 1]])


def speed(x):
    return np.linalg.solve(mass(x[:2]), x[2:])


def H(x):
    return x[2:] @ speed(x) / 2 + GRAVITY * (3 - 2 * np.cos(x[0]) - np.cos(x[0] + x[1]))


def grad_H(x):
    v = speed(x)
    forearm = GRAVITY * np.sin(x[0] + x[1])
    return np.array([2 * GRAVITY * np.sin(x[0]) + forearm, forearm + np.sin(x[1]) * v[0] * (v[0] + v[1]), *v])


def f(t, x, u):
    dH_dq, v = np.split(grad_H(x), 2)
    return np.concatenate([v, -dH_dq - FRICTION * v + u])


arm = phdae.Model(f, n=4, ports=2, H=H, grad_H=grad_H, output=lambda t, x, u: speed(x),
                  dissipation=lambda t, x, u: FRICTION * speed(x) @ speed(x))
result = phdae.solve(arm, (0, 3), x0=[1, 0.5, 0, 0], u=[2, 0], rtol=1e-8)
print(f"sound: {phdae.check(arm).ok}; the angles end at {result.x[0, -1]:.4f} and {result.x[1, -1]:.4f}")
