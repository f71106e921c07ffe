"""A run for each of several values of some keys."""

import inspect
import itertools
import math
import numbers
from collections.abc import Iterable, Mapping
from typing import Any

from numpy.typing import ArrayLike

from ._collect import Collector
from ._job import Source, all_of, events
from ._keys import SECTION_OF, folder_options, source
from ._problem import Problem
from ._results import Result
from ._types import PathName

MAX_RUNS = 1000
ARGUMENTS = set(inspect.signature(Problem).parameters) - {"mesh", "boundary", "absorber", "define"}


def scan(
    problem: Problem | PathName,
    times: ArrayLike | None = None,
    *,
    over: Mapping[str, Iterable[Any]],
    out: PathName | None = None,
    progress: bool | None = None,
    **keys: Any,
) -> list[Result]:
    """As `solve`, for each value of a name in `define`, or of a key such as "initial" or "method.p".

    With several names, all combinations are run, and the last name runs fastest. Runs that differ only in their initial
    state share one factorisation, if the cells, `p` and `steps` are given and there is no `accuracy`.

    >>> problem = Problem(Mesh.grid([(-12, 12)], cells=24), initial="exp(i*k*x - x^2)", define={"k": 0})
    >>> results = scan(problem, [0.5], over={"k": [1, 2, 3]}, p=5, steps=20)
    >>> [round(float(result.series["mean_x"][-1]), 4) for result in results]
    [0.5, 1.0, 1.5]
    """
    options = folder_options(keys, out)
    axes = read_axes(over, problem)
    options["over"] = [(key, [name(value) for value in values]) for key, values in axes.items()]
    keys["times"] = times
    changes = (dict(zip(axes, values, strict=True)) for values in itertools.product(*axes.values()))
    sources = [changed(problem, change, keys, writes=out is not None) for change in changes]
    parts: list[list[tuple[str, Any]]] = [[] for _ in sources]
    for kind, contents in all_of(events("scan", sources, options, progress)):
        if kind == "end":
            for own, run in zip(parts, contents["runs"], strict=True):
                own.append((kind, run["summary"]))
        else:
            parts[contents[0]].append((kind, contents[1]))
    return [result(own) for own in parts]


def read_axes(over: Mapping[str, Iterable[Any]], problem: Problem | PathName) -> dict[str, list[Any]]:
    """By their keys with sections."""
    usage = 'give a list of values for each name, as in over={"k": [1, 2, 3]}'
    if not isinstance(over, Mapping):
        raise TypeError(f"over cannot be {type(over).__name__}; {usage}")
    defined = problem._given.get("define", {}) if isinstance(problem, Problem) else {}
    axes: dict[str, list[Any]] = {}
    for given, values in over.items():
        if not isinstance(given, str) or isinstance(values, str | Mapping) or not isinstance(values, Iterable):
            raise TypeError(f"over[{given!r}] cannot be {type(values).__name__}; {usage}")
        key = given
        if "." not in given:
            key = f"equation.{given}" if given in ARGUMENTS and given not in defined else f"define.{given}"
        if key in axes:
            raise ValueError(f"the scan has the key {key} twice\n  help: give it once")
        axes[key] = list(itertools.islice(values, MAX_RUNS + 1))
    if not axes or not 1 <= math.prod(map(len, axes.values())) <= MAX_RUNS:
        raise ValueError(f"a scan has from 1 to {MAX_RUNS} runs\n  help: {usage}")
    return axes


def name(value: object) -> str:
    """A run is named by its number along an axis if this is empty."""
    return str(value) if isinstance(value, str | numbers.Real) else ""


def changed(problem: Problem | PathName, changes: dict[str, Any], keys: dict[str, Any], *, writes: bool) -> Source:
    if not isinstance(problem, Problem):
        return source(problem, {**keys, "set": {**(keys.get("set") or {}), **changes}}, writes=writes)
    keys = dict(keys)
    arguments: dict[str, Any] = {}
    for key, value in changes.items():
        section, _, entry = key.partition(".")
        if section == "define":
            arguments.setdefault("define", dict(problem._given.get("define", {})))[entry] = value
        elif section == "equation" and entry in ARGUMENTS:
            arguments[entry] = value
        elif SECTION_OF.get(entry) == section:
            keys.pop(entry, None)
            keys[section] = {**keys.pop(section, {}), entry: value}
        else:
            raise ValueError(
                f"{key} cannot be scanned in a Problem\n  help: put a name in its value, and scan that name"
            )
    return source(problem.replace(**arguments), keys, writes=writes)


def result(parts: list[tuple[str, Any]]) -> Result:
    collector = Collector()
    states = list(collector.states(part for part in parts))
    return Result(states, collector.series(), collector.summary)
