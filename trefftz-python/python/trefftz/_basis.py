"""The exact Trefftz polynomials."""

import importlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._evaluation import Recurrence, Sums, Term
from ._keys import whole
from ._state import as_reals
from ._types import Reals


@dataclass(frozen=True, repr=False)
class Polynomial:
    """One function of a basis. It prints as SymPy reads it, and as `trefftz basis --format sympy` does."""

    text: str
    terms: tuple[Term, ...]
    # Of its seed along each axis.
    degrees: tuple[int, ...]

    def __repr__(self) -> str:
        return self.text

    def _sympy_(self) -> Any:
        """For `sympy.sympify`."""
        return importlib.import_module("sympy").sympify(self.text)


class Basis(Sequence[Polynomial]):
    """A sequence of exact polynomials, in the order of the macro `trefftz_basis!`."""

    def __init__(self, found: Mapping[str, Any], arguments: Mapping[str, Any]) -> None:
        self._d = found["d"]
        self._has_time = found.get("has_time", True)
        self._arguments = ", ".join(f"{name}={value!r}" for name, value in arguments.items() if value is not None)
        self._functions = [
            Polynomial(
                function["text"],
                tuple(Term(tuple(x), t, Fraction(size), imaginary) for x, t, size, imaginary in function["terms"]),
                tuple(function["degrees"]),
            )
            for function in found["functions"]
        ]
        self._evaluator: Recurrence | Sums
        if "rungs" in found:
            degrees = [function.degrees for function in self._functions]
            self._evaluator = Recurrence(found["rungs"], degrees, is_heat=arguments["equation"] == "heat")
        else:
            self._evaluator = Sums([function.terms for function in self._functions], is_complex=found["is_complex"])

    def values(self, *coordinates: ArrayLike, t: ArrayLike | None = None) -> NDArray[Any]:
        """At x, y, … and t, which broadcast. Without `dt` there is no t. The functions run along a new last axis."""
        return self._evaluator.evaluate(*self._broadcast(coordinates, t), None)

    def gradients(self, *coordinates: ArrayLike, t: ArrayLike | None = None) -> NDArray[Any]:
        """As `values`, with one more last axis for the derivatives along x, y, …."""
        axes, time = self._broadcast(coordinates, t)
        return np.stack([self._evaluator.evaluate(axes, time, axis) for axis in range(self._d)], axis=-1)

    def time_derivatives(self, *coordinates: ArrayLike, t: ArrayLike | None = None) -> NDArray[Any]:
        """As `values`."""
        return self._evaluator.evaluate(*self._broadcast(coordinates, t), self._d)

    def _broadcast(self, coordinates: Sequence[ArrayLike], t: ArrayLike | None) -> tuple[list[Reals], Reals]:
        given = [*coordinates] if t is None else [*coordinates, t]
        if len(given) != self._d + self._has_time or (t is not None and not self._has_time):
            time = "and t" if self._has_time else "and no t"
            raise ValueError(f"the basis needs {self._d} coordinate(s) {time}, and has got {len(given)} argument(s)")
        arrays = np.broadcast_arrays(*(as_reals(x) for x in given))
        return list(arrays[: self._d]), arrays[-1] if self._has_time else np.zeros_like(arrays[0])

    @overload
    def __getitem__(self, index: int) -> Polynomial: ...
    @overload
    def __getitem__(self, index: slice) -> list[Polynomial]: ...
    def __getitem__(self, index: int | slice) -> Polynomial | list[Polynomial]:
        return self._functions[index]

    def __len__(self) -> int:
        return len(self._functions)

    def __str__(self) -> str:
        return "\n".join(f"b{j} = {function}" for j, function in enumerate(self._functions))

    def __repr__(self) -> str:
        return f"<trefftz.Basis of {len(self)} polynomials: {self._arguments}>"


def basis(
    d: int | None = None,
    p: int | None = None,
    *,
    degree: int | None = None,
    operator: str | None = None,
    equation: str | None = None,
    seed: str = "monomial",
) -> Basis:
    """The polynomials of degree up to 2p in d space dimensions that solve i ∂ψ/∂t + Δψ/2 = 0, or the heat equation.

    At t = 0 they are products of the `seed`: "monomial", "legendre" or "chebyshev".

    With a total `degree` in place of `p`, they solve any `operator` with constant coefficients, or the `equation`
    "wave" or "laplace". An operator without `laplace` needs no d.

    >>> print(basis(1, 1))
    b0 = 1
    b1 = x
    b2 = x**2 + I*t
    >>> basis(2, 3).values(np.zeros(5), 0.5, t=0.1).shape
    (5, 28)
    >>> basis(operator="dt + dx^3", degree=3)[-1]
    x**3 - 6*t
    """
    if not isinstance(operator, str | None):
        raise TypeError(f"operator cannot be {type(operator).__name__}; give its text, as in str(operator)")
    sizes = {"d": d, "p": p, "degree": degree}
    d, p, degree = (None if size is None else whole(size, name, 0, 10**9) for name, size in sizes.items())
    equation = equation.lower() if isinstance(equation, str) else equation
    found = json.loads(_native.basis(d, p, degree, seed, equation, operator))
    shown = {**sizes, "operator": operator, "equation": equation, "seed": None if seed == "monomial" else seed}
    return Basis(found, shown)
