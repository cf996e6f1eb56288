"""The package as pip has installed it."""
import importlib.metadata

import numpy as np
import pytest
from packaging.requirements import Requirement


def test_pip_refuses_a_numpy_that_the_module_cannot_load():
    """run.sh builds with the NumPy that it tests with."""
    try:
        requirements = map(Requirement, importlib.metadata.requires("phdae"))
    except importlib.metadata.PackageNotFoundError:
        pytest.skip("the package is not installed")
    allowed, = (requirement.specifier for requirement in requirements if requirement.name == "numpy")
    assert "1.24" in allowed and ("2.0" in allowed) == (not np.__version__.startswith("1."))
