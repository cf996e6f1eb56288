"""Integrators for port-Hamiltonian DAEs  E x' = f(t, x, u),  in the manner of scipy.integrate.solve_ivp."""
from ._core import version as __version__
from .checking import Finding, Findings, check
from .connecting import ConnectedModel, connect
from .errors import IntegrationError, ModelError, PhdaeWarning
from .formulas import SymbolicModel, symbolic
from .integration import Stepper, solve
from .models import BaseModel, LinearModel, Model, load
from .race_table import RaceTable
from .races import race
from .results import Result, Sample, Stats

__all__ = ["BaseModel", "ConnectedModel", "Finding", "Findings", "IntegrationError", "LinearModel", "Model",
           "ModelError", "PhdaeWarning", "RaceTable", "Result", "Sample", "Stats", "Stepper", "SymbolicModel",
           "__version__", "check", "connect", "load", "race", "solve", "symbolic"]
