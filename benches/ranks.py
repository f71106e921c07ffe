#!/usr/bin/env python3
"""Prints the tables of docs/mpi.md. It needs what `--features mpi` needs, and mpirun."""

import json
import subprocess
from functools import partial

from measure import PROBLEMS, build, medians, row, run, table

GRID = ["mesh.cells=14", "method.p=3", "time.steps=40", "method.tolerance=1e-12"]
TRIANGLES = ["mesh.refine=3", "method.p=4", "time.end=0.01", "time.steps=4", "method.tolerance=1e-12"]
CASES = {
    "3D grid": ("bounce-3d", [*GRID, "method.solver=iterative"]),
    "2D unstructured": ("bounce-2d-triangles", [*TRIANGLES, "method.penalty=auto", "method.solver=iterative"]),
}


def launcher(binary: str, ranks: int) -> list[str]:
    return ["mpirun", "--oversubscribe", "-n", str(ranks), binary]


def measure(binary: str, case: str, ranks: int, key: str) -> float:
    return float(run(launcher(binary, ranks), *CASES[case], threads=1)[key])


def halo(binary: str, case: str, ranks: int) -> int:
    problem, settings = CASES[case]
    arguments = ["check", str(PROBLEMS / f"{problem}.toml"), "--json", *(f"--set={setting}" for setting in settings)]
    return int(json.loads(subprocess.check_output(launcher(binary, ranks) + arguments))["halo"])


def main() -> None:
    binary = build("--features", "mpi")
    table("Problem", "Seconds on 1 rank", "On 2", "Speed-up", "Peak memory on 1 rank", "On each of 2", "Share")
    for case in CASES:
        one, two = medians(3, *(partial(measure, binary, case, ranks, "wall") for ranks in (1, 2)))
        whole, part = (measure(binary, case, ranks, "peak") for ranks in (1, 2))
        memory = (f"{whole / 1e6:.0f} MB", f"{part / 1e6:.0f} MB", f"{part / whole:.0%}")
        row(case, f"{one:.3g}", f"{two:.3g}", f"{one / two:.2f}", *memory)
    counts = range(1, 9)
    table("Ranks", *map(str, counts))
    for case in CASES:
        runs = [run(launcher(binary, ranks), *CASES[case], threads=1) for ranks in counts]
        row(f"{case}, iterations a step", *(f"{result['iterations'] / result['steps']:.1f}" for result in runs))
        row(f"{case}, largest halo", *(f"{halo(binary, case, ranks):,}" for ranks in counts))


if __name__ == "__main__":
    main()
