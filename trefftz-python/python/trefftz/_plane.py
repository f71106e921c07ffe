"""A state in 2D, or a slice of one in 3D, as an image under the contours of V."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import LogNorm, Normalize, to_rgba

from ._backdrop import Potential
from ._curve import remove
from ._state import State
from ._style import LABELS, Style
from ._types import Complexes, Reals

# Along the longer side.
SAMPLES = 360
COLOURS = {"density": "magma", "phase": "hsv", "real": "RdBu_r", "imaginary": "RdBu_r"}
WALL = "0.55"


class Plane:
    """Its colours follow each state, or a spreading packet would fade away."""

    def __init__(self, state: State, ax: Axes, style: Style) -> None:
        self.ax = ax
        self.style = style
        self.domain = state._domain
        # The axis across a slice, and the coordinate along it.
        self.across: tuple[int, float] | None = None
        if state.dimension == 3:
            ((name, position),) = (style.slice or {"z": self.domain.slice[2]}).items()
            self.across = ("xyz".index(name), float(position))
        self.shown = [axis for axis in range(state.dimension) if self.across is None or axis != self.across[0]]
        ranges = style.zoom[self.shown]
        counts = np.maximum(SAMPLES * np.diff(ranges) // np.diff(ranges).max(), 48).astype(int).ravel()
        # The middles of the pixels.
        self.axes = [
            np.linspace(low, high, 2 * count + 1)[1::2] for (low, high), count in zip(ranges, counts, strict=True)
        ]
        norm = LogNorm(0.1, 1) if style.is_log else Normalize(0, 1)
        cmap = style.cmap or COLOURS[style.show]
        self.image = ax.imshow(np.zeros((2, 2)), cmap, norm, origin="lower", extent=tuple(ranges.ravel()))
        self.phases = ScalarMappable(Normalize(-np.pi, np.pi), cmap)
        if style.colorbar:
            ax.figure.colorbar(self.phases if style.show == "phase" else self.image, ax=ax, label=LABELS[style.show])
        self.potential: Potential | None = None
        self.of_potential: list[Artist] = []
        self.ink = "0.25" if style.is_signed else "white"
        ax.set(xlim=ranges[0], ylim=ranges[1])
        ax.set_xlabel(self.domain.label("xyz"[self.shown[0]], "length"))
        ax.set_ylabel(self.domain.label("xyz"[self.shown[1]], "length"))
        self.draw_walls(state)

    def sample(self, state: State) -> Complexes:
        """With a row for each value of the second axis."""
        coordinates: list[Any] = [self.axes[0], self.axes[1][:, None]]
        if self.across is not None:
            coordinates.insert(*self.across)
        return state.psi(*coordinates)

    def draw_walls(self, state: State) -> None:
        if self.across is None:
            walls = LineCollection(list(self.domain.walls), colors=WALL, linewidths=2, capstyle="round", zorder=3)
            self.ax.add_collection(walls, autolim=False)
        else:
            is_inside = np.isfinite(self.sample(state))
            if not is_inside.any():
                raise ValueError(f"the slice misses the domain, which spans {self.domain.bounds}; choose another")
            if not is_inside.all():
                self.ax.contour(*self.axes, is_inside, [0.5], colors=WALL, linewidths=2)
        for axis, position in self.domain.sheets if self.style.potential else []:
            if axis in self.shown:
                line = self.ax.axvline if axis == self.shown[0] else self.ax.axhline
                line(position, color=self.ink, linestyle="--", linewidth=1)

    def draw(self, state: State) -> list[Artist]:
        psi = self.sample(state)
        low, high = self.style.limits(psi)
        quantity = np.clip(self.style.quantity(psi), low, high)
        self.image.set_clim(low, high)
        if self.style.show == "phase":
            colours = self.phases.to_rgba(np.nan_to_num(np.angle(psi)))
            brightness = np.log(quantity / low) / np.log(high / low) if self.style.is_log else np.sqrt(quantity / high)
            colours[..., :3] *= np.clip(np.nan_to_num(brightness), 0, 1)[..., None]
            colours[..., 3] = np.isfinite(psi)
            self.image.set_data(colours)
        else:
            self.image.set_data(quantity)
        title = state._title()
        if self.across is not None:
            title += f", {'xyz'[self.across[0]]} = {self.domain.with_unit(self.across[1], 'length')}"
        self.ax.set_title(title)
        if self.style.potential and state._potential is not None and state._potential is not self.potential:
            self.potential = state._potential
            self.draw_potential(state._potential)
        return []

    def in_plane(self, lattice: Any) -> Reals:
        """With a row for each value of the second axis."""
        values: Reals = lattice.astype(float)
        if self.across is not None:
            axis, position = self.across
            place = float(np.interp(position, self.domain.bounds[axis], [0, values.shape[axis] - 1]))
            below, above = (np.moveaxis(values, axis, 0)[int(end)] for end in (np.floor(place), np.ceil(place)))
            values = below if place % 1 == 0 else (1 - place % 1) * below + place % 1 * above
        return values.T

    def draw_potential(self, potential: Potential) -> None:
        remove(self.of_potential)
        heights = self.in_plane(potential.heights)
        (left, right), (bottom, top) = (self.domain.bounds[axis] for axis in self.shown)
        x = np.linspace(left, right, heights.shape[1])
        y = np.linspace(bottom, top, heights.shape[0])
        absorption = self.in_plane(potential.absorption)
        is_wall = np.isposinf(heights)
        veil = np.empty((*heights.shape, 4))
        veil[...] = to_rgba(self.ink)
        veil[..., 3] = 0.2 * np.clip(np.nan_to_num(heights), 0, 1)
        is_absorbing = absorption > 0
        veil[is_absorbing] = to_rgba("tab:green")
        veil[is_absorbing, 3] = 0.1 + 0.3 * absorption[is_absorbing]
        veil[is_wall] = to_rgba(WALL)
        half = [0.5 * (axis[1] - axis[0]) for axis in (x, y)]
        extent = (x[0] - half[0], x[-1] + half[0], y[0] - half[1], y[-1] + half[1])
        self.of_potential.append(self.ax.imshow(veil, origin="lower", extent=extent, aspect=self.ax.get_aspect()))
        finite = np.ma.masked_invalid(heights)
        levels = [level for level in np.arange(0.1, 1, 0.2) if finite.count() and finite.min() < level < finite.max()]
        if levels:
            lines = self.ax.contour(x, y, finite.clip(-0.2, 1.2), levels, colors=self.ink, linewidths=0.6, alpha=0.6)
            self.of_potential.append(lines)
