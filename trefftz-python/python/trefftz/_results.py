"""What a run and a search for eigenstates give."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _storage
from ._state import Columns, State, as_points, as_reals
from ._types import Complexes, PathName, Reals

if TYPE_CHECKING:
    from matplotlib.animation import FuncAnimation
    from matplotlib.axes import Axes


class States(Sequence[State]):
    def __init__(self, states: list[State], summary: dict[str, Any]) -> None:
        self._states = states
        self._summary = summary

    @property
    def summary(self) -> dict[str, Any]:
        """What the command prints with `--json`."""
        return self._summary

    @overload
    def __getitem__(self, index: int) -> State: ...
    @overload
    def __getitem__(self, index: slice) -> list[State]: ...
    def __getitem__(self, index: int | slice) -> State | list[State]:
        return self._states[index]

    def __len__(self) -> int:
        return len(self._states)


class Result(States):
    """The states of a run at its `times`, in a sequence, with its `series` and its `summary`.

    >>> result = solve(Problem(Mesh.grid([(0, "pi")]), initial="sin(x)"), [0, 0.5, 1])
    >>> result[1]
    <trefftz.State in 1D: t = 0.5>
    >>> print(abs(result.psi([np.pi / 2, 4], t=0.5)).round(3))
    [ 1. nan]
    """

    def __init__(self, states: list[State], series: Columns[Reals], summary: dict[str, Any]) -> None:
        super().__init__(states, summary)
        self._series = series

    @property
    def times(self) -> Reals:
        """Those of the states."""
        return np.array([state.t for state in self._states], dtype=np.float64)

    @property
    def series(self) -> dict[str, Reals]:
        """An array for each column of the CSV. It runs over `times`, unless `csv_every` is set."""
        return self._series

    def state(self, t: float | None = None) -> State:
        """That at one of the `times`, by default the last."""
        return self._states[int(self._positions(t))]

    def psi(self, *coordinates: ArrayLike, t: ArrayLike | None = None) -> Complexes:
        """ψ at x, y and z, at one of the `times`: by default the last. All broadcast. It is NaN outside the domain."""
        values: Complexes = self._evaluate(coordinates, t, gradient=False)[0]
        return values

    def gradient(self, *coordinates: ArrayLike, t: ArrayLike | None = None) -> Complexes:
        """As `psi` for ∇ψ, whose components run along a new first axis."""
        return self._evaluate(coordinates, t, gradient=True)

    def plot(self, ax: "Axes | None" = None, *, t: float | None = None, **style: Any) -> "Axes":
        """Draws the state at one of the `times`, by default the last, with the walls and V.

        The `style` has keys of `[output]`: `show` ("density", "phase", "real" or "imaginary"), `scale="log"`,
        `decades`, `amplitude`, `zoom`, and in 3D `slice={"y": 0.5}`. There are also `cmap`, `colorbar=False` and
        `potential=False`.
        """
        return self.state(t).plot(ax, **style)

    def animate(self, ax: "Axes | None" = None, *, fps: float = 12, **style: Any) -> "FuncAnimation":
        """Shows the states in turn, as `plot` does. It plays in a notebook, and `.save("psi.gif")` writes it."""
        from ._plot import animate

        self._positions(None)
        return animate(self._states, ax, fps, style)

    def save(self, file: PathName) -> None:
        """Writes an NPZ file that `load` reads."""
        _storage.write(file, _storage.Contents("result", self._states, self._series, self._summary))

    def _positions(self, t: ArrayLike | None) -> NDArray[np.intp]:
        times = self.times
        if not len(times):
            raise ValueError("the run was resumed after its last output time, so it has no states; solve it again")
        wanted = as_reals(times[-1] if t is None else t)
        positions = np.asarray(np.searchsorted(0.5 * (times[1:] + times[:-1]), wanted))
        # Enough for times in single precision.
        gap = np.diff(times).min(initial=np.inf)
        slack = max(min(2e-7 * np.abs(times).max(), 1e-3 * gap), 4 * np.spacing(np.abs(times).max()))
        is_kept = np.abs(times[positions] - wanted) <= slack
        if not is_kept.all():
            missed = np.flatnonzero(~is_kept)[0]
            raise ValueError(
                f"ψ was not kept at t = {wanted.flat[missed]}; "
                f"choose one of the result's times, such as {times[positions.flat[missed]]}, or solve with this one"
            )
        return positions

    def _evaluate(self, coordinates: Sequence[ArrayLike], t: ArrayLike | None, *, gradient: bool) -> Complexes:
        """With the components along the first axis."""
        dimension = self._summary["dimension"]
        if t is None and len(coordinates) == dimension + 1:
            *coordinates, t = coordinates
        *arrays, positions = np.broadcast_arrays(*(as_reals(x) for x in coordinates), self._positions(t))
        points, shape = as_points(arrays, dimension)
        values = np.empty((len(points), dimension if gradient else 1), dtype=np.complex128)
        order = np.argsort(positions, axis=None, kind="stable")
        for rows in np.split(order, np.flatnonzero(np.diff(positions.ravel()[order])) + 1):
            if len(rows):
                values[rows] = self._states[positions.flat[rows[0]]]._evaluate(points[rows], gradient=gradient)
        return values.T.reshape(values.shape[1], *shape)

    def __repr__(self) -> str:
        summary = self._summary
        parts = [f"{len(self)} states up to {self[-1]._title()}" if len(self) else "no states"]
        parts.append(
            f"{summary['cells']} cells, p = {summary['p']}, {summary['steps']} steps, norm {summary['norm']:.6g}"
        )
        measure = "error_estimate" if "error_estimate" in summary else "error_indicator"
        parts.append(f"{measure.replace('_', ' ')} {summary[measure]:.1e}")
        return f"<trefftz.Result in {summary['dimension']}D: {', '.join(parts)}{warned(summary)}>"


class Eigenstates(States):
    """States of norm 1, in a sequence, by rising energy.

    >>> states = eigenstates(Problem(Mesh.grid([(0, "pi")])), 2)
    >>> states[1]
    <trefftz.State in 1D: level 1, E = 2>
    """

    def __init__(self, states: list[State], summary: dict[str, Any]) -> None:
        super().__init__(states, summary)
        for index, (state, energy) in enumerate(zip(states, summary["energies"], strict=True)):
            state._level = summary["levels_below"] + index
            state.observables["energy"] = energy

    @property
    def energies(self) -> Reals:
        """In rising order. With a nonlinearity, the one entry is the energy functional."""
        return np.array(self._summary["energies"], dtype=np.float64)

    @property
    def error_estimates(self) -> Reals:
        """The relative error of each energy. `summary["state_errors"]` has the L² error of each state."""
        return np.array(self._summary["error_estimates"], dtype=np.float64)

    def plot(self, ax: "Axes | None" = None, *, n: int = 0, **style: Any) -> "Axes":
        """Draws state `n` of these, as `Result.plot` does."""
        return self._states[n].plot(ax, **style)

    def save(self, file: PathName) -> None:
        """Writes an NPZ file that `load` reads."""
        _storage.write(file, _storage.Contents("eigenstates", self._states, Columns(), self._summary))

    def __repr__(self) -> str:
        energies = [f"{energy:.8g}" for energy in self._summary["energies"]]
        shown = ", ".join(energies if len(energies) <= 6 else [*energies[:4], "…", energies[-1]])
        unit = f" {self._summary['units']['energy']}" if "units" in self._summary else ""
        about = f"{len(self)} levels at {shown}{unit}, error estimate {self.error_estimates.max():.1e}"
        return f"<trefftz.Eigenstates in {self._summary['dimension']}D: {about}{warned(self._summary)}>"


def warned(summary: dict[str, Any]) -> str:
    count = len(summary["warnings"])
    return f", with {count} warning{'s' * (count > 1)}" if count else ""


def load(file: PathName) -> Any:
    """Reads the `Result`, `Eigenstates` or `State` that `save` has written, in this release or an earlier one."""
    contents = _storage.read(file)
    if contents.kind == "result":
        return Result(contents.states, contents.series, contents.summary)
    if contents.kind == "eigenstates":
        return Eigenstates(contents.states, contents.summary)
    return contents.states[0]
