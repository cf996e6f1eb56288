import phdae

# The states are the flux and the angular momentum. The ports are (voltage, current) and (torque, speed).
motor = phdae.LinearModel(J=[[0, -0.5], [0.5, 0]], R=[[1, 0], [0, 0.05]], Q=[[2, 0], [0, 10]], B=[[1, 0], [0, 1]])

# A fan of inertia 0.4, whose drag grows with the square of its speed. Its state is that speed.
fan = phdae.Model(lambda t, x, u: u - 0.02 * x * abs(x), n=1, E=0.4, ports=1,
                  H=lambda x: 0.2 * x[0]**2, grad_H=lambda x: 0.4 * x,
                  output=lambda t, x, u: x, dissipation=lambda t, x, u: 0.02 * abs(x[0])**3)

# The ports in order: the motor's terminals, its shaft, and the fan's shaft.
rigid = phdae.connect([motor, fan], G=[1, 0, 0], C=[0, -1, 1])
slipping = phdae.connect([motor, fan], G=[1, 0, 0], K=[[0, 0, 0], [0, -2, 2], [0, 2, -2]])

for name, whole in [("rigid shaft", rigid), ("fluid clutch", slipping)]:
    result = phdae.solve(whole, (0, 2), x0=[0, 0, 0], u=12, rtol=1e-8, balance=True)
    print(f"{name}: speed {result.x[2, -1]:.3f}, current {result.y[0, -1]:.3f}, heat {result.dissipated[-1]:.2f}")
