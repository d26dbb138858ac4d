"""Optimisation with disjunctions and cones: a thin client of the gdp program.

`solve` and `run` take models in the .gdp language. `gdp.pyomo` and `gdp.cvxpy` make gdp the
solver of those packages.
"""

from gdp._api import run, solve
from gdp._errors import Error, Fault, Interrupted, ModelError, ModelWarning
from gdp._process import executable, version
from gdp._result import Array, Result

__all__ = [
    "Array",
    "Error",
    "Fault",
    "Interrupted",
    "ModelError",
    "ModelWarning",
    "Result",
    "executable",
    "run",
    "solve",
    "version",
]
