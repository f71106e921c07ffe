"""Evaluates the functions of a basis on arrays, or their derivatives by a `variable`: an axis, or d for time."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._types import Reals


class Term(NamedTuple):
    """`coefficient` times i if it is `imaginary`, times the powers `x` of the coordinates and the power `t` of time."""

    x: tuple[int, ...]
    t: int
    coefficient: Fraction
    imaginary: bool


class Recurrence:
    """For a basis with an order, whose functions have a factor for each axis. Sums of terms would lose digits."""

    def __init__(self, rungs: Sequence[Any], degrees: Sequence[tuple[int, ...]], *, is_heat: bool) -> None:
        self.rungs = [[[float(Fraction(factor)) for factor in pair] for pair in rung] for rung in rungs]
        self.degrees = np.array(degrees)
        # The recurrence raises the degree with x + drift t ∂ₓ, and ∂ₜ is drift Δ/2.
        self.drift = 2 if is_heat else 1j

    def evaluate(self, axes: Sequence[Reals], t: Reals, variable: int | None) -> NDArray[Any]:
        factors = [self.factors(x, t) for x in axes]
        if variable == len(axes):
            return np.asarray(self.drift / 2 * sum(self.product(factors, axis, 2) for axis in range(len(axes))))
        return self.product(factors, variable, 1)

    def factors(self, x: Reals, t: Reals) -> list[list[NDArray[Any]]]:
        """The seeds continued in time, and their first and second derivatives."""
        v = [np.ones_like(self.drift * t)]
        w = [np.zeros_like(v[0])]
        u = [np.zeros_like(v[0])]
        for n, ((a, b), (c, d)) in enumerate(self.rungs):
            v.append(a * (x * v[n] + self.drift * t * w[n]) + b * v[max(n - 1, 0)])
            w.append(c * v[n] + d * w[max(n - 1, 0)])
            u.append(c * w[n] + d * u[max(n - 1, 0)])
        return [v, w, u]

    def product(self, factors: list[list[list[NDArray[Any]]]], along: int | None, order: int) -> NDArray[Any]:
        """With the derivative of that `order` along one axis."""
        product: Any = 1
        for axis, derivatives in enumerate(factors):
            chosen = np.stack(derivatives[order if axis == along else 0], axis=-1)
            product = product * chosen[..., self.degrees[:, axis]]
        return np.asarray(product)


class Sums:
    """For the basis of an operator."""

    def __init__(self, functions: Sequence[Sequence[Term]], *, is_complex: bool) -> None:
        self.functions = functions
        self.dtype = complex if is_complex else float

    def evaluate(self, axes: Sequence[Reals], t: Reals, variable: int | None) -> NDArray[Any]:
        monomials: dict[tuple[int, ...], Any] = {}
        out = np.zeros((len(self.functions), *t.shape), self.dtype)
        for j, terms in enumerate(self.functions):
            for term in terms:
                powers = (*term.x, term.t)
                weight = term.coefficient * (1 if variable is None else powers[variable])
                if not weight:
                    continue
                powers = tuple(n - (k == variable) for k, n in enumerate(powers))
                if powers not in monomials:
                    monomials[powers] = np.prod([x**n for x, n in zip([*axes, t], powers, strict=True)], axis=0)
                out[j] += float(weight) * (1j if term.imaginary else 1) * monomials[powers]
        return np.moveaxis(out, 0, -1)
