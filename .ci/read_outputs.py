"""Read the command's files back with the real vtk, meshio and numpy packages.

Usage: read_outputs.py TREFFTZ_BINARY
"""

import json
import subprocess
import sys
import tempfile
import xml.etree.ElementTree as ET
from pathlib import Path

import meshio
import numpy as np
from numpy.typing import NDArray
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkDataArray
from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter
from vtkmodules.vtkIOXML import vtkXMLGenericDataObjectReader

TIMES = [0.0, 0.07, 0.2]
EXACT = ["1 + x^2 + i*t", " + 2*y + i*x*y", " + 3*i*z"]
PROBLEM = """
[mesh]
{mesh}
[time]
end = 0.2
steps = 2
[equation]
units = "atomic"
exact = "{exact}"
[boundary]
default = {{ dirichlet = "exact" }}
[method]
p = 2
[output]
times = {times}
vtu = true
npz = true
csv = true
current = true
grid = {grid}
"""
BOX = """
[mesh]
box = [[0, 12], [0, 10]]
cells = 6
[time]
end = 0.1
steps = 2
[equation]
initial = "exp(i*x - ((x - 6)^2 + (y - 5)^2)/2)"
[method]
p = 6
[output]
frames = 1
momentum = true
grid = [13, 9]
"""


def exact(points: NDArray[np.float64], t: float) -> NDArray[np.complex128]:
    x, y, z = np.moveaxis(points, -1, 0)
    return np.asarray(1 + x**2 + 1j * t + 2 * y + 1j * x * y + 3j * z)


def current(points: NDArray[np.float64], t: float, dim: int) -> NDArray[np.float64]:
    x, y, _ = np.moveaxis(points, -1, 0)
    gradient = np.stack([2 * x + 1j * y, 2 + 1j * x, np.full_like(x, 3) * 1j], axis=-1)
    gradient[..., dim:] = 0
    return np.asarray((exact(points, t).conj()[..., None] * gradient).imag)


def check_vtu(path: Path, t: float, dim: int, measure: float, tolerance: float) -> None:
    reader = vtkXMLGenericDataObjectReader()
    reader.SetFileName(str(path))
    sizes = vtkCellSizeFilter()
    sizes.SetInputConnection(reader.GetOutputPort())
    sizes.Update()
    grid = sizes.GetOutput()
    data = {name: vtk_to_numpy(grid.GetPointData().GetArray(name)) for name in ("psi_re", "psi_im", "density", "phase")}
    points = vtk_to_numpy(grid.GetPoints().GetData())
    psi = exact(points, t)
    flow = vtk_to_numpy(grid.GetPointData().GetArray("current"))
    np.testing.assert_allclose(flow, current(points, t, dim), atol=1e-6)
    np.testing.assert_allclose(data["psi_re"] + 1j * data["psi_im"], psi, atol=1e-8)
    np.testing.assert_allclose(np.sqrt(data["density"]) * np.exp(1j * data["phase"]), psi, atol=1e-8)
    pieces = vtk_to_numpy(grid.GetCellData().GetArray(["Length", "Area", "Volume"][dim - 1]))
    assert pieces.min() > 0
    np.testing.assert_allclose(pieces.sum(), measure, rtol=tolerance)
    assert bytes(vtk_to_numpy(grid.GetFieldData().GetArray("units"))).startswith(b"length: bohr")
    assert grid.GetFieldData().GetArray("TimeValue").GetValue(0) == t
    for piece in pieces_of(path):
        reader.SetFileName(str(piece))
        reader.Update()
        density = reader.GetOutput().GetPointData().GetArray("density")
        assert density.GetInformation().Get(vtkDataArray.UNITS_LABEL()) == f"bohr^-{dim}"


def pieces_of(path: Path) -> list[Path]:
    if path.suffix != ".pvtu":
        return [path]
    return [path.with_name(piece.attrib["Source"]) for piece in ET.parse(path).findall(".//Piece")]


def check_with_meshio(path: Path, t: float) -> None:
    """meshio reads the pieces of a parallel file, but not their list."""
    for piece in pieces_of(path):
        mesh = meshio.read(piece)
        psi = exact(mesh.points, t)
        np.testing.assert_allclose(mesh.point_data["psi_re"] + 1j * mesh.point_data["psi_im"], psi, atol=1e-8)
        np.testing.assert_allclose(mesh.point_data["density"], abs(psi) ** 2, atol=1e-7)
        assert max(block.data.max() for block in mesh.cells) == len(mesh.points) - 1
        assert bytes(mesh.field_data["units"]).startswith(b"length: bohr") and mesh.field_data["TimeValue"] == t


def check_npz(path: Path, t: float, shape: list[int]) -> None:
    with np.load(path) as arrays:
        assert arrays["t"] == t and arrays["format_version"] == 1 and list(arrays["psi"].shape) == shape
        axes = [arrays.get(name, np.zeros(1)) for name in "xyz"]
        points = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape([*shape, 3])
        psi = exact(points, t)
        for axis, name in enumerate("xyz"[: len(shape)]):
            flow = np.where(arrays["inside"], current(points, t, len(shape))[..., axis], np.nan)
            np.testing.assert_allclose(arrays[f"current_{name}"], flow, atol=1e-6)
        assert arrays["inside"].any() and str(arrays["units"]).startswith("length: bohr")
        np.testing.assert_allclose(arrays["psi"], np.where(arrays["inside"], psi, np.nan), atol=1e-8)


def check(command: list[str], mesh: str, dim: int, tolerance: float = 1e-12) -> None:
    """`tolerance` is how closely the linear pieces of a VTU file must fill the mesh."""
    shape = [9, 7, 5][:dim]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        problem = folder / "problem.toml"
        problem.write_text(PROBLEM.format(mesh=mesh, exact="".join(EXACT[:dim]), times=TIMES, grid=shape))
        subprocess.run([*command, "run", problem, "--out", folder], check=True, stdout=subprocess.DEVNULL)
        summary = json.loads((folder / "summary.json").read_text())
        frames = ET.parse(folder / "psi.pvd").findall(".//DataSet")
        assert [float(frame.attrib["timestep"]) for frame in frames] == TIMES
        for k, (frame, t) in enumerate(zip(frames, TIMES, strict=True)):
            check_vtu(folder / frame.attrib["file"], t, dim, summary["measure"], tolerance)
            check_with_meshio(folder / frame.attrib["file"], t)
            check_npz(folder / f"psi_{k:04}.npz", t, shape)
        series = np.genfromtxt(folder / "series.csv", delimiter=",", names=True)
        assert list(series["t_hbarhartree"]) == TIMES
        np.testing.assert_allclose(series["norm"][-1], summary["norm"], rtol=1e-10)


def check_states(binary: str) -> None:
    """The two lowest of a box, and the momenta of a packet."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        problem = folder / "problem.toml"
        problem.write_text(BOX)
        for command in (["eigen", "-n", "2"], ["run"]):
            subprocess.run([binary, *command, problem], cwd=folder, check=True, stdout=subprocess.DEVNULL)
        with np.load(folder / "problem-eigen" / "states.npz") as arrays:
            x, y = np.meshgrid(arrays["x"], arrays["y"], indexing="ij")
            np.testing.assert_allclose(arrays["psi"], [box_state(n, x, y) for n in (1, 2)], atol=1e-4)
            np.testing.assert_allclose(arrays["energies"], np.pi**2 / 2 * (np.array([1, 4]) / 144 + 1 / 100))
        mesh = meshio.read(folder / "problem-eigen" / "state_0001.vtu")
        np.testing.assert_allclose(mesh.point_data["psi_re"], box_state(2, *mesh.points.T[:2]), atol=1e-4)
        with np.load(folder / "problem-out" / "psi_0000.npz") as arrays:
            px, py = np.meshgrid(arrays["px"], arrays["py"], indexing="ij")
            np.testing.assert_allclose(arrays["momentum_density"], np.exp(-((px - 1) ** 2) - py**2), atol=1e-4)


def box_state(n: int, x: NDArray[np.float64], y: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.asarray(np.sin(n * np.pi * x / 12) * np.sin(np.pi * y / 10) / 30**0.5)


def grid_mesh(dim: int, shape: str) -> str:
    return f'box = {[[0, 1], [-1, 1], [2, 2.5]][:dim]}\ncells = {[3, 2, 2][:dim]}\nshape = "{shape}"'


def main(binary: str) -> None:
    cases = [(dim, shape) for dim in (1, 2, 3) for shape in ("box", "simplex")]
    for dim, shape in cases:
        check([binary], grid_mesh(dim, shape), dim)
    examples = Path(__file__).resolve().parent.parent / "examples" / "problems"
    check([binary], f'file = "{examples / "stadium.msh"}"', 2, tolerance=1e-3)
    check([binary], grid_mesh(3, "box") + '\nrefine_where = "x < 0.3"\nremove = "y > 0 and z > 2.25"', 3)
    # Flat pieces fall short of a curved wall by the square of their size.
    check([binary], grid_mesh(2, "box") + '\ninside = "hypot(x - 0.4, y) < 0.9 and x + y < 1"', 2, tolerance=5e-3)
    check([binary], grid_mesh(3, "box") + '\ninside = "hypot(x - 0.4, y, z - 2) < 0.9"', 3, tolerance=2e-2)
    # meshio's recoding of the data depends on the number of points modulo 3.
    for cells in (4, 5):
        check([binary], f"box = [[0, 1]]\ncells = {cells}", 1)
    check_states(binary)
    print(f"{len(cases) + 7} passed, 0 failed")


if __name__ == "__main__":
    main(str(Path(sys.argv[1]).resolve()))
