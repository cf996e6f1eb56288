"""Connected models, against closed forms and against the same equations written whole."""
import gc
import math
import pickle
import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import scipy.io
import scipy.linalg
import scipy.sparse
from scipy.integrate import solve_ivp

import phdae

pytestmark = pytest.mark.filterwarnings("error")

JOINT = np.array([[0.0, -1.0], [1.0, 0.0]])
ADAPTIVE = ["auto", "eop", "radau", "ida"]


def exact(f, t_end, x0):
    return solve_ivp(f, (0, t_end), x0, method="DOP853", rtol=1e-12, atol=1e-14).y[:, -1]


def by_functions(J, R, Q, B, P, S, N):
    """A linear model of which the library knows nothing."""
    W = np.block([[R, P], [P.T, S]])
    return phdae.Model(lambda t, x, u: (J - R) @ Q @ x + (B - P) @ u, n=len(J), ports=len(S),
                       jac=lambda t, x, u: (J - R) @ Q, H=lambda x: x @ Q @ x / 2, grad_H=lambda x: Q @ x,
                       output=lambda t, x, u: (B + P).T @ Q @ x + (S + N) @ u,
                       dissipation=lambda t, x, u: np.r_[Q @ x, u] @ W @ np.r_[Q @ x, u])


def store(output=lambda t, x, u: x, f=lambda t, x, u: u, dissipation=lambda t, x, u: 0, **more):
    """A unit mass, or a unit spring."""
    return phdae.Model(f, n=1, ports=1, H=lambda x: x @ x / 2, grad_H=lambda x: x, output=output,
                       dissipation=dissipation, **more)


def random_part(rng, n, ports, fed_through):
    J, Q, N, W = (rng.normal(size=(size, size)) for size in (n, n, ports, n + ports))
    W[n:] *= fed_through
    W = W @ W.T / 8
    return {"J": J - J.T, "R": W[:n, :n], "Q": Q @ Q.T / n + np.eye(n), "B": rng.normal(size=(n, ports)),
            "P": W[:n, n:], "S": W[n:, n:], "N": (N - N.T) * fed_through}


@pytest.mark.parametrize("kinds", ["LLL", "FFF", "LFL"])
@pytest.mark.parametrize("fed_through", [(0, 0, 0), (0, 1, 0), (1, 1, 1)])
@pytest.mark.parametrize("nested", [False, True])
def test_random_parts_against_the_exponential_of_the_closed_loop(kinds, fed_through, nested):
    rng = np.random.default_rng(5)
    given = [random_part(rng, n, ports, fed) for n, ports, fed in zip((2, 3, 1), (2, 1, 2), fed_through)]
    parts = [(phdae.LinearModel if kind == "L" else by_functions)(**part) for kind, part in zip(kinds, given)]
    skew, loss, G = rng.normal(size=(5, 5)), rng.normal(size=(5, 2)), rng.normal(size=(5, 2))
    K = (skew - skew.T - loss @ loss.T) / 4
    if nested:
        outer = K.copy()
        outer[:3, :3] = (K[:3, :3] + K[:3, :3].T) / 2
        whole = phdae.connect([phdae.connect(parts[:2], K=(K - outer)[:3, :3], G=np.eye(3)), parts[2]], K=outer, G=G)
    else:
        whole = phdae.connect(parts, K=K, G=G)

    J, R, Q, B, P, S, N = (scipy.linalg.block_diag(*(part[name] for part in given)) for name in "JRQBPSN")
    y_of = np.linalg.solve(np.eye(5) - (S + N) @ K, np.hstack([(B + P).T @ Q, (S + N) @ G]))  # of (x, v)
    rate = np.hstack([(J - R) @ Q, (B - P) @ G]) + (B - P) @ K @ y_of
    start = rng.normal(size=8)
    end = exact(lambda t, z: np.r_[rate @ z[:8], 0, 0, z[6:8] @ G.T @ y_of @ z[:8]], 0.5, np.r_[start, 0])
    gain = (end[:6] @ Q @ end[:6] - start[:6] @ Q @ start[:6]) / 2

    result = phdae.solve(whole, (0, 0.5), start[:6], u=start[6:], rtol=1e-9, balance=True)
    first, last = result.x[:5, -1], result.x[whole.slices[-1], -1]
    assert np.r_[first, last] == pytest.approx(end[:6], abs=1e-6)
    assert result.y[:, -1] == pytest.approx(G.T @ y_of @ end[:8], abs=1e-6)
    assert result.H[-1] - result.H[0] == pytest.approx(gain, abs=1e-6)
    assert result.dissipated[-1] == pytest.approx(end[8] - gain, abs=1e-5)
    assert (whole.n == 6) == (not any(fed_through))
    verdicts = {finding.check: finding.verdict for finding in phdae.check(whole, (0, 0.01), start[:6])}
    assert "fault" not in verdicts.values()
    assert verdicts["power balance"] == verdicts["Jacobian of g" if kinds == "LLL" else "Jacobian of f"] == "ok"


@pytest.mark.parametrize("options", [{"method": name, "rtol": 1e-9} for name in ADAPTIVE + ["rodas", "dop853"]]
                         + [{"method": "eop4", "dt": 2e-3}, {"method": "midpoint-full", "dt": 1e-3}])
def test_a_mass_and_a_spring_swing(options):
    mass = store()
    result = phdae.solve(phdae.connect([mass, mass], K=JOINT), (0, 1), [1, 0], **options)
    assert result.x[:, -1] == pytest.approx([np.cos(1), np.sin(1)], abs=1e-6)


@pytest.mark.parametrize("method", ADAPTIVE)
@pytest.mark.parametrize("light", [phdae.LinearModel(J=0, B=1), store()])
def test_tied_masses_move_as_one(method, light):
    whole = phdae.connect([light, phdae.LinearModel(J=0, B=1, E=3)], G=[1, 0], C=[-1, 1])
    result = phdae.solve(whole, (0, 1), [1, 1], u=np.cos, method=method, rtol=1e-9, t_eval=[0, 0.3, 1])
    speed = 1 + np.sin(result.t) / 4
    assert result.x == pytest.approx(np.array([speed, speed, 0.75 * np.cos(result.t)]), abs=1e-6)
    verdicts = {finding.check: finding.verdict for finding in phdae.check(whole, x0=[1, 1], u=1)}
    assert "fault" not in verdicts.values() and verdicts["power balance"] == "ok"


def test_a_tie_keeps_the_momentum_of_a_start_that_breaks_it():
    whole = phdae.connect([store(), phdae.LinearModel(J=0, B=1, E=3)], C=[-1, 1])
    with pytest.warns(phdae.PhdaeWarning, match="not consistent"):
        assert phdae.solve(whole, (0, 1), [4, 0]).x[:2, -1] == pytest.approx([1, 1])


def test_ties_within_ties():
    mass = phdae.LinearModel(J=0, B=1)
    pair = phdae.connect([mass, mass], G=[1, 0], C=[-1, 1])
    whole = phdae.connect([pair, pair], G=[1, 0], C=[-1, 1])
    for x0 in ([1, 1, 1, 1], [1, 1, 0, 1, 1, 0], [1, 1, 0, 1, 1, 0, 0]):
        assert phdae.solve(whole, (0, 1), x0, u=4).x[:, -1] == pytest.approx([2, 2, 1, 2, 2, 1, 2])


@pytest.mark.parametrize("seed", range(4))
def test_a_tie_has_index_two_where_its_feed_through_cancels_only_to_rounding(seed):
    """c'Nc = 0, so the tie keeps c . x at 0, and an impulse along c takes it there."""
    rng = np.random.default_rng(seed)
    N, c, v = rng.normal(size=(3, 3)), rng.normal(size=3), rng.normal(size=3)
    whole = phdae.connect([phdae.LinearModel(J=np.zeros((3, 3)), B=np.eye(3), N=N - N.T)], C=c)
    with pytest.warns(phdae.PhdaeWarning, match="impulse"):
        result = phdae.solve(whole, (0, 1), v)
    assert result.x[:, -1] == pytest.approx([*(v - c * (c @ v) / (c @ c)), 0], abs=1e-9)


def test_a_nonlinear_loop_through_feed_through():
    """A capacitor behind a cubic resistor, and a conductance of 1: x = -(2i + i^3)."""
    cubic = store(output=lambda t, x, u: x + u + u**3, dissipation=lambda t, x, u: u[0]**2 + u[0]**4)
    whole = phdae.connect([cubic, phdae.LinearModel(J=0, S=1)], K=JOINT)
    result = phdae.solve(whole, (0, 2 * np.log(2) + 9 / 8), [3, 0], rtol=1e-9, balance=True)
    assert result.x[0, -1] == pytest.approx(9 / 8, abs=1e-6)
    assert result.dissipated[-1] == pytest.approx((9 - (9 / 8)**2) / 2, abs=1e-5)


def late_resistor(resistance):
    """Its feed-through appears only long after the times that connect tries."""
    return store(output=lambda t, x, u: x + resistance * (t > 50) * u,
                 dissipation=lambda t, x, u: resistance * (t > 50) * u[0]**2)


def test_feed_through_that_appears_late_is_solved_or_stops_the_run():
    result = phdae.solve(phdae.connect([late_resistor(0.25)], K=-1), (100, 101), [1], rtol=1e-9)
    assert result.x[0, -1] == pytest.approx(np.exp(-0.8), abs=1e-6)
    with pytest.raises((phdae.IntegrationError, ValueError), match="finite|NaN"):
        phdae.solve(phdae.connect([late_resistor(4)], K=-1), (100, 101), [1])


@pytest.mark.parametrize("name, settings", [("chain", {"N": 8}), ("toda", {"N": 20}), ("rectifier", {}),
                                            ("ring-modulator", {})])
def test_a_built_in_part_runs_as_it_does_alone(name, settings):
    part = phdae.load(name, **settings)
    whole = phdae.connect([phdae.LinearModel(J=0, R=1), part], G=np.eye(part.ports))
    span, u = (0, part.t_end / 200), np.full(part.ports, 0.5)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "x0 is not consistent")
        alone, joined = (phdae.solve(model, span, u=u, rtol=1e-9) for model in (part, whole))
    assert joined.x[1:, -1] == pytest.approx(alone.x[:, -1], abs=1e-6 * abs(alone.x).max())
    assert joined.y[:, -1] == pytest.approx(alone.y[:, -1], abs=1e-5 * abs(alone.y).max())
    assert [finding for finding in phdae.check(whole, span) if finding.verdict == "fault"] == []


def test_a_folder_with_a_singular_E_is_a_part(root):
    """A conductance across the port is a change of R."""
    folder = root / "examples/floating_capacitor"
    J, R, E, B = (scipy.sparse.csr_matrix(scipy.io.mmread(folder / f"{name}.mtx")) for name in "JREB")
    damped = phdae.LinearModel(J=J, R=R + B @ B.T, E=E, B=B)
    drain = store(f=lambda t, x, u: -x, output=lambda t, x, u: u, dissipation=lambda t, x, u: x @ x + u @ u)
    whole = phdae.connect([phdae.load(folder), drain], K=JOINT, G=[1, 0])
    one, other = (phdae.solve(model, (0, 2), u=np.sin, rtol=1e-9).y[0, -1] for model in (whole, damped))
    assert one == pytest.approx(other, abs=1e-6)


def rod(n, calls):
    """Heat conduction, with its port at one end."""
    R = scipy.sparse.diags([-1.0, 2.0, -1.0], [-1, 0, 1], (n, n), format="csr")

    def f(t, x, u):
        rate = -(R @ x)
        rate[0] += u[0]
        return rate

    def output(t, x, u):
        calls.append(t)
        return x[0]

    return phdae.Model(f, n, ports=1, jac=lambda t, x, u: -R, sparsity=R, H=lambda x: x @ x / 2, grad_H=lambda x: x,
                       output=output, dissipation=lambda t, x, u: x @ (R @ x))


def test_large_parts_stay_sparse_and_use_their_jacobians():
    """A dense block would need 20 GB, and differences in each state 50,000 calls."""
    calls = []
    n = 50_000
    whole = phdae.connect([rod(n, calls)] * 2, K=JOINT, G=[1, 0])
    assert whole.n == 2 * n and len(calls) < 1000
    result = phdae.solve(whole, (0, 0.1), u=1, method="rodas", rtol=1e-4, t_eval=[0.1])
    short = phdae.solve(phdae.connect([rod(10, [])] * 2, K=JOINT, G=[1, 0]), (0, 0.1), u=1, rtol=1e-9)
    assert result.x[[0, n], -1] == pytest.approx(short.x[[0, 10], -1], abs=1e-5)
    assert result.stats.jacobian_evaluations > 0 and len(calls) < 10_000


def test_trial_points_find_a_port_that_acts_only_beyond_a_threshold():
    def coupling(x):
        return np.eye(40)[17] * max(x[5] - 10, 0)**3 / 1e3

    clutch = phdae.Model(lambda t, x, u: coupling(x) * u, n=40, ports=1, H=lambda x: x @ x / 2, grad_H=lambda x: x,
                         jac=lambda t, x, u: np.outer(np.eye(40)[17], np.eye(40)[5]) * u * max(x[5] - 10, 0)**2 * 3e-3,
                         sparsity=scipy.sparse.coo_matrix(([1], ([17], [5])), (40, 40)),
                         output=lambda t, x, u: coupling(x) @ x, dissipation=lambda t, x, u: 0)
    findings = phdae.check(phdae.connect([clutch, phdae.LinearModel(J=0, B=1)], K=JOINT), (0, 0.1), np.full(41, 20))
    assert [finding.verdict for finding in findings if "Jacobian" in finding.check] == ["ok", "ok"]


@pytest.mark.parametrize("connected", [False, True])
def test_a_port_that_reaches_every_state_fills_in_nothing(connected):
    n = 300 if connected else 20_000
    B = np.full(n, n**-0.5)
    cloud = (phdae.connect([phdae.LinearModel(J=0, B=1)] * n, G=B) if connected
             else phdae.LinearModel(J=scipy.sparse.csr_matrix((n, n)), B=B))
    whole = phdae.connect([cloud], K=-1, G=1)
    assert whole.n == n + 1
    assert phdae.solve(whole, (0, 1), u=1, rtol=1e-8, t_eval=[1]).y[0, -1] == pytest.approx(1 - 1 / np.e, abs=1e-6)


def test_a_line_of_a_thousand_parts_is_the_line_written_whole():
    count = 1000
    cell = phdae.LinearModel(J=JOINT, R=np.diag([0, 0.1]), B=np.eye(2))
    link = scipy.sparse.diags(np.arange(2 * count - 1) % 2.0, -1)
    inlet = scipy.sparse.eye(2 * count, 1)
    connected = phdae.connect([cell] * count, K=link - link.T, G=inlet)
    written = phdae.LinearModel(J=scipy.sparse.diags([1.0, -1.0], [-1, 1], (2 * count, 2 * count)),
                                R=scipy.sparse.diags(np.arange(2 * count) % 2 / 10), B=inlet)
    one, other = (phdae.solve(model, (0, 20), u=np.sin, t_eval=[20], balance=True) for model in (connected, written))
    assert one.x == pytest.approx(other.x, abs=1e-10) and one.stats.steps == other.stats.steps
    assert one.dissipated == pytest.approx(other.dissipated, rel=1e-10)


def test_nesting_costs_no_more_calls():
    calls = []
    nested = flat = phdae.connect([store(output=lambda t, x, u: calls.append(t) or x)], K=-1, G=1)
    for _ in range(30):
        nested = phdae.connect([nested], G=1)
    counts = []
    for model in (flat, nested):
        calls.clear()
        assert phdae.solve(model, (0, 1), [1], rtol=1e-9).x[0, -1] == pytest.approx(1 / np.e)
        counts.append(len(calls))
    assert counts[1] < 2 * counts[0]


def test_a_step_asks_a_part_for_its_outputs_without_its_energy():
    calls = []
    whole = phdae.connect([store(dissipation=lambda t, x, u: calls.append(t) or 0)], K=-1)
    result = phdae.solve(whole, (0, 1), [1], method="dop853", energy="off", t_eval=[1], rtol=1e-12)
    assert len(calls) < result.stats.evaluations / 2


def test_a_part_may_fail_far_from_its_solution():
    """The spring's force is log(x), which a trial point may not allow."""
    spring = phdae.Model(lambda t, x, u: u, n=1, ports=1, H=lambda x: x[0] * math.log(x[0]) - x[0],
                         grad_H=lambda x: np.log(x), output=lambda t, x, u: math.log(x[0]),
                         dissipation=lambda t, x, u: 0)
    whole = phdae.connect([store(), spring], K=JOINT)
    assert whole.n == 2
    assert phdae.solve(whole, (0, 1), [0, 2], rtol=1e-9).x[:, -1] == pytest.approx(
        exact(lambda t, x: [-np.log(x[1]), x[0]], 1, [0, 2]), abs=1e-6)


@pytest.mark.parametrize("name", ["f", "output", "dissipation"])
@pytest.mark.parametrize("after", [-1, 0.5])
def test_an_exception_comes_out_as_itself(name, after):
    def fails(t, x, u):
        if t > after:
            raise ZeroDivisionError("the part's own")
        return {"f": u, "output": x, "dissipation": 0}[name]

    whole = phdae.connect([store(), store(**{name: fails})], K=JOINT)
    with pytest.raises(ZeroDivisionError, match="the part's own"):
        phdae.solve(whole, (0, 1), [1, 0])


def test_an_interrupt_ends_the_connecting():
    def interrupted(t, x, u):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        phdae.connect([store(output=interrupted)], K=-1)


def test_the_whole_outlives_its_parts_and_runs_beside_them():
    part = phdae.load("chain", N=8)
    whole = phdae.connect([part, store()], K=JOINT)
    models = [whole, part] * 4
    expected = [phdae.solve(model, (0, 1)).x[:, -1].tolist() for model in models[:2]] * 4
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda model: phdae.solve(model, (0, 1)).x[:, -1].tolist(), models)) == expected
    del part, models
    gc.collect()
    assert phdae.solve(whole, (0, 1)).x[:, -1].tolist() == expected[0]


PLUGIN = """
#include <phdae/phdae.h>
static void f(const PhdaePoint *at, double *rate) { rate[0] = at->u[0]; }
static PhdaeEnergy balance(const PhdaePoint *at, double *gradient, double *y)
{
    gradient[0] = y[0] = at->x[0];
    return (PhdaeEnergy){y[0] * y[0] / 2, 0};
}
PhdaeStatus phdae_create_model(PhdaeParameters *parameters, PhdaeModel **model, PhdaeMessage *message)
{
    PhdaeModel *mass;
    PhdaeModelSpec spec = {sizeof spec, .states = 1, .ports = 1, .f = f, .power_balance = balance};
    PhdaeConnection wires = {sizeof wires, &mass, 1, .ports = 1, .G = {&(PhdaeEntry){0, 0, 1}, 1}};
    phdae_model_create(&spec, &mass, message);
    PhdaeStatus status = phdae_model_connect(&wires, model, message);
    phdae_model_destroy(mass);
    return status;
}
"""


def test_a_plugin_may_give_a_connected_model_that_is_connected_again(root, tmp_path):
    subprocess.run(["cc", "-shared", "-fPIC", "-I", root / "include", "-x", "c", "-", "-o", tmp_path / "mass.so"],
                   input=PLUGIN, text=True, check=True)
    whole = phdae.connect([phdae.load(tmp_path / "mass.so")], K=-1)
    assert phdae.solve(whole, (0, 1), [1], rtol=1e-9).x[0, -1] == pytest.approx(1 / np.e)


def test_it_can_be_pickled_and_restarted():
    whole = pickle.loads(pickle.dumps(phdae.connect([phdae.LinearModel(J=0, B=1)] * 2, G=[1, 0], C=[-1, 1])))
    stepper = phdae.Stepper(whole, u=2)
    stepper.restart([3, 3])
    assert stepper.advance(1).x == pytest.approx([4, 4, 1])


def test_a_parameter_may_change_between_runs():
    resistance = [0.0]
    whole = phdae.connect([store(output=lambda t, x, u: x + resistance[0] * u)], K=-1)
    phdae.solve(whole, (0, 1), [1])
    resistance[0] = 1.0
    with pytest.raises(ValueError, match="connect the parts again"):
        phdae.solve(whole, (0, 1), [1])


@pytest.mark.parametrize("arguments, error, cause", [
    ({"K": np.zeros((2, 2))}, ValueError, r"K has the shape \(2, 2\).*parts\[0\] has 1, parts\[1\] has 2"),
    ({"K": np.zeros((3, 2))}, ValueError, "needs 3 rows and columns"),
    ({"G": [1, 0]}, ValueError, r"G has the shape.*parts\[1\] has 2"),
    ({"C": np.ones((4, 1))}, ValueError, r"C has the shape.*parts\[1\] has 2"),
    ({"C": [0, 0, 0]}, ValueError, "column 0 of C"),
    ({"K": np.diag([0, np.nan, 0])}, ValueError, "K: .* not finite"),
    ({"K": np.diag([0, -1, 1e-9])}, phdae.ModelError, r"K makes energy at port 1 of parts\[1\]"),
    ({"K": [[0, 1, 0], [1, 0, 0], [0, 0, 0]]}, phdae.ModelError, r"port 0 of parts\[0\] and port 0 of parts\[1\]"),
    ({"K": 0.6 - 1.6 * np.eye(3)}, phdae.ModelError, r"K makes energy at port . of parts\["),
    ({"C": [[1, 2], [-1, -2], [0, 0]]}, phdae.ModelError, r"parts\[1\] ends at x\(3\)")])
def test_a_wrong_matrix_is_refused(arguments, error, cause):
    with pytest.raises(error, match=cause):
        phdae.connect([phdae.LinearModel(J=0, B=1), phdae.LinearModel(J=JOINT, B=np.eye(2))], **arguments)


def test_wrong_parts_and_starts_are_refused(spring):
    silent = phdae.Model(lambda t, x, u: u, n=1, ports=1, H=lambda x: x @ x / 2, grad_H=lambda x: x)
    with pytest.raises(ValueError, match=r"parts\[1\] has no outputs"):
        phdae.connect([spring, silent], K=JOINT)
    with pytest.raises(TypeError, match=r"parts\[1\] must be a phdae model"):
        phdae.connect([spring, "load"])
    with pytest.raises(ValueError, match="at least one part"):
        phdae.connect([])
    with pytest.raises(ValueError, match=r"x0 must hold the parts' 4 states.*parts\[0\] has 2"):
        phdae.solve(phdae.connect([spring, spring], C=[1, -1]), x0=[1, 0])


@pytest.fixture
def example(root):
    def run(name):
        path = root / "examples/python" / name
        assert path.read_text() in (root / "docs/connecting.md").read_text(encoding="utf-8")
        return subprocess.run([sys.executable, "-W", "error", path], check=True, text=True,
                              stdout=subprocess.PIPE).stdout
    return run


def test_the_motor_example(example):
    def rigid(t, z):
        i, w, _ = z
        return [2 * (12 - i - w / 2), 2 * (i / 2 - 0.05 * w - 0.02 * w * w), i * i + 0.05 * w * w + 0.02 * w**3]

    def slipping(t, z):
        i, v, w, _ = z
        return [2 * (12 - i - v / 2), 10 * (i / 2 - 0.05 * v - 2 * (v - w)), 2.5 * (2 * (v - w) - 0.02 * w * w),
                i * i + 0.05 * v * v + 2 * (v - w)**2 + 0.02 * w**3]

    ends = {"rigid shaft": exact(rigid, 2, np.zeros(3)), "fluid clutch": exact(slipping, 2, np.zeros(4))}
    assert example("motor.py") == "".join(f"{name}: speed {z[-2]:.3f}, current {z[0]:.3f}, heat {z[-1]:.2f}\n"
                                          for name, z in ends.items())


def test_the_arm_example(example):
    """Against Lagrange's equations in the velocities."""
    def lagrange(t, z):
        a, b, v, w = z
        M = [[3 + 2 * np.cos(b), 1 + np.cos(b)], [1 + np.cos(b), 1]]
        torque = [2 - 0.3 * v + np.sin(b) * w * (2 * v + w) - 9.81 * (2 * np.sin(a) + np.sin(a + b)),
                  -0.3 * w - np.sin(b) * v * v - 9.81 * np.sin(a + b)]
        return [v, w, *np.linalg.solve(M, torque)]

    end = exact(lagrange, 3, [1, 0.5, 0, 0])
    assert example("arm.py") == f"sound: True; the angles end at {end[0]:.4f} and {end[1]:.4f}\n"
