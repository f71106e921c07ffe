#!/usr/bin/env python3
"""The lowest 100 levels of the stadium: NGSolve's curved conforming elements, and SciPy's eigsh with shift and invert.

The solves use NGSolve's sparse Cholesky factor with static condensation, on two threads.
`seconds` covers assembly, factorisation and ARPACK; imports and meshing are left out.
Usage: ngsolve_eigsh.py [ORDER CELLS], where CELLS is the number across the stadium's width
"""

import json
import os
import sys
import time

# NGSolve calls BLAS from its own threads; more threads inside BLAS make it slower.
os.environ["OPENBLAS_NUM_THREADS"] = "1"

import ngsolve as ng
import numpy as np
from netgen import occ
from numpy.typing import NDArray
from scipy.sparse.linalg import LinearOperator, eigsh

Vector = NDArray[np.float64]

LEVELS = 100
# The fastest that were found for a relative error of 1e-6.
SETTINGS = [9, 3.5]


def make_mesh(order: int, cells: float) -> ng.Mesh:
    outline = occ.WorkPlane().MoveTo(-1, -1).Line(2).Arc(1, 180).Line(2).Arc(1, 180).Face()
    mesh = ng.Mesh(occ.OCCGeometry(outline, dim=2).GenerateMesh(maxh=2 / cells))
    mesh.Curve(order)
    return mesh


def solve(order: int, cells: float) -> tuple[list[float], float]:
    mesh = make_mesh(order, cells)
    start = time.perf_counter()
    space = ng.H1(mesh, order=order, dirichlet=".*")
    u, v = space.TnT()
    mass = ng.BilinearForm(u * v * ng.dx, symmetric=True).Assemble().mat
    energy = ng.BilinearForm(0.5 * ng.grad(u) * ng.grad(v) * ng.dx, symmetric=True, condense=True).Assemble()
    inverse = energy.mat.Inverse(space.FreeDofs(True), inverse="sparsecholesky")
    free = np.flatnonzero(list(space.FreeDofs()))
    given, load, result = (mass.CreateColVector() for _ in range(3))
    given[:] = 0

    def times_mass(values: Vector) -> Vector:
        given.FV().NumPy()[free] = values
        result.data = mass * given
        return np.asarray(result.FV().NumPy()[free])

    def divide(values: Vector) -> Vector:
        given.FV().NumPy()[free] = values
        load.data = given + energy.harmonic_extension_trans * given
        result.data = inverse * load
        result.data += energy.harmonic_extension * result
        result.data += energy.inner_solve * load
        return np.asarray(result.FV().NumPy()[free])

    product, solver = (LinearOperator((len(free),) * 2, matvec, dtype=float) for matvec in (times_mass, divide))
    # With OPinv given, the first argument only tells the shape.
    levels, _ = eigsh(solver, LEVELS, product, sigma=0, OPinv=solver, tol=1e-4)
    return sorted(levels), time.perf_counter() - start


if __name__ == "__main__":
    settings = [float(word) for word in sys.argv[1:]] or SETTINGS
    ng.SetNumThreads(2)
    ng.SetHeapSize(10**8)
    with ng.TaskManager():
        energies, seconds = solve(int(settings[0]), settings[1])
    print(json.dumps({"settings": settings, "energies": energies, "seconds": seconds}))
