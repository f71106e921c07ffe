"""Threads, Ctrl-C, warnings, errors and progress."""

import os
import pty
import signal
import subprocess
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import trefftz as tz
from support import FIXED, line, script

# A run that would take hours. It tells when it has begun.
ENDLESS = """
    problem = tz.Problem(tz.Mesh.grid([(-10, 10)], 20), "exp(-x^2)", potential={potential})
    print("begun", flush=True)
    try:
        tz.solve(problem, [1e6], p=4, steps=10**8, {keys})
    except KeyboardInterrupt:
        print(tz.solve(problem, [0.1], p=4, steps=4).summary["steps"])
"""


def finish(process):
    try:
        return process.communicate(timeout=120)
    finally:
        process.kill()


@pytest.mark.parametrize("potential", ["'x^2'", "lambda x: x**2"])
def test_ctrl_c_stops_a_run(potential):
    process = script(ENDLESS.format(potential=potential, keys="progress=True"))
    process.stdout.readline()
    assert process.stderr.read(2)
    process.send_signal(signal.SIGINT)
    assert finish(process)[0] == "4\n" and process.returncode == 0


def test_ctrl_c_leaves_a_checkpoint():
    process = script(ENDLESS.format(potential="None", keys="progress=True, out='out'"))
    assert process.stderr.read(2)
    process.send_signal(signal.SIGINT)
    finish(process)
    problem = tz.Problem(tz.Mesh.grid([(-10, 10)], 20), "exp(-x^2)")
    with pytest.raises(ValueError, match="stopped after [1-9]"):
        tz.solve(problem, [1e6], p=4, steps=10**8, out="out")


def test_a_program_may_end_while_a_run_calls_it():
    process = script("""
        problem = tz.Problem(tz.Mesh.grid([(-10, 10)], 200), "exp(-x^2)", potential=lambda x, t: np.sin(x*t))
        states = tz.evolve(problem, [0, 10], p=3, steps=500)
        next(states)
    """)
    assert finish(process) == ("", "") and process.returncode == 0


def test_a_forked_process_solves_and_returns_its_result():
    process = script("""
        import multiprocessing
        def solve(a):
            problem = tz.Problem(tz.Mesh.grid([(-10, 10)], 20), "exp(-x^2)", potential=lambda x: a*x)
            return tz.solve(problem, [0.2], p=4, steps=5)
        here = solve(1).psi(np.linspace(0, 1, 9000))
        with multiprocessing.get_context("fork").Pool(2) as pool:
            print(all(pool.map(solve, [2, 1])[1].psi(np.linspace(0, 1, 9000)) == here))
    """)
    assert finish(process)[0] == "True\n"


def test_two_solves_run_at_once():
    """Each waits for the other at its first call."""
    barrier = threading.Barrier(2, timeout=60)

    def solve(a, waits=True):
        calls = []

        def potential(x, t):
            if waits and not calls:
                barrier.wait()
            calls.append(t)
            return a * x * t

        return tz.solve(line(potential=potential), [0.3], **FIXED).psi(0.5)

    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(solve, [1, 2])) == [solve(1, waits=False), solve(2, waits=False)]


def test_a_function_may_itself_solve():
    def potential(x):
        return abs(tz.solve(line(), [0.1], p=3, steps=2).psi(x)) ** 2

    assert tz.solve(line(potential=potential), [0.1], p=3, steps=2).series["potential_energy"][0] > 0.5


def test_a_warning_points_at_the_caller():
    with pytest.warns(tz.TrefftzWarning) as caught:
        result = tz.solve(line(initial="exp(20*i*x - x^2)"), [0.1], p=2, steps=2)
    assert [str(warning.message) for warning in caught] == result.summary["warnings"]
    assert caught[0].filename == __file__ and "warnings" in repr(result)
    with warnings.catch_warnings(), pytest.raises(tz.TrefftzWarning):
        warnings.simplefilter("error")
        tz.solve(line(initial="exp(20*i*x - x^2)"), [0.1], p=2, steps=2)


@pytest.mark.parametrize(
    ("call", "kind", "words"),
    [
        (lambda: tz.Mesh.grid([(1, 0)]), ValueError, "do not increase"),
        (lambda: tz.Mesh.grid([(0, 1)], cels=3), ValueError, "did you mean `cells`"),
        (lambda: tz.Mesh.from_gmsh("absent.msh"), FileNotFoundError, "absent.msh"),
        (lambda: tz.run("absent.toml"), FileNotFoundError, "absent.toml"),
        (lambda: tz.Problem(tz.Mesh.grid([(0, 1)], inside="x < R")), ValueError, "unknown name `R`"),
        (lambda: tz.Problem("mesh.msh"), TypeError, "Mesh.from_gmsh"),
        (lambda: line(potential=object()), TypeError, "equation.potential"),
        (lambda: line(potential=np.nan), ValueError, "not finite"),
        (lambda: tz.solve(line(potential=np.ones((5, 5))), [1]), ValueError, "equation.potential"),
        (lambda: tz.solve(line(initial=None), [1]), ValueError, "`initial` is missing"),
        (lambda: tz.solve(line()), ValueError, "no end"),
        (lambda: tz.solve(line(), [1, 0.5]), ValueError, "do not increase"),
        (lambda: tz.solve(line(), [-1, 1]), ValueError, "outside the run"),
        (lambda: tz.solve(line(), [np.nan]), ValueError, "not a finite"),
        (lambda: tz.solve(line(), [1], acuracy=1e-3), ValueError, "did you mean `accuracy`"),
        (lambda: tz.solve(line(), [1], npz=True), ValueError, "out="),
        (lambda: tz.solve(line(), [1], resume=True), ValueError, "out="),
        (lambda: tz.solve(line(), [1], out=Path(__file__, "below")), OSError, "cannot write"),
        (lambda: tz.solve(tz.Problem(tz.Mesh.grid([(0, 1)] * 3, 10**5), 1), [1], **FIXED), MemoryError, "cells"),
        (lambda: tz.eigenstates(line(), 0), ValueError, "n is 0"),
        (lambda: tz.eigenstates(tz.Problem(tz.Mesh.grid([(0, 1)] * 2), nonlinearity=-9)), RuntimeError, "collapses"),
    ],
)
def test_refusals(call, kind, words):
    with pytest.raises(kind, match=words):
        call()


def test_progress_shows_only_in_a_terminal():
    program = """if True:
        import time, trefftz as tz
        problem = tz.Problem(tz.Mesh.grid([(-10, 10)], 20), "exp(-x^2)")
        for state in tz.evolve(problem, [0, 0.5, 1], p=4, steps=20):
            time.sleep(0.3)
    """
    assert subprocess.run([sys.executable, "-c", program], capture_output=True, check=True).stderr == b""
    screen, terminal = pty.openpty()
    subprocess.run([sys.executable, "-c", program], stderr=terminal, check=True)
    shown = os.read(screen, 10_000)
    assert b"step 20/20" in shown and shown.endswith(b" \r")
    for descriptor in (screen, terminal):
        os.close(descriptor)


def test_numpy_is_all_that_it_needs():
    process = script("""
        import sys
        sys.modules["matplotlib"] = sys.modules["meshio"] = sys.modules["typing_extensions"] = None
        tz.solve(tz.Problem(tz.Mesh.grid([(-9, 9)]), "exp(-x^2)"), [0.1]).plot()
    """)
    assert 'install it, or "trefftz[plot]"' in finish(process)[1]
