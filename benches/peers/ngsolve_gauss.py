#!/usr/bin/env python3
"""Potentials, a corner and tetrahedra with NGSolve: high-order conforming elements, Gauss collocation in time.

Static condensation and two threads. Each stage has a sparse LDL^T in 2D, and BDDC with COCG on tetrahedra,
where that is twice as fast. A driving field is iterated on the same factors.
`seconds` covers assembly, factorisation and marching; imports, meshing and the error are left out.
Usage: ngsolve_gauss.py CASE [ORDER CELLS STAGES STEPS [LEVELS]]
"""

import json
import os
import sys
import time
from pathlib import Path

# NGSolve calls BLAS from its own threads; more threads inside BLAS make it 2 to 10 times slower.
os.environ["OPENBLAS_NUM_THREADS"] = "1"

import ngsolve as ng
import numpy as np
from netgen import occ
from netgen.geom2d import SplineGeometry
from ngsolve import x, y, z
from ngsolve.meshes import MakeStructured2DMesh
from ngsolve_pade import images
from numpy.typing import NDArray

Vector = NDArray[np.complex128]

W, FORCE = 1.5, 3.0
# the end time, and the fastest settings found for the case's error target
CASES = {
    "oscillator-2d": (2, (7, 13, 4, 18)),
    "driven-2d": (2, (8, 10, 4, 14)),
    "corner-2d": (1.5, (7, 18, 4, 30, 3)),
    "bounce-3d-tets": (1, (6, 7, 3, 10)),
}


def coherent(q: float, m: float, phase: float) -> ng.CF:
    return (W / np.pi) ** 0.5 * ng.exp(-W * ((x - q) ** 2 + y**2) / 2 + 1j * (m * (x - q) + phase))


def exact(case: str, t: float) -> ng.CF:
    if case == "oscillator-2d":
        q, m = 2 * np.cos(W * t), -2 * W * np.sin(W * t)
        return coherent(q, m, m * q / 2 - W * t)
    if case == "driven-2d":
        c = FORCE / (W * W - 1)
        q, m = c * (np.sin(t) - np.sin(W * t) / W), c * (np.cos(t) - np.cos(W * t))
        beat = np.sin((W - 1) * t) / (2 * (W - 1)) - np.sin((W + 1) * t) / (2 * (W + 1))
        return coherent(q, m, m * q / 2 + FORCE * c / 2 * (t / 2 - np.sin(2 * t) / 4 - beat / W) - W * t)
    if case == "bounce-3d-tets":
        return images(x, t, 4, 2, 0.6) * images(y, t, 4, 1, 0.6) * images(z, t, 4, 0, 0.6)
    return ng.exp(-((x + 3) ** 2 + (y + 3) ** 2) / 0.64 + 1j * (3 * x + 2 * y))


def make_mesh(case: str, cells: int, levels: int) -> ng.Mesh:
    if case == "bounce-3d-tets":
        return ng.Mesh(occ.OCCGeometry(occ.Box((-4, -4, -4), (4, 4, 4))).GenerateMesh(maxh=8 / cells))
    if case != "corner-2d":
        return MakeStructured2DMesh(quads=True, nx=cells, ny=cells, mapping=lambda *p: tuple(14 * c - 7 for c in p))
    shape = SplineGeometry()
    corners = [shape.AppendPoint(*p, hpref=p == (0, 0)) for p in [(0, 0), (0, 6), (-6, 6), (-6, -6), (6, -6), (6, 0)]]
    for a, b in zip(corners, corners[1:] + corners[:1], strict=True):
        shape.Append(["line", a, b])
    mesh = ng.Mesh(shape.GenerateMesh(maxh=12 / cells, quad_dominated=True))
    mesh.RefineHP(levels, factor=0.2)
    return mesh


def solve(
    case: str, order: int, cells: int, stages: int, steps: int, levels: int = 0
) -> tuple[ng.Mesh, ng.GridFunction, float]:
    mesh, dt = make_mesh(case, cells, levels), CASES[case][0] / steps
    start = time.perf_counter()
    space = ng.H1(mesh, order=order, complex=True, dirichlet=".*")
    u, v = space.TnT()
    mass = ng.BilinearForm(u * v * ng.dx, symmetric=True).Assemble().mat
    nodes, weights = (a / 2 for a in np.polynomial.legendre.leggauss(stages))
    nodes, powers = nodes + 0.5, np.arange(stages)
    butcher = nodes[:, None] ** (powers + 1) / (powers + 1) @ np.linalg.inv(nodes[:, None] ** powers)
    roots, modes = np.linalg.eig(butcher)
    load, w, solvers = mass.CreateColVector(), mass.CreateColVector(), []
    for root in roots:
        a = ng.BilinearForm(space, symmetric=True, condense=True)
        trap = W * W * (x * x + y * y) / 2 if case in ("oscillator-2d", "driven-2d") else 0
        a += (1 + complex(1j * dt * root) * trap) * u * v * ng.dx
        a += complex(0.5j * dt * root) * ng.grad(u) * ng.grad(v) * ng.dx
        coarse = ng.Preconditioner(a, "bddc") if mesh.dim == 3 else None
        a.Assemble()
        solvers.append(
            (
                a,
                a.mat.Inverse(space.FreeDofs(True), inverse="sparsecholesky")
                if coarse is None
                else ng.CGSolver(a.mat, coarse.mat, complex=True, conjugate=False, tol=1e-5, printrates=False),
            )
        )

    def times(matrix: ng.BaseMatrix, values: Vector) -> Vector:
        w.FV().NumPy()[:] = values
        load.data = matrix * w
        return np.array(load.FV().NumPy())

    def divide(stage: int, values: Vector) -> Vector:
        a, inverse = solvers[stage]
        load.FV().NumPy()[:] = values
        load.data += a.harmonic_extension_trans * load
        w.data = inverse * load
        w.data += a.harmonic_extension * w
        w.data += a.inner_solve * load
        return np.array(w.FV().NumPy())

    field = ng.GridFunction(space)
    field.Set(exact(case, 0), bonus_intorder=4)
    psi = field.vec.FV().NumPy()
    psi[~np.array(list(space.FreeDofs()))] = 0
    if case == "driven-2d":
        dipole = ng.BilinearForm(-FORCE * x * u * v * ng.dx, symmetric=True).Assemble().mat
        unmix, finish = np.linalg.inv(modes), weights @ np.linalg.inv(butcher)
        known = np.r_[0, nodes][:, None] ** np.arange(stages + 1)
        onward, values = (1 + nodes[:, None]) ** np.arange(stages + 1) @ np.linalg.inv(known), np.array([psi] * stages)
        for n in range(steps):
            held, change = times(mass, psi), np.inf
            while change > 5e-6 * np.linalg.norm(values):
                kicks = np.array(
                    [np.sin((n + c) * dt) * times(dipole, row) for c, row in zip(nodes, values, strict=True)]
                )
                loads = unmix @ (held - 1j * dt * butcher @ kicks)
                before, values = values, modes @ [divide(k, row) for k, row in enumerate(loads)]
                change = float(np.linalg.norm(values - before))
            psi[:], values = psi + finish @ (values - psi), onward @ np.vstack([psi, values])
    else:
        for stage in list(range(stages)) * steps:
            psi[:] = 2 * divide(stage, times(mass, psi)) - psi
    return mesh, field, time.perf_counter() - start


def run(case: str, settings: list[int]) -> dict[str, object]:
    end, best = CASES[case]
    mesh, field, seconds = solve(case, *(settings or best))
    if case == "corner-2d":
        px, py, re, im = np.loadtxt(Path(__file__).parent / "../problems/corner-2d.csv", delimiter=",", unpack=True)
        error = np.linalg.norm(field(mesh(px, py))[:, 0] - re - 1j * im) / np.linalg.norm(re + 1j * im)
    else:
        error = ng.Integrate(ng.Norm(field - exact(case, end)) ** 2, mesh, order=2 * field.space.globalorder + 6) ** 0.5
    return {"case": case, "settings": settings or best, "l2_error": error, "seconds": seconds}


if __name__ == "__main__":
    ng.SetNumThreads(2)
    ng.SetHeapSize(10**8)
    with ng.TaskManager():
        print(json.dumps(run(sys.argv[1], [int(a) for a in sys.argv[2:]])))
