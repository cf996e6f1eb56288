"""The example of energy-optimal control."""
import re
import runpy

import numpy as np
from numpy.testing import assert_allclose
from scipy.integrate import quad


def test_it_finds_the_known_optimum(root, capsys):
    """With C = 1, R = 2 and G = 1/2, the least of the integral of R i^2 + G v^2 has v'' = v / 2."""
    def port(t):
        v, rate = np.array([np.sinh(t / 2**0.5), np.cosh(t / 2**0.5) / 2**0.5]) / np.sinh(4 / 2**0.5)
        return 2 * v + 2 * rate, rate + v / 2

    runpy.run_path(str(root / "examples/python/optimal_control.py"), run_name="__main__")
    *voltages, reached, supplied, optimum, _ = map(float, re.findall(r"-?\d+\.\d+", capsys.readouterr().out))
    least = quad(lambda t: np.prod(port(t)), 0, 4)[0]
    assert_allclose([reached, optimum], [1, least], rtol=0, atol=1e-6)
    assert least < supplied < least * (1 + 1e-4)
    assert_allclose(voltages, port(np.linspace(0, 4, 9))[0], rtol=0.02)  # lines through a curve
