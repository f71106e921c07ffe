"""Meshes as arrays, from NumPy or from meshio."""

import itertools
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._job import warn
from ._types import Reals

Indices = NDArray[np.uintp]

# The kinds of straight cells, by the dimension and the number of corners.
KINDS = {
    (1, 2): "line",
    (2, 3): "triangle",
    (2, 4): "quadrilateral",
    (3, 4): "tetrahedron",
    (3, 5): "pyramid",
    (3, 6): "prism",
    (3, 8): "hexahedron",
}
# For meshio's names without their numbers of nodes: the dimension and the corners.
MESHIO_KINDS = {
    "vertex": (0, 1),
    "line": (1, 2),
    "triangle": (2, 3),
    "quad": (2, 4),
    "polygon": (2, 0),
    "tetra": (3, 4),
    "pyramid": (3, 5),
    "wedge": (3, 6),
    "hexahedron": (3, 8),
}
HEXAHEDRON_20 = [*range(8), 8, 11, 16, 9, 17, 10, 18, 19, 12, 15, 13, 14]
# meshio's curved cells that are supported. Where it orders nodes as VTK does, the list picks them in Gmsh's order.
CURVED: dict[str, list[int] | None] = {
    **dict.fromkeys(["line3", "line4", "triangle6", "triangle10", "quad8", "quad9", "quad16"]),
    "tetra10": [*range(8), 9, 8],
    "pyramid13": [*range(6), 8, 9, 6, 10, 7, 11, 12],
    "wedge15": [*range(7), 8, 12, 7, 13, 14, 9, 11, 10],
    "hexahedron20": HEXAHEDRON_20,
    "hexahedron27": [*HEXAHEDRON_20, 24, 22, 20, 21, 23, 25, 26],
}


class Rows(NamedTuple):
    """Cells of a kind, or a part of a named set. As `CellArray` and `NamedPart` of the runtime."""

    name: str
    width: int
    indices: Indices


@dataclass
class MeshArrays:
    """What `src/convert.rs` reads."""

    dimension: int
    coordinates: Reals
    cells: list[Rows] = field(default_factory=list)
    boundaries: list[Rows] = field(default_factory=list)
    regions: list[Rows] = field(default_factory=list)

    @property
    def points(self) -> Reals:
        return self.coordinates.reshape(-1, self.dimension)

    def add_straight_cells(self, cells: ArrayLike) -> None:
        table = as_indices(cells, "cells")
        if table.ndim != 2:
            raise ValueError(f"cells has the shape {table.shape}; give a row of point indices for each cell")
        width = table.shape[1]
        kind = "polygon" if self.dimension == 2 and width > 4 else KINDS.get((self.dimension, width))
        if kind is None:
            raise ValueError(
                f"no cell in {self.dimension}D has {width} corners; give a row for each cell, and a row for each point"
            )
        self.cells.append(Rows(kind, width, table.ravel()))

    def doubt_repeated_points(self) -> None:
        """Cells that only seem to share a point have a wall between them."""
        used = self.points[np.unique(np.concatenate([rows.indices for rows in self.cells]))]
        places, counts = np.unique(used, axis=0, return_counts=True)
        if np.any(counts > 1):
            warn(
                f"the cells use several points at each of {np.sum(counts > 1)} places, such as "
                f"{places[counts.argmax()].tolist()}, which leaves a wall between them; unless that slit is meant, "
                "merge them with np.unique(points, axis=0, return_inverse=True)"
            )

    def add_boundary(self, name: str, part: Any) -> None:
        """From the corners of facets, or from some points: a mask, indices, or a function that gives a mask."""
        chosen = select(part, self.points, f"the boundary {name!r}")
        self.boundaries.append(Rows(name, chosen.shape[1] if chosen.ndim == 2 else 0, chosen.ravel()))

    def add_region(self, name: str, part: Any) -> None:
        """From a mask of the cells, their indices, or a function of their centres that gives a mask."""
        centres = [self.points.take(rows.indices.astype(np.intp), axis=0, mode="clip") for rows in self.cells]
        means = [
            x.reshape(-1, rows.width, self.dimension).mean(axis=1) for x, rows in zip(centres, self.cells, strict=True)
        ]
        self.regions.append(Rows(name, 0, select(part, np.concatenate(means), f"the region {name!r}").ravel()))


def as_indices(values: ArrayLike, what: str) -> Indices:
    array = np.asarray(values)
    is_whole = array.dtype.kind in "iu" or (array.dtype.kind == "f" and np.all(array == np.floor(array)))
    if not is_whole or np.any(array < 0) or np.any(array.astype(np.float64) >= 2**32):
        raise ValueError(f"{what} must hold indices: whole numbers that count from 0")
    return np.array(array, dtype=np.uintp, order="C")


def select(part: Any, places: Reals, what: str) -> Indices:
    chosen = np.asarray(part(*places.T.copy()) if callable(part) else part)
    if chosen.dtype != bool and not callable(part):
        indices = as_indices(chosen, what)
        if indices.shape == (len(places),) and len(places) > 2 and indices.max() <= 1:
            raise ValueError(f"{what} has a 0 or a 1 for each of {len(places)}; give a mask of True and False")
        return indices
    if chosen.dtype != bool or chosen.shape != (len(places),):
        raise ValueError(
            f"{what} needs {len(places)} values that are True or False, and has {chosen.dtype}{chosen.shape}"
        )
    return as_indices(np.flatnonzero(chosen), what)


def without_cells(points: ArrayLike, dimension: int | None = None) -> MeshArrays:
    """The coordinates beyond the `dimension`, or else a third, are dropped if they are the same everywhere."""
    table = np.asarray(points)
    if table.ndim == 1:
        table = table[:, None]
    if table.dtype.kind not in "iuf" or table.ndim != 2 or not len(table) or not 1 <= table.shape[1] <= 3:
        raise ValueError(f"points is {table.dtype}{table.shape}; give a row of 1 to 3 real coordinates for each point")
    table = table.astype(np.float64)
    if not np.isfinite(table).all():
        raise ValueError(f"point {np.argwhere(~np.isfinite(table))[0, 0]} is not finite; correct it")
    extents = np.ptp(table, axis=0)
    spanned = max([1, *(np.flatnonzero(extents > 1e-9 * extents.max()) + 1)])
    dimension = dimension or int(spanned)
    if spanned > dimension or dimension > table.shape[1]:
        raise ValueError(
            f"the cells have {dimension} dimension(s), and their points span {spanned}; "
            "lay a surface in the xy plane, and a line along x"
        )
    return MeshArrays(dimension, table[:, :dimension].flatten())


def from_arrays(points: ArrayLike, cells: Any) -> MeshArrays:
    arrays = without_cells(points)
    if hasattr(cells, "__array__") and np.asarray(cells).dtype != object:
        arrays.add_straight_cells(cells)
        return arrays
    # Runs of rows of one length, or whole tables, in their order.
    items: Iterable[Any]
    for shape, items in itertools.groupby(cells, np.shape):
        for table in [list(items)] if len(shape) == 1 else items:
            arrays.add_straight_cells(table)
    return arrays


def from_meshio(mesh: Any) -> MeshArrays:
    if not hasattr(mesh, "points") or not hasattr(mesh, "cell_sets"):
        raise TypeError(f"{type(mesh).__name__} is no meshio.Mesh; read a file with meshio.read")
    shapes = [meshio_shape(block.type) for block in mesh.cells]
    dimension = max((shape[0] for shape, block in zip(shapes, mesh.cells, strict=True) if len(block.data)), default=0)
    if dimension == 0:
        raise ValueError("the mesh has no cells; give it lines, surfaces or volumes")
    arrays = without_cells(mesh.points, dimension)
    # Gmsh's older format lists a cell again for each further group that it is in.
    numbers: dict[bytes, int] = {}
    for index, (block, (block_dimension, corners)) in enumerate(zip(mesh.cells, shapes, strict=True)):
        nodes = as_indices(block.data, f"the block of {block.type}")
        groups = meshio_groups(mesh, index, block_dimension)
        if block_dimension == dimension - 1:
            facets = nodes[:, : corners or None]
            arrays.boundaries += [Rows(name, facets.shape[1], facets[rows].ravel()) for name, rows in groups.items()]
        elif block_dimension == dimension and len(nodes):
            known = len(numbers)
            cells = np.array([numbers.setdefault(row.tobytes(), len(numbers)) for row in np.sort(nodes, axis=1)])
            distinct, first = np.unique(cells, return_index=True)
            nodes = nodes[first[distinct >= known]][:, CURVED.get(block.type) or slice(None)]
            arrays.cells.append(Rows(KINDS.get((dimension, corners), "polygon"), nodes.shape[1], nodes.ravel()))
            arrays.regions += [Rows(name, 0, as_indices(cells[rows], name)) for name, rows in groups.items()]
    return arrays


def meshio_shape(kind: str) -> tuple[int, int]:
    stem = kind.rstrip("0123456789")
    if stem not in MESHIO_KINDS or (stem not in (kind, "polygon") and kind not in CURVED):
        known = ", ".join([*MESHIO_KINDS, *CURVED])
        raise ValueError(
            f"meshio's cells of type {kind} are not supported; use {known}, or a Gmsh file with Mesh.from_gmsh"
        )
    return MESHIO_KINDS[stem]


def meshio_groups(mesh: Any, block: int, dimension: int) -> Mapping[str, NDArray[np.intp]]:
    """The rows of a block in each cell set and each physical group. A group without a name is named by its number."""
    groups = {}
    if "gmsh:physical" in mesh.cell_data:
        names = {
            int(tag[0]): name for name, tag in mesh.field_data.items() if np.size(tag) == 2 and tag[1] == dimension
        }
        tags = np.abs(mesh.cell_data["gmsh:physical"][block])
        groups = {names.get(tag, str(tag)): np.flatnonzero(tags == tag) for tag in np.unique(tags).tolist() if tag}
    for name, rows in mesh.cell_sets.items():
        if not name.startswith("gmsh:") and rows[block] is not None and len(rows[block]):
            groups[name] = np.asarray(rows[block], dtype=np.intp)
    return groups
