"""The exact polynomials."""

import math
from fractions import Fraction

import numpy as np
import pytest
import trefftz as tz
from support import command


def exactly(polynomial, point, t, axis=None):
    """Its value, or its derivative along an axis, in exact arithmetic."""
    parts = [Fraction(0), Fraction(0)]
    for term in polynomial.terms:
        powers = [n * x ** (n - 1) if k == axis else x**n for k, (x, n) in enumerate(zip(point, term.x, strict=True))]
        parts[term.imaginary] += term.coefficient * math.prod(powers) * t**term.t
    return complex(*parts)


@pytest.mark.parametrize(("d", "p"), [(1, 16), (2, 3), (4, 2)])
@pytest.mark.parametrize("seed", ["monomial", "legendre", "chebyshev"])
@pytest.mark.parametrize("equation", ["schrodinger", "heat"])
def test_arrays_get_the_values_of_the_exact_terms(d, p, seed, equation):
    basis = tz.basis(d, p, seed=seed, equation=equation)
    assert len(basis) == math.comb(2 * p + d, d)
    point, t = [Fraction(7 - 3 * k, 8) for k in range(d)], Fraction(1, 1024)
    arrays = [np.full((2, 3), float(x)) for x in point]
    values, gradients = basis.values(*arrays, t=float(t)), basis.gradients(*arrays, float(t))
    assert values.shape == (2, 3, len(basis)) and np.iscomplexobj(values) == (equation == "schrodinger")
    np.testing.assert_allclose(values[1, 2], [exactly(b, point, t) for b in basis], 1e-12, 1e-13)
    expected = [[exactly(b, point, t, axis) for axis in range(d)] for b in basis]
    np.testing.assert_allclose(gradients[1, 2], expected, 1e-12, 1e-12)


def test_it_prints_as_the_command_does():
    assert f"{tz.basis(2, 2, seed='legendre')}\n" == command("basis", "-d", 2, "-p", 2, "--seed", "legendre").stdout


@pytest.mark.parametrize("arguments", [{"d": 0}, {"p": 99}, {"p": -1}, {"seed": "hermite"}])
def test_refusals(arguments):
    with pytest.raises(ValueError, match=next(iter(arguments))):
        tz.basis(**{"d": 2, "p": 2, **arguments})
