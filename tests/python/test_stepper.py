"""The integration that its user moves on."""
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import phdae


def test_steps_are_those_of_solve(spring):
    stepper = phdae.Stepper(spring, (0, 3), [1, 0])
    samples = [stepper.sample()]
    while stepper.t < 3:
        samples.append(stepper.step())
    assert_array_equal(np.transpose([sample.x for sample in samples]), phdae.solve(spring, (0, 3), [1, 0]).x)
    middle = (samples[-2].t + 3) / 2
    assert stepper.sample(middle).y == pytest.approx(-np.sin(middle), abs=1e-4)
    with pytest.raises(ValueError, match="reached its end"):
        stepper.step()


def test_a_controller_needs_no_end(spring):
    stepper = phdae.Stepper(spring, x0=[1, 0], rtol=1e-9, balance=True)
    z = 1  # q + ip turns about u
    for tick in range(1, 101):
        stepper.restart(u=-stepper.x[1])
        sample = stepper.advance(0.01 * tick)
        z = -z.imag + (z + z.imag) * np.exp(-0.01j)
    assert_allclose(sample.x, [z.real, z.imag], atol=1e-7)
    assert sample.supplied == pytest.approx(sample.H - 0.5, abs=1e-7)


def test_a_ball_bounces_to_rest():
    def height(t, x):
        return x[0]
    height.terminal, height.direction = True, -1
    stepper = phdae.Stepper(phdae.Model(lambda t, x, u: [x[1], -2], 2), (0, 12), [1, 0], events=height)
    with pytest.raises(phdae.IntegrationError, match="accumulate"):
        while stepper.advance(12).event == 0:
            stepper.restart([0, -0.8 * stepper.x[1]])
    assert_allclose([sample.t for sample in stepper.events_seen[:10]], 9 - 8 * 0.8**np.arange(10), rtol=1e-6)


@pytest.mark.parametrize("method", ["auto", "eop", "ida", "dop853"])
def test_a_restart_goes_on_after_an_exception(method):
    limit = 3
    model = phdae.Model(lambda t, x, u: -x if t < limit else 1 // 0, 1)
    stepper = phdae.Stepper(model, (0, 2), [1], method=method, rtol=1e-9)
    limit = 0.5
    with pytest.raises(ZeroDivisionError):
        stepper.advance(2)
    limit = 3
    stepper.restart()
    assert stepper.advance(2).x == pytest.approx(np.exp(-2), rel=1e-6)


def test_misuse(spring):
    stepper = phdae.Stepper(spring, x0=[1, 0], u=lambda t: stepper.step().t if t > 50 else 0)
    stepper.advance(1)
    with pytest.raises(ValueError, match="cannot advance"):
        stepper.advance(0.5)
    with pytest.raises(ValueError, match="x must be a vector of length 2"):
        stepper.restart([1])
    with pytest.raises(ValueError, match="u must be a vector of length 1"):
        stepper.restart(u=[])
    with pytest.raises(RuntimeError, match="busy"):
        stepper.advance(60)
