"""The domain of a problem."""

import os
from collections.abc import Mapping
from functools import cached_property
from typing import Any

from numpy.typing import ArrayLike

from . import _arrays
from ._job import inspect
from ._types import PathName
from ._values import Values


class Mesh:
    """The section `[mesh]` of a problem file. Each constructor takes its other keys too, such as `periodic`.

    >>> Mesh.grid([(-1, 1), (-1, 1)], cells=4, inside="hypot(x, y) < 1")
    <trefftz.Mesh in 2D: 16 cells, of measure 3.14159, with the boundaries cut>
    """

    def __init__(self, **keys: Any) -> None:
        self._arrays = keys.pop("file") if isinstance(keys.get("file"), _arrays.MeshArrays) else None
        self._keys: Any = Values(None).plain(keys, "mesh")
        self._dimension = self._find_dimension()
        # It may use the problem's definitions and units, and is then checked with the problem.
        try:
            inspect("read", {"mesh": self._section()})
        except ValueError as error:
            if not any(words in str(error) for words in ("unknown name", "unknown function")):
                raise

    @classmethod
    def grid(cls, box: Any = None, cells: Any = None, **keys: Any) -> "Mesh":
        """A grid over a `box` of (low, high) for each axis. Without `cells`, the accuracy chooses them.

        `inside` cuts a shape out of it, and `nodes` in place of `box` gives uneven cells.

        >>> Mesh.grid([(0, 1), (0, 2)], [2, 4], shape="simplex").describe()["kinds"]
        {'triangle': 16}
        """
        return cls(box=box, cells=cells, **keys)

    @classmethod
    def from_gmsh(cls, file: PathName, **keys: Any) -> "Mesh":
        """A Gmsh file, whose physical groups name the boundaries and the regions. Each solve reads it again."""
        os.stat(file)
        return cls(file=file, **keys)

    @classmethod
    def from_arrays(
        cls,
        points: ArrayLike,
        cells: Any,
        *,
        boundaries: Mapping[str, Any] | None = None,
        regions: Mapping[str, Any] | None = None,
        **keys: Any,
    ) -> "Mesh":
        """Straight cells, each a row of indices into the rows of `points`. Rows may differ in length.

        In 2D a row goes around a polygon. In 3D it has the corners of a tetrahedron, a pyramid, a prism or a
        hexahedron, in Gmsh's order. A boundary is rows of the corners of facets, or some points, whose facets on the
        boundary it takes. Points, and the cells of a region, are chosen by indices, a mask, or a function that gives a
        mask from coordinates.

        >>> square = [(0, 0), (1, 0), (1, 1), (0, 1)]
        >>> Mesh.from_arrays(square, [(0, 1, 2), (0, 2, 3)], boundaries={"left": lambda x, y: x == 0})
        <trefftz.Mesh in 2D: 2 cells, of measure 1, with the boundaries left>
        """
        arrays = _arrays.from_arrays(points, cells)
        for name, part in (boundaries or {}).items():
            arrays.add_boundary(name, part)
        for name, part in (regions or {}).items():
            arrays.add_region(name, part)
        return cls._of_arrays(arrays, keys)

    @classmethod
    def from_meshio(cls, mesh: Any, **keys: Any) -> "Mesh":
        """A `meshio.Mesh`. Its cell sets and its physical groups name the boundaries and the regions."""
        return cls._of_arrays(_arrays.from_meshio(mesh), keys)

    @classmethod
    def _of_arrays(cls, arrays: _arrays.MeshArrays, keys: dict[str, Any]) -> "Mesh":
        # Faults in the cells should show now.
        inspect("mesh", {"mesh": {"file": arrays}})
        arrays.doubt_repeated_points()
        return cls(file=arrays, **keys)

    @property
    def dimension(self) -> int:
        """The number of space dimensions."""
        return self._dimension

    def describe(self) -> dict[str, Any]:
        """What `trefftz mesh --json` prints: the cells, the measure, the bounds, the boundaries and the regions."""
        return inspect("mesh", {"mesh": self._section()})

    def _find_dimension(self) -> int:
        if self._arrays is not None:
            return int(self._arrays.dimension)
        if "file" in self._keys:
            return int(inspect("read", {"mesh": {"file": self._keys["file"]}})["dimension"])
        rows = self._keys.get("box", self._keys.get("nodes"))
        return len(rows) if isinstance(rows, list) and any(isinstance(row, list) for row in rows) else 1

    def _section(self) -> dict[str, Any]:
        section: Any = Values(self._dimension).plain({k: v for k, v in self._keys.items() if k != "file"}, "mesh")
        file = self._arrays or self._keys.get("file")
        return {**section, **({} if file is None else {"file": file})}

    @cached_property
    def _in_words(self) -> str:
        try:
            about = self.describe()
        except (ValueError, MemoryError):
            return ", ".join(f"{key}={value!r:.80}" for key, value in self._keys.items())
        names = ", ".join(part["name"] for part in about["boundaries"] if part["facets"])
        return f"{about['cells']} cells, of measure {about['measure']:.6g}" + (
            names and f", with the boundaries {names}"
        )

    def __repr__(self) -> str:
        return f"<trefftz.Mesh in {self._dimension}D: {self._in_words}>"
