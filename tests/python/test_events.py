"""No crossing is lost or reported twice, with any adaptive method."""
import numpy as np
import pytest
from numpy.testing import assert_allclose

import phdae

pytestmark = pytest.mark.parametrize("method", ["auto", "eop", "ida", "dop853", "radau", "rodas"])


def terminal(function):
    function.terminal = True
    return function


def times_of(stepper, event):
    return [sample.t for sample in stepper.events_seen if sample.event == event]


BALLS = phdae.Model(lambda t, x, u: [x[2], x[3], -9.81, -9.81], 4)
HEIGHTS = [terminal(lambda t, x: x[0]), terminal(lambda t, x: x[1])]
FALL = np.sqrt(2 / 9.81)


def test_two_balls_that_land_together_both_bounce(method):
    stepper = phdae.Stepper(BALLS, (0, 2), [1, 1, 0, 0], method=method, events=HEIGHTS)
    while (ball := stepper.advance(2).event) is not None:
        x = stepper.x.copy()
        x[2 + ball] *= -0.9
        stepper.restart(x)
    assert_allclose(stepper.x[:2], 0.0136844, atol=1e-4)
    for ball in range(2):
        assert_allclose(times_of(stepper, ball), FALL * np.array([1, 2.8, 4.42]), rtol=1e-4)


def test_solve_reports_both_of_two_terminal_events(method):
    result = phdae.solve(BALLS, (0, 2), [1, 1, 0, 0], method=method, events=HEIGHTS)
    assert result.status == 1
    assert_allclose(result.t_events, [[FALL], [FALL]], rtol=1e-5)
    assert (np.diff(result.t) > 0).all()


def test_crossings_on_a_controllers_ticks_are_each_seen_once(method):
    events = [lambda t, x: np.sin(np.pi * t)] + [lambda t, x, c=c: x[0] - c for c in range(1, 10)]
    stepper = phdae.Stepper(phdae.Model(lambda t, x, u: u, 1, ports=1), method=method, events=events)
    for tick in range(1, 106):
        stepper.restart(u=1)
        stepper.advance(0.1 * tick)
    assert_allclose(times_of(stepper, 0), np.arange(1, 11), rtol=1e-12)
    assert_allclose([times_of(stepper, c) for c in range(1, 10)], np.arange(1, 10)[:, None], rtol=1e-7)


@pytest.mark.parametrize("event", [lambda t, x: x[0] > 0.5, lambda t, x: 0 if x[0] > 0.5 else 1,
                                   lambda t, x: max(0, x[0] - 0.5)])
def test_steps_and_flat_functions_are_located_both_ways(method, event):
    result = phdae.solve(phdae.Model(lambda t, x, u: np.cos(t), 1), (0, 3), method=method, events=event)
    assert_allclose(result.t_events[0], [0.5235988, 2.6179939], atol=1e-4)


def test_a_function_may_be_nan_beyond_its_zero(method):
    event = terminal(lambda t, x: 0.7 + 0.1 * np.log(x[0]))
    with np.errstate(invalid="ignore", divide="ignore"):
        result = phdae.solve(phdae.Model(lambda t, x, u: -1, 1), (0, 2), [1], method=method, events=event)
    assert_allclose(result.t_events[0], [0.9990881], atol=1e-7)
