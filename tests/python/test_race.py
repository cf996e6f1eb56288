"""Races, against errors that are known in closed form."""
import math
import os
import runpy
import subprocess

import numpy as np
import pytest
from numpy.testing import assert_allclose

import phdae


def euler(model, t, x, h, u):
    return x + h * model.f(t, x, u(t))


def column(table, name, method=None):
    return [row[name] for row in table.rows if method in (None, row["method"])]


def test_errors_and_counts_of_eulers_method(spring):
    """Its k-th state is (1 - ih)^k, where the solution is exp(-it)."""
    table = phdae.race(spring, [euler], (0, 2), [1, 0], dt=[0.01, 0.1])
    for row, (h, steps) in zip(table.rows, [(0.1, 20), (0.01, 200)]):
        assert (row["method"], row["dt"], row["rtol"], row["steps"], row["status"]) == ("euler", h, None, steps, "ok")
        assert_allclose(row["error"], abs((1 - 1j * h)**steps - np.exp(-2j)), rtol=1e-8)
        assert_allclose(row["energy_error"], (1 + h * h)**steps - 1, rtol=1e-8)
        assert row["seconds"] > 0 and row["resolved"]
    assert np.diff(column(table, "evaluations")) == 200 - 20  # the start and the end cost the same in both
    assert len(table.rows) == 2 and table.note == "" and len(set(table.reference)) == 2


def test_the_error_is_the_largest_along_the_way(decay):
    row, = phdae.race(decay, euler, (1, 33), [5], dt=0.5).rows
    assert_allclose(row["error"], math.exp(-1) - 0.25, rtol=1e-8)
    assert math.isnan(row["energy_error"])


def test_a_step_that_does_not_divide_the_span_is_judged_at_its_own_ends(decay):
    def exact(model, t, x, h, u):
        return x * math.exp(-h)

    table = phdae.race(decay, [exact], (0, 10), [1], dt=0.7)
    assert table.rows[0]["error"] < table.resolution < 1e-9
    assert not table.rows[0]["resolved"] and "*" in str(table).splitlines()[1]


def test_default_series_of_built_in_methods():
    table = phdae.race(phdae.load("toda", N=4), ["midpoint-full", "Radau"], (0, 5))
    errors = column(table, "error", "midpoint-full")
    assert_allclose(np.log2(errors[-2] / errors[-1]), 2, atol=0.01)
    tolerances, errors = (np.array(column(table, name, "Radau")) for name in ("rtol", "error"))
    assert tolerances[0] == 1e-3 and errors[-1] < 1e-9 and (errors < 10 * tolerances).all()
    assert table.note == "" and all(column(table, "resolved", "Radau")[:-1])


def test_the_input_and_its_jumps_reach_the_reference_and_the_methods():
    """Euler's method is exact for a piecewise constant rate, but only if it lands on the jump."""
    model = phdae.Model(lambda t, x, u: u, n=1, ports=1)
    table = phdae.race(model, [euler, "auto"], (0, 1), [1], lambda t: 3.0 * (t > 0.37), jumps=[0.37],
                       dt=0.25, rtol=1e-6)
    assert max(column(table, "error")) < 1e-12


def test_a_stiff_model_gets_a_reference():
    table = phdae.race(phdae.load("rober"), ["rodas"], (0, 1e5), rtol=1e-6)
    assert "dop853" not in table.reference and table.resolution < table.rows[0]["error"] < 1e-5


def test_chaos_has_no_reference():
    with pytest.raises(phdae.IntegrationError, match="no reference.*shorten the span"):
        phdae.race(phdae.Model(lambda t, x, u: [x[1], x[0] - x[0]**3], n=2), ["auto"], (0, 60), [2**0.5, 0])


def test_a_method_in_a_file(root, tmp_path):
    subprocess.run(["cc", "-shared", "-fPIC", f"-I{root}/include", root / "examples/method/rodas3.c", "-o",
                    tmp_path / "rodas3.so"], check=True)
    table = phdae.race(phdae.load("toda", N=4), [tmp_path / "rodas3.so"], (0, 5), rtol=[1e-4, 1e-7])
    assert column(table, "method") == ["rodas3"] * 2
    assert all(row["rtol"] / 100 < row["error"] < 30 * row["rtol"] for row in table.rows)


def test_nan_fails_its_own_run(decay, tmp_path):
    def fragile(model, t, x, h, u):
        return euler(model, t, x, h, u) * (np.nan if h > 0.3 else 1)

    table = phdae.race(decay, [fragile, lambda *_: [np.nan], lambda *_: [np.nan], "auto"], (0, 1), [1], dt=[0.5, 0.1],
                       rtol=1e-6)
    assert column(table, "status") == ["failed", "ok"] + 4 * ["failed"] + ["ok"]
    assert column(table, "method")[2:6:2] == ["<lambda>", "<lambda> (2)"]
    assert math.isnan(table.rows[0]["error"]) and table.rows[0]["message"] in str(table) and table.rows[0]["message"]
    assert [len(line.get_xdata()) for line in table.plot().axes[0].lines[:4]] == [1, 0, 0, 1]


@pytest.mark.parametrize("error", [KeyError("mine"), ValueError("mine"), phdae.IntegrationError("mine")])
def test_an_exception_in_a_step_comes_out_as_itself(decay, error):
    def step(model, t, x, h, u):
        raise error

    with pytest.raises(type(error)) as caught:
        phdae.race(decay, ["auto", step], (0, 1), [1])
    assert caught.value is error


@pytest.mark.parametrize("arguments, error, text", [(dict(methods=[]), ValueError, "at least one method"),
                                                    (dict(methods=["rk45"]), ValueError, "rk45"),
                                                    (dict(methods=[3]), TypeError, "a method must be"),
                                                    (dict(dt=[0.1, 0]), ValueError, "dt must hold"),
                                                    (dict(t_span=(1, 1)), ValueError, "finite span"),
                                                    (dict(x0=[0]), ValueError, "the solution is zero"),
                                                    (dict(events=[]), TypeError, "does not take events"),
                                                    (dict(colour=1), TypeError, "colour is not an option")])
def test_bad_arguments(decay, arguments, error, text):
    with pytest.raises(error, match=text):
        phdae.race(decay, **{"methods": ["auto"], "x0": [1], **arguments})


def test_the_example_of_a_linearly_implicit_method(root, tmp_path, monkeypatch):
    path = root / "examples/python/own_method.py"
    monkeypatch.chdir(tmp_path)
    table = runpy.run_path(os.fspath(path))["table"]
    errors = column(table, "error", "rosenbrock")
    assert_allclose(errors[-2] / errors[-1], 16, rtol=0.02)
    assert "not comparable" in str(table) and "evaluations" in str(table)
    assert all(text in (tmp_path / "race.svg").read_text() for text in ("rosenbrock", "not comparable", "evaluations"))
    assert len(path.read_text().splitlines()) <= 15
    assert path.read_text() in (root / "docs/racing.md").read_text(encoding="utf-8")
