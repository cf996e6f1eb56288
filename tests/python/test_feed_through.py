"""P, S and N, against closed forms."""
import numpy as np
import pytest
import scipy.io

import phdae

TURN = np.array([[0.0, 1.0], [-1.0, 0.0]])


def from_arguments(matrices, folder):
    return phdae.LinearModel(**matrices)


def from_folder(matrices, folder):
    for name, matrix in matrices.items():
        scipy.io.mmwrite(folder / f"{name}.mtx", np.atleast_2d(matrix), symmetry="general")
    return phdae.load(folder)


def from_mat(matrices, folder):
    scipy.io.savemat(folder / "model.mat", matrices)
    return phdae.load(folder / "model.mat")


@pytest.fixture(params=[from_arguments, from_folder, from_mat])
def make(request, tmp_path):
    return lambda **matrices: request.param(matrices, tmp_path)


@pytest.mark.parametrize("options", [{"rtol": 1e-10}, {"method": "eop", "rtol": 1e-10},
                                     {"method": "radau", "rtol": 1e-10}])
def test_a_step_response_and_its_balance(make, options):
    """x = (1 - exp(-t)) / 2 and y = 1.5 x + 1."""
    model = make(J=0.0, R=1.0, B=1.0, S=1.0, P=0.5)
    result = phdae.solve(model, (0, 1), u=1, balance=True, **options)
    assert result.y[0, 0] == 1
    assert result.y[0, -1] == pytest.approx(1.474090, abs=5e-7)
    supplied = 1 + 0.75 / np.e
    assert result.supplied[-1] == pytest.approx(supplied, rel=1e-7)
    assert result.dissipated[-1] == pytest.approx(supplied - (1 - 1 / np.e)**2 / 8, rel=1e-7)


def test_N_adds_to_the_output_and_takes_no_power(make):
    result = phdae.solve(make(J=0.0, B=np.zeros((1, 2)), N=TURN), (0, 1), u=[1, 2], balance=True)
    assert result.y[:, -1].tolist() == [2, -1]
    assert result.dissipated[-1] == 0


def test_P_acts_on_the_effort():
    result = phdae.solve(phdae.LinearModel(J=0, R=1, Q=3, E=2, B=1, S=1, P=0.5), (0, 1), u=1, rtol=1e-10)
    assert result.y[0, -1] == pytest.approx(1 + 0.75 * (1 - np.exp(-1.5)), rel=1e-8)


def test_the_ports_may_be_counted_without_B():
    assert phdae.LinearModel(J=0, N=TURN).ports == 2


def test_a_plain_zero_of_any_size_is_no_feed_through(tmp_path):
    model = from_mat({"J": TURN, "B": np.eye(2), "P": 0.0, "S": 0.0, "N": np.zeros((3, 3))}, tmp_path)
    assert not any("S" in finding.check for finding in phdae.check(model))
    assert phdae.solve(model, (0, 1), [1, 0], rtol=1e-10).y[:, -1] == pytest.approx([np.cos(1), -np.sin(1)])


def test_the_check_covers_the_feed_through(make):
    findings = phdae.check(make(J=0.0, R=1.0, B=1.0, S=1.0, P=1.0))
    verdicts = {finding.check: finding.verdict for finding in findings}
    assert findings.ok and verdicts["x0 consistent"] == "ok"
    assert [verdicts[name] for name in ("N skew-symmetric", "S symmetric", "[R P; P' S] semidefinite")] == ["ok"] * 3


@pytest.mark.parametrize("matrices, cause", [
    ({"P": [[1.1, 0.0]], "S": np.eye(2)}, r"W\(2,1\) = 1.1 is too large"),
    ({"P": [[0.8, 0.8]], "S": np.eye(2)}, "negative eigenvalue"),
    ({"S": -np.eye(2)}, r"W\(2,2\) = -1"),
    ({"S": np.eye(2) + TURN}, "S must be symmetric"),
    ({"N": abs(TURN)}, "N must be skew-symmetric")])
def test_feed_through_that_is_not_passive_is_refused(make, matrices, cause):
    with pytest.raises(phdae.ModelError, match=cause):
        make(J=0.0, R=1.0, B=np.ones((1, 2)), **matrices)


def test_a_wrong_size_is_refused(make):
    with pytest.raises(ValueError, match="S.* must be 2 x 2"):
        make(J=0.0, B=np.ones((1, 2)), S=1.0)
