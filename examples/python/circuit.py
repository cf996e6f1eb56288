import matplotlib.pyplot as plt
import numpy as np
import phdae

C1, C2, L, G = 1e-6, 4e-6, 1e-2, 1e-2
model = phdae.LinearModel(E=np.diag([C1, C2, L, 0]),  # x = (v1, v2, iL, iS)
                          J=[[0, 0, -1, 1], [0, 0, 1, 0], [1, -1, 0, 0], [-1, 0, 0, 0]],
                          R=np.diag([0, G, 0, 0]), B=[0, 0, 0, 1])
t = np.linspace(0, 0.02, 1001)
result = phdae.solve(model, (0, 0.02), u=lambda t: 5 * np.sin(2000 * t), t_eval=t, balance=True)
print(f"iS = {1e3 * result.y[0, 0]:.3f} mA at the start, and {1e3 * result.y[0, -1]:.3f} mA at the end")

_, (currents, energies) = plt.subplots(2, sharex=True)
currents.plot(t, result.y[0], t, result.x[2])
currents.legend(["source, A", "coil, A"])
energies.plot(t, result.H, t, result.supplied, t, result.dissipated)
energies.legend(["stored, J", "supplied, J", "dissipated, J"])
energies.set_xlabel("t, s")
plt.savefig("circuit.svg")
