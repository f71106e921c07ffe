"""Functions and arrays as fields."""

import functools
import math

import numpy as np
import pytest
import trefftz as tz
from support import FIXED, line, packet

X = np.linspace(-3, 3, 25)


def final(problem, **keys):
    return tz.solve(problem, [0.3], **{**FIXED, **keys}).psi(X)


@pytest.mark.parametrize(
    ("key", "function", "expression"),
    [
        ("initial", lambda x: np.exp(1j * x - x**2), "exp(i*x - x^2)"),
        ("initial", lambda x, t: np.exp(-(x**2) + t), "exp(-x^2)"),
        ("potential", lambda x, t: x * math.sin(t), "x*sin(t)"),
        ("potential", lambda x, t=0: x * t, "x*t"),
        ("potential", lambda x, a=3: a * x, "3*x"),
        ("potential", lambda x: 2, "2"),
        ("potential", lambda x, t: t, "t"),
        ("potential", lambda x: x > 1, "x > 1"),
        ("potential", lambda x: list(-0.1j * x**2), "-0.1*i*x^2"),
        ("potential", lambda x: np.where(abs(x) > 8, np.inf, 0), "if(abs(x) > 8, inf, 0)"),
        ("potential", lambda x: np.cos(x[::-1])[::-1], "cos(x)"),
        ("potential", lambda x: np.multiply(x, x, out=x), "x^2"),
        ("potential", np.sin, "sin(x)"),
        ("potential", np.vectorize(lambda x, t: math.sin(x + t)), "sin(x + t)"),
        ("potential", functools.partial(lambda a, x: a * x, 2), "2*x"),
        ("potential", 1 - 2j, "1 - 2*i"),
        ("potential", np.float32(0.5), "0.5"),
        ("mass", lambda x: 1 + x**2 / 50, "1 + x^2/50"),
        ("vector_potential", [lambda x, t: t * x / 5], ["t*x/5"]),
        ("potential", np.linspace(-10, 10, 11), "x"),
        ("potential", np.arange(-10, 11, dtype=">i2")[::-1], "-x"),
        ("potential", {"file": [[-10, 0], [-1, 9], [0, 10], [10, 20]]}, "x + 10"),
        ("potential", {"file": {"x": [-10, 0, 4, 10], "V": [-10, 0, 4, 10]}, "factor": 2}, "2*x"),
        ("mass", np.linspace(1, 3, 9), "2 + x/10"),
        ("vector_potential", [np.linspace(-1, 1, 9)], ["x/10"]),
    ],
)
def test_a_field_equals_its_expression(key, function, expression):
    np.testing.assert_allclose(final(line(**{key: function})), final(line(**{key: expression})), atol=1e-8)


def test_fields_in_two_dimensions():
    mesh = tz.Mesh.grid([(-4, 4), (-5, 5)], 4)
    x, y = np.meshgrid(np.linspace(-4, 4, 5), np.linspace(-5, 5, 7), indexing="ij")
    given = tz.Problem(mesh, "exp(-(x^2 + y^2)/2)", potential="x + y/2", vector_potential=["-y/3", "x/3"])
    others = given.replace(potential=x + y / 2, vector_potential=lambda x, y: (-y / 3, x / 3))
    ours, theirs = (tz.solve(problem, [0.2], **FIXED).psi(X, 0.3) for problem in (others, given))
    np.testing.assert_allclose(ours, theirs, atol=1e-9)


@pytest.mark.parametrize("condition", [{"dirichlet": packet}, {"neumann": "exact"}, {"robin": "exact", "theta": 2}])
def test_an_exact_solution_gives_data_and_errors(condition):
    problem = tz.Problem(tz.Mesh.grid([(-1, 2)]), exact=packet, boundary={"default": condition})
    result = tz.solve(problem, [0.5, 1], accuracy=1e-8)
    assert result.summary["l2_error"] < 2e-8
    assert abs(result.psi(0.7, t=0.5) - packet(0.7, 0.5)) < 1e-7


def test_choices_and_columns_take_functions():
    def solve(where, p, f):
        mesh = tz.Mesh.grid([(-10, 10)], 20, refine_where=where)
        return tz.solve(line().replace(mesh=mesh), [0.3], steps=10, p=p, expectation={"f": f}, probability={"a": where})

    ours = solve(lambda x: x > 0, lambda x: np.where(x > 0, 3, 4), lambda x, t: t * x**2)
    theirs = solve("x > 0", "if(x > 0, 3, 4)", "t*x^2")
    assert ours.summary["dofs"] == theirs.summary["dofs"]
    for name in ("expectation_f_re", "probability_a"):
        np.testing.assert_allclose(ours.series[name], theirs.series[name], rtol=1e-10)


@pytest.mark.parametrize("shape", ["box", "simplex"])
def test_a_call_serves_many_cells(shape):
    sizes = []

    def potential(x, y, t):
        assert x.dtype == float and x.shape == y.shape and isinstance(t, float)
        sizes.append(x.size)
        return x * t

    mesh = tz.Mesh.grid([(-5, 5), (-5, 5)], 18, shape=shape)
    result = tz.solve(tz.Problem(mesh, "exp(-(x^2 + y^2)/2)", potential=potential), [0.1], p=2, steps=40)
    assert len(sizes) < result.summary["cells"] * result.summary["steps"] / 2


@pytest.mark.parametrize(
    ("function", "words"),
    [
        (lambda x: math.exp(x), "cannot take arrays"),
        (lambda x: 1 if x > 0 else 0, "cannot take arrays"),
        (lambda x: max(x, 0), "cannot take arrays"),
        (lambda x: x[:-1], "shape"),
        (lambda x: x[:, None], "shape"),
        (lambda x: np.ones(1), "shape"),
        (lambda x: None, "NoneType"),
        (lambda x: "x", "not numbers"),
        (lambda x: np.sqrt(x), "not finite at x"),
        (lambda x: np.ma.sqrt(x), "not finite at x"),
        (lambda x: np.linalg.norm(x), "other points"),
        (lambda x: np.exp(-(x**2)) / np.exp(-(x**2)).sum(), "other points"),
        (lambda: 0, "write it as f"),
        (lambda t: t, "write it as f"),
        (lambda x, y: y, "no axis y"),
        (lambda x, y, t: y, "write it as f"),
    ],
)
@pytest.mark.parametrize("key", ["initial", "potential"])
def test_a_bad_function_is_named(key, function, words):
    with pytest.raises(ValueError, match=f"(?s)equation.{key}: .*{words}"):
        final(line(**{key: function}))


@pytest.mark.parametrize("call", [1, 2, 7, 30, 400, 700])
@pytest.mark.parametrize("error", [KeyError("mine"), ValueError("mine"), KeyboardInterrupt()])
def test_its_own_exception_arrives_from_any_call(call, error):
    calls = []

    def potential(x, t):
        calls.append(t)
        if len(calls) == call:
            raise error
        return x * t

    with pytest.raises(type(error)) as caught:
        final(line(potential=potential))
    assert caught.value is error
    assert caught.traceback[-1].name == "potential"
    assert len(calls) == call


@pytest.mark.parametrize(
    ("potential", "words"),
    [
        (lambda x: np.where(x > 0.37, 5, 0), "jump"),
        (lambda x: 500 * np.exp(-(((x - 0.37) / 0.004) ** 2)), "feature only"),
        (lambda x, t: 50 * x * np.exp(-(((t - 0.1537) / 3e-4) ** 2)), "lasts only"),
    ],
)
def test_what_the_samples_miss_is_warned_of(potential, words):
    with pytest.warns(tz.TrefftzWarning) as caught:
        final(line(potential=potential))
    assert any(words in str(warning.message) for warning in caught)


def test_where_no_function_can_stand():
    with pytest.raises(ValueError, match="mesh.inside: .*\n.*expression"):
        tz.Mesh.grid([(0, 1)], inside=lambda x: x < 0.5)
    with pytest.raises(ValueError, match="define.f: this cannot be a function"):
        line(define={"f": np.sin})


def test_resuming_tells_functions_apart():
    def solve(a, end, **keys):
        return tz.solve(line(potential=lambda x: a * x), [end], p=4, steps=round(end * 40), out="out", **keys)

    solve(1, 0.25)
    with pytest.raises(ValueError, match="checksum of equation.potential"):
        solve(2, 0.5, resume=True)
    resumed = solve(1, 0.5, resume=True)
    np.testing.assert_allclose(resumed.psi(X), solve(1, 0.5, overwrite=True).psi(X), atol=1e-10)


LINE = tz.Mesh.grid([(-8, 8)], 16)


def test_vectorize_does_not_cut_values_to_integers():
    def energy(potential):
        problem = tz.Problem(LINE, "exp(-(x - 1)^2/2)", potential=potential, normalize=True)
        return tz.solve(problem, [0.1], p=4, steps=4).series["energy"]

    half_trap = np.vectorize(lambda x: 0 if x < 0 else x * x / 2)
    np.testing.assert_allclose(energy(half_trap), energy("(x > 0)*x^2/2"), 1e-12)
    with pytest.raises(ValueError, match="otypes"):
        energy(lambda x: half_trap(x))


def test_a_polynomial_object_is_a_function():
    states = tz.eigenstates(tz.Problem(LINE, potential=np.poly1d([0.5, 0, 0])), 2, p=5)
    np.testing.assert_allclose(states.energies, [0.5, 1.5], 1e-7)


@pytest.mark.parametrize("potential", [lambda x, *, t=0: x * t, lambda x, time=0: x * time])
def test_the_time_is_found_by_its_name(potential):
    result = tz.solve(tz.Problem(LINE, "exp(-(x - 1)^2/2)", potential=potential), [1], p=5, steps=20)
    assert result.series["mean_x"][-1] == pytest.approx(5 / 6, abs=1e-6)


def test_doubtful_names_of_arguments_warn():
    with pytest.warns(tz.TrefftzWarning, match="omega gets the time"):
        tz.Problem(LINE, potential=lambda x, omega: omega * x)
    with pytest.warns(tz.TrefftzWarning, match="in the order x, y"):
        tz.Problem(tz.Mesh.grid([(0, 1), (0, 1)]), potential=lambda y, x: x)


@pytest.mark.parametrize("place", [0.37, -3.141, 7.77])
def test_a_thin_barrier_is_not_missed_in_silence(place):
    problem = tz.Problem(tz.Mesh.grid([(-20, 20)]), potential=lambda x: 1000 * (abs(x - place) < 0.0025))
    with pytest.warns(tz.TrefftzWarning):
        tz.eigenstates(problem, 1, accuracy=1e-3)


def test_stop_iteration_reaches_the_caller():
    with pytest.raises(StopIteration):
        tz.solve(tz.Problem(LINE, lambda x: next(iter([]))), [1], p=2, steps=1)
