from pathlib import Path

import pytest

import phdae


@pytest.fixture
def root():
    return Path(__file__).resolve().parents[2]


@pytest.fixture
def spring():
    """From (1, 0) and with no input, q is cos t."""
    return phdae.Model(lambda t, x, u: [x[1], u[0] - x[0]], n=2, ports=1, H=lambda x: x @ x / 2, grad_H=lambda x: x,
                       output=lambda t, x, u: x[1], dissipation=lambda t, x, u: 0)


@pytest.fixture
def decay():
    return phdae.Model(lambda t, x, u: -x, n=1)
