"""What a picture shows beside ψ. It is sampled during the run, as `keep/backdrop.rs` of the driver says."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ._types import Reals


@dataclass(eq=False)
class Domain:
    bounds: list[list[float]]
    # The point through which slices go.
    slice: list[float]
    # The two ends of each piece of a wall.
    walls: Reals
    # The axis and the position of each delta sheet.
    sheets: list[tuple[int, float]]
    units: dict[str, str] | None

    def label(self, name: str, quantity: str) -> str:
        return f"{name} ({self.units[quantity]})" if self.units else name

    def with_unit(self, value: float, quantity: str) -> str:
        return f"{value:.6g} {self.units[quantity]}" if self.units else f"{value:.6g}"


@dataclass(eq=False)
class Potential:
    """On an even lattice over the bounds of the domain, with the first index along x."""

    # From 0 at the lower of the limits to 1 at the higher, which single precision holds in any units.
    heights: NDArray[np.float32]
    # −Im V over its greatest value.
    absorption: NDArray[np.float16]
    limits: list[float]

    @classmethod
    def from_samples(cls, shape: list[int], values: Reals, absorption: Reals, limits: list[float]) -> "Potential":
        low, high = limits
        high = high if high > low else low + (abs(low) or 1.0)
        with np.errstate(all="ignore"):
            heights = np.where(np.isfinite(values), np.clip((values - low) / (high - low), -1e30, 1e30), values)
        absorption = np.nan_to_num(absorption, posinf=0)
        shares = absorption / (absorption.max() or 1)
        return cls(
            heights.reshape(shape, order="F").astype(np.float32),
            shares.reshape(shape, order="F").astype(np.float16),
            [low, high],
        )
