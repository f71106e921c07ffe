"""A state in 1D, as a curve before V."""

from collections.abc import Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize

from ._backdrop import Potential
from ._state import State
from ._style import LABELS, Style

SAMPLES = 1601
GREY = "0.45"


class Curve:
    """Its scales suit all of the `states`."""

    def __init__(self, states: Sequence[State], ax: Axes, style: Style) -> None:
        self.ax = ax
        self.style = style
        self.domain = states[0]._domain
        self.x = np.linspace(style.zoom[0, 0], style.zoom[0, 1], SAMPLES)
        low, high = max((style.limits(state.psi(self.x)) for state in states), key=lambda limits: limits[1])
        # A curve that is there already must stay in view.
        if ax.lines:
            low, high = min(low, ax.get_ylim()[0] / 1.05), max(high, ax.get_ylim()[1] / 1.05)
        ax.set(xlabel=self.domain.label("x", "length"), ylabel=LABELS[style.show if style.is_signed else "density"])
        ax.set(yscale=style.scale, xlim=style.zoom[0], ylim=(low if style.is_log else 1.05 * low, 1.05 * high))
        color = "black" if style.show == "phase" and style.color is None else style.color
        (self.line,) = ax.plot(self.x, np.full(SAMPLES, np.nan), color=color, label=style.label, zorder=3)
        self.phases = ScalarMappable(Normalize(-np.pi, np.pi), style.cmap or matplotlib.colormaps["hsv"])
        self.of_state: list[Artist] = []
        self.of_potential: list[Artist] = []
        self.potential: Potential | None = None
        potentials = [state._potential for state in states if state._potential is not None and style.potential]
        self.beside = self.axes_for(potentials) if potentials else None
        if style.show == "phase" and style.colorbar:
            ax.figure.colorbar(self.phases, ax=ax, label=LABELS["phase"], location="bottom", fraction=0.05)
        for wall in self.domain.walls:
            ax.axvline(wall[0, 0], color="black", linewidth=3)
        for _, position in self.domain.sheets if style.potential else []:
            ax.axvline(position, color=GREY, linestyle="--")

    def axes_for(self, potentials: list[Potential]) -> Axes:
        low = min(potential.limits[0] for potential in potentials)
        high = max(potential.limits[1] for potential in potentials)
        beside = self.ax.twinx()
        beside.set_ylim(low - 0.02 * (high - low), high + 0.1 * (high - low))
        beside.set_ylabel(self.domain.label("V", "energy"), color=GREY)
        beside.tick_params(axis="y", colors=GREY)
        self.ax.figure.sca(self.ax)
        return beside

    def draw(self, state: State) -> list[Artist]:
        psi = state.psi(self.x)
        heights = self.style.quantity(psi)
        self.line.set_ydata(heights)
        self.ax.set_title(state._title())
        remove(self.of_state)
        if self.style.show == "phase":
            colours: Any = self.phases.to_rgba(np.nan_to_num(np.angle(psi)))
            self.of_state.append(self.ax.vlines(self.x, self.ax.get_ylim()[0], np.nan_to_num(heights), colours))
        if self.beside is not None and state._potential is not None and state._potential is not self.potential:
            self.potential = state._potential
            self.draw_potential(self.beside, state._potential)
        return []

    def draw_potential(self, ax: Axes, potential: Potential) -> None:
        remove(self.of_potential)
        (start, end), (low, high) = self.domain.bounds[0], potential.limits
        x = np.linspace(start, end, len(potential.heights))
        bottom, top = ax.get_ylim()
        v = np.clip(low + (high - low) * potential.heights.astype(float), 2 * bottom - top, 2 * top - bottom)
        self.of_potential += ax.plot(x, v, color=GREY, linewidth=1, scalex=False)
        self.of_potential.append(ax.fill_between(x, bottom, v, color=GREY, alpha=0.15, linewidth=0))
        if potential.absorption.any():
            absorbed = bottom + (top - bottom) * potential.absorption.astype(float)
            self.of_potential.append(ax.fill_between(x, bottom, absorbed, color="tab:red", alpha=0.12, linewidth=0))


def remove(artists: list[Artist]) -> None:
    while artists:
        artists.pop().remove()
