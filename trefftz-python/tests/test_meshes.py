"""Meshes from arrays and from meshio."""

import subprocess
import sys

import meshio
import numpy as np
import pytest
import trefftz as tz
from support import ROOT

POINTS = np.array([(0, 0), (2, 0), (2, 1), (0, 1), (1, 0), (1, 1)])
CELLS = np.array([(0, 4, 5), (0, 5, 3), (4, 1, 2), (4, 2, 5)])


def lowest(mesh, **keys):
    return tz.eigenstates(tz.Problem(mesh, **keys), 1, p=5).energies[0]


@pytest.mark.parametrize(
    ("points", "cells"),
    [
        (POINTS.tolist(), CELLS.tolist()),
        (POINTS.astype(np.float32), CELLS.astype(np.uint8)),
        (np.asfortranarray(POINTS, ">f8"), np.asfortranarray(CELLS, ">i4")),
        (np.repeat(POINTS, 2, axis=1)[:, ::2], CELLS[::-1, ::-1].astype(float)),
        (np.c_[POINTS, np.full(6, 3)], CELLS),
        (POINTS, [(0, 4, 5, 3), (4, 1, 2), (4, 2, 5)]),
        (POINTS, [CELLS[:2], [(4, 1, 2, 5)]]),
        (POINTS, [(0, 4, 1, 2, 5), (0, 5, 3)]),
    ],
)
def test_arrays_of_any_type_and_stride(points, cells):
    assert lowest(tz.Mesh.from_arrays(points, cells)) == pytest.approx(np.pi**2 * 5 / 8, rel=1e-5)


def test_lines_and_solids():
    assert lowest(tz.Mesh.from_arrays([0, 1, 0.4], [(0, 2), (1, 2)])) == pytest.approx(np.pi**2 / 2)
    cube = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)]
    for cells in ([range(8)], [(0, 1, 2, 4, 5, 6), (0, 2, 3, 4, 6, 7)]):
        assert lowest(tz.Mesh.from_arrays(cube, cells)) == pytest.approx(1.5 * np.pi**2, rel=1e-3)
    assert tz.Mesh.from_arrays(cube, [(0, 1, 3, 4)]).describe()["measure"] == pytest.approx(1 / 6)


@pytest.mark.parametrize("left", [[(3, 0)], [0, 3], POINTS[:, 0] == 0, lambda x, y: x == 0])
@pytest.mark.parametrize("well", [[0, 1], [True, True, False, False], lambda x, y: x < 1])
def test_named_parts(left, well):
    mesh = tz.Mesh.from_arrays(POINTS, CELLS, boundaries={"left": left}, regions={"well": well})
    energy = lowest(mesh, boundary={"left": {"neumann": 0}}, potential={"well": 0, "default": np.inf})
    assert energy == pytest.approx(np.pi**2 * 5 / 8, rel=1e-6)


@pytest.mark.parametrize(
    ("points", "cells", "words"),
    [
        (POINTS, CELLS + 1, "vertex 6 does not exist"),
        (POINTS, CELLS - 1, "indices"),
        (POINTS, CELLS + 0.5, "indices"),
        (POINTS, CELLS[0], "shape"),
        (POINTS, CELLS[:, :2], "2 corners"),
        (POINTS, CELLS[:0], "no cells"),
        (POINTS, [], "no cells"),
        (POINTS, [(0, 4, 1)], "degenerate"),
        (POINTS, [(0, 4, 5), (0, 4, 5)], "overlap"),
        (POINTS.T, CELLS, "1 to 3"),
        (POINTS * 1j, CELLS, "real"),
        (POINTS + np.nan, CELLS, "not finite"),
        (np.c_[POINTS, POINTS[:, 0]], CELLS, "no cell in 3D"),
    ],
)
def test_bad_arrays_are_refused(points, cells, words):
    with pytest.raises(ValueError, match=words):
        tz.Mesh.from_arrays(points, cells)


def assert_same(path):
    ours, theirs = tz.Mesh.from_meshio(meshio.read(path, "gmsh")).describe(), tz.Mesh.from_gmsh(path).describe()
    for parts in ("boundaries", "regions"):
        for about in (ours, theirs):
            about[parts] = sorted(about[parts], key=lambda part: part["name"])
    assert ours == theirs
    return ours


def test_meshio_gives_what_the_gmsh_file_does():
    assert assert_same(ROOT / "examples/problems/stadium.msh")["curved_cells"] > 0


@pytest.mark.parametrize(("recombine", "extrude", "incomplete"), [(0, 0, 0), (1, 1, 0), (1, 1, 1)])
@pytest.mark.parametrize("version", [2.2, 4.1])
def test_curved_solids_from_meshio(recombine, extrude, incomplete, version):
    program = f"""if True:
        import gmsh
        gmsh.initialize()
        occ = gmsh.model.occ
        occ.extrude([(2, occ.addDisk(0, 0, 0, 1, 1))], 0, 0, 1, numElements=[2] * {extrude}, recombine={extrude})
        occ.synchronize()
        for dim, tags, name in [(3, [1], "all"), (3, [1], "again"), (2, [1], "base"), (2, [2], "")]:
            gmsh.model.addPhysicalGroup(dim, tags, name=name)
        options = dict(ElementOrder=2, SecondOrderIncomplete={incomplete}, RecombineAll={recombine}, MeshSizeMin=0.7,
                       MshFileVersion={version}, RecombinationAlgorithm=3)
        for name, value in options.items():
            gmsh.option.setNumber("Mesh." + name, value)
        gmsh.model.mesh.generate(3)
        gmsh.write("solid.msh")
    """
    subprocess.run([sys.executable, "-c", program], check=True, capture_output=True)
    assert assert_same("solid.msh")["measure"] == pytest.approx(np.pi, rel=0.01)


def test_a_meshio_object_stands_for_a_mesh():
    mesh = meshio.Mesh(POINTS.astype(float), [("triangle", CELLS), ("line", [(0, 3)])], cell_sets={"left": [[], [0]]})
    assert lowest(mesh, boundary={"left": {"neumann": 0}}) == pytest.approx(np.pi**2 * 17 / 32, rel=1e-6)


def test_an_array_spans_the_box_though_cells_are_removed():
    x, y = np.meshgrid(*[np.linspace(-4, 4, 81)] * 2, indexing="ij")
    problem = tz.Problem(tz.Mesh.grid([(-4, 4), (-4, 4)], 8, remove="x < -2"), np.exp(-2 * (x - 1) ** 2 - 2 * y**2))
    assert tz.solve(problem, [0.001], p=4, steps=1).series["mean_x"][0] == pytest.approx(1, abs=1e-4)


def test_a_bare_array_on_a_periodic_mesh_warns():
    ring = tz.Mesh.grid([(-10, 10)], 20, periodic=True)
    psi = np.exp(-((np.linspace(-10, 10, 256, endpoint=False) - 2) ** 2))
    with pytest.warns(tz.TrefftzWarning, match="FFT grid"):
        tz.Problem(ring, psi)
    result = tz.solve(tz.Problem(ring, {"file": psi, "endpoint": False}), [0.001], p=4, steps=1)
    assert result.series["mean_x"][0] == pytest.approx(2, abs=1e-5)


def test_a_problem_keeps_its_own_arrays():
    potential = np.zeros(20)
    problem = tz.Problem(tz.Mesh.grid([(0, np.pi)], 3), potential=potential)
    potential += 5
    assert tz.eigenstates(problem.replace(mass=1), 1, p=4).energies[0] == pytest.approx(0.5)


def test_doubtful_arrays_of_a_mesh():
    square = [(0, 0), (1, 0), (1, 1), (0, 1)]
    with pytest.warns(tz.TrefftzWarning, match="leaves a wall"):
        tz.Mesh.from_arrays([*square, (0, 0), (1, 1)], [(0, 1, 2), (4, 5, 3)])
    fan = [(k, (k + 1) % 4, 4) for k in range(4)]
    with pytest.raises(ValueError, match="mask"):
        tz.Mesh.from_arrays([*square, (0.5, 0.5)], fan, regions={"well": [0, 0, 0, 1]})
