"""A user's method, as a Python function or as a plugin."""
import subprocess

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import phdae


def euler(model, t, x, h, u):
    return x + h * model.f(t, x, u(t))


def rk4(model, t, x, h, u):
    k1 = model.f(t, x, u(t))
    k2 = model.f(t + h / 2, x + h / 2 * k1, u(t + h / 2))
    k3 = model.f(t + h / 2, x + h / 2 * k2, u(t + h / 2))
    return x + h / 6 * (k1 + 2 * k2 + 2 * k3 + model.f(t + h, x + h * k3, u(t + h)))


def linearly_implicit(model, t, x, h, u):
    matrix = (model.E - h * model.jacobian(t + h, x, u(t + h))).toarray()
    return x + np.linalg.solve(matrix, h * model.f(t + h, x, u(t + h)))


def forced(t):
    return [np.cos(t) + (2 * np.sin(t) - np.sin(2 * t)) / 3, -np.sin(t) + 2 * (np.cos(t) - np.cos(2 * t)) / 3]


@pytest.mark.parametrize("end, factor", [(1, 0.9), (-1, 1.1)])
def test_the_steps_are_the_users_own(decay, end, factor):
    result = phdae.solve(decay, (0, end), [1], method=euler, dt=0.1)
    assert_allclose(result.t, np.linspace(0, end, 11))
    assert_allclose(result.x[0], factor**np.arange(11), rtol=1e-14)


@pytest.mark.parametrize("span", [(1, 4), (4, 1)])
def test_it_gets_the_input_and_gives_output_events_and_sums(spring, span):
    result = phdae.solve(spring, span, forced(span[0]), u=lambda t: np.sin(2 * t), method=rk4, dt=0.01, balance=True,
                         dense_output=True, t_eval=np.linspace(*span, 8), events=lambda t, x: t - 2.345)
    assert_allclose(result.x, forced(result.t), atol=1e-8)
    assert_allclose(result.sol(3.14159), forced(3.14159), atol=1e-8)
    assert_allclose(result.x_events[0], [forced(2.345)], atol=1e-8)
    assert_allclose(result.supplied, result.H - result.H[0], atol=1e-7)


def test_it_lands_on_a_jump_and_sees_the_input_from_within_the_step():
    model = phdae.Model(lambda t, x, u: u, n=1, ports=1)
    result = phdae.solve(model, (0, 1), [0], u=[[0.25, 1], [0.25, -3]], method=rk4, dt=0.1)
    assert result.x[0, -1] == pytest.approx(0.25 - 3 * 0.75, rel=1e-13)


def test_it_solves_a_dae():
    model = phdae.Model(lambda t, x, u: [-x[1], x[1] - 2 * x[0]], n=2, E=np.diag([1, 0]))
    result = phdae.solve(model, (0, 1), [1, 2], method=linearly_implicit, dt=0.1)
    assert_allclose(result.x[:, -1], np.array([1, 2]) / 1.2**10, rtol=1e-6)


@pytest.mark.parametrize("step, least", [(rk4, 40), (linearly_implicit, 20)])
@pytest.mark.parametrize("end", [1, -1])
def test_every_call_is_counted(step, least, end):
    calls = []
    model = phdae.Model(lambda t, x, u, rate: calls.append(t) or -rate * x, n=1)
    stats = phdae.solve(model, (0, end), [1], method=step, dt=0.1, args=(2,)).stats
    assert stats.evaluations == len(calls) >= least


def test_calls_of_a_loaded_model_are_counted():
    counts = [phdae.solve(phdae.load("rigid-body"), (0, 1), method=step, dt=0.1).stats for step in (euler, rk4)]
    assert counts[1].evaluations - counts[0].evaluations == 30


def test_a_stepper_gives_it_the_held_input():
    stepper = phdae.Stepper(phdae.Model(lambda t, x, u: u, n=1, ports=1), x0=[0], u=5, method=euler, dt=0.25)
    assert stepper.advance(1).x == pytest.approx([5])
    stepper.restart(u=-1)
    assert stepper.advance(3).x == pytest.approx([3])


@pytest.mark.parametrize("error", [KeyError("mine"), ValueError("at t = 3")])
@pytest.mark.parametrize("end", [1, -1])
def test_an_exception_comes_out_as_itself(decay, error, end):
    def step(model, t, x, h, u):
        if abs(t) > 0.5:
            raise error
        return x

    before = error.args
    with pytest.raises(type(error)) as caught:
        phdae.solve(decay, (0, end), [1], method=step, dt=0.1)
    assert caught.value is error and error.args == before


@pytest.mark.parametrize("given, kind, text", [
    (dict(method=lambda *_: None), TypeError, "step must return real"), (dict(method=3), TypeError, "a function step"),
    (dict(method=lambda *_: [1, 2]), ValueError, "step must return 1 number"),
    (dict(method=lambda *_: np.nan), phdae.IntegrationError, "not finite"), (dict(rtol=1e-3), ValueError, "rtol"),
    (dict(method="absent.so"), ValueError, "absent.so"), (dict(dt=None), ValueError, "euler.* dt")])
def test_bad_methods(decay, given, kind, text):
    with pytest.raises(kind, match=text):
        phdae.solve(decay, (0, 1), [1], **{"method": euler, "dt": 0.1, **given})


def test_what_a_step_keeps_is_safe_after_the_run(spring):
    kept = []
    phdae.solve(spring, (0, 1), [1, 0], method=lambda model, t, x, h, u: kept.append((model, u)) or x, dt=1)
    model, u = kept[0]
    assert_array_equal(model.f(0, [1, 2], [3]), [2, 2])
    with pytest.raises(RuntimeError, match="during a step"):
        u(0)


def test_a_plugin(root, tmp_path, spring):
    subprocess.run(["cc", "-shared", "-fPIC", "-I", root / "include", root / "examples/method/rodas3.c", "-lm", "-o",
                    tmp_path / "rodas3.so"], check=True)
    result = phdae.solve(spring, (0, 3), [1, 0], u=lambda t: np.sin(2 * t), method=tmp_path / "rodas3.so", rtol=1e-7)
    assert_allclose(result.x, forced(result.t), atol=1e-5)
    assert result.stats.steps > 0 and result.stats.dop853_steps == result.stats.eop_steps == 0
