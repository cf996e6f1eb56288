"""The three kinds of model, and the check."""
import pickle
import subprocess
import sys

import numpy as np
import pytest
import scipy.io
import scipy.linalg
import scipy.sparse
from numpy.testing import assert_allclose, assert_array_equal

import phdae

J = np.array([[0, 1, 0], [-1, 0, 2], [0, -2, 0]])
R, Q, E, B = np.diag([0, 0.5, 0.1]), np.diag([1, 2, 3]), np.diag([2, 1, 4]), np.array([[0], [1], [0]])
A = np.linalg.solve(E, (J - R) @ Q)
X0 = np.array([1, 2, 3])


@pytest.mark.parametrize("form", [np.asarray, np.asfortranarray, np.ndarray.tolist, scipy.sparse.csr_matrix,
                                  scipy.sparse.csc_array, scipy.sparse.lil_matrix])
def test_linear_model(form):
    model = phdae.LinearModel(J=form(J), R=form(R), Q=form(Q), E=form(E), B=form(B))
    result = phdae.solve(model, (0, 2), X0, rtol=1e-9)
    x = scipy.linalg.expm(2 * A) @ X0
    assert_allclose(result.x[:, -1], x, atol=1e-6)
    assert_allclose(result.y[:, -1], B.T @ Q @ x, atol=1e-6)
    assert result.H[-1] == pytest.approx(x @ E.T @ Q @ x / 2, rel=1e-6)


def test_linear_model_needs_only_J():
    model = pickle.loads(pickle.dumps(phdae.LinearModel(J)))
    assert (model.n, model.ports) == (3, 0) and phdae.check(model).ok
    assert_allclose(phdae.solve(model, (0, 1), X0).x[:, -1], scipy.linalg.expm(J) @ X0, atol=1e-4)


@pytest.mark.parametrize("given, kind, text", [
    (dict(J=abs(J)), phdae.ModelError, "skew"), (dict(J=J, R=-R), phdae.ModelError, "R must be positive"),
    (dict(J=J, E=0 * E), phdae.ModelError, "index|singular"), (dict(J=J, Q=np.eye(2)), ValueError, "Q must be 3 x 3"),
    (dict(J=J, B=B.T), ValueError, "B must have 3 rows"), (dict(J=J[:2]), ValueError, "J must be 2 x 2"),
    (dict(J=J, R=R * np.nan), ValueError, "R.* not finite"), (dict(J=scipy.sparse.eye(2) * 1j), TypeError, "real")])
def test_bad_matrices(given, kind, text):
    with pytest.raises(kind, match=text):
        phdae.LinearModel(**given)


@pytest.mark.parametrize("sparsity", [None, A != 0, scipy.sparse.csc_matrix(abs(A) + np.eye(3))])
@pytest.mark.parametrize("form", [np.asfortranarray, np.ndarray.tolist, scipy.sparse.csr_matrix,
                                  scipy.sparse.csc_matrix])
def test_each_form_of_jacobian_arrives_in_place(form, sparsity):
    def fits(matrix):
        model = phdae.Model(lambda t, x, u: A @ x, 3, jac=lambda t, x, u: form(matrix), sparsity=sparsity)
        return phdae.check(model, (0, 1), X0).ok
    assert fits(A) and not fits(A.T)


def test_a_jacobian_outside_its_sparsity_is_refused():
    model = phdae.Model(lambda t, x, u: A @ x, 3, jac=lambda t, x, u: A, sparsity=np.eye(3))
    with pytest.raises(ValueError, match=r"\[0, 1\]"):
        phdae.solve(model, (0, 1), X0, method="ida")


def test_a_zero_on_a_stored_diagonal_is_a_place():
    sparsity = scipy.sparse.diags([[0, 0], [0, 1, 0], [1, 0]], [-1, 0, 1], dtype=float)
    model = phdae.Model(lambda t, x, u: A @ x, 3, jac=lambda t, x, u: A, sparsity=sparsity)
    assert_allclose(phdae.solve(model, (0, 1), X0, method="rodas").x[:, -1], scipy.linalg.expm(A) @ X0, atol=1e-4)


def test_many_states_need_no_sparsity():
    rates = np.logspace(0, 4, 300)
    result = phdae.solve(phdae.Model(lambda t, x, u: -rates * x, 300), (0, 1), np.ones(300))
    assert_allclose(result.x[:, -1], np.exp(-rates), atol=1e-5)
    with pytest.raises(ValueError, match="sparsity"):
        phdae.Model(lambda t, x, u: -x, 100_000)


@pytest.mark.parametrize("given, text", [(dict(n=0), "n >= 1"), (dict(H=sum), "grad_H"), (dict(output=max), "port"),
                                         (dict(ports=1, H=sum, grad_H=abs, output=max), "dissipation"),
                                         (dict(E=[1, 0]), "E must be 2 x 2"), (dict(sparsity=J), "sparsity must be")])
def test_incomplete_models(given, text):
    with pytest.raises(ValueError, match=text):
        phdae.Model(lambda t, x, u: x, **{"n": 2, **given})


def test_check_finds_a_wrong_gradient(spring):
    assert phdae.check(spring, x0=[1, 0]).ok
    findings = phdae.check(phdae.Model(lambda t, x, u: -x, 2, H=lambda x: x @ x, grad_H=lambda x: x), x0=[1, 0])
    assert not findings.ok
    assert any("grad" in str(finding) for finding in findings if finding.verdict == "fault")


def test_a_built_in_model_brings_its_span_and_start():
    model = phdae.load("rigid-body")
    result = phdae.solve(model, (0, 20), rtol=1e-10)
    assert_allclose(result.x[:, -1], [-0.9396570799, -0.3421177754, 0.7414126596], atol=1e-7)
    assert_array_equal(phdae.solve(model, (0, 20), rtol=1e-10).x, result.x)
    assert phdae.solve(phdae.load("toda", N=np.int64(4))).t[-1] == 100


def test_bad_sources_and_settings():
    with pytest.raises(ValueError, match="unknown model"):
        phdae.load("no-such-model")
    with pytest.raises(ValueError, match="colour"):
        phdae.load("chain", colour=1)


def test_a_file_warns_once_and_outlives_a_change_of_folder(tmp_path, monkeypatch):
    scipy.io.savemat(tmp_path / "model.mat", dict(J=1.0 * J, R=R, B=1.0 * B, M=1.0 * E))
    monkeypatch.chdir(tmp_path)
    with pytest.warns(phdae.PhdaeWarning, match="not used: M"):
        model = phdae.load("model.mat")
    phdae.Stepper(model)
    monkeypatch.chdir("/")
    assert_allclose(phdae.solve(model, (0, 1), X0).x[:, -1], scipy.linalg.expm(J - R) @ X0, atol=1e-4)


def test_plugin(root, tmp_path):
    subprocess.run(["cc", "-shared", "-fPIC", "-I", root / "include", root / "examples/pendulum.c", "-lm", "-o",
                    tmp_path / "pendulum.so"], check=True)
    result = phdae.solve(phdae.load(tmp_path / "pendulum.so", damping=0), (0, 5), rtol=1e-9)
    assert_allclose(result.H, 1 - np.cos(1), rtol=1e-6)


def test_a_plugin_shows_the_process_none_of_our_dependencies(root, tmp_path):
    subprocess.run(["cc", "-shared", "-fPIC", "-I", root / "include", root / "examples/pendulum.c", "-lm", "-o",
                    tmp_path / "pendulum.so"], check=True)
    script = """if True:
        import ctypes, sys, phdae
        phdae.load(sys.argv[1])
        names = ["phdae_model_create", "H5open", "dgemm_", "IDACreate", "klu_factor", "Mat_Open", "PyInit__core"]
        print(*(name for name in names if hasattr(ctypes.CDLL(None), name)))"""
    shown = subprocess.check_output([sys.executable, "-c", script, tmp_path / "pendulum.so"], text=True)
    assert shown.split() == ["phdae_model_create"]
