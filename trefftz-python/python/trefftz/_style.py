"""The choices of a picture."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from ._state import State
from ._types import Complexes, Reals

LABELS = {"density": "|ψ|²", "phase": "arg ψ", "real": "Re ψ", "imaginary": "Im ψ"}


@dataclass
class Style:
    show: str = "density"
    scale: str = "linear"
    # The powers of ten of |ψ|² that a logarithmic scale spans.
    decades: float = 6
    # The greatest |ψ| on the scale.
    amplitude: float | None = None
    zoom: Any = None
    slice: Mapping[str, float] | None = None
    cmap: Any = None
    colorbar: bool = True
    potential: bool = True
    # Of the curve in 1D.
    label: str | None = None
    color: Any = None

    @classmethod
    def of(cls, state: State, keys: Mapping[str, Any]) -> "Style":
        known = [field.name for field in fields(cls)]
        if unknown := [key for key in keys if key not in known]:
            raise TypeError(f"{unknown[0]} is no key of a picture; the choices are {', '.join(known)}")
        defaults = {
            "show": "density" if state._level is None else "real",
            "scale": "log" if "decades" in keys else "linear",
        }
        style = cls(**{**defaults, **keys})
        if style.scale == "log" and "show" not in keys:
            style.show = "density"
        style.check(state.dimension)
        style.zoom = np.array(state._domain.bounds if style.zoom is None else style.zoom, dtype=float).reshape(-1, 2)
        if len(style.zoom) != state.dimension or not np.all(np.isfinite(style.zoom) & (np.diff(style.zoom) > 0)):
            raise ValueError("zoom needs (low, high) for each axis of the mesh")
        return style

    def check(self, dimension: int) -> None:
        if self.show not in LABELS:
            raise ValueError(f"show is {self.show!r}; the choices are {', '.join(LABELS)}")
        if self.scale not in ("linear", "log") or (self.is_log and self.show in ("real", "imaginary")):
            raise ValueError('scale must be "linear", or for the density and the phase "log"')
        if not 0 < self.decades <= 30 or not (self.amplitude is None or 0 < self.amplitude < np.inf):
            raise ValueError("amplitude must be positive, and decades from above 0 to 30")
        if dimension > 1 and not (self.label is None and self.color is None):
            raise ValueError("label and color are those of a curve in 1D; give a cmap")
        is_plane = isinstance(self.slice, Mapping) and len(self.slice) == 1 and set(self.slice) <= set("xyz")
        if self.slice is not None and not (dimension == 3 and is_plane):
            raise ValueError('a slice needs 3 dimensions, and one axis with its coordinate, as in slice={"z": 0.5}')

    @property
    def is_log(self) -> bool:
        return self.scale == "log"

    @property
    def is_signed(self) -> bool:
        return self.show in ("real", "imaginary")

    def quantity(self, psi: Complexes) -> Reals:
        """With the phase, this is the density."""
        quantity: Reals = {"real": psi.real, "imaginary": psi.imag}.get(self.show, np.abs(psi) ** 2)
        return quantity

    def limits(self, psi: Complexes) -> tuple[float, float]:
        """Of that quantity, for these values."""
        amplitude = self.amplitude or float(np.nan_to_num(np.abs(psi)).max()) or 1.0
        if self.is_signed:
            return -amplitude, amplitude
        return amplitude**2 * 10.0**-self.decades if self.is_log else 0.0, amplitude**2
