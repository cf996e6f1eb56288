"""Every kind of model shows its equations."""
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.integrate import solve_ivp

import phdae


def toda_by_hand(t, x):
    q, p = np.split(x, 2)
    force = np.expm1(q - np.append(q[1:], 0))
    return np.concatenate([p, np.append(0.1 * np.sin(t), force[:-1]) - force - 0.1 * p])


def test_scipy_integrates_toda_to_the_known_solution():
    model = phdae.load("toda")
    result = solve_ivp(lambda t, x: model.f(t, x, model.input(t)), (0, model.t_end), model.x0, "DOP853",
                       t_eval=[model.t_end], rtol=1e-10, atol=1e-13)
    known = solve_ivp(toda_by_hand, (0, 100), np.zeros(2000), "DOP853", t_eval=[100], rtol=1e-11, atol=1e-14)
    assert_allclose(result.y, known.y, rtol=0, atol=1e-9)


def test_scipy_takes_f_and_the_jacobian_as_they_are():
    model = phdae.load("toda", N=3)
    result = solve_ivp(model.f, (0, 5), model.x0, "Radau", jac=model.jacobian, rtol=1e-8, atol=1e-11)
    known = solve_ivp(toda_by_hand, (0, 5), np.zeros(6), "DOP853", rtol=1e-12, atol=1e-14)
    assert_allclose(result.y[:, -1], known.y[:, -1], rtol=0, atol=1e-8)


def test_a_loaded_model():
    model, x = phdae.load("toda", N=2), [np.log(6), np.log(2), 3, -1]
    assert_allclose(model.f(0, x, 5), [3, -1, 5 - 2 - 0.3, 2 - 1 + 0.1])
    assert_allclose(model.jacobian(0, x, 5).toarray(), [[0, 0, 1, 0], [0, 0, 0, 1], [-3, 3, -0.1, 0], [3, -5, 0, -0.1]])
    assert_allclose(model.H(x), 5 + 3 - np.log(6))
    assert_allclose(model.grad_H(x), [2, -1, 3, -1])
    assert_allclose([*model.output(0, x, 5), model.dissipation(0, x, 5), *model.input(1)], [3, 1, 0.1 * np.sin(1)])
    assert_array_equal(model.E.toarray(), np.eye(4))


def test_a_linear_dae():
    model = phdae.LinearModel(J=[[0, -1], [1, 0]], R=[[0, 0], [0, 4]], E=[[2, 0], [0, 0]], B=[1, 0])
    assert_allclose(model.f(0, [3, 5], [7]), [2, -17])
    assert_allclose(model.jacobian(0, [3, 5], [7]).toarray(), [[0, -1], [1, -4]])
    assert_array_equal(model.E.toarray(), [[2, 0], [0, 0]])
    assert model.E.nnz == 1
    assert_allclose([model.H([3, 5]), *model.grad_H([3, 5]), model.dissipation(0, [3, 5], 7)], [9, 6, 0, 100])


def test_a_model_of_functions_has_differences_and_nan_for_what_it_lacks():
    model = phdae.Model(lambda t, x, u: [t * x[1]**2, np.sin(x[0])], n=2, E=[[1, 2], [0, 3]])
    assert_allclose(model.jacobian(2, [1, 3]).toarray(), [[0, 12], [np.cos(1), 0]], rtol=1e-6)
    assert_array_equal(model.E.toarray(), [[1, 2], [0, 3]])
    assert np.isnan([model.H([1, 3]), *model.grad_H([1, 3]), model.dissipation(0, [1, 3])]).all()
    assert model.input(0).shape == model.output(0, [1, 3], []).shape == (0,)


def test_results_are_the_callers_own():
    model = phdae.load("pendulum")
    x0, jacobian = model.x0.copy(), model.jacobian(0, [1, 0]).toarray()
    model.x0[:] = model.E.data[:] = model.jacobian(0, [1, 0]).indices[:] = 0
    assert_array_equal(model.x0, x0)
    assert_array_equal(model.E.toarray(), np.eye(2))
    assert_array_equal(model.jacobian(0, [1, 0]).toarray(), jacobian)


def test_an_exception_comes_out_as_itself_and_the_model_goes_on():
    model = phdae.Model(lambda t, x, u: 1 / t, n=1)
    with pytest.raises(ZeroDivisionError):
        model.f(0, 1)
    assert model.f(2, 1) == 0.5


@pytest.mark.parametrize("x, u, error, text", [([1], 0, ValueError, "x must be a vector of length 2"),
                                               ([1, 0], [1, 2], ValueError, "u must be a vector of length 1"),
                                               (None, 0, TypeError, "x must hold real numbers"),
                                               ([1j, 0], 0, TypeError, "x must hold real numbers"),
                                               ([1, 0], np.sin, TypeError, "u must hold real numbers")])
def test_bad_arguments(spring, x, u, error, text):
    with pytest.raises(error, match=text):
        spring.f(0, x, u)


def test_threads_and_pickles():
    model = phdae.load("toda", N=2000)
    states = np.random.default_rng(0).normal(size=(64, 4000))
    with ThreadPoolExecutor(4) as pool:
        rates = list(pool.map(lambda x: model.f(1, x), states))
    assert_allclose(rates, [toda_by_hand(1, x) for x in states], rtol=0, atol=1e-11)
    assert_array_equal(pickle.loads(pickle.dumps(model)).f(1, states[0]), rates[0])
