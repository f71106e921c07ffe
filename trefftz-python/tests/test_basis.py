"""The exact polynomials."""

import math
from fractions import Fraction

import numpy as np
import pytest
import sympy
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
    printed = command("basis", "-d", 2, "-p", 2, "--seed", "legendre", "--format", "sympy").stdout
    assert f"{tz.basis(2, 2, seed='legendre')}\n" == printed
    printed = command("basis", "-d", 2, "--degree", 5, "--operator", "dt^2 - 9/4*laplace").stdout
    assert f"{tz.basis(2, degree=5, operator='dt^2 - 9/4*laplace')}\n" == printed


X, Y, T = sympy.symbols("x y t")


@pytest.mark.parametrize(
    ("keys", "count", "operator"),
    [
        ({"degree": 5, "equation": "wave"}, 36, lambda u: u.diff(T, 2) - u.diff(X, 2) - u.diff(Y, 2)),
        ({"degree": 5, "operator": "dx*dy"}, 11, lambda u: u.diff(X, Y)),
        (
            {"degree": 4, "operator": "i*dt + dx^2/2 + 3*dy"},
            15,
            lambda u: 1j * u.diff(T) + u.diff(X, 2) / 2 + 3 * u.diff(Y),
        ),
        ({"p": 2, "seed": "chebyshev"}, 15, lambda u: 2j * u.diff(T) + u.diff(X, 2) + u.diff(Y, 2)),
        ({"p": 2, "equation": "heat"}, 15, lambda u: u.diff(T) - u.diff(X, 2) - u.diff(Y, 2)),
    ],
)
def test_sympy_reads_solutions_and_finds_the_same_numbers(keys, count, operator):
    basis = tz.basis(2, **keys)
    functions = [sympy.sympify(b) for b in basis]
    assert len(functions) == count and all(sympy.nsimplify(operator(u)).expand() == 0 for u in functions)
    at = {X: 0.3, Y: -0.7, T: 0.4}
    arguments = [np.full(2, 0.3), -0.7] + [0.4] * any(T in u.free_symbols for u in functions)
    found = [
        basis.values(*arguments),
        *np.moveaxis(basis.gradients(*arguments), -1, 0),
        basis.time_derivatives(*arguments),
    ]
    for numbers, variable in zip(found, [None, X, Y, T], strict=True):
        expected = [complex((u.diff(variable) if variable else u).subs(at)) for u in functions]
        np.testing.assert_allclose(numbers[1], expected, 1e-13, 1e-14)


def test_operators_are_refused_as_by_the_macro():
    with pytest.raises(ValueError, match="no polynomial solutions"):
        tz.basis(2, degree=3, operator="laplace + 1")
    with pytest.raises(ValueError, match="no t"):
        tz.basis(2, degree=3, equation="laplace").values(0.5, t=1)


@pytest.mark.parametrize("arguments", [{"d": 0}, {"p": 99}, {"p": -1}, {"seed": "hermite"}])
def test_refusals(arguments):
    with pytest.raises(ValueError, match=next(iter(arguments))):
        tz.basis(**{"d": 2, "p": 2, **arguments})
