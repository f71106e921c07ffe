"""Times the benchmarks with Python functions against the same expressions. It needs the package installed."""

import functools
import os
import re
import time
from collections.abc import Callable
from typing import Any

import numpy as np
import tomllib
import trefftz as tz
from measure import PROBLEMS, medians, row, table

NAMES = ["bounce-2d", "bounce-3d", "bounce-2d-triangles", "corner-2d", "oscillator-2d", "driven-2d", "atom-1d"]


def as_function(expression: str, definitions: dict[str, Any], dimension: int) -> Callable[..., Any]:
    """The expression in NumPy, after the definitions that it needs. It takes t only if it uses it."""
    lines = [f"return ({expression})"]
    for name, value in reversed(definitions.items()):
        if re.search(rf"\b{name}\b", " ".join(lines)):
            lines.insert(0, f"{name} = ({value})")
    body = "\n    ".join(lines).replace("^", "**")
    arguments = [*"xyz"[:dimension], *(["t"] if re.search(r"\bt\b", body) else [])]
    names: dict[str, Any] = {**vars(np), "i": 1j, "atan2": np.arctan2}
    exec(f"def function({', '.join(arguments)}):\n    {body}", names)
    function: Callable[..., Any] = names["function"]
    return function


def seconds(sections: dict[str, Any], *, functions: bool, exact: bool) -> float:
    mesh = tz.Mesh(**sections["mesh"])
    equation = {key: value for key, value in sections["equation"].items() if exact or key != "exact"}
    for key in ("initial", "potential", "exact"):
        if functions and key in equation:
            equation[key] = as_function(equation[key], sections.get("define", {}), mesh.dimension)
    problem = tz.Problem(mesh, **equation, **{name: sections.get(name) for name in ("define", "boundary", "absorber")})
    start = time.perf_counter()
    tz.solve(problem, **sections["time"], **sections["method"], frames=2, progress=False)
    return time.perf_counter() - start


def main() -> None:
    os.chdir(PROBLEMS)
    table("Problem", "Expressions (s)", "Functions (s)", "Ratio", "Ratio with `exact`")
    for name in NAMES:
        sections = tomllib.loads((PROBLEMS / f"{name}.toml").read_text())
        measure = functools.partial(seconds, sections)
        times = [
            medians(3, *(functools.partial(measure, functions=functions, exact=exact) for functions in (False, True)))
            for exact in [False, True][: 1 + ("exact" in sections["equation"])]
        ]
        ratios = [f"{functions / expressions:.2f}" for expressions, functions in times]
        row(name, *(f"{one:.2f}" for one in times[0]), *[*ratios, ""][:2])


if __name__ == "__main__":
    main()
