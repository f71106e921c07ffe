"""Solves the time-dependent Schrödinger equation on real geometry, with a space-time Trefftz DG method.

Arguments have the names and the meanings of the keys of a problem file.

>>> import numpy as np, trefftz as tz
>>> mesh = tz.Mesh.grid([(-10, 10)])
>>> problem = tz.Problem(mesh, initial=lambda x: np.exp(-((x - 2) ** 2) / 2), potential="x^2/2", normalize=True)
>>> result = tz.solve(problem, times=np.linspace(0, np.pi, 3), accuracy=1e-6)
>>> print(np.allclose(result.series["mean_x"], [2, 0, -2], atol=1e-5))
True
"""

from ._basis import Basis, Polynomial, basis
from ._evaluation import Term
from ._job import TrefftzWarning
from ._mesh import Mesh
from ._native import VERSION as _VERSION
from ._problem import Problem
from ._results import Eigenstates, Result, load
from ._scan import scan
from ._solve import eigenstates, evolve, run, solve
from ._state import State
from ._studies import check, converge, matrix

__version__: str = _VERSION

__all__ = [
    "Basis",
    "Eigenstates",
    "Mesh",
    "Polynomial",
    "Problem",
    "Result",
    "State",
    "Term",
    "TrefftzWarning",
    "basis",
    "check",
    "converge",
    "eigenstates",
    "evolve",
    "load",
    "matrix",
    "run",
    "scan",
    "solve",
]

# Reprs and pickles then name them as users do.
for _name in __all__:
    globals()[_name].__module__ = __name__
