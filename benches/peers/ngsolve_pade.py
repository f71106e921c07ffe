#!/usr/bin/env python3
"""The bouncing packet with NGSolve: high-order conforming elements, diagonal Pade steps.

Static condensation, one sparse LDL^T per Pade root, two threads. One stage is Crank-Nicolson.
`seconds` covers assembly, factorisation and marching; imports, meshing and the error are left out.
Usage: ngsolve_pade.py CASE [ORDER CELLS STAGES STEPS]
"""

import json
import os
import sys
import time
from math import factorial

# NGSolve calls BLAS from its own threads; more threads inside BLAS make it 2 to 10 times slower.
os.environ["OPENBLAS_NUM_THREADS"] = "1"

import ngsolve as ng
import numpy as np
from netgen.geom2d import SplineGeometry
from ngsolve.meshes import MakeStructured2DMesh, MakeStructured3DMesh

# half width, momentum, sigma, end time, and the fastest settings found for the case's error target
CASES = {
    "bounce-2d": (6, (4, 2), 0.7, 2, (8, 15, 4, 28)),
    "bounce-2d-unstructured": (6, (4, 2), 0.7, 2, (8, 16, 4, 28)),
    "bounce-3d": (4, (2, 1, 0), 0.6, 1, (6, 6, 2, 30)),
}


def images(x: ng.CF, t: float, half: float, k: float, sigma: float) -> ng.CF:
    a = 1 + 0.5j * t / sigma**2

    def free(z: ng.CF) -> ng.CF:
        return ng.exp(-((z - k * t) ** 2) / (4 * sigma**2 * a) + 1j * k * (z - k * t / 2))

    total = sum(free(x + 4 * half * m) - free(2 * half - x + 4 * half * m) for m in (-1, 0, 1))
    return total * complex((2 * np.pi * sigma**2) ** -0.25 / np.sqrt(a))


def make_mesh(case: str, half: float, n: int) -> ng.Mesh:
    def stretch(*p: float) -> tuple[float, ...]:
        return tuple(2 * half * c - half for c in p)

    if case == "bounce-3d":
        return MakeStructured3DMesh(hexes=True, nx=n, mapping=stretch)
    if case == "bounce-2d":
        return MakeStructured2DMesh(quads=True, nx=n, ny=n, mapping=stretch)
    square = SplineGeometry()
    square.AddRectangle((-half, -half), (half, half))
    return ng.Mesh(square.GenerateMesh(maxh=2 * half / n))


def run(case: str, settings: list[int]) -> dict[str, object]:
    half, momentum, sigma, end, best = CASES[case]
    order, cells, m, steps = settings or best
    mesh, axes = make_mesh(case, half, cells), list(zip((ng.x, ng.y, ng.z), momentum, strict=False))
    start = time.perf_counter()
    space = ng.H1(mesh, order=order, complex=True, dirichlet=".*")
    u, v = space.TnT()
    mass = ng.BilinearForm(u * v * ng.dx, symmetric=True).Assemble().mat
    stages = []
    for root in np.roots(
        [factorial(2 * m - k) / (factorial(k) * factorial(m - k)) * (-1) ** k for k in range(m, -1, -1)]
    ):
        a = ng.BilinearForm(space, symmetric=True, condense=True)
        a += u * v * ng.dx
        a += complex(0.5j * end / steps / root) * ng.grad(u) * ng.grad(v) * ng.dx
        a.Assemble()
        stages.append((a, a.mat.Inverse(space.FreeDofs(True), inverse="sparsecholesky")))
    psi = ng.GridFunction(space)
    psi.Set(
        ng.exp(sum(-x * x / (4 * sigma**2) + 1j * k * x for x, k in axes)) * (2 * np.pi * sigma**2) ** (-len(axes) / 4),
        bonus_intorder=4,
    )
    load, w = psi.vec.CreateVector(), psi.vec.CreateVector()
    for _ in range(steps):
        for a, inverse in stages:
            load.data = mass * psi.vec
            load.data += a.harmonic_extension_trans * load
            w.data = inverse * load
            w.data += a.harmonic_extension * w
            w.data += a.inner_solve * load
            psi.vec.data *= -1
            psi.vec.data += 2 * w
    seconds = time.perf_counter() - start
    exact = 1
    for x, k in axes:
        exact = exact * images(x, end, half, k, sigma)
    error = ng.Integrate(ng.Norm(psi - exact) ** 2, mesh, order=2 * order + 6) ** 0.5
    return {"case": case, "settings": [order, cells, m, steps], "l2_error": error, "seconds": seconds}


if __name__ == "__main__":
    ng.SetNumThreads(2)
    ng.SetHeapSize(10**8)
    with ng.TaskManager():
        print(json.dumps(run(sys.argv[1], [int(a) for a in sys.argv[2:]])))
