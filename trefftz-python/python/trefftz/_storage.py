"""The NPZ file of saved states. `docs/python.md` lists its arrays."""

import json
import os
import uuid
import zipfile
import zlib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ._backdrop import Domain, Potential
from ._native import Cells, Snapshot
from ._state import Columns, State
from ._types import PathName, Reals

FORMAT_VERSION = 1
KINDS = ("result", "eigenstates", "state")

T = TypeVar("T")


class Contents(NamedTuple):
    kind: str
    states: list[State]
    series: Columns[Reals]
    summary: dict[str, Any]


def write(file: PathName, contents: Contents) -> None:
    """An earlier file of that name stays whole if this fails."""
    path = Path(file).resolve()
    if not path.parent.is_dir():
        raise FileNotFoundError(f"cannot write {file}; name a file in a folder that exists")
    temporary = path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        with temporary.open("xb") as out:
            np.savez_compressed(out, **to_arrays(contents))
            out.flush()
            os.fsync(out.fileno())
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)


def numbered(items: Iterable[T]) -> dict[T, int]:
    """The distinct ones, each with its position."""
    return {item: position for position, item in enumerate(dict.fromkeys(items))}


def to_arrays(contents: Contents) -> dict[str, Any]:
    states = contents.states
    cells = numbered(state._snapshot.cells for state in states)
    potentials = numbered(state._potential for state in states if state._potential is not None)
    arrays: dict[str, Any] = {
        "format_version": FORMAT_VERSION,
        "times": np.array([state.t for state in states], dtype=np.float64),
        "series": np.array(list(contents.series.values()), dtype=np.float64),
    }
    header = {
        "kind": contents.kind,
        "summary": contents.summary,
        "columns": list(contents.series),
        "limits": [potential.limits for potential in potentials],
        "states": [
            {
                "cells": cells[state._snapshot.cells],
                "potential": None if state._potential is None else potentials[state._potential],
                "observables": state.observables,
                "level": state._level,
            }
            for state in states
        ],
    }
    if states:
        domain = dict(vars(states[0]._domain))
        arrays["walls"] = domain.pop("walls")
        header["domain"] = domain
    for one, k in cells.items():
        arrays[f"counts_{k}"], arrays[f"reals_{k}"] = one.arrays()
    for potential, k in potentials.items():
        arrays[f"heights_{k}"] = potential.heights
        arrays[f"absorption_{k}"] = potential.absorption
    for k, state in enumerate(states):
        arrays[f"coefficients_{k}"] = state._snapshot.coefficients()
    arrays["header"] = np.bytes_(json.dumps(header))
    return arrays


def read(file: PathName) -> Contents:
    with open(file, "rb") as opened:
        if not zipfile.is_zipfile(opened):
            raise ValueError(f"{file} is no NPZ file, or is cut short; name one that `save` has written")
        opened.seek(0)
        try:
            with np.load(opened, allow_pickle=False) as arrays:
                is_ours = "format_version" in arrays and "header" in arrays
                version = int(arrays["format_version"]) if "format_version" in arrays else 0
                if is_ours and version == FORMAT_VERSION:
                    return from_arrays(arrays)
        except (
            LookupError,
            TypeError,
            ValueError,
            EOFError,
            OSError,
            RuntimeError,
            zipfile.BadZipFile,
            zlib.error,
        ) as error:
            raise ValueError(f"{file} is damaged: {error}; restore a copy") from error
    if not is_ours:
        raise ValueError(f"{file} was not written by `save`; read it with numpy.load")
    raise ValueError(f"{file} has format version {version}, and this release reads {FORMAT_VERSION}; upgrade trefftz")


def from_arrays(arrays: Mapping[str, Any]) -> Contents:
    header = json.loads(arrays["header"].item())
    entries = header["states"]
    if header["kind"] not in KINDS or (header["kind"] != "result" and not entries):
        raise ValueError("it holds nothing that is known")

    def vector(name: str, dtype: type) -> Any:
        return np.ascontiguousarray(arrays[name], dtype=dtype)

    used = {entry["cells"] for entry in entries}
    cells = {k: Cells(vector(f"counts_{k}", np.int64), vector(f"reals_{k}", np.float64)) for k in used}
    potentials = [
        Potential(arrays[f"heights_{k}"], arrays[f"absorption_{k}"], limits)
        for k, limits in enumerate(header["limits"])
    ]
    states = []
    if entries:
        domain = Domain(walls=arrays["walls"], **header["domain"])
    for k, (entry, t) in enumerate(zip(entries, arrays["times"], strict=True)):
        snapshot = Snapshot(cells[entry["cells"]], vector(f"coefficients_{k}", np.complex128))
        potential = None if entry["potential"] is None else potentials[entry["potential"]]
        states.append(State(snapshot, float(t), domain, potential, Columns(entry["observables"])))
        states[-1]._level = entry["level"]
    series = Columns(zip(header["columns"], arrays["series"], strict=True))
    return Contents(header["kind"], states, series, header["summary"])
