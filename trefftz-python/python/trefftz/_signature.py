"""How a user's function is called: which arguments it takes, and in which order."""

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np

from ._job import warn

TIME_NAMES = ("t", "time")


def prepared(function: Callable[..., Any], dimension: int, outputs: int = 1) -> Callable[..., Any]:
    """The same, with the time as a positional argument, and with no values cut to integers."""
    if isinstance(function, np.vectorize) and function.otypes is None:
        # It would take the type from the first point, as in `0 if x < 0 else x/2`.
        otypes = [complex] * outputs
        function = np.vectorize(function.pyfunc, otypes, excluded=function.excluded, signature=function.signature)
    by_keyword = [one.name for one in parameters(function) or [] if one.kind == one.KEYWORD_ONLY]
    name = next((name for name in TIME_NAMES if name in by_keyword), None)
    return function if name is None else TimeByKeyword(function, name, dimension)


class TimeByKeyword:
    """Passes its last argument on under a `name`."""

    def __init__(self, function: Callable[..., Any], name: str, dimension: int) -> None:
        self.function = function
        self.name = name
        kind = inspect.Parameter.POSITIONAL_ONLY
        self.__signature__ = inspect.Signature([inspect.Parameter(one, kind) for one in [*"xyz"[:dimension], "t"]])

    def __call__(self, *arguments: object) -> object:
        return self.function(*arguments[:-1], **{self.name: arguments[-1]})


def takes_time(function: Callable[..., Any], key: str, dimension: int) -> bool:
    """Whether it has one more argument than there are axes. One with a default counts only if it is named as time."""
    known = parameters(function)
    if known is None or any(one.kind == one.VAR_POSITIONAL for one in known):
        return False
    positional = [one for one in known if one.kind in (one.POSITIONAL_ONLY, one.POSITIONAL_OR_KEYWORD)]
    names = [one.name for one in positional]
    required = sum(one.default is one.empty for one in positional)
    usual = ", ".join("xyz"[:dimension])
    takes = f"{key}: the function takes ({', '.join(names)})"
    if len(names) < dimension or required > dimension + 1 or "t" in names[:dimension]:
        raise ValueError(
            f"{takes}, and the mesh has {dimension} dimension(s)\n  help: write it as f({usual}), or as f({usual}, t)"
        )
    last = names[dimension] if len(names) > dimension else ""
    if required > dimension and last in ("y", "z"):
        raise ValueError(
            f"{takes}, but the mesh has no axis {last}\n"
            f"  help: write it as f({usual}), or name its last argument t if that is the time"
        )
    if required > dimension and not last.lower().startswith(("t", "_")):
        warn(f"{takes}, so {last} gets the time; name it t if that is meant, or else give it a default")
    if sorted(names[:dimension]) == list("xyz"[:dimension]) != names[:dimension]:
        warn(f"{takes}, and gets the coordinates in the order {usual}; put its arguments in that order")
    return required > dimension or last in TIME_NAMES


def parameters(function: Callable[..., Any]) -> list[inspect.Parameter] | None:
    """None if they are not known."""
    if isinstance(function, np.vectorize):
        return parameters(function.pyfunc)
    if hasattr(function, "__wrapped__") and not hasattr(function, "__signature__"):
        return parameters(function.__wrapped__)
    if isinstance(function, np.ufunc):
        return [inspect.Parameter(f"_{k + 1}", inspect.Parameter.POSITIONAL_ONLY) for k in range(function.nin)]
    try:
        return list(inspect.signature(function).parameters.values())
    except (TypeError, ValueError):
        return None
