import numpy as np
import phdae

model = phdae.Model(lambda t, x, u: [x[1], -np.sin(x[0]) - 0.2 * x[1] + u[0]], n=2, ports=1,  # a driven pendulum
                    H=lambda x: 1 - np.cos(x[0]) + x[1]**2 / 2,
                    grad_H=lambda x: [np.sin(x[0]), x[1]],
                    output=lambda t, x, u: x[1],
                    dissipation=lambda t, x, u: 0.2 * x[1]**2)
result = phdae.solve(model, (0, 10), [1, 0], u=lambda t: 0.1 * np.sin(t), rtol=1e-8, balance=True)
print(f"H = {result.H[-1]:.4f}, supplied {result.supplied[-1]:.4f}, dissipated {result.dissipated[-1]:.4f}")
