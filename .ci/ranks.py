"""Run the command under mpirun on this machine, and compare with one process.

Usage: ranks.py TREFFTZ_BINARY DISTRIBUTED_EXAMPLE

Both are built with `--features mpi`.
"""

import json
import os
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
import read_outputs

STADIUM = Path(__file__).resolve().parent.parent / "examples" / "problems" / "stadium.msh"
SQUARE = "box = [[-3, 3], [-3, 3]]\ncells = 8"
PROBLEM = """
[mesh]
{mesh}
[time]
end = 0.2
steps = 8
[equation]
initial = "exp(-2*(x^2 + y^2) + i*x)"
{equation}
[method]
p = 3
[output]
frames = 3
csv = true
npz = true
png = true
grid = 20
"""
CASES = {
    "grid": (SQUARE, ""),
    "gmsh": (f'file = "{STADIUM}"', ""),
    "periodic": (f"{SQUARE}\nperiodic = true", ""),
    "cut": (f'{SQUARE}\ninside = "0.2 < hypot(x - 1, y) < 2.7"', 'potential = "if(hypot(x + 1, y) < 0.9, -3, 0)"'),
    "driven": (SQUARE, 'potential = "x^2/2 + y*sin(9*t)"'),
    "fields": (f'{SQUARE}\nperiodic = ["x"]\nbloch = [0.4, 0]', 'vector_potential = ["-y", "0"]\nmass = "1 + (y > 1)"'),
    "condensate": (SQUARE, "nonlinearity = 5"),
    "local": (f'{SQUARE}\ngrade = {{ towards = [0, 0], levels = 4 }}\nrefine_where = "abs(x - 9*t) < 0.6"', ""),
    "rough": (SQUARE, 'potential = "if(x > 2.25, inf, abs(y - 0.2)) + y*sin(9*t) + delta(y - 1) + x*delta(t - 0.11)"'),
}
FLUX = ("output.flux.right=x > 0",)
SETTINGS: dict[str, tuple[str, ...]] = {
    "local": ("method.p=2 + (x > 0)", "time.substeps=1 + (y > 2)"),
    "cut": FLUX,
    "fields": FLUX,
    "condensate": FLUX,
}


def launcher(binary: str, ranks: int) -> list[str]:
    """No ranks means no mpirun."""
    return ["mpirun", "--oversubscribe", "--quiet", "-n", str(ranks), binary] if ranks else [binary]


def write(folder: Path, case: str) -> Path:
    mesh, equation = CASES[case]
    path = folder / f"{case}.toml"
    path.write_text(PROBLEM.format(mesh=mesh, equation=equation))
    return path


def arguments(problem: Path, out: Path, *settings: str) -> list[str]:
    return ["run", str(problem), "--json", "--out", str(out), *(f"--set={setting}" for setting in settings)]


def solve(command: list[str]) -> dict[str, Any]:
    """Parsing fails if more than one rank prints."""
    return dict(json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE, timeout=120).stdout))


def assert_same(one: Path, other: Path) -> None:
    assert {path.name for path in one.iterdir()} == {path.name for path in other.iterdir()}
    series = [np.loadtxt(folder / "series.csv", delimiter=",", skiprows=1) for folder in (one, other)]
    np.testing.assert_allclose(series[0], series[1], atol=1e-8)
    for field in one.glob("*.npz"):
        np.testing.assert_allclose(np.load(field)["psi"], np.load(other / field.name)["psi"], atol=1e-9)


def ranks_agree(binary: str, folder: Path) -> None:
    for case in CASES:
        problem = write(folder, case)
        settings = SETTINGS.get(case, ())
        for ranks in range(4):
            out = folder / f"{case}-{ranks}"
            assert solve(launcher(binary, ranks) + arguments(problem, out, *settings))["ranks"] == max(ranks, 1)
            assert_same(folder / f"{case}-0", out)


def ranks_reach_an_accuracy(binary: str, folder: Path) -> None:
    """It starts from fewer cells than there are ranks."""
    problem = write(folder, "driven")
    for ranks in (0, 3):
        settings = ("method.accuracy=1e-3", "mesh.cells=1")
        summary = solve(launcher(binary, ranks) + arguments(problem, folder / str(ranks), *settings))
        assert summary["error_estimate"] < 1e-3 and not summary["warnings"], summary
    alone, shared = (np.load(folder / name / "psi_0002.npz")["psi"] for name in ("0", "3"))
    assert np.linalg.norm(alone - shared) < 3e-3 * np.linalg.norm(alone)


def eigenstates_serve_all_ranks(binary: str, folder: Path) -> None:
    problem = write(folder, "driven")
    settings = ("equation.initial=eigenstate(0)", "output.populations=1")
    for ranks in (0, 2):
        solve(launcher(binary, ranks) + arguments(problem, folder / str(ranks), *settings))
    assert_same(folder / "0", folder / "2")
    eigen = ["eigen", str(problem), "-n", "3", "--json", "--out", str(folder / "levels")]
    np.testing.assert_allclose(*(solve(launcher(binary, ranks) + eigen)["energies"] for ranks in (0, 2)))


def scans_agree(binary: str, folder: Path) -> None:
    problem = write(folder, "cut")
    for ranks in (0, 2):
        run = arguments(problem, folder / str(ranks), "equation.initial=exp(-2*(x^2 + y^2) + i*k*x)")
        assert len(solve([*launcher(binary, ranks), "scan", *run[1:], "--over", "k=1,2"])["runs"]) == 2
    for name in ("k=1", "k=2"):
        assert_same(folder / "0" / name, folder / "2" / name)


def pieces_fill_the_mesh(binary: str, _: Path) -> None:
    for dim, shape in [(1, "box"), (2, "simplex"), (3, "box")]:
        read_outputs.check(launcher(binary, 3), read_outputs.grid_mesh(dim, shape), dim)


def stopped_runs_resume_on_other_ranks(binary: str, folder: Path) -> None:
    problem, settings = write(folder, "rough"), ("time.steps=100", "output.checkpoint_steps=1")
    solve([binary, *arguments(problem, folder / "whole", *settings)])
    for before, after, stop in [(2, 3, signal.SIGKILL), (3, 0, signal.SIGKILL), (2, 1, signal.SIGTERM)]:
        out = folder / f"stopped-{before}-{after}"
        run = arguments(problem, out, *settings)
        with subprocess.Popen(launcher(binary, before) + run, stderr=subprocess.DEVNULL) as mpirun:
            while not (out / "checkpoint.bin").exists():
                assert mpirun.poll() is None
                time.sleep(0.002)
            children = Path(f"/proc/{mpirun.pid}/task/{mpirun.pid}/children").read_text().split()
            os.kill(int(children[-1]), stop)
            assert mpirun.wait(timeout=60) != 0
        assert (out / "checkpoint.bin").exists()
        solve([*launcher(binary, after), *run, "--resume"])
        assert_same(folder / "whole", out)


def assert_fails(command: list[str], folder: Path, status: int, words: str) -> None:
    result = subprocess.run(command, cwd=folder, check=False, capture_output=True, text=True, timeout=60)
    assert (result.returncode, result.stderr.count("error:"), result.stdout) == (status, 1, ""), result
    assert words in result.stderr, result


def failures_give_one_message(binary: str, folder: Path) -> None:
    problem = write(folder, "grid")
    for k, (setting, words) in enumerate(
        [
            ("method.pp=3", "pp"),
            ("mesh.cells=[2, 1]", "3 ranks for 2 cells"),
            ("equation.potential=-exp(1e9*(t > 0.1 and x > 2.25 and y > 2.25))", "finite"),
            ("boundary.default.dirichlet=0*exp(1e9*(t > 0.1 and x > 2.5 and y > 2.5))", "finite"),
        ]
    ):
        assert_fails(launcher(binary, 3) + arguments(problem, Path(f"out-{k}"), setting), folder, 2, words)
    # The last rank works in another folder, so it alone cannot read the problem, or cannot write its piece.
    (folder / "elsewhere").mkdir()
    for path, status, words in [(Path(problem.name), 2, problem.name), (problem, 1, "psi_0000.2.vtu")]:
        run = arguments(path, Path(f"apart-{status}"), "output.vtu=true")
        stray = [":", "-n", "1", "--wdir", str(folder / "elsewhere"), binary, *run]
        assert_fails(launcher(binary, 2) + run + stray, folder, status, words)


def example_agrees(example: str) -> None:
    lines = [subprocess.check_output(launcher(example, ranks), text=True, timeout=60).split() for ranks in (1, 3)]
    assert [words[4] for words in lines] == ["1", "3"], lines
    np.testing.assert_allclose(float(lines[0][2]), float(lines[1][2]), rtol=1e-5)


def main(binary: str, example: str) -> None:
    os.environ.update(OMPI_ALLOW_RUN_AS_ROOT="1", OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1", RAYON_NUM_THREADS="1")
    for check in (
        ranks_agree,
        ranks_reach_an_accuracy,
        eigenstates_serve_all_ranks,
        scans_agree,
        pieces_fill_the_mesh,
        stopped_runs_resume_on_other_ranks,
        failures_give_one_message,
    ):
        with tempfile.TemporaryDirectory() as folder:
            check(binary, Path(folder))
        print(f"passed: {check.__name__}", flush=True)
    example_agrees(example)


if __name__ == "__main__":
    main(*(str(Path(path).resolve()) for path in sys.argv[1:]))
