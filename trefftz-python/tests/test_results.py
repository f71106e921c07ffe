"""Values, gradients, streams, restarts and saved files."""

import pickle
import zipfile
from pathlib import Path

import numpy as np
import pytest
import trefftz as tz
from support import FIXED, ROOT, line, packet

DATA = Path(__file__).with_name("data")
WAVE = "exp(i*(x + 2*y - 2.5*t))"


def wave(x, y, t):
    return np.exp(1j * (x + 2 * y - 2.5 * t))


def solve_wave(mesh, **keys):
    problem = tz.Problem(mesh, exact=WAVE, boundary={"default": {"dirichlet": "exact"}})
    return tz.solve(problem, [0, 0.05, 0.1], **{"p": 5, "steps": 4, **keys})


def test_values_and_gradients_broadcast():
    result = solve_wave(tz.Mesh.grid([(-1, 1), (-1, 1)], 4, inside="hypot(x, y) < 1"))
    x, y, t = np.linspace(-1.2, 1.2, 7), np.linspace(-1.1, 1.1, 5)[:, None], result.times[:, None, None]
    exact = np.where(np.hypot(x, y) < 1, wave(x, y, t), np.nan)
    np.testing.assert_allclose(result.psi(x, y, t=t), exact, atol=1e-6)
    np.testing.assert_allclose(result.gradient(x, y, t), [1j * exact, 2j * exact], atol=1e-4)
    np.testing.assert_equal(result[1].gradient(x, y), result.gradient(x, y, t=np.float32(0.05)))
    assert isinstance(result.psi(0, 0), complex) and result.gradient(0, 0).shape == (2,)
    assert result.psi([], []).shape == (0,) and np.isnan(result.psi([np.nan, np.inf], 0)).all()
    many = np.random.default_rng(1).uniform(-0.7, 0.7, (2, 250_000))
    np.testing.assert_allclose(result.psi(*many), wave(*many, 0.1), atol=1e-6)
    with pytest.raises(ValueError, match="not kept at t = 0.06; .* 0.05"):
        result.psi(0, 0, t=0.06)
    with pytest.raises(ValueError, match="2 dimension"):
        result.psi(0)


def test_the_accuracy_holds_at_each_time():
    times = [0.1, 0.77, 1.5]
    result = tz.solve(tz.Problem(tz.Mesh.grid([(-12, 16)]), lambda x: packet(x, 0)), times, accuracy=1e-7)
    x = np.linspace(-12, 16, 2801)
    assert list(result.times) == list(result.series["t"]) == times
    for state in result:
        assert np.sqrt(0.01 * np.sum(abs(state.psi(x) - packet(x, state.t)) ** 2)) < 1e-7 * np.pi**0.25


def test_a_column_may_be_named_without_its_unit():
    series = tz.solve(line(units="atomic"), [0.1], **FIXED).series
    assert series["energy"] is series["energy (hartree)"]
    with pytest.raises(KeyError, match="mean_x"):
        series["position"]


def test_a_generator_yields_what_a_result_keeps():
    times = np.linspace(0, 0.5, 24)
    result = tz.solve(line(potential="x*t"), times, **FIXED)
    for k, state in enumerate(tz.evolve(line(potential="x*t"), times, **FIXED)):
        assert (state.t, state.psi(0.3)) == (times[k], result[k].psi(0.3))
        assert state.observables == {name: values[k] for name, values in result.series.items()}
    assert k == 23


def test_a_generator_does_not_run_ahead():
    reached = []

    def data(x, t):
        reached.append(t)
        return 0

    problem = line(boundary={"xmax": {"neumann": data}})
    states = tz.evolve(problem, np.linspace(0, 1, 201), p=3, steps=200)
    next(states)
    reached.clear()
    tz.solve(line(), [1], p=6, steps=2000)
    assert max(reached, default=0) < 0.05
    states.close()


def test_a_state_starts_another_run_at_its_time():
    problem = line(potential="x*sin(3*t)")
    whole = tz.solve(problem, [0.5, 1], p=5, steps=40)
    rest = tz.solve(problem.replace(initial=whole[0]), [1], p=5, steps=20)
    x = np.linspace(-4, 4, 30)
    np.testing.assert_allclose(rest.psi(x), whole.psi(x), atol=1e-8)
    assert tz.solve(problem.replace(initial=whole[0]), [0, 0.1], start=0, **FIXED).times[0] == 0
    with pytest.raises(ValueError, match="1 dimension"):
        tz.Problem(tz.Mesh.grid([(0, 1), (0, 1)]), whole[0])


def test_an_eigenstate_only_turns():
    disc = tz.Problem(tz.Mesh.grid([(-1, 1), (-1, 1)], inside="hypot(x, y) < 1"))
    states = tz.eigenstates(disc, 2, accuracy=1e-8)
    np.testing.assert_allclose(states.energies, np.array([2.404825557695773, *[3.831705970207512] * 2]) ** 2 / 2, 1e-8)
    result = tz.solve(disc.replace(initial=states[0]), [0.3], accuracy=1e-4)
    assert abs(result.psi(0.2, 0.1) - states[0].psi(0.2, 0.1) * np.exp(-0.3j * states.energies[0])) < 3e-4


MESHES = {
    "cut": lambda: tz.Mesh.grid([(-1, 1), (-1, 1)], 3, inside="0.3 < hypot(x, y) < 1"),
    "moving": lambda: tz.Mesh.grid([(-1, 1), (-1, 1)], 2, refine_where="x < 20*t - 1"),
    "curved": lambda: tz.Mesh.from_gmsh(ROOT / "examples/problems/stadium.msh"),
    "polygons": lambda: tz.Mesh.from_arrays(
        [(-1, -1), (1, -1), (1, 1), (0, 0.2), (-1, 1)], [[0, 1, 2, 3, 4], [2, 4, 3]]
    ),
    "tetrahedra": lambda: tz.Mesh.grid([(-1, 1), (-1, 1), (-0.2, 0.3)], 1, shape="simplex"),
    "ball": lambda: tz.Mesh.grid([(-1, 1)] * 3, 2, inside="x^2 + y^2 + z^2 < 0.9"),
}


@pytest.mark.filterwarnings("ignore::trefftz.TrefftzWarning")
@pytest.mark.parametrize("kind", MESHES)
def test_a_saved_result_is_the_same_to_the_last_bit(kind):
    mesh = MESHES[kind]()
    result = solve_wave(mesh, p=2)
    result.save("run.npz")
    axes = [np.linspace(-1.25, 1.25, 21 if mesh.dimension == 3 else 81)] * mesh.dimension
    points = [x[..., None] for x in np.meshgrid(*axes)]
    for other in (tz.load("run.npz"), pickle.loads(pickle.dumps(result))):
        np.testing.assert_equal(other.psi(*points, t=other.times), result.psi(*points, t=result.times))
        np.testing.assert_equal(other.gradient(*points), result.gradient(*points))
        np.testing.assert_equal(other.series, result.series)
        assert (other.summary, repr(other), other[1].observables) == (
            result.summary,
            repr(result),
            result[1].observables,
        )
    with np.load("run.npz", allow_pickle=False) as arrays:
        assert arrays["format_version"] == 1 and all(arrays[name].dtype != object for name in arrays)


def test_levels_and_single_states_are_saved():
    states = tz.eigenstates(line(potential="x^2/2"), 2, near=3.1, p=5)
    states.save("levels")
    states[1].save("one.npz")
    assert list(tz.load("levels").energies) == list(states.energies)
    assert repr(tz.load("one.npz")) == repr(states[1]) == "<trefftz.State in 1D: level 3, E = 3.5>"
    assert tz.load("one.npz").psi(0.4) == states[1].psi(0.4)


@pytest.mark.parametrize("kind", ["cut", "curved", "polygons"])
def test_files_of_version_1_open(kind):
    """Each is `solve_wave` with p = 3, so it holds that wave about as well as its indicator says."""
    result = tz.load(DATA / f"result-1-{kind}.npz")
    assert list(result.times) == list(result.series["t"]) == [0, 0.05, 0.1]
    x, y = np.random.default_rng(2).uniform(0.3, 0.6, (2, 50))
    np.testing.assert_allclose(result.psi(x, y, t=0.05), wave(x, y, 0.05), atol=3 * result.summary["error_indicator"])
    assert np.isnan(result.psi(0, 5)) and result.plot().collections


def test_levels_of_version_1_open():
    states = tz.load(DATA / "eigenstates-1.npz")
    np.testing.assert_allclose(states.energies, [0.5, 1.5], rtol=1e-6)
    assert abs(states[0].psi(1) - np.exp(-0.5) / np.pi**0.25) < 1e-3
    assert len(states.plot().figure.axes) == 2


def test_a_damaged_file_is_refused():
    solve_wave(MESHES["cut"](), p=3).save("run.npz")
    with np.load("run.npz") as file:
        arrays = dict(file)

    def refusal(**changes):
        np.savez("bad.npz", **{name: value for name, value in {**arrays, **changes}.items() if value is not None})
        with pytest.raises(ValueError) as caught:
            tz.load("bad.npz")
        return str(caught.value)

    assert "upgrade" in refusal(format_version=2)
    assert "numpy.load" in refusal(header=None)
    for name in ("header", "counts_0", "reals_0", "coefficients_1", "times", "series"):
        assert "damaged" in refusal(**{name: np.ravel(arrays[name])[:-1]})
    assert "damaged" in refusal(walls=np.array([{}], dtype=object))
    random = np.random.default_rng(3)
    for _ in range(50):
        counts = arrays["counts_0"].copy()
        counts[random.integers(len(counts))] = random.choice([-1, 2**40])
        assert "damaged" in refusal(counts_0=counts)
    Path("short.npz").write_bytes(Path("run.npz").read_bytes()[:-40])
    assert not zipfile.is_zipfile("short.npz")
    with pytest.raises(ValueError, match="cut short"):
        tz.load("short.npz")
