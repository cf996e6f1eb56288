import phdae, sympy, numpy as np  # noqa: E401
q, p = sympy.symbols("q p")  # a driven pendulum
model = phdae.symbolic([q, p], H=p**2 / 2 + 1 - sympy.cos(q), J=[[0, 1], [-1, 0]], R=[[0, 0], [0, 0.2]], B=[0, 1])
result = phdae.solve(model, (0, 10), [1, 0], u=lambda t: 0.1 * np.sin(t), rtol=1e-8, balance=True)
print(result.H[-1], result.supplied[-1])
