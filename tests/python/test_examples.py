"""The examples run as they are printed."""
import re
import subprocess
import sys

import pytest


@pytest.fixture
def run(root, tmp_path):
    return lambda name, *arguments: subprocess.run([sys.executable, root / "examples/python" / name, *arguments],
                                                   cwd=tmp_path, check=True, text=True, stdout=subprocess.PIPE).stdout


def test_pendulum(run):
    """The figures are from SciPy's DOP853 at a tolerance of 1e-12."""
    assert run("pendulum.py") == "H = 0.0061, supplied -0.2070, dissipated 0.2466\n"


def test_the_readme_prints_the_pendulum(root):
    assert (root / "examples/python/pendulum.py").read_text() in (root / "README.md").read_text(encoding="utf-8")


def test_work_precision(run, tmp_path):
    errors = re.findall(r"reaches (\S+)", run("work_precision.py", "plot.png", "10"))
    assert len(errors) == 8 and all(float(error) < 1e-5 for error in errors)
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")


def test_against_scipy(run):
    errors = re.findall(r"error (\S+): .* times as fast", run("against_scipy.py", "12", "4"))
    assert len(errors) == 4 and all(float(error) <= 1e-6 for error in errors)
