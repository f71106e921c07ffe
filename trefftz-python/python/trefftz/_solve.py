"""Runs and eigenstates."""

from collections.abc import Generator, Mapping
from typing import Any

from numpy.typing import ArrayLike

from ._collect import Collector
from ._job import all_of, events
from ._keys import folder_options, source, whole
from ._problem import Problem
from ._results import Eigenstates, Result
from ._state import State
from ._types import PathName


def solve(
    problem: Problem | PathName,
    times: ArrayLike | None = None,
    *,
    accuracy: float | None = None,
    p: Any = None,
    steps: int | None = None,
    start: float | None = None,
    out: PathName | None = None,
    progress: bool | None = None,
    **keys: Any,
) -> Result:
    """Solves a problem up to the last of the `times`, and keeps ψ at each.

    The run starts at t = 0, or at the time of an initial `State`. The `accuracy` is the L² error over the norm. It is
    1e-4 unless the mesh has its cells, and `p` and `steps` are given.

    `keys` are any others of `[time]`, `[method]` and `[output]`. Files are written only to a folder `out`, for which
    there are also `resume=True` and `overwrite=True`. `progress` shows by default in a terminal and in a notebook.

    >>> problem = Problem(Mesh.grid([(0, "pi")]), initial="sin(x)")
    >>> result = solve(problem, [1, np.pi], accuracy=1e-8, probability={"left": "x < pi/2"})
    >>> print(f"{result.psi(np.pi / 2).imag:.6f} {result.series['probability_left'][0]:.6f}")
    -1.000000 0.785398
    """
    keys.update(times=times, accuracy=accuracy, p=p, steps=steps, start=start)
    collector = Collector()
    states = all_of(states_of_run(problem, keys, out, progress, collector))
    return Result(states, collector.series(), collector.summary)


def evolve(
    problem: Problem | PathName,
    times: ArrayLike | None = None,
    *,
    out: PathName | None = None,
    progress: bool | None = None,
    **keys: Any,
) -> Generator[State, None, None]:
    """As `solve`, but yields one state at a time and keeps none. Leaving the loop stops the run.

    With an accuracy, the search for it comes before the first state. The solver runs ahead of the loop, so the
    problem's functions must not change meanwhile: for feedback, start a new run from a state.

    >>> problem = Problem(Mesh.grid([(-20, 20)]), initial="exp(2*i*x - x^2)")
    >>> for state in evolve(problem, np.linspace(0, 2, 21)):
    ...     if state.observables["mean_x"] > 0.9:
    ...         break
    >>> state.t
    0.5
    """
    return states_of_run(problem, {**keys, "times": times}, out, progress, Collector(keeps_rows=False))


def run(
    file: PathName,
    *,
    set: Mapping[str, Any] | None = None,
    out: PathName | None = None,
    progress: bool | None = None,
    **keys: Any,
) -> Result:
    """Solves a problem file, as `trefftz run` does. It writes files only to a folder `out`.

    `set={"mesh.cells": 8}` overrides any key, and `keys` are those of `solve`, or `save_choices`. The result has ψ at
    the times of the file's output, or only at the end if it asks for none.
    """
    return solve(file, out=out, progress=progress, set=set, **keys)


def eigenstates(
    problem: Problem | PathName,
    n: int | None = None,
    *,
    near: float | None = None,
    accuracy: float | None = None,
    out: PathName | None = None,
    overwrite: bool = False,
    progress: bool | None = None,
    **keys: Any,
) -> Eigenstates:
    """The lowest `n` levels with their states, or those `near` an energy, as `trefftz eigen` finds them.

    There are 10 by default, and more than `n` if the last would cut a degenerate set. The `accuracy` is each energy's
    relative error. That of a state is about its square root.

    >>> states = eigenstates(Problem(Mesh.grid([(-9, 9)]), potential="x^2/2"), 3, accuracy=1e-8)
    >>> print(states.energies.round(7))
    [0.5 1.5 2.5]
    """
    options = {"n": None if n is None else whole(n, "n", 1, 2**31), "near": near, "out": out, "overwrite": overwrite}
    collector = Collector()
    parts = events("eigen", source(problem, {**keys, "accuracy": accuracy}, evolves=False), options, progress)
    states = all_of(collector.states(parts))
    return Eigenstates(states, collector.summary)


def states_of_run(
    problem: Problem | PathName, keys: dict[str, Any], out: PathName | None, progress: bool | None, collector: Collector
) -> Generator[State, None, None]:
    """The arguments are checked at once, and the run starts with the first state that is asked for."""
    options = folder_options(keys, out) | {"save_choices": keys.pop("save_choices", None)}
    return collector.states(events("run", source(problem, keys, writes=out is not None), options, progress))
