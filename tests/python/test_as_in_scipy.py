"""What users of solve_ivp type, against solutions in closed form."""
import ctypes
import pickle

import numpy as np
import pytest
import scipy.integrate
import scipy.linalg
import scipy.sparse
from numpy.testing import assert_allclose, assert_array_equal

import phdae

ADAPTIVE = ["auto", "eop", "ida", "dop853", "radau", "rodas"]


def event(function, **attributes):
    function.__dict__.update(attributes)
    return function


def circle(t):
    return [np.cos(t), -np.sin(t)]


@pytest.mark.parametrize("options", [dict(method=name) for name in ADAPTIVE] + [dict(method="eop4", dt=0.01)])
@pytest.mark.parametrize("end", [6, -6])
def test_sol_is_what_t_eval_gives(spring, options, end):
    times = np.linspace(0, end, 301)
    result = phdae.solve(spring, (0, end), [1, 0], dense_output=True, **options)
    sampled = phdae.solve(spring, (0, end), [1, 0], t_eval=times, **options)
    assert_allclose(result.sol(times), sampled.x, atol=1e-12, rtol=0)
    assert_allclose(result.sol(times), circle(times), atol=1e-4)
    assert_array_equal(result.sol(result.t), result.x)
    assert result.sol(end / 2).shape == (2,) and result.sol([]).shape == (2, 0) and sampled.sol is None
    assert (result.sol.t_min, result.sol.t_max) == (min(0, end), max(0, end))
    assert result.stats.steps == sampled.stats.steps


@pytest.mark.parametrize("method", ["auto", "eop", "rodas"])
@pytest.mark.parametrize("shape", [np.abs, lambda x: np.tanh(200 * x)])
def test_sol_follows_an_algebraic_variable_that_is_no_polynomial(method, shape):
    model = phdae.Model(lambda t, x, u: [1, shape(x[0]) - x[1]], n=2, E=np.diag([1, 0]))
    times, given = np.linspace(0, 3, 3001), dict(t_span=(0, 3), x0=[-1.234, shape(-1.234)], method=method)
    assert_allclose(phdae.solve(model, dense_output=True, **given).sol(times),
                    phdae.solve(model, t_eval=times, **given).x, atol=1e-6, rtol=0)


def test_sol_has_both_sides_of_a_jump():
    model = phdae.Model(lambda t, x, u: [x[1], u[0] - x[1]], n=2, ports=1, E=np.diag([1, 0]))
    sol = phdae.solve(model, (0, 2), [0, 1], u=[[1, 1], [1, -2]], dense_output=True).sol
    assert_allclose(sol([1 - 1e-9, 1, 1 + 1e-9, 2]), [[1, 1, 1, -1], [1, 1, -2, -2]], atol=1e-7)


def test_sol_ends_where_the_run_does_and_warns_beyond(decay):
    result = phdae.solve(decay, (0, np.inf), [1], events=event(lambda t, x: x[0] - 0.5, terminal=True),
                         dense_output=True)
    sol = pickle.loads(pickle.dumps(result)).sol
    assert sol.t_max == pytest.approx(np.log(2), rel=1e-5) and sol(np.nextafter(sol.t_max, 1)) == pytest.approx(0.5)
    with pytest.warns(phdae.PhdaeWarning, match="extrapolates"):
        assert sol(0.7) == pytest.approx(np.exp(-0.7), rel=1e-4)
    assert phdae.solve(decay, (2, 2), [3], dense_output=True).sol([2, 2]).tolist() == [[3, 3]]


def test_a_failed_run_has_sol_so_far():
    with pytest.raises(phdae.IntegrationError) as caught:
        phdae.solve(phdae.Model(lambda t, x, u: x * x, n=1), (0, 2), [1], dense_output=True)
    assert_allclose(caught.value.result.sol([0.5, 0.75]), [[2, 4]], rtol=1e-4)


def test_args_go_to_every_function_and_to_the_events():
    model = phdae.Model(lambda t, x, u, k, c: -k * x, n=1, ports=1, jac=lambda t, x, u, k, c: [[-k]],
                        H=lambda x, k, c: c * x[0]**2 / 2, grad_H=lambda x, k, c: c * x,
                        output=lambda t, x, u, k, c: c * x, dissipation=lambda t, x, u, k, c: k * c * x[0]**2)
    for k in (1, 3):
        result = phdae.solve(model, (0, 2), [1], u=lambda t: 0, args=(k, 4), method="radau", rtol=1e-8, balance=True,
                             events=lambda t, x, k, c: x[0] - 1 / c)
        assert_allclose(result.y[0], 4 * np.exp(-k * result.t), rtol=1e-6)
        assert_allclose(result.dissipated, 2 - 2 * np.exp(-2 * k * result.t), atol=1e-6)
        assert_allclose(result.t_events[0], [np.log(4) / k], rtol=1e-6)


def test_args_that_would_go_unused_are_refused():
    with pytest.raises(ValueError, match="args go to"):
        phdae.solve(phdae.load("rigid-body"), args=(1,))
    with pytest.raises(TypeError, match="takes no args"):
        phdae.solve(phdae.load("rigid-body"), args=(1,),
                    events=ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_double, ctypes.c_void_p)(lambda t, x: 1))


@pytest.mark.parametrize("method", ADAPTIVE)
@pytest.mark.parametrize("end", [1, -1])
def test_first_step(decay, method, end):
    assert phdae.solve(decay, (0, end), [1], method=method, rtol=1e-3, first_step=0.007).t[1] == 0.007 * end


@pytest.mark.parametrize("form", [np.asarray, np.ndarray.tolist, scipy.sparse.csr_matrix])
def test_a_constant_jac(form):
    A = np.array([[-1e3, 1], [0, -1]])
    model = pickle.loads(pickle.dumps(phdae.Model(Product(A), 2, jac=form(A))))
    result = phdae.solve(model, (0, 1), [1, 1], method="rodas", rtol=1e-8)
    assert_allclose(result.x[:, -1], scipy.linalg.expm(A) @ [1, 1], rtol=1e-6)
    assert result.stats.jacobian_evaluations > 0
    assert not phdae.check(phdae.Model(Product(A), 2, jac=form(A.T)), (0, 1), [1, 1]).ok


class Product:
    def __init__(self, matrix):
        self.matrix = matrix

    def __call__(self, t, x, u):
        return self.matrix @ x


def test_a_constant_sparse_jac_is_the_sparsity():
    A = scipy.sparse.diags(-np.linspace(1, 2, 5000))
    result = phdae.solve(phdae.Model(Product(A), 5000, jac=A), (0, 1), np.ones(5000), method="rodas", t_eval=[1])
    assert_allclose(result.x[:, 0], np.exp(A.diagonal()), rtol=1e-5)


@pytest.mark.parametrize("options", [dict(method=name, rtol=1e-9) for name in ADAPTIVE]
                         + [dict(method="eop4", dt=2e-3)])
def test_backward_with_ports(options):
    """x' = u - x with u = t gives x = t - 1 + exp(-t), and y = x, K = x^2."""
    result = phdae.solve(phdae.LinearModel(J=[[0]], R=[[1]], B=[1]), (2, 0), [1 + np.exp(-2)], u=lambda t: t,
                         balance=True, **options)
    t = result.t
    work = t**3 / 3 - t**2 / 2 - (t + 1) * np.exp(-t)
    assert (t[0], t[-1], result.stats.t) == (2, 0, 0)
    assert_allclose(result.y, [t - 1 + np.exp(-t)], atol=1e-6)
    assert_allclose(result.supplied, work - work[0], atol=1e-6)
    assert_allclose(result.dissipated, result.supplied - result.H + result.H[0], atol=1e-6)


@pytest.mark.parametrize("given, integral", [
    (dict(u=[[0, 0], [1, 2], [1, -1], [2, -1]]), -1), (dict(u=lambda t: 1.2 < t < 1.2001, jumps=[1.2, 1.2001]), 1e-4),
    (dict(u=lambda t: t % 1 < 1e-4, jumps=[0, 1e-4], period=1), 3e-4),
    (dict(u=lambda t: 0.2 < t % 1 < 0.2001, jumps=[0.2, 0.2001], period=1), 3e-4)])
def test_backward_inputs(given, integral):
    model = phdae.Model(lambda t, x, u: u, n=1, ports=1)
    assert phdae.solve(model, (3, 0), [0], **given).x[0, -1] == pytest.approx(-integral, rel=1e-6)


@pytest.mark.parametrize("name, settings, end", [("chain", dict(N=4), 1.5), ("toda", dict(N=4), 2),
                                                 ("pendulum", {}, 2)])
def test_a_loaded_model_runs_back_to_its_start(name, settings, end):
    model = phdae.load(name, **settings)
    there = phdae.solve(model, (0, end), rtol=1e-11, t_eval=[0, 1, end])
    back = phdae.solve(model, (end, 0), there.x[:, -1], rtol=1e-11, t_eval=[end, 1, 0])
    assert_allclose(back.x[:, ::-1], there.x, atol=1e-7)
    assert_allclose(back.y[:, ::-1], there.y, atol=1e-7)


def test_backward_events_rise_and_fall_along_the_run(spring):
    events = [event(lambda t, x: x[1], direction=-1), event(lambda t, x: t + 8, terminal=True)]
    result = phdae.solve(spring, (0, -np.inf), [1, 0], events=events, rtol=1e-9)
    assert_allclose(np.concatenate(result.t_events), [-np.pi, -8])
    assert_allclose(result.x_events[1], [circle(-8)], atol=1e-7)


def test_backward_messages_give_the_true_time(spring):
    with pytest.raises(phdae.IntegrationError, match=r"t = (4|3\.99|4\.00)"):
        phdae.solve(phdae.Model(lambda t, x, u: -x * x, n=1), (5, 0), [1])
    stepper = phdae.Stepper(spring, (3, 1), circle(3), rtol=1e-9)
    assert_allclose(stepper.advance(2).x, circle(2), atol=1e-7)
    assert stepper.t == 2 and stepper.sample().y == pytest.approx(-np.sin(2))
    with pytest.raises(ValueError, match="t = 2.5: .* stands at 2, and ends at 1"):
        stepper.advance(2.5)


@pytest.mark.parametrize("options", [dict(rtol=1e-9), dict(method="eop4", dt=0.01)])
def test_terminal_counts_crossings(spring, options):
    result = phdae.solve(spring, (0, 20), [1, 0], events=event(lambda t, x: x[0], terminal=3), dense_output=True,
                         **options)
    assert result.status == 1 and result.t[-1] == result.t_events[0][-1]
    assert_allclose(result.t_events[0], np.pi * np.array([0.5, 1.5, 2.5]), rtol=1e-6)
    assert_array_equal(result.t[:-1], phdae.solve(spring, (0, 20), [1, 0], **options).t[:len(result.t) - 1])
    assert_allclose(result.sol(result.t_events[0]), result.x_events[0].T, atol=1e-12)


def test_a_counted_crossing_on_a_steps_end_loses_no_step(decay):
    result = phdae.solve(decay, (0, 1), [1], method="eop2", dt=0.25,
                         events=event(lambda t, x: (t - 0.5) * (t - 1), terminal=3))
    assert result.status == 0 and result.t.tolist() == [0, 0.25, 0.5, 0.75, 1]
    assert_allclose(result.t_events[0], [0.5, 1])


def test_events_at_the_same_time_keep_their_own_counts(spring):
    events = [event(lambda t, x: x[0], terminal=count) for count in (3, 2, 4)]
    result = phdae.solve(spring, (0, 20), [1, 0], events=events, rtol=1e-9)
    assert_allclose(result.t_events, [[0.5 * np.pi, 1.5 * np.pi]] * 3, rtol=1e-7)
    assert result.status == 1 and (np.diff(result.t) > 0).all() and result.t[-1] == result.t_events[1][-1]


def test_a_stepper_stops_each_time_the_count_is_full(spring):
    stepper = phdae.Stepper(spring, x0=[1, 0], events=event(lambda t, x: x[0], terminal=2), rtol=1e-9)
    stops = [stepper.advance(12) for _ in range(3)]
    assert [stop.event for stop in stops] == [0, 0, None] and len(stepper.events_seen) == 4
    assert_allclose([stop.t for stop in stops], [1.5 * np.pi, 3.5 * np.pi, 12], rtol=1e-7)


@pytest.mark.parametrize("ports", [0, 1])
@pytest.mark.parametrize("span, sign", [((0, 3), 1), ((3, 0), -1)])
def test_jumps_without_u(ports, span, sign):
    model = phdae.Model(lambda t, x, u: [(0.5 < t % 1 < 0.5001) + sum(u)], n=1, ports=ports)
    assert phdae.solve(model, span, [0], jumps=[0.5, 0.5001], period=1).x[0, -1] == pytest.approx(sign * 3e-4)


def test_corners_without_u_keep_the_models_own_input():
    model = phdae.load("chain", N=4)
    result = phdae.solve(model, (0, 2), corners=[1.234], rtol=1e-9)
    assert 1.234 in result.t and result.H[-1] > 0
    assert_allclose(result.x[:, -1], phdae.solve(model, (0, 2), rtol=1e-9).x[:, -1], atol=1e-7)


@pytest.mark.parametrize("sign", [1, -1])
def test_t_eval_may_end_a_rounding_past_the_span(decay, sign):
    times = sign * 0.1 * np.arange(4)
    assert abs(times[-1]) > 0.3
    result = phdae.solve(decay, (0, sign * 0.3), [1], t_eval=times)
    assert_array_equal(result.t, times)
    assert_allclose(result.x[0], np.exp(-times), rtol=1e-5)


def test_a_result_says_where_scipys_names_are(spring):
    result = phdae.solve(spring, (0, 1), [1, 0], method="Radau")
    assert "y: (the ports' output; the states, which SciPy calls y, are x)" in repr(result)
    with pytest.raises(AttributeError, match="take x_events"):
        result.y_events


@pytest.mark.parametrize("given, kind, text", [
    (dict(x0=[1j, 0]), TypeError, "imaginary part"), (dict(rtol=[1e-3, 1e-4]), ValueError, "list as atol"),
    (dict(model=phdae.Model(lambda t, x, u: 1j * x, 2)), TypeError, "imaginary part"),
    (dict(model=lambda t, y: y), TypeError, r"wrap .* phdae.Model\(lambda"), (dict(y0=[1, 0]), TypeError, "is x0"),
    (dict(method="RK45"), ValueError, "take dop853"), (dict(jac=np.eye(2)), TypeError, "give it to phdae.Model"),
    (dict(method=scipy.integrate.Radau), TypeError, "OdeSolver"),
    (dict(args=2), TypeError, r"such as \(2,\)"), (dict(first_step=0), ValueError, "above 0"),
    (dict(first_step=2), ValueError, "at most the span"), (dict(t_eval=[1 + 1e-12]), ValueError, "within"),
    (dict(t_span=(1, 0), t_eval=[0, 1]), ValueError, "sorted"), (dict(period=1), ValueError, "none are given"),
    (dict(events=event(lambda t, x: 1, terminal=-1)), ValueError, "count"),
    (dict(events=event(lambda t, x: 1, terminal=1.5)), ValueError, "count")])
def test_what_is_not_taken_says_what_to_do(spring, given, kind, text):
    with pytest.raises(kind, match=text):
        phdae.solve(**{"model": spring, "t_span": (0, 1), "x0": [1, 0], **given})
