"""A user's function of coordinate arrays. `src/function.rs` calls it, and turns here for all that is not plain."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ._signature import prepared, takes_time
from ._types import Complexes

# What Python and NumPy say when an array stands where a number must.
SCALAR_COMPLAINTS = (
    "truth value of an array",
    "arrays can be converted to Python scalars",
    "arrays can be converted to a scalar index",
    "not numpy.ndarray",
    "unhashable type: 'numpy.ndarray'",
    "numpy.ndarray doesn't define",
)
# The weights of the central difference of order 6, for 1, 2 and 3 steps.
DIFFERENCE = (3 / 4, -3 / 20, 1 / 60)


class Function:
    """A function under a `key` of the problem. `step` is that of its finite differences."""

    def __init__(self, function: Callable[..., Any], key: str, dimension: int, step: float = np.nan) -> None:
        self.callable = prepared(function, dimension)
        self.key = key
        self.dimension = dimension
        self.takes_time = takes_time(self.callable, key, dimension)
        self.step = step

    def explain(self, error: BaseException) -> None:
        """Raises a clearer error if this one means that the function cannot take arrays."""
        if type(error) in (TypeError, ValueError) and any(words in str(error) for words in SCALAR_COMPLAINTS):
            raise ValueError(
                f"{self.key}: the function cannot take arrays, and it is called with many points at once\n"
                "  help: write np.exp for math.exp and np.where for `if`, or wrap it in np.vectorize(f, otypes=[float])"
            ) from error

    def as_values(self, returned: object, count: int) -> Complexes:
        """One value for each of so many points."""
        try:
            values = np.asarray(returned)
            if values.dtype.kind not in "biufcO" or returned is None:
                raise TypeError
            values = values.astype(np.complex128)
        except (TypeError, ValueError):
            raise ValueError(
                f"{self.key}: the function returned {type(returned).__name__}, and not numbers\n"
                "  help: return a number, or an array of the shape of x"
            ) from None
        if values.shape not in ((), (count,)):
            raise ValueError(
                f"{self.key}: the function returned an array of shape {values.shape} for {count} points\n"
                "  help: return one value for each point; the coordinates are flat arrays"
            )
        if isinstance(returned, np.ma.MaskedArray):
            values = np.where(np.ma.getmaskarray(returned), np.nan, values)
        return np.full(count, values, dtype=np.complex128)

    def evaluate(self, arguments: list[Any]) -> Complexes:
        try:
            returned = self.callable(*arguments)
        except Exception as error:
            self.explain(error)
            raise
        return self.as_values(returned, len(arguments[0]))

    def check_pointwise(self, arguments: tuple[Any, ...], values: Complexes) -> bool:
        """Refuses a function whose `values` change when it gets fewer points. Tells whether they could show that."""
        sizes = np.where(np.isfinite(values), np.abs(values), 0)
        if len(values) < 8 or not sizes.any():
            return False
        # The largest comes first, as np.vectorize takes its type from there.
        chosen = np.array([sizes.argmax(), 1, len(values) // 3, len(values) - 2])
        again = self.evaluate([x[chosen] for x in arguments[: self.dimension]] + list(arguments[self.dimension :]))
        if np.any(np.abs(again - values[chosen]) > 1e-5 * sizes.max()):
            raise ValueError(
                f"{self.key}: the function's value at a point depends on the other points in the arrays, or on chance\n"
                "  help: take no sum, norm or maximum over the arrays; use np.hypot for a distance, and normalize=True;"
                " give np.vectorize its otypes"
            )
        return True

    def gradients(self, arguments: tuple[Any, ...]) -> Complexes:
        """Each point's derivatives in turn."""
        gradients = np.zeros((len(arguments[0]), self.dimension), dtype=np.complex128)
        shifts = self.step * np.array([1, 2, 3, -1, -2, -3])
        for axis in range(self.dimension):
            shifted = [np.add.outer(shifts * (k == axis), arguments[k]).ravel() for k in range(self.dimension)]
            ahead, behind = self.evaluate([*shifted, *arguments[self.dimension :]]).reshape(2, 3, -1)
            gradients[:, axis] = np.dot(DIFFERENCE, ahead - behind) / self.step
        return gradients.ravel()


class Component:
    """One component of a function that returns a vector."""

    def __init__(self, function: Callable[..., Any], key: str, axis: int, dimension: int) -> None:
        self.__wrapped__ = prepared(function, dimension, outputs=dimension)
        self.key = key
        self.axis = axis
        self.dimension = dimension

    def __call__(self, *arguments: object) -> object:
        vector = self.__wrapped__(*arguments)
        is_array = isinstance(vector, np.ndarray) and vector.ndim == 2
        if not (is_array or isinstance(vector, tuple | list)) or len(vector) != self.dimension:
            raise ValueError(
                f"{self.key}: the function did not return {self.dimension} components\n"
                "  help: return a tuple with one for each axis, or give a list of functions"
            )
        return vector[self.axis]
