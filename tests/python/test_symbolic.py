"""Models from formulas."""
import os
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import scipy.sparse
import sympy
from numpy.testing import assert_allclose, assert_array_equal
from sympy import Abs, Heaviside, Max, Min, Piecewise, cos, exp, sin, sqrt

import phdae

q, p, k, c, t = sympy.symbols("q p k c t")
ROTATION = [[0, 1], [-1, 0]]
SPRING = dict(x=[q, p], H=p**2 / 2 + k * q**2 / 2, J=ROTATION, R=[[0, 0], [0, c]], B=[0, 1], parameters={k: 4, c: 0},
              x0=[1 / k, 0], t_end=3)


@pytest.fixture(autouse=True)
def cache(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.getbasetemp()))


@pytest.fixture
def empty_cache(cache, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    return tmp_path / "phdae"


def final(model, **options):
    return phdae.solve(model, rtol=1e-10, **options).x[:, -1]


def test_the_pendulum_example(root):
    """The figures are from SciPy's DOP853 at a tolerance of 1e-12."""
    path = root / "examples/python/formulas.py"
    printed = subprocess.run([sys.executable, path], check=True, text=True, stdout=subprocess.PIPE).stdout
    assert_allclose([float(word) for word in printed.split()], [0.0061, -0.2070], rtol=0, atol=5e-5)
    assert len(path.read_text().splitlines()) <= 5
    assert path.read_text() in (root / "docs/formulas.md").read_text(encoding="utf-8")


def test_toda_is_the_hand_written_model():
    N = 110  # enough for the code to be split into several functions
    qs, ps = sympy.symbols(f"q:{N}"), sympy.symbols(f"p:{N}")
    stretches = [a - b for a, b in zip(qs, [*qs[1:], 0])]
    model = phdae.symbolic(qs + ps, sympy.Add(*(v**2 / 2 + exp(d) - 1 - d for v, d in zip(ps, stretches))),
                           J=scipy.sparse.kron(ROTATION, scipy.sparse.eye(N)), R=np.diag([0] * N + [0.1] * N),
                           B=np.eye(2 * N)[N], t=t, u=0.1 * sin(t), t_end=100)
    known, x = phdae.load("toda", N=N), np.random.default_rng(0).normal(size=2 * N)
    for name in "f", "output", "dissipation":
        assert_allclose(getattr(model, name)(1, x), getattr(known, name)(1, x), rtol=1e-13, atol=1e-13)
    assert_allclose([model.H(x), *model.grad_H(x)], [known.H(x), *known.grad_H(x)], rtol=1e-13, atol=1e-13)
    assert_allclose(model.jacobian(1, x).toarray(), known.jacobian(1, x).toarray(), rtol=1e-13)
    assert model.jacobian(1, x).nnz == known.jacobian(1, x).nnz
    assert_allclose(final(model), final(known), rtol=0, atol=1e-8)


def test_matrices_that_depend_on_the_state():
    """Euler's rigid body, with a drag and a lever that change."""
    m = a, b, d = sympy.symbols("m:3")
    model = phdae.symbolic(m, (a**2 + b**2 / 2 + d**2 / 4) / 2, J=sympy.Matrix([[0, -d, b], [d, 0, -a], [-b, a, 0]]),
                           R=sympy.SparseMatrix(3, 3, {(0, 0): b**2}), B=[[d, 0], [0, 0], [0, t]], t=t)
    x, u = [1, 4, 12], [2, 5]  # the effort is (1, 2, 3)
    assert_allclose(model.f(7, x, u), np.cross(x, [1, 2, 3]) + [-16 + 24, 0, 35])
    assert_allclose(model.jacobian(7, x, u).toarray(), [[-16, -3 - 8, -1 + 2], [9, 0, 0.75], [-2, -0.5, 0]])
    assert_allclose([*model.output(7, x, u), model.dissipation(7, x, u)], [12, 21, 16])


def test_a_dae_with_an_effort():
    """A capacitor discharges through the resistor v = i^3, so v^(2/3) falls by 2 t / (3 C)."""
    v, i, C = sympy.symbols("v i C")
    model = phdae.symbolic([v, i], C * v**2 / 2, J=[[0, -1], [1, 0]], R=[[0, 0], [0, i**2]], E=[[C, 0], [0, 0]],
                           effort=[v, i], parameters={C: 1}, x0=[8, 2], t_end=3)
    assert_allclose(final(model), [2**1.5, 2**0.5], rtol=1e-8)
    assert_allclose(final(model.with_parameters(C=2)), [3**1.5, 3**0.5], rtol=1e-8)
    assert phdae.check(model).ok


def test_every_function_and_its_derivatives_against_sympy():
    z = sympy.Symbol("z", real=True)
    smooth = [getattr(sympy, name)(z) for name in "exp log sin cos tan cot sec csc asin acos atan sinh cosh tanh coth "
              "sech csch asinh atanh erf erfc".split()]
    smooth += [sympy.acosh(2 + z), sympy.atan2(z, 1 - z), sympy.codegen.cfunctions.expm1(z), 2**z, z**z,
               sympy.codegen.cfunctions.log1p(z), sympy.pi * exp(sin(z)**2) / (1 + z)**3, -z * cos(z) / 3,
               *(z**a for a in (7, -2, 2.0, 0.5, -1.5, 2.5, 0.3, sympy.Rational(1, 3), 20))]
    pairs = [(formula, formula) for formula in smooth]
    pairs += [(Abs(z - 1)**3, (1 - z)**3), (Max(z**2, z**3, 0), z**2), (Min(z**2, z**3), z**3),
              (Abs(-z - z**2), z + z**2),
              (z**2 * (sympy.sign(z - 1) + 3 * Heaviside(z) + sympy.floor(z + 4) + sympy.ceiling(z)), 7 * z**2),
              (Piecewise((sqrt(-z), z <= 0), (z**4, (z > 0.1) & (z < 1)), (z, True)), z**4)]
    x = sympy.symbols(f"x:{len(pairs)}")
    model = phdae.symbolic(x, sympy.Add(*(given.xreplace({z: state}) for (given, _), state in zip(pairs, x))),
                           R=np.eye(len(x)))
    at = np.full(len(x), 0.4)
    values, slopes, curvatures = ([float(known.diff(z, order).subs(z, 0.4)) for _, known in pairs]
                                  for order in (0, 1, 2))
    assert_allclose(model.H(at), sum(values), rtol=1e-13)
    assert_allclose(model.grad_H(at), slopes, rtol=1e-13)
    assert_allclose(-model.jacobian(0, at).diagonal(), curvatures, rtol=1e-13)


def test_contact_has_finite_derivatives_where_it_is_open_and_a_nan_is_kept():
    model = phdae.symbolic([q, p], Max(q, 0)**k + Max(sqrt(p), 2), J=ROTATION, parameters={k: 2.5})
    for gap in -1, 0:
        assert_array_equal(model.jacobian(0, [gap, 1]).toarray(), np.zeros((2, 2)))
    assert np.isnan(model.H([1, -1]))


def test_the_jacobian_of_a_drag_is_finite_at_rest():
    model = phdae.symbolic([q, p], (q**2 + p**2) / 2, R=(1 + sqrt(q**2 + p**2)) * sympy.eye(2))
    assert_array_equal(model.jacobian(0, [0, 0]).toarray(), -np.eye(2))
    assert_allclose(-model.jacobian(0, [3, 4]).toarray(), 6 * np.eye(2) + np.outer([3, 4], [3, 4]) / 5)


def test_exponentials_keep_their_digits_near_zero_and_far_below():
    model = phdae.symbolic([q, p], k * (exp(q) - 1 - q) + 1 - exp(-p), R=np.eye(2), parameters={k: 3})
    assert_allclose(model.grad_H([1e-20, 50]), [3e-20, np.exp(-50)], rtol=1e-14)
    assert_allclose(model.jacobian(0, [-50, 0]).diagonal(), [-3 * np.exp(-50), 1], rtol=1e-14)


def test_parameters_change_without_the_compiler(empty_cache, monkeypatch):
    model = phdae.symbolic(**SPRING)
    copy = pickle.loads(pickle.dumps(model.with_parameters({k: 16})))
    phdae.symbolic(**{**SPRING, "parameters": {k: 1, c: 1}})
    assert len(list(empty_cache.iterdir())) == 1
    monkeypatch.setenv("CC", "false")
    for each, w in (model.with_parameters(k=9), 3), (model, 2), (copy, 4):
        assert each.parameters == {"k": w * w, "c": 0}
        assert_allclose(final(each), [np.cos(3 * w) / w**2, -np.sin(3 * w) / w], rtol=0, atol=1e-8)


@pytest.mark.parametrize("values, error, text", [({"m": 1}, ValueError, "no parameter m; it has k, c"),
                                                 ({"k": np.nan}, ValueError, "parameter k must be a finite"),
                                                 ({"k": "2"}, TypeError, "parameter k must hold real"),
                                                 ({"k": 0}, ValueError, "x0 is not finite"),
                                                 ({"c": -1}, phdae.ModelError, r"R\[1, 1\] is -1")])
def test_bad_parameters(values, error, text):
    with pytest.raises(error, match=text):
        phdae.symbolic(**SPRING).with_parameters(**values)


def test_it_writes_a_plugin_and_names_stay_data(root, tmp_path):
    name = 'κ"); */ \\??/\n#error'
    x, y, stiffness = sympy.Function("int")(t), sympy.IndexedBase("x")[1], sympy.Symbol(name)
    model = phdae.symbolic([x, y], y**2 / 2 + stiffness * x**2 / 2, ROTATION, parameters={stiffness: 1}, x0=[1, 0])
    model.with_parameters({stiffness: 4}).write_c(tmp_path / "spring.c")
    subprocess.run(["cc", "-Wall", "-Werror", "-shared", "-fPIC", f"-I{root}/include", "spring.c", "-o", "spring.so"],
                   cwd=tmp_path, check=True)
    for settings, w in ({}, 2), ({name: 9}, 3):
        assert_allclose(final(phdae.load(tmp_path / "spring.so", **settings))[0], np.cos(5 * w), rtol=0, atol=1e-8)


@pytest.mark.parametrize("change, error, text", [
    (dict(J=[[0, 1], [1, 0]]), phdae.ModelError, r"not skew-symmetric: J\[0, 1\] is 1, but J\[1, 0\] is 1"),
    (dict(J=[[q, 1], [-1, 0]]), phdae.ModelError, r"not skew-symmetric: J\[0, 0\] is q"),
    (dict(J=[[0, Abs(q)], [-q, 0]]), phdae.ModelError, "not skew-symmetric"),
    (dict(J=[[0, Min(q, 1000)], [-q, 0]]), phdae.ModelError, "not skew-symmetric"),
    (dict(J=[[0, 1e-30], [0, 0]]), phdae.ModelError, "not skew-symmetric"),
    (dict(R=[[1, 1], [0, 1]]), phdae.ModelError, "R is not symmetric"),
    (dict(R=[[1e-9, 2], [2, 1e9]]), phdae.ModelError, "R is not positive semidefinite"),
    (dict(effort=[q, p]), phdae.ModelError, r"its entry 0 is q, but dH/dq is k\*q"),
    (dict(E=np.eye(2)), ValueError, "E needs `effort`"),
    (dict(E=[[q, 0], [0, 1]], effort=[k, p]), ValueError, r"E\[0, 0\] depends on q"),
    (dict(H=p**2 + t), ValueError, "H depends on t, but may depend only on the states x and the parameters"),
    (dict(H=sympy.Symbol("q", real=True)), ValueError, "two different symbols of that name"),
    (dict(H="p**2"), TypeError, "H must be a number or a SymPy formula"),
    (dict(H=sympy.Function("exp")(q)), ValueError, r"H holds exp\(q\), which is not among"),
    (dict(H=sympy.Integral(q, q)), ValueError, r"call doit\(\) first"),
    (dict(H=sympy.I * q), ValueError, "H holds I, which is no finite real number"),
    (dict(J=[[0, np.nan], [-1, 0]]), ValueError, r"J\[0, 1\] holds nan"),
    (dict(J=[[0, 1], [-1]]), ValueError, "rows of equal length"),
    (dict(J=np.eye(3)), ValueError, "J must be 2 x 2"),
    (dict(B=[[0, 1]]), ValueError, "B must have 2 rows"),
    (dict(B=None, u=1), ValueError, "no ports"),
    (dict(x0=[1]), ValueError, "x0 must have 2 entries"),
    (dict(x=[q, q]), ValueError, "q is named twice"),
    (dict(x=["q", "p"]), TypeError, "must be given as SymPy symbols"),
    (dict(t_end=0), ValueError, "t_end must be above 0")])
def test_bad_formulas(change, error, text):
    with pytest.raises(error, match=text):
        phdae.symbolic(**{**SPRING, **change})


def test_skewness_may_rest_on_an_identity_or_on_rounding():
    model = phdae.symbolic([q, p], (q**2 + p**2) / 2, J=[[sin(p)**2 + cos(p)**2 - 1, 0.1 * 3 * sin(2 * q)],
                                                         [-0.6 * sin(q) * cos(q), 0]])
    assert_allclose(model.f(0, [1, 2]), [0.6 * np.sin(2), -0.3 * np.sin(2)])


@pytest.mark.parametrize("compiler, text", [("no-such-compiler", "needs a C compiler"), ("false", "compiler failed")])
def test_without_a_compiler(empty_cache, monkeypatch, compiler, text):
    monkeypatch.setenv("CC", compiler)
    with pytest.raises(RuntimeError, match=text):
        phdae.symbolic(**SPRING)
    assert not list(empty_cache.iterdir())


def test_without_sympy():
    code = "import sys; sys.modules['sympy'] = None; import phdae; phdae.symbolic([], 0)"
    assert "ImportError: phdae.symbolic needs SymPy" in subprocess.run([sys.executable, "-c", code], text=True,
                                                                       stderr=subprocess.PIPE).stderr


def test_a_build_is_reused_unless_others_could_have_changed_it(empty_cache):
    phdae.symbolic(**SPRING)
    build, = empty_cache.iterdir()
    first = build.stat().st_ino
    phdae.symbolic(**SPRING)
    assert build.stat().st_ino == first
    build.chmod(0o666)
    phdae.symbolic(**SPRING)
    assert build.stat().st_ino != first and build.stat().st_mode & 0o077 == empty_cache.stat().st_mode & 0o077 == 0


def test_several_may_build_at_once(empty_cache):
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(lambda _: phdae.symbolic(**SPRING).H([1, 0]), range(3))) == [2, 2, 2]
    assert len(list(empty_cache.iterdir())) == 1


@pytest.mark.parametrize("open_folder", [".", ".."])
def test_a_cache_that_others_can_write_is_not_used(empty_cache, open_folder):
    empty_cache.mkdir(mode=0o700)
    os.chmod(empty_cache / open_folder, 0o777)
    with pytest.warns(phdae.PhdaeWarning, match="not cached: other users can write"):
        assert phdae.symbolic(**SPRING).H([1, 0]) == 2
    assert not list(empty_cache.iterdir())
