"""The worked examples of docs/index-two.md."""
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import phdae
import pytest

ROOT = Path(__file__).parents[2]


def run_as_printed(name, folder):
    source = ROOT / "examples/python" / name
    assert source.read_text() in (ROOT / "docs/index-two.md").read_text(encoding="utf-8")
    return subprocess.run([sys.executable, source], cwd=folder, check=True, capture_output=True,
                          text=True, env={**os.environ, "MPLBACKEND": "agg"}).stdout


def test_the_circuit_starts_with_the_capacitors_current_and_ends_on_the_phasor(tmp_path):
    s = 2000j
    current = 5 * (s * 1e-6 + 1 / (s * 1e-2 + 1 / (s * 4e-6 + 1e-2))) * np.exp(s * 0.02)
    assert run_as_printed("circuit.py", tmp_path) == \
        f"iS = 10.000 mA at the start, and {1e3 * current.imag:.3f} mA at the end\n"
    assert (tmp_path / "circuit.svg").stat().st_size > 0


def test_the_pendulum_has_jacobis_solution(tmp_path):
    assert run_as_printed("cartesian_pendulum.py", tmp_path) == "q = (-0.8116, -0.5842), tension 1.7527\n"


def test_without_the_remedy_it_is_refused():
    model = phdae.Model(lambda t, x, u: [x[2], x[3], -x[4] * x[0], -x[4] * x[1] - 1, x[:2] @ x[:2] - 1],
                        n=5, E=np.diag([1, 1, 1, 1, 0]))
    with pytest.raises(phdae.ModelError, match="index is three"):
        phdae.solve(model, (0, 10), [1, 0, 0, 0, 0])
