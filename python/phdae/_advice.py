"""What to do instead, for whoever types what only scipy.integrate.solve_ivp takes."""
from __future__ import annotations

METHODS = {"rk23": "dop853", "rk45": "dop853", "bdf": "eop or ida", "lsoda": "auto"}

OPTIONS = {
    "y0": "the start is x0",
    "jac": "give it to phdae.Model",
    "jac_sparsity": "give it to phdae.Model, as `sparsity`",
    "lband": "give the band to phdae.Model, as the matrix `sparsity`",
    "uband": "give the band to phdae.Model, as the matrix `sparsity`",
    "vectorized": "leave it out, since f gets one state at a time",
    "min_step": "max_steps puts a limit on the work",
}

ATTRIBUTES = {"y_events": "x_events", "nfev": "stats.evaluations", "njev": "stats.jacobians",
              "nlu": "stats.factorizations"}

COMPLEX = "make the real and the imaginary part of a complex number two states"

WRAP_FUNCTION = "wrap a function of (t, y) as phdae.Model(lambda t, x, u: fun(t, x), n=len(y0))"
