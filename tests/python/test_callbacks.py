"""What may happen while the library calls the user's functions."""
import ctypes
import signal
import sys
import threading
import traceback
import weakref
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numba import cfunc
from numpy.testing import assert_allclose, assert_array_equal

import phdae

FUNCTIONS = dict(f=lambda t, x, u: u - x**3, jac=lambda t, x, u: -3 * x * x, H=lambda x: x @ x / 2, grad_H=lambda x: x,
                 output=lambda t, x, u: x, dissipation=lambda t, x, u: x**4, u=lambda t: 0, events=lambda t, x: x - 0.5)


def solve_with(functions, **options):
    functions = dict(functions)
    u, events = functions.pop("u"), functions.pop("events")
    return phdae.solve(phdae.Model(n=1, ports=1, **functions), (0, 4), [1], u=u, events=events, **options)


@pytest.mark.parametrize("name, method", [(name, method) for name in FUNCTIONS for method in ("auto", "eop", "ida")
                                          if (name, method) != ("jac", "auto")])  # which this model never needs
@pytest.mark.parametrize("share", [0, 0.5, 1])
def test_an_exception_comes_out_as_itself(name, share, method):
    error, calls, fatal = KeyError("mine"), [], -1

    def faulty(*arguments):
        calls.append(None)
        if len(calls) == fatal:
            raise error
        return FUNCTIONS[name](*arguments)

    solve_with({**FUNCTIONS, name: faulty}, method=method)
    fatal = max(1, int(share * len(calls)))
    calls.clear()
    with pytest.raises(KeyError) as caught:
        solve_with({**FUNCTIONS, name: faulty}, method=method)
    assert caught.value is error and len(calls) == fatal
    assert traceback.extract_tb(error.__traceback__)[-1].name == "faulty"


def test_an_exception_comes_out_of_check():
    with pytest.raises(ZeroDivisionError):
        phdae.check(phdae.Model(lambda t, x, u: 1 // 0, 1))


@pytest.mark.parametrize("value", [[1, 2], (1.0, 2), np.array([1, 2]), np.array([2.0, 0, 1])[::-2], [[1], [2]],
                                   np.array([1, 2], ">f8"), np.array([1, 2], np.float32), range(1, 3)])
def test_any_real_array_is_a_result(value):
    assert_allclose(phdae.solve(phdae.Model(lambda t, x, u: value, 2), (0, 1), [0, 0]).x[:, -1], [1, 2])


@pytest.mark.parametrize("value, kind", [(None, TypeError), ("ab", TypeError), (np.ones(4) * 1j, TypeError),
                                         (1.0, ValueError), ([1.0] * 5, ValueError), (np.ones((2, 2)), ValueError),
                                         (np.ones((4, 4)), ValueError), ([], ValueError)])
def test_a_wrong_result_is_named(value, kind):
    with pytest.raises(kind, match="f must return"):
        phdae.solve(phdae.Model(lambda t, x, u: value, 4), (0, 1), np.zeros(4))


def test_a_function_may_keep_and_change_its_arguments():
    kept = []

    def f(t, x, u):
        x *= -1
        kept.append((x, x[0]))
        return x

    assert phdae.solve(phdae.Model(f, 1), (0, 1), [1]).x[0, -1] == pytest.approx(np.exp(-1), rel=1e-5)
    assert all(x[0] == value for x, value in kept)


def test_nothing_is_kept_alive():
    rate = np.ones(2)
    seen = []

    def f(t, x, u, rate=rate):
        seen.append(weakref.ref(x))
        return rate

    phdae.solve(phdae.Model(f, 2), (0, 1), [0, 0])
    seen.append(weakref.ref(rate))
    del f, rate
    assert all(reference() is None for reference in seen)


def test_a_model_serves_nested_runs_and_threads():
    model = phdae.load("chain", N=8)
    alone = phdae.solve(model).x
    assert np.isfinite(alone).all()  # NumPy takes NaN for equal to NaN
    with ThreadPoolExecutor(3) as pool:
        for x in pool.map(lambda _: phdae.solve(model).x, range(6)):
            assert_array_equal(x, alone)
    nested = phdae.solve(model, events=lambda t, x: phdae.solve(model, (0, 1e-3)).t[-1] if t < 0.1 else 1)
    assert_array_equal(nested.x, alone)


@pytest.mark.parametrize("run", [
    lambda: phdae.solve(phdae.load("rigid-body"), (0, 1e9), t_eval=[]),
    lambda: phdae.Stepper(phdae.load("rigid-body")).advance(1e9),
    lambda: phdae.solve(phdae.Model(lambda t, x, u: [x[1], -x[0]], 2), (0, 1e9), [1, 0], t_eval=[])])
def test_ctrl_c_stops_a_run(run):
    """The signal comes from another thread, which gets its turn only if the GIL is free."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            threading.Timer(0.2, signal.raise_signal, [signal.SIGINT]).start()
            run()
    finally:
        signal.signal(signal.SIGINT, previous)


def compiled(result, *arguments):
    return cfunc(f"{result}({', '.join('float64' if name == 't' else 'CPointer(float64)' for name in arguments)})")


def test_compiled_functions_run_without_the_interpreter():
    @compiled("void", "t", "x", "u", "out")
    def f(t, x, u, out):
        out[0] = u[0] - x[0]**3

    @compiled("void", "t", "x", "u", "out")
    def jac(t, x, u, out):
        out[0] = -3 * x[0]**2

    @compiled("void", "x", "out")
    def grad_H(x, out):
        out[0] = x[0]

    @compiled("void", "t", "x", "u", "out")
    def output(t, x, u, out):
        out[0] = x[0]

    @compiled("void", "t", "out")
    def u(t, out):
        out[0] = 0

    functions = dict(f=f, jac=jac, grad_H=grad_H, output=output, u=u, H=compiled("float64", "x")(lambda x: x[0]**2 / 2),
                     dissipation=compiled("float64", "t", "x", "u")(lambda t, x, u: x[0]**4),
                     events=compiled("float64", "t", "x")(lambda t, x: x[0] - 0.5))
    files = set()
    sys.setprofile(lambda frame, event, argument: files.add(frame.f_code.co_filename) if event == "call" and
                   frame.f_code.co_name != "solve_with" else None)
    result = solve_with(functions, method="ida", rtol=1e-9, balance=True)
    sys.setprofile(None)
    assert files and __file__ not in files
    assert_allclose(result.y[0], (1 + 2 * result.t)**-0.5, rtol=1e-6)
    assert_allclose(result.dissipated, 0.5 - result.H, atol=1e-6, equal_nan=False)
    assert_allclose(result.t_events[0], [1.5], rtol=1e-6)
    with pytest.raises(TypeError, match=r"signature void\(float64, CPointer"):
        phdae.Model(grad_H, 1)


@pytest.mark.parametrize("name, result, arguments", [
    ("f", None, "t x u out"), ("jac", None, "t x u out"), ("output", None, "t x u out"), ("grad_H", None, "x out"),
    ("u", None, "t out"), ("H", ctypes.c_double, "x"), ("dissipation", ctypes.c_double, "t x u"),
    ("events", ctypes.c_double, "t x")])
def test_the_exception_of_any_compiled_function_comes_out(name, result, arguments):
    def faulty(*arguments):
        raise error

    error, hook = KeyError("mine"), sys.unraisablehook
    kinds = [ctypes.c_double if word == "t" else ctypes.POINTER(ctypes.c_double) for word in arguments.split()]
    with pytest.raises(KeyError) as caught:
        solve_with({**FUNCTIONS, name: ctypes.CFUNCTYPE(result, *kinds)(faulty)}, method="ida")
    assert caught.value is error and sys.unraisablehook is hook


def test_a_cfunc_that_raises_does_not_pass_for_zero():
    @compiled("float64", "t", "x")
    def late(t, x):
        if t > 1:
            raise ValueError("too late")
        return 1

    with ThreadPoolExecutor(2) as pool:
        runs = [pool.submit(solve_with, {**FUNCTIONS, "events": events}) for events in (late, FUNCTIONS["events"]) * 3]
    assert [repr(run.exception()) for run in runs] == ["ValueError('too late')", "None"] * 3


def test_other_unraisable_exceptions_reach_the_users_hook(monkeypatch):
    class Faulty:
        def __del__(self):
            raise KeyError

    seen = []
    monkeypatch.setattr(sys, "unraisablehook", lambda report: seen.append(report.exc_type))
    constant = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_double, ctypes.POINTER(ctypes.c_double))(lambda t, x: 1)
    assert solve_with({**FUNCTIONS, "events": constant, "u": lambda t: Faulty() and 0}).success
    assert set(seen) == {KeyError}


def test_a_compiled_f_that_writes_nothing_is_not_zero():
    pointer = ctypes.POINTER(ctypes.c_double)
    idle = ctypes.CFUNCTYPE(None, ctypes.c_double, pointer, pointer, pointer)(lambda t, x, u, out: None)
    with pytest.raises(phdae.IntegrationError, match="finite"):
        phdae.solve(phdae.Model(idle, 1), (0, 1), [1])


@pytest.mark.parametrize("method", ["auto", "eop", "ida", "dop853", "radau", "rodas"])
@pytest.mark.parametrize("jac", [False, True])
def test_the_statistics_count_every_call(method, jac):
    calls = dict.fromkeys(FUNCTIONS, 0)

    def counted(name):
        def function(*arguments):
            calls[name] += 1
            return FUNCTIONS[name](*arguments)
        return function

    functions = {name: counted(name) for name in FUNCTIONS if jac or name != "jac"}
    u, events = functions.pop("u"), functions.pop("events")
    model = phdae.Model(n=1, ports=1, **functions)
    calls.update(dict.fromkeys(FUNCTIONS, 0))
    stats = phdae.solve(model, (0, 4), [1], u=u, events=events, method=method, balance=True, t_eval=[1, 2, 3]).stats
    assert dict(f=stats.evaluations, jac=stats.jacobian_evaluations, H=stats.energy_evaluations,
                u=stats.input_evaluations, events=stats.event_evaluations) == {
                    name: calls[name] for name in ("f", "jac", "H", "u", "events")}
    assert 0 < stats.residuals <= stats.evaluations
