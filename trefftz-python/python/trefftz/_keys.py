"""Puts the keyword arguments of a solve into the sections `[time]`, `[method]` and `[output]`."""

import difflib
import operator
import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from . import _native
from ._job import Source
from ._problem import Problem
from ._types import PathName
from ._values import Values, to_toml

SECTION_OF = {
    key: section for section, keys in _native.sections() for key in keys if section in ("time", "method", "output")
}
# The keys of `[output]` that have no effect without a folder.
FILE_KEYS = ("vtu", "npz", "png", "gif", "current", "momentum")


def by_section(keys: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """A section's name may stand for a dictionary of its keys."""
    sections: dict[str, dict[str, Any]] = {}
    for key, value in keys.items():
        if value is None:
            continue
        if key in SECTION_OF.values() and isinstance(value, Mapping):
            sections.setdefault(key, {}).update({name: item for name, item in value.items() if item is not None})
        elif key in SECTION_OF:
            sections.setdefault(SECTION_OF[key], {})[key] = value
        else:
            close = difflib.get_close_matches(key, SECTION_OF, n=1)
            guess = f"did you mean `{close[0]}`? " if close else ""
            raise ValueError(f"{key}: unknown key\n  help: {guess}The choices are `{'`, `'.join(SECTION_OF)}`")
    return sections


def source(
    problem: Problem | PathName, keys: Mapping[str, Any], *, evolves: bool = True, writes: bool = True
) -> Source:
    """`keys["set"]` may hold dotted keys for a problem file."""
    keys = dict(keys)
    if isinstance(problem, str | os.PathLike):
        settings = dict(keys.pop("set", None) or {})
        for section, entries in by_section(keys).items():
            settings.update({f"{section}.{key}": value for key, value in entries.items()})
        os.stat(problem)
        return os.fspath(problem), [f"{key}={to_toml(Values(None).plain(v, key), key)}" for key, v in settings.items()]
    if not isinstance(problem, Problem):
        raise TypeError(
            f"the problem cannot be {type(problem).__name__}; give a Problem, or the path of a problem file"
        )
    sections = by_section(keys)
    if problem._start and "points" not in sections.get("time", {}):
        sections.setdefault("time", {}).setdefault("start", problem._start)
    if evolves:
        complete_times(sections.setdefault("time", {}), sections.setdefault("output", {}), writes=writes)
    regions = sections.get("output", {}).get("probability")
    if isinstance(regions, Mapping) and any(isinstance(region, np.ndarray) for region in regions.values()):
        raise TypeError('output.probability: a region cannot be an array; give a condition, as in {"left": "x < 0"}')
    values = Values(problem.mesh.dimension, mesh=problem.mesh._keys)
    values.definitions = dict(problem._sections.get("define", {}))
    expectations = sections.get("output", {}).pop("expectation", None)
    converted: dict[str, Any] = {name: values.plain(entries, name) for name, entries in sections.items()}
    if expectations is not None:
        converted["output"]["expectation"] = values.by_name(expectations, "output.expectation")
    return {**problem._sections, **converted, **({"define": values.definitions} if values.definitions else {})}


def complete_times(time: dict[str, Any], output: dict[str, Any], *, writes: bool) -> None:
    """The run ends with the last of the output times, and has the CSV's columns at each."""
    if "times" in output:
        times = output["times"]
        times = output["times"] = list(times) if np.ndim(times) else [times]
        if not times:
            raise ValueError("times is empty\n  help: give the times at which to keep ψ, as in np.linspace(0, 1, 21)")
        if np.asarray(times).dtype.kind in "iuf" and np.any(np.diff(np.asarray(times, dtype=float), axis=0) <= 0):
            raise ValueError("times do not increase\n  help: give each once, the earliest first")
        if "points" not in time:
            time.setdefault("end", times[-1])
    if "end" not in time and "points" not in time:
        raise ValueError("the run has no end\n  help: give times=np.linspace(0, 1, 21), or end=1")
    if unwritten := [key for key in FILE_KEYS if not writes and output.get(key, False) is not False]:
        raise ValueError(f"output.{unwritten[0]}: no file is written without a folder\n  help: name one with out=")
    if not writes or not any(output.get(key) is True for key in FILE_KEYS):
        output["csv"] = True
    output.setdefault("csv", True)


def folder_options(keys: dict[str, Any], out: PathName | None) -> dict[str, Any]:
    """Takes `resume` and `overwrite` out of the `keys`."""
    options = {"out": out, **{name: keys.pop(name, None) for name in ("resume", "overwrite")}}
    if options["resume"] and options["overwrite"]:
        raise ValueError("resume and overwrite conflict\n  help: give one of the two")
    if options["resume"] and out is None:
        raise ValueError("there is nothing to resume without a folder\n  help: name it with out=")
    return options


def whole(value: int, name: str, low: int, high: int) -> int:
    if isinstance(value, bool) or not hasattr(value, "__index__"):
        raise TypeError(f"{name} cannot be {type(value).__name__}; give a whole number")
    if not low <= value <= high:
        raise ValueError(f"{name} is {value}; give a number from {low} to {high}")
    return operator.index(value)
