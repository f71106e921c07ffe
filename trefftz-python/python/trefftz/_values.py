"""Brings the values of a problem into the few types that `src/convert.rs` reads."""

import io
import json
import numbers
import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from ._function import Component, Function
from ._job import warn
from ._state import State

MAX_DEPTH = 16
# The step of finite differences, over the size of the mesh.
STEP = 2e-4


class Values:
    """Converts the values of a problem in so many dimensions. Without a dimension, functions are left as they are."""

    def __init__(
        self,
        dimension: int | None,
        size: Callable[[], float] = lambda: np.nan,
        mesh: Mapping[str, Any] | None = None,
    ) -> None:
        self.dimension = dimension
        self.size = size
        # The keys of the mesh, which say what a bare array spans.
        self.mesh = mesh or {}
        # The tables that stand under keys which take only expressions, by the names that they have got.
        self.definitions: dict[str, Any] = {}

    def plain(self, value: object, key: str, depth: int = 0) -> object:
        """Here an array is a list, and None is an absent key."""
        if depth > MAX_DEPTH:
            raise ValueError(f"{key}: it is nested more than {MAX_DEPTH} deep\n  help: remove the extra brackets")
        if isinstance(value, np.ndarray | np.generic):
            value = value.tolist()
        if isinstance(value, str | bool):
            return value
        if isinstance(value, numbers.Real):
            return float(value)
        if isinstance(value, complex):
            return f"{value.real!r} + {value.imag!r}*i" if value.imag else value.real
        if isinstance(value, os.PathLike):
            return os.fspath(value)
        if isinstance(value, Mapping):
            given = {str(name): item for name, item in value.items() if item is not None}
            return {name: self.entry(name, item, f"{key}.{name}", depth + 1) for name, item in given.items()}
        if isinstance(value, list | tuple | range):
            return [self.plain(item, key, depth + 1) for item in value]
        if callable(value) and not isinstance(value, type):
            return value if self.dimension is None else Function(value, key, self.dimension)
        raise TypeError(f"{key}: this cannot be {type(value).__name__}; {remedy(value)}")

    def entry(self, name: str, value: object, key: str, depth: int) -> object:
        if name != "file":
            return self.plain(value, key, depth)
        # The problem must not change with the working directory, or with the array.
        if isinstance(value, str | os.PathLike):
            return os.path.abspath(value)
        file = io.BytesIO()
        if isinstance(value, Mapping):
            arrays: dict[str, Any] = {name: as_numbers(array, key) for name, array in value.items()}
            np.savez(file, **arrays)
        else:
            np.save(file, as_numbers(value, key))
        return file.getvalue()

    def field(self, value: object, key: str, *, takes_table: bool = False, needs_gradient: bool = False) -> object:
        """Here an array is a table. A key that takes none gets the name of a definition in its place."""
        if isinstance(value, State):
            if value.dimension != self.dimension:
                raise ValueError(
                    f"{key}: the state has {value.dimension} dimension(s), and the mesh has {self.dimension}\n"
                    "  help: give a function that evaluates the state, as in lambda x, y: state.psi(x)"
                )
            return value._snapshot
        is_array = hasattr(value, "__array__") and not callable(value) and np.ndim(value) > 0
        if is_array or isinstance(value, list | tuple):
            value = self.table_of(value, key)
        converted = self.plain(value, key)
        if isinstance(converted, Function) and needs_gradient:
            converted.step = STEP * self.size()
        if isinstance(converted, dict) and "file" in converted and not takes_table:
            name = "_".join("".join(c if c.isalnum() else " " for c in key).split()) + f"_{len(self.definitions)}"
            self.definitions[name] = converted
            return name
        return converted

    def table_of(self, array: Any, key: str) -> dict[str, Any]:
        """It spans a grid's box, even where cells are removed."""
        if np.ndim(array) != self.dimension and np.squeeze(array).ndim != self.dimension:
            raise ValueError(
                f"{key}: the array has the shape {np.shape(array)}, and the mesh has {self.dimension} dimension(s)\n"
                "  help: give the values on a grid, with an index for each axis"
            )
        if self.mesh.get("periodic"):
            warn(
                f"{key}: the array is taken to hold both ends of each periodic axis; "
                'give {"file": array, "endpoint": False} if it is on an FFT grid, or True to confirm'
            )
        box = self.mesh.get("box")
        if "nodes" in self.mesh:
            nodes = self.mesh["nodes"]
            box = [[row[0], row[-1]] for row in (nodes if isinstance(nodes[0], list) else [nodes])]
        return {"file": array, "box": box if "remove" in self.mesh else None}

    def by_name(self, value: object, key: str, *, takes_table: bool = False) -> object:
        """A field, or a dictionary of them."""
        if not isinstance(value, Mapping) or "file" in value:
            return self.field(value, key, takes_table=takes_table)
        return {str(name): self.field(item, f"{key}.{name}", takes_table=takes_table) for name, item in value.items()}

    def vector(self, value: object, key: str) -> object:
        """A field for each axis, or one function that returns them all."""
        if callable(value) and self.dimension is not None and self.dimension > 1:
            value = [Component(value, key, axis, self.dimension) for axis in range(self.dimension)]
        if isinstance(value, np.ndarray) and len(value) == self.dimension:
            value = list(value)
        if isinstance(value, list | tuple):
            return [self.field(component, key) for component in value]
        return self.field(value, key)

    def conditions(self, boundary: object) -> object:
        """The section `boundary`."""
        if not isinstance(boundary, Mapping):
            return self.plain(boundary, "boundary")
        return {str(name): self.by_name(condition, f"boundary.{name}") for name, condition in boundary.items()}


def remedy(value: object) -> str:
    """For a value of a type that no key takes."""
    if hasattr(value, "free_symbols"):
        return "make a function of it with sympy.lambdify"
    if isinstance(value, Sequence) and len(value) and isinstance(value[0], State):
        return "give one of its states, as in result[-1]"
    return "give a number, an expression or a list, or for a field a function, an array or a State"


def copied(value: Any) -> Any:
    """With arrays and containers that later changes of the caller's do not reach."""
    if isinstance(value, np.ndarray):
        return value.copy()
    if isinstance(value, Mapping):
        return {name: copied(item) for name, item in value.items()}
    return [copied(item) for item in value] if isinstance(value, list) else value


def as_numbers(value: object, key: str) -> np.ndarray[Any, Any]:
    array = np.asarray(value)
    if array.dtype.kind not in "biufc":
        raise TypeError(f"{key}: an array of {array.dtype} is no table; give one of real or complex numbers")
    if np.ma.is_masked(value):
        raise ValueError(f"{key}: the array has masked entries\n  help: give them values, with its method `filled`")
    return array.astype(np.complex128 if array.dtype.kind == "c" else np.float64)


def to_toml(value: object, key: str) -> str:
    """A converted value, as `--set` takes it."""
    if isinstance(value, str | bool):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, float):
        return repr(value)
    if isinstance(value, list):
        return "[" + ", ".join(to_toml(item, key) for item in value) + "]"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{to_toml(name, key)} = {to_toml(item, key)}" for name, item in value.items()) + "}"
    raise TypeError(f"{key}: a problem file cannot take a function or an array; build a Problem for those")
