"""What `plot` and `animate` draw."""

import matplotlib.pyplot as plt
import numpy as np
import pytest
import trefftz as tz
from matplotlib.animation import Animation
from matplotlib.contour import ContourSet
from PIL import Image
from support import FIXED, line


@pytest.fixture(autouse=True)
def closing_figures():
    yield
    plt.close("all")


@pytest.fixture(scope="module")
def results():
    def solve(dimension):
        square = " + ".join(f"{x}^2" for x in "xyz"[:dimension])
        mesh = tz.Mesh.grid([(-4, 4)] * dimension, 4, inside=f"{square} < 16" if dimension < 3 else "x + y < 6")
        problem = tz.Problem(mesh, f"exp(-((x - 1)^2 + {square})/3)", potential="x*(1 + t)")
        return tz.solve(problem, [0, 0.05, 0.1], p=3, steps=2)

    return {dimension: solve(dimension) for dimension in (1, 2, 3)}


def test_a_curve_shows_the_density_the_walls_and_the_potential_of_its_run():
    a = 2
    result = tz.solve(line(potential=lambda x: a * x), [0.1], **FIXED)
    a = 5
    _, ax = plt.subplots()
    assert result.plot(ax=ax) is ax
    x, density = ax.lines[0].get_data()
    np.testing.assert_allclose(density, abs(result.psi(x)) ** 2)
    assert sorted(wall.get_xdata()[0] for wall in ax.lines[1:]) == [-10, 10]
    x, v = ax.figure.axes[1].lines[0].get_data()
    np.testing.assert_allclose(v[abs(x) < 1], 2 * x[abs(x) < 1], atol=1e-5)


def test_an_image_has_x_across_with_walls_and_contours(results):
    ax = results[2].plot(t=0)
    image = ax.images[0].get_array()
    row, column = np.unravel_index(image.argmax(), image.shape)
    assert np.allclose([8 * column / image.shape[1] - 4, 8 * row / image.shape[0] - 4], [0.5, 0], atol=0.1)
    assert image.mask[0, 0]
    walls, contours = ax.collections
    np.testing.assert_allclose(np.hypot(*np.concatenate(walls.get_segments()).T), 4, atol=1e-3)
    assert isinstance(contours, ContourSet) and all(np.ptp(path.vertices[:, 0]) < 1e-4 for path in contours.get_paths())


@pytest.mark.parametrize("dimension", [1, 2, 3])
@pytest.mark.parametrize("style", [{}, {"show": "phase", "scale": "log"}, {"show": "real", "amplitude": 2}])
def test_an_animation_has_a_frame_for_each_state(results, dimension, style):
    animation = results[dimension].animate(**style)
    assert isinstance(animation, Animation)
    animation.save("psi.gif", writer="pillow", dpi=40)
    with Image.open("psi.gif") as gif:
        assert gif.n_frames == 3


def test_an_animation_plays_in_a_notebook(results):
    page = results[1].animate()._repr_html_()
    assert page.count("data:image/png") == 3 and ".play_animation();" in page and "https://" not in page
    assert not plt.get_fignums()


def test_a_slice_is_where_it_is_asked_for(results):
    ax = results[3].plot(slice={"x": 0.5}, zoom=[(-4, 4), (-2, 2), (-1, 1)])
    assert (ax.get_xlabel(), ax.get_ylabel(), ax.get_title(), ax.get_ylim()) == ("y", "z", "t = 0.1, x = 0.5", (-1, 1))
    assert ax.images[0].get_array().max() == pytest.approx(abs(results[3].psi(0.5, 0, 0)) ** 2, rel=0.02)
    with pytest.raises(ValueError, match="misses"):
        results[3].plot(slice={"x": 5})


@pytest.mark.parametrize(
    "style", [{"show": "abs"}, {"zoom": (1, 0)}, {"slice": {"z": 0}}, {"colour": "red"}, {"ax": 0.1}]
)
def test_bad_styles_are_refused(results, style):
    with pytest.raises((TypeError, ValueError), match=next(iter(style))):
        results[1].plot(**style)
