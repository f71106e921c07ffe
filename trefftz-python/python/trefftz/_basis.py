"""The exact Trefftz polynomials."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._keys import whole
from ._state import as_reals


class Term(NamedTuple):
    """`coefficient` times i if it is `imaginary`, times the powers `x` of the coordinates and the power `t` of time."""

    x: tuple[int, ...]
    t: int
    coefficient: Fraction
    imaginary: bool


@dataclass(frozen=True, repr=False)
class Polynomial:
    """One function of a basis. It prints as `trefftz basis` prints it."""

    text: str
    terms: tuple[Term, ...]
    # Of its seed along each axis.
    degrees: tuple[int, ...]

    def __repr__(self) -> str:
        return self.text


class Basis(Sequence[Polynomial]):
    """A sequence of exact polynomials, in the order of the macro `trefftz_basis!`."""

    def __init__(self, d: int, p: int, seed: str, equation: str) -> None:
        found = json.loads(_native.basis(d, p, seed, equation))
        self._d = d
        self._arguments = f"d={d}, p={p}, seed={seed!r}, equation={equation!r}"
        # The recurrence raises the degree with x + drift t ∂ₓ.
        self._drift = 2 if equation.lower() == "heat" else 1j
        self._rungs = [[[float(Fraction(factor)) for factor in pair] for pair in rung] for rung in found["rungs"]]
        self._functions = [
            Polynomial(
                function["text"],
                tuple(Term(tuple(x), t, Fraction(size), imaginary) for x, t, size, imaginary in function["terms"]),
                tuple(function["degrees"]),
            )
            for function in found["functions"]
        ]

    def values(self, *coordinates: ArrayLike, t: ArrayLike | None = None) -> NDArray[Any]:
        """At x, y, … and t, which broadcast. The functions run along a new last axis."""
        return self._product([values for values, _ in self._factors(coordinates, t)])

    def gradients(self, *coordinates: ArrayLike, t: ArrayLike | None = None) -> NDArray[Any]:
        """As `values`, with one more last axis for the derivatives along x, y, …."""
        factors = self._factors(coordinates, t)
        along = [[pair[other == axis] for other, pair in enumerate(factors)] for axis in range(self._d)]
        return np.stack([self._product(chosen) for chosen in along], axis=-1)

    def _factors(
        self, coordinates: Sequence[ArrayLike], t: ArrayLike | None
    ) -> list[tuple[NDArray[Any], NDArray[Any]]]:
        """For each axis, the seeds continued in time and their derivatives. Sums of terms would lose digits."""
        given = [*coordinates] if t is None else [*coordinates, t]
        if len(given) != self._d + 1:
            raise ValueError(f"the basis needs {self._d} coordinate(s) and t, and has got {len(given)} argument(s)")
        *axes, time = np.broadcast_arrays(*(as_reals(x) for x in given))
        factors = []
        for x in axes:
            v = [np.ones_like(self._drift * time)]
            w = [np.zeros_like(v[0])]
            for n, ((a, b), (c, d)) in enumerate(self._rungs):
                v.append(a * (x * v[n] + self._drift * time * w[n]) + b * v[max(n - 1, 0)])
                w.append(c * v[n] + d * w[max(n - 1, 0)])
            factors.append((np.stack(v, axis=-1), np.stack(w, axis=-1)))
        return factors

    def _product(self, factors: list[NDArray[Any]]) -> NDArray[Any]:
        degrees = np.array([function.degrees for function in self._functions])
        product = factors[0][..., degrees[:, 0]]
        for axis in range(1, self._d):
            product *= factors[axis][..., degrees[:, axis]]
        return product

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


def basis(d: int, p: int, *, seed: str = "monomial", equation: str = "schrodinger") -> Basis:
    """The polynomials of degree up to 2p in d space dimensions that solve i ∂ψ/∂t + Δψ/2 = 0, or the heat equation.

    At t = 0 they are products of the `seed`: "monomial", "legendre" or "chebyshev".

    >>> print(basis(1, 1))
    b0 = 1
    b1 = x
    b2 = x^2 + i t
    >>> basis(2, 3).values(np.zeros(5), 0.5, t=0.1).shape
    (5, 28)
    """
    return Basis(whole(d, "d", 0, 10**6), whole(p, "p", 0, 10**6), seed, equation)
