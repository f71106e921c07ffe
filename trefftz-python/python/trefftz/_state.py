"""ψ at one time."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ._backdrop import Domain, Potential
from ._native import Snapshot
from ._types import Complexes, PathName, Reals

if TYPE_CHECKING:
    from matplotlib.axes import Axes

T = TypeVar("T")

# The points that are evaluated between two looks for Ctrl-C.
CHUNK = 200_000


class Columns(dict[str, T]):
    """By the names in the CSV's header. A name may leave out its unit."""

    def __missing__(self, name: str) -> T:
        for known, values in self.items():
            if known.partition(" (")[0] == name:
                return values
        raise KeyError(f"there is no column {name!r}; the columns are {', '.join(self)}")


class State:
    """ψ at one time: an item of a `Result` or of `Eigenstates`, or what `evolve` yields. It can be an `initial`.

    >>> trap = Problem(Mesh.grid([(-9, 9)]), potential="x^2/2")
    >>> ground = eigenstates(trap, 1, accuracy=1e-12)[0]
    >>> released = solve(trap.replace(initial=ground, potential=None), [1.0])[-1]
    >>> print(f"{released.observables['var_x']:.3f}")
    1.000
    """

    def __init__(
        self, snapshot: Snapshot, t: float, domain: Domain, potential: Potential | None, observables: Columns[float]
    ) -> None:
        self._snapshot = snapshot
        self._domain = domain
        self._potential = potential
        self._t = t
        self._observables = observables
        # Of an eigenstate.
        self._level: int | None = None

    @property
    def t(self) -> float:
        """Its time. That of an eigenstate is the time of its Hamiltonian."""
        return self._t

    @property
    def dimension(self) -> int:
        """The number of space dimensions."""
        return self._snapshot.cells.dimension

    @property
    def observables(self) -> dict[str, float]:
        """Its row of the CSV, by the names of the columns. An eigenstate has only `energy`."""
        return self._observables

    def psi(self, *coordinates: ArrayLike) -> Complexes:
        """ψ at x, y and z, which broadcast. It is NaN outside the domain."""
        points, shape = as_points(coordinates, self.dimension)
        values: Complexes = self._evaluate(points, gradient=False).reshape(shape)[()]
        return values

    def gradient(self, *coordinates: ArrayLike) -> Complexes:
        """As `psi` for ∇ψ, whose components run along a new first axis."""
        points, shape = as_points(coordinates, self.dimension)
        return self._evaluate(points, gradient=True).T.reshape(self.dimension, *shape)

    def plot(self, ax: "Axes | None" = None, **style: Any) -> "Axes":
        """Draws it with the walls and V. The `style` is as for `Result.plot`."""
        from ._plot import plot

        return plot(self, ax, style)

    def save(self, file: PathName) -> None:
        """Writes an NPZ file that `load` reads."""
        from ._storage import Contents, write

        write(file, Contents("state", [self], Columns(), {}))

    def _evaluate(self, points: Reals, *, gradient: bool) -> Complexes:
        """A row for each point."""
        values = np.empty((len(points), self.dimension if gradient else 1), dtype=np.complex128)
        for start in range(0, len(points), CHUNK):
            part = self._snapshot.evaluate(points[start : start + CHUNK].ravel(), gradient)
            values[start : start + CHUNK] = part.reshape(-1, values.shape[1])
        return values

    def _title(self) -> str:
        if self._level is None:
            return f"t = {self._domain.with_unit(self._t, 'time')}"
        return f"level {self._level}, E = {self._domain.with_unit(self._observables['energy'], 'energy')}"

    def __repr__(self) -> str:
        return f"<trefftz.State in {self.dimension}D: {self._title()}>"


def as_reals(values: ArrayLike) -> Reals:
    array = np.asarray(values)
    if array.dtype.kind not in "iuf":
        raise TypeError(f"a coordinate or a time cannot be {array.dtype}; give real numbers")
    return array.astype(np.float64, copy=False)


def as_points(coordinates: Sequence[ArrayLike], dimension: int) -> tuple[Reals, tuple[int, ...]]:
    """A row for each point, and the shape to which the coordinates broadcast."""
    if len(coordinates) != dimension:
        names = ", ".join("xyz"[:dimension]) if dimension <= 3 else "one array for each axis"
        raise ValueError(f"there are {dimension} dimension(s), and {len(coordinates)} coordinate(s); give {names}")
    arrays = np.broadcast_arrays(*(as_reals(x) for x in coordinates))
    return np.stack(arrays, axis=-1).reshape(-1, dimension), arrays[0].shape
