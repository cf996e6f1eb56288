import numpy as np
import phdae


def f(t, x, u):
    q, v, (tension, mu) = x[:2], x[2:4], x[4:]
    return [*(v - mu * q), *(-tension * q - [0, 1]), q @ v, (q @ q - 1) / 2]


model = phdae.Model(f, n=6, E=np.diag([1, 1, 1, 1, 0, 0]))
x = phdae.solve(model, (0, 10), [1, 0, 0, 0, 0, 0]).x[:, -1]
print(f"q = ({x[0]:.4f}, {x[1]:.4f}), tension {x[4]:.4f}")
