"""The subcommands that study a problem. Each takes a `Problem` with the keys of `solve`, or a problem file."""

import os
from typing import Any

from numpy.typing import ArrayLike

from ._job import report
from ._keys import source, whole
from ._problem import Problem
from ._types import PathName


def check(problem: Problem | PathName, times: ArrayLike | None = None, **keys: Any) -> dict[str, Any]:
    """The size of a run, as `trefftz check` gives it, with the warnings that need no solve.

    >>> check(Problem(Mesh.grid([(0, 1)], 8), "sin(pi*x)"), end=1, steps=10, p=3)["dofs"]
    560
    """
    return report("check", source(problem, {**keys, "times": times}), {}, False)


def converge(
    problem: Problem | PathName,
    times: ArrayLike | None = None,
    *,
    refine: str = "h",
    levels: int = 3,
    progress: bool | None = None,
    **keys: Any,
) -> dict[str, Any]:
    """Errors and rates, as `trefftz converge` gives them. Each level halves cells and steps ("h"), or raises p ("p").

    >>> problem = Problem(Mesh.grid([(0, "pi")], 4), exact="sin(x)*exp(-i*t/2)")
    >>> round(converge(problem, end=1, steps=4, p=2)["levels"][-1]["dg_rate"])
    2
    """
    if refine not in ("h", "p"):
        raise ValueError(f'refine is {refine!r}; give "h" or "p"')
    options = {"refine": refine, "levels": whole(levels, "levels", 2, 16)}
    return report("converge", source(problem, {**keys, "times": times}), options, progress)


def matrix(
    problem: Problem | PathName,
    times: ArrayLike | None = None,
    *,
    slab: int = 0,
    matrix: PathName | None = None,
    load: PathName | None = None,
    overwrite: bool = False,
    **keys: Any,
) -> dict[str, Any]:
    """The size and the condition number of a slab's system, as `trefftz matrix` gives them.

    The files `matrix` and `load` get that system in Matrix Market format, which `scipy.io.mmread` reads.

    >>> matrix(Problem(Mesh.grid([(0, 1)], 8), "sin(pi*x)"), end=1, steps=10, p=3)["unknowns"]
    56
    """
    for path in (matrix, load):
        if path is not None and os.path.isfile(path) and not overwrite:
            raise FileExistsError(f"{path} exists already; choose another name, or add overwrite=True")
    options = {"slab": whole(slab, "slab", 0, 10**9), "matrix": matrix, "load": load}
    return report("matrix", source(problem, {**keys, "times": times}), options, False)
