#!/usr/bin/env python3
"""Prints the tables of docs/performance.md.

Usage: compare.py [speed] [examples] [scans] [accuracy] [levels] [shapes] [size] [scaling] [limits]

Without a section's name, all are run. The sections speed and levels run the scripts in peers/,
which need `pip install ngsolve scipy`.
"""

import json
import math
import subprocess
import sys
import tempfile
import time
from functools import partial

from measure import PROBLEMS, ROOT, Summary, build, copied, medians, row, run, table

# Our problem, the peer's script and arguments, and the rounds.
RACES = [
    ("bounce-2d", ["ngsolve_pade.py", "bounce-2d"], 7),
    ("bounce-2d-unstructured", ["ngsolve_pade.py", "bounce-2d-unstructured"], 7),
    ("bounce-2d-turned", ["ngsolve_pade.py", "bounce-2d-unstructured"], 5),
    ("bounce-2d-triangles", ["ngsolve_pade.py", "bounce-2d-unstructured"], 5),
    ("bounce-3d", ["ngsolve_pade.py", "bounce-3d"], 3),
    ("bounce-3d-tets", ["ngsolve_gauss.py", "bounce-3d-tets"], 3),
    ("oscillator-2d", ["ngsolve_gauss.py", "oscillator-2d"], 7),
    ("driven-2d", ["ngsolve_gauss.py", "driven-2d"], 7),
    ("oscillator-2d", ["split_step.py"], 5),
]
ACCURACIES = {
    "bounce-2d": 1e-5,
    "bounce-2d-triangles": 1e-5,
    "bounce-3d": 1e-3,
    "oscillator-2d": 1e-5,
    "driven-2d": 1e-5,
    "corner-2d": 3e-5,
    "atom-1d": 5e-6,
    "stadium-formula": 1e-4,
}


def wall(binary: str, problem: str, threads: int = 2) -> float:
    return float(run([binary], problem, threads=threads)["wall"])


def peer_seconds(command: list[str], replies: list[Summary]) -> float:
    replies.append(json.loads(subprocess.run(command, check=True, capture_output=True).stdout))
    return float(replies[-1]["seconds"])


def speed(binary: str) -> None:
    table("Problem", "Our L² error", "Our seconds", "Peer", "Its L² error", "Its seconds", "Speed-up")
    for problem, (script, *arguments), rounds in RACES:
        replies: list[Summary] = []
        peer = partial(peer_seconds, [sys.executable, str(ROOT / "benches" / "peers" / script), *arguments], replies)
        error = run([binary], problem, exact=True)["l2_error"]
        ours, theirs = medians(rounds, partial(wall, binary, problem), peer)
        figures = (f"{replies[0]['l2_error']:.2e}", f"{theirs:.3g}", f"{theirs / ours:.3g}")
        row(problem, f"{error:.2e}", f"{ours:.3g}", script, *figures)
    atom(binary)
    corner(binary)


def probed(binary: str, problem: str, points: list[list[float]], *settings: str) -> list[complex]:
    """The final state at some points."""
    last = run([binary], problem, [*settings, f"output.probes={points}", "output.frames=1"])["last_row"]
    return [complex(last[f"probe{k}_re"], last[f"probe{k}_im"]) for k in range(len(points))]


def distance(ours: list[complex], theirs: list[complex]) -> float:
    return math.hypot(*(abs(a - b) for a, b in zip(ours, theirs, strict=True)))


def atom(binary: str) -> None:
    """There is no closed form, so errors are distances at 129 points from a much finer run."""
    points = [[float(x)] for x in range(-64, 65)]
    finer = ["mesh.cells=200", "method.p=8", "time.steps=880", "method.tolerance=1e-12"]
    reference = probed(binary, "atom-1d", points, *finer)

    def error(values: list[complex]) -> str:
        return f"{distance(values, reference):.2e}"

    replies: list[Summary] = []
    peer = partial(peer_seconds, [sys.executable, str(ROOT / "benches" / "peers" / "split_step_atom.py")], replies)
    ours, theirs = medians(5, partial(wall, binary, "atom-1d"), peer)
    its_error = error([complex(*parts) for parts in zip(replies[0]["re"], replies[0]["im"], strict=True)])
    row(
        "atom-1d",
        error(probed(binary, "atom-1d", points)),
        f"{ours:.3g}",
        "split_step_atom.py",
        its_error,
        f"{theirs:.3g}",
        f"{theirs / ours:.3g}",
    )


def corner(binary: str) -> None:
    """Errors are relative, at the points of a reference run."""
    lines = (PROBLEMS / "corner-2d.csv").read_text().splitlines()
    rows = [[float(text) for text in line.split(",")] for line in lines if not line.startswith("#")]
    reference = [complex(*numbers[2:]) for numbers in rows]
    error = distance(probed(binary, "corner-2d", [numbers[:2] for numbers in rows]), reference)
    error /= distance(reference, [0j] * len(rows))
    replies: list[Summary] = []
    script = str(ROOT / "benches" / "peers" / "ngsolve_gauss.py")
    peer = partial(peer_seconds, [sys.executable, script, "corner-2d"], replies)
    ours, theirs = medians(7, partial(wall, binary, "corner-2d"), peer)
    figures = (f"{replies[0]['l2_error']:.2e}", f"{theirs:.3g}", f"{theirs / ours:.3g}")
    row("corner-2d", f"{error:.2e}", f"{ours:.3g}", "ngsolve_gauss.py", *figures)


def examples(binary: str) -> None:
    """Whole runs with their output. The solve includes any search for an accuracy."""
    table("Example", "Seconds", "Without output", "Solve", "Output and diagnostics", "In the profile")
    for path in sorted((ROOT / "examples" / "problems").glob("*.toml")):
        if "[time]" not in path.read_text():
            continue
        runs = []
        silent = []
        for _ in range(3):
            runs.append(run([binary], path.stem, exact=True, problems=path.parent))
            silent.append(run([binary], path.stem, exact=True, problems=path.parent, output=False)["wall"])
        middle = sorted(runs, key=lambda result: float(result["wall"]))[1]
        parts = {key.removesuffix("_seconds"): value for key, value in middle["profile"].items() if "seconds" in key}
        solve = sum(parts[part] for part in ("search", "assembly", "setup", "load", "solve"))
        times = (middle["wall"], sorted(silent)[1], solve, parts["output"] + parts["diagnostics"])
        row(path.stem, *(f"{seconds:.2f}" for seconds in times), f"{sum(parts.values()) / middle['wall']:.0%}")


def scans(binary: str) -> None:
    """16 wavenumbers, without `exact`."""
    values = ",".join(f"{4 - k / 16}" for k in range(16))

    def scan_seconds(problem: str, *settings: str) -> float:
        with tempfile.TemporaryDirectory() as folder:
            path = copied(problem, folder)
            command = [binary, "scan", str(path), "--over", f"kx={values}", "--out", f"{folder}/out"]
            start = time.perf_counter()
            subprocess.run([*command, *(f"--set={setting}" for setting in settings)], check=True, capture_output=True)
            return (time.perf_counter() - start) / 16

    def run_seconds(problem: str, *settings: str) -> float:
        return float(run([binary], problem, settings)["wall"])

    table("Problem", "Seconds for a run alone", "In the scan", "Speed-up")
    for case in [("bounce-2d",), ("bounce-2d-triangles",), ("bounce-2d-triangles", "method.tolerance=1e-12")]:
        alone, shared = medians(3, partial(run_seconds, *case), partial(scan_seconds, *case))
        row(", ".join(case), f"{alone:.3g}", f"{shared:.3g}", f"{alone / shared:.2g}")


def accuracy(binary: str) -> None:
    """Each problem with its error as the accuracy, and none of its tuning."""
    table("Problem", "Accuracy", "Estimate", "Passes", "Seconds", "Tuned by hand", "Ratio")
    for problem, error in ACCURACIES.items():
        replies: list[Summary] = []

        def untuned(problem: str = problem, error: float = error, replies: list[Summary] = replies) -> float:
            replies.append(run([binary], problem, [f"method.accuracy={error}"], tuned=False))
            return float(replies[-1]["wall"])

        ours, by_hand = medians(3, untuned, partial(wall, binary, problem))
        figures = (f"{ours:.3g}", f"{by_hand:.3g}", f"{ours / by_hand:.2g}")
        row(problem, f"{error:.0e}", f"{replies[0]['error_estimate']:.1e}", str(replies[0]["passes"]), *figures)


def levels(binary: str) -> None:
    """Errors are relative, and the greatest of any level. The reference is a much finer run of the peer."""
    script = [sys.executable, str(ROOT / "benches" / "peers" / "ngsolve_eigsh.py")]
    finer: list[Summary] = []
    peer_seconds([*script, "13", "4"], finer)
    own: list[Summary] = []
    its: list[Summary] = []

    def our_seconds() -> float:
        with tempfile.TemporaryDirectory() as folder:
            command = [binary, "eigen", str(PROBLEMS / "stadium-levels.toml"), "-n", "100", "--json", "--out", folder]
            start = time.perf_counter()
            own.append(json.loads(subprocess.run(command, check=True, capture_output=True).stdout))
            return time.perf_counter() - start

    def error(replies: list[Summary]) -> str:
        pairs = zip(replies[0]["energies"], finer[0]["energies"], strict=True)
        return f"{max(abs(energy / reference - 1) for energy, reference in pairs):.1e}"

    ours, theirs = medians(7, our_seconds, partial(peer_seconds, script, its))
    table("Problem", "Our error", "Our seconds", "Its error", "Its seconds", "Speed-up")
    row("stadium-levels", error(own), f"{ours:.3g}", error(its), f"{theirs:.3g}", f"{theirs / ours:.2g}")


def shapes(binary: str) -> None:
    """Errors are distances from a much finer run, on a lattice."""
    spacing = 0.2
    lattice = [[spacing * (i + 0.5), spacing * (j + 0.5)] for i in range(-10, 10) for j in range(-5, 5)]
    points = [[x, y] for x, y in lattice if math.hypot(max(abs(x) - 1, 0), y) < 0.99]
    finer = ["mesh.cells=[20, 10]", "method.p=8", "time.steps=160", "method.tolerance=1e-10"]
    reference = probed(binary, "stadium-formula", points, *finer)
    problems = ["stadium-formula", "stadium-gmsh"]
    seconds = medians(7, *(partial(wall, binary, problem) for problem in problems))
    table("Problem", "Cells", "L² error", "Seconds", "Speed-up")
    for problem, own in zip(problems, seconds, strict=True):
        error = spacing * distance(probed(binary, problem, points), reference)
        row(problem, str(run([binary], problem)["cells"]), f"{error:.2e}", f"{own:.3g}", f"{seconds[1] / own:.3g}")


def square(cells: int, steps: int) -> list[str]:
    """bounce-2d on a larger box, with h = 0.5 and a step of 0.01."""
    half = cells / 4
    mesh = [f"mesh.box=[[-{half}, {half}], [-{half}, {half}]]", f"mesh.cells={cells}"]
    return [*mesh, f"time.end={steps / 100}", f"time.steps={steps}", "method.p=4", "method.tolerance=1e-12"]


def size(binary: str) -> None:
    table("Problem", "Unknowns a slab", "Solver", "Peak memory", "Seconds for 20 steps")
    cube = ["mesh.cells=23", "method.p=3", "time.end=0.2", "time.steps=20", "method.tolerance=1e-12"]
    bumps = "equation.potential=sin(0.9*x + 0.2*y) + cos(0.7*y)"
    for name, problem, settings in [
        ("2D grid, p = 4", "bounce-2d", square(150, 20)),
        ("3D grid, p = 3", "bounce-3d", cube),
        ("2D grid, p = 4, weak smooth potential", "bounce-2d", [*square(150, 20), bumps]),
    ]:
        result = run([binary], problem, settings)
        figures = (f"{result['peak'] / 1e9:.2f} GB", f"{result['wall']:.1f}")
        row(name, f"{result['dofs'] // result['steps']:,}", result["solver"], *figures)


def scaling(binary: str) -> None:
    def seconds_a_step(cells: int) -> float:
        return float(run([binary], "bounce-2d", [*square(cells, 30), "method.solver=iterative"])["wall"] / 30)

    table("Change", "Ratio")
    small, large = medians(3, partial(seconds_a_step, 47), partial(seconds_a_step, 149))
    row("Seconds a step on 149² cells, over those on 47²", f"{large / small:.1f}")
    one, two = medians(7, *(partial(wall, binary, "bounce-3d", threads) for threads in (1, 2)))
    row("Seconds for bounce-3d on one thread, over those on two", f"{one / two:.2f}")


def limits(binary: str) -> None:
    bench = ["cargo", "bench", "--quiet", "--bench", "machine"]
    machine = json.loads(subprocess.run(bench, cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout)
    exact = run([binary], "bounce-2d-triangles", ["method.tolerance=1e-12"])["profile"]
    rough = run([binary], "bounce-2d-triangles")["profile"]
    grid = run([binary], "bounce-3d")["profile"]
    table("Work", "Rate", "Limit", "Share")
    for name, rate, limit, unit in [
        ("Factorisation, double", exact["setup_flops"] / exact["setup_seconds"], machine["double"], "GFlop/s"),
        ("Factorisation, single", rough["setup_flops"] / rough["setup_seconds"], machine["single"], "GFlop/s"),
        ("Iterations on bounce-3d", grid["solve_flops"] / grid["solve_seconds"], machine["single"], "GFlop/s"),
        # Eight operations for each entry of 16 bytes.
        ("Substitution, double", 2 * exact["solve_flops"] / exact["solve_seconds"], machine["bandwidth"], "GB/s"),
    ]:
        row(name, f"{rate / 1e9:.0f} {unit}", f"{limit / 1e9:.0f} {unit}", f"{rate / limit:.0%}")


def main(arguments: list[str]) -> None:
    sections = {
        section.__name__: section
        for section in (speed, examples, scans, accuracy, levels, shapes, size, scaling, limits)
    }
    if not set(arguments) <= set(sections):
        sys.exit(__doc__)
    binary = build()
    for name in arguments or sections:
        sections[name](binary)


if __name__ == "__main__":
    main(sys.argv[1:])
