"""solve, against solutions in closed form."""
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import phdae


def event(function, **attributes):
    function.__dict__.update(attributes)
    return function


@pytest.mark.parametrize("options", [dict(rtol=1e-9), dict(method="ida", rtol=1e-9), dict(method="dop853", rtol=1e-9),
                                     dict(method="eop4", dt=0.005), dict(rtol=1e-9, atol=[1e-11, 1e-12])])
def test_forced_spring(spring, options):
    result = phdae.solve(spring, (0, 5), [1, 0], u=lambda t: np.sin(2 * t), balance=True, **options)
    t = result.t
    q = np.cos(t) + (2 * np.sin(t) - np.sin(2 * t)) / 3
    p = -np.sin(t) + 2 * (np.cos(t) - np.cos(2 * t)) / 3
    assert (t[0], t[-1], len(t)) == (0, 5, result.stats.steps + 1)
    assert_allclose(result.x, [q, p], atol=1e-6)
    assert_allclose(result.y, [p], atol=1e-6)
    assert_allclose(result.H, (q * q + p * p) / 2, atol=1e-6)
    assert_allclose(result.supplied, result.H - 0.5, atol=1e-6)
    assert result.success and result.status == 0 and result.t_events is None and result.stats["t"] == 5


@pytest.mark.parametrize("times", [[], [1], [1, 1.5, 1.5, 3], np.linspace(1, 3, 1001)[::2], range(2, 4)])
def test_t_eval_changes_no_step(decay, times):
    result = phdae.solve(decay, (1, 3), 1, t_eval=times)
    assert_array_equal(result.t, times)
    assert_allclose(result.x, [np.exp(1 - result.t)], atol=1e-5)
    assert result.y.shape == (0, len(times)) and np.isnan(result.H).all()
    assert result.stats.steps == phdae.solve(decay, (1, 3), 1).stats.steps


def shares(stats):
    return {name: stats[f"{name}_steps"] for name in ("dop853", "eop", "radau", "rodas") if stats[f"{name}_steps"]}


def test_the_default_is_auto(spring):
    result = phdae.solve(spring, (0, 5), [1, 0])
    assert_array_equal(result.x, phdae.solve(spring, (0, 5), [1, 0], method="AUTO", rtol=1e-6).x)
    assert_array_equal(result.x[:, -1], phdae.Stepper(spring, (0, 5), [1, 0]).advance(5).x)
    assert sum(shares(result.stats).values()) == result.stats.steps and result.stats.c0 > 0
    assert_allclose(result.H, 0.5, rtol=1e-12)


@pytest.mark.parametrize("option", [dict(scheme="guarded"), dict(jacobian="never"), dict(c0=2), dict(max_order=3),
                                    dict(energy="auxiliary")])
def test_an_option_of_eop_selects_it(spring, option):
    result = phdae.solve(spring, (0, 5), [1, 0], **option)
    assert_array_equal(result.x, phdae.solve(spring, (0, 5), [1, 0], method="eop", **option).x)
    assert shares(result.stats) == dict(eop=result.stats.steps)


def test_empty_span(decay):
    assert phdae.solve(decay, (2, 2), 3).x.tolist() == [[3]]


@pytest.mark.parametrize("given, integral", [
    (dict(u=2), 6), (dict(u=[[0, 0], [1, 2], [1, -1], [2, -1]]), -1),
    (dict(u=lambda t: t % 1 < 0.25, jumps=[0, 0.25], period=1), 0.75)])
def test_inputs(given, integral):
    model = phdae.Model(lambda t, x, u: u, n=1, ports=1)
    assert phdae.solve(model, (0, 3), [0], **given).x[0, -1] == pytest.approx(integral, rel=1e-5)


def test_inconsistent_start_warns_at_the_caller():
    model = phdae.Model(lambda t, x, u: [1 - x[1], x[1] + x[1]**3 - x[0]], n=2, E=[[1, 0], [0, 0]])
    with pytest.warns(phdae.PhdaeWarning, match="not consistent") as caught:
        result = phdae.solve(model, (0, 3), [10, 0], rtol=1e-9)
    assert caught[0].filename == __file__
    z = result.x[1]  # (1 + 3 z^2) z' = 1 - z, from z = 2
    assert_allclose(4 * np.log(z - 1) + 3 * z + 1.5 * z * z + result.t, 12, atol=1e-6)


def test_a_zero_E_is_not_the_identity():
    result = phdae.solve(phdae.Model(lambda t, x, u: x - np.sin(t), n=1, E=[[0]]), (0, 1), [0])
    assert_allclose(result.x[0], np.sin(result.t), atol=1e-6)


@pytest.mark.parametrize("t_eval", [None, np.arange(11)])
def test_events(spring, t_eval):
    events = [lambda t, x: x[0], event(lambda t, x: x[1], direction=-1, terminal=True), lambda t, x: 1]
    result = phdae.solve(spring, (0, 10), [1, 0], rtol=1e-9, events=events, t_eval=t_eval)
    assert result.status == 1
    assert_allclose(result.t_events[0], [np.pi / 2, 1.5 * np.pi], rtol=1e-7)
    assert_allclose(result.x_events[0], [[0, -1], [0, 1]], atol=1e-7)
    assert_allclose(result.t_events[1], [2 * np.pi], rtol=1e-7)
    assert result.t_events[2].shape == (0,)
    assert result.t[-1] == (result.t_events[1][0] if t_eval is None else 6)


def test_a_failure_carries_the_result_so_far():
    with pytest.raises(phdae.IntegrationError, match="blows up") as caught:
        phdae.solve(phdae.Model(lambda t, x, u: x * x, n=1), (0, 2), [1], t_eval=[0, 0.5, 0.75, 1.5])
    result = caught.value.result
    assert not result.success and result.stats.t == pytest.approx(1, abs=1e-3)
    assert_allclose(result.x, [[1, 2, 4]], rtol=1e-4)


def test_a_failure_at_the_start_carries_an_empty_result():
    with pytest.raises(phdae.IntegrationError) as caught:
        phdae.solve(phdae.Model(lambda t, x, u: [x[1], np.nan], n=2, E=np.diag([1, 0])), (0, 1), [1, 1])
    assert caught.value.result.x.shape == (2, 0)


@pytest.mark.parametrize("x0", [[1, 0], (1.0, 0.0), np.array([1, 0], np.int8), np.array([0.0, 5, 1])[::-2], [[1], [0]],
                                np.array([1, 0], ">f8"), np.array([1, 0], np.float32)])
def test_any_real_array_is_a_start(spring, x0):
    assert_array_equal(phdae.solve(spring, (0, 1), x0).x, phdae.solve(spring, (0, 1), np.array([1.0, 0.0])).x)


@pytest.mark.parametrize("given, kind, text", [
    (dict(x0=[1, 2, 3]), ValueError, r"x0 .* length 2.*\(3,\)"), (dict(x0=[1j, 0]), TypeError, "x0 must hold real"),
    (dict(x0=[np.nan, 0]), ValueError, "x0 is not finite"), (dict(t_span=5), ValueError, "t_span"),
    (dict(t_span=(1, np.nan)), ValueError, "finite"), (dict(t_span=(0, np.inf)), ValueError, "finite end"),
    (dict(t_eval=[0.5, 0.2]), ValueError, "sorted"), (dict(t_eval=[2]), ValueError, "within"),
    (dict(t_eval=[np.nan]), ValueError, "t_eval"), (dict(u=np.zeros((2, 5))), ValueError, "2 columns"),
    (dict(u=np.zeros((0, 2))), ValueError, "row"), (dict(u=[[1, 0], [0, 0]]), ValueError, "time"),
    (dict(u=1, jumps=[1]), ValueError, "function u"), (dict(method="RK45"), ValueError, "choose eop"),
    (dict(method="eop2"), ValueError, "takes dt"), (dict(rtol="tight"), TypeError, "rtol"),
    (dict(max_order=2.5), ValueError, "whole"), (dict(linear=3), TypeError, "string"),
    (dict(last_step=1), TypeError, "last_step is not an option"), (dict(events=[3]), TypeError, "function"),
    (dict(nominal=[1]), ValueError, "nominal"), (dict(model=print), TypeError, "phdae.Model"),
    (dict(atol=[1, 1, 1]), ValueError, "atol must be a vector of length 2"), (dict(atol=["a", "b"]), TypeError, "atol"),
    (dict(atol=[1, -1]), ValueError, r"atol\[1\] is -1"), (dict(atol=[np.nan, 1]), ValueError, r"atol\[0\] is nan"),
    (dict(atol=[1, np.inf]), ValueError, r"atol\[1\] is inf"), (dict(atols=[1, 1]), TypeError, "not an option"),
    (dict(atol=[1, 1], nominal=[1, 1]), ValueError, "place of nominal"),
    (dict(atol=[1, 1], method="eop2", dt=0.1), ValueError, "needs rtol"),
    (dict(rtol=0), ValueError, "rtol is 0"), (dict(dt=0.1), ValueError, "fixed-step method"),
    (dict(max_steps=2), phdae.IntegrationError, "2 steps")])
def test_bad_arguments(spring, given, kind, text):
    with pytest.raises(kind, match=text):
        phdae.solve(**{"model": spring, "t_span": (0, 1), "x0": [1, 0], **given})


@pytest.mark.parametrize("method", ["auto", "eop", "ida", "radau", "rodas"])
def test_a_list_is_an_atol_for_each_state(method):
    model = phdae.Model(lambda t, x, u: [-1e4 * (x[0]**3 - np.cos(t) - 2), x[0]], n=2)
    each, common = (phdae.solve(model, (0, 10), [0, 0], method=method, rtol=1e-12, atol=atol, max_steps=2000)
                    for atol in ([1e-3, 1e-3], 1e-3))
    assert_allclose(each.x[:, -1], [1.050993, 12.28177], rtol=1e-2)
    assert_array_equal(each.x, common.x)


@pytest.mark.parametrize("atol", [0, [0]])
def test_an_atol_of_zero_is_the_default_and_warns(decay, atol):
    with pytest.warns(phdae.PhdaeWarning, match="atol.*default") as warnings:
        result = phdae.solve(decay, (0, 1), [1], atol=atol)
    assert [warning.filename for warning in warnings] == [__file__]
    assert_array_equal(result.x, phdae.solve(decay, (0, 1), [1]).x)


def test_a_zero_within_a_list_warns_and_leaves_that_state_controlled():
    model = phdae.Model(lambda t, x, u: [0, t * np.cos(t)], n=2)
    with pytest.warns(phdae.PhdaeWarning, match="atol.*default"):
        result = phdae.solve(model, (0, 10), [1, 0], atol=[1, 0])
    assert_allclose(result.x[1, -1], 10 * np.sin(10) + np.cos(10) - 1, rtol=1e-4)


def test_a_stepper_keeps_its_own_copy_of_the_list(spring):
    atol = np.array([1e-3, 1e-3])
    stepper = phdae.Stepper(spring, (0, 5), [1, 0], atol=atol)
    atol[:] = np.nan
    assert_array_equal(stepper.advance(5).x, phdae.Stepper(spring, (0, 5), [1, 0], atol=1e-3).advance(5).x)
