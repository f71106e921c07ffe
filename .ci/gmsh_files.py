"""Write meshes with the real gmsh package, and compare what the command reads with Gmsh's own figures.

Usage: gmsh_files.py TREFFTZ_BINARY
"""

import json
import math
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import gmsh
import numpy as np

Options = dict[str, float]
Check = tuple[str, Callable[[], None]]

# A model is a row of unit blocks, each meshed in its own style. A "pyramid" block has tetrahedra inside.
MODELS = [
    (1, ["line", "line"]),
    (2, ["triangle"]),
    (2, ["quadrilateral"]),
    (2, ["triangle", "quadrilateral"]),
    (3, ["tetrahedron"]),
    (3, ["hexahedron"]),
    (3, ["prism"]),
    (3, ["pyramid"]),
    (3, ["prism", "hexahedron", "tetrahedron"]),
]
ENCODINGS: list[Options] = [
    {"MshFileVersion": version, "Binary": binary} for version in (2.2, 4.1) for binary in (0, 1)
]
SAVING: list[Options] = [{"SaveAll": 1}, {"SaveParametric": 1}]
PARTITIONING: list[Options] = [
    {"PartitionCreateTopology": topology, "PartitionCreateGhostCells": ghosts, "PartitionOldStyleMsh2": ghosts}
    for topology in (0, 1)
    for ghosts in (0, 1)
]
PROBLEM = """
[mesh]
file = "{file}"
[time]
end = 0.01
steps = 2
[equation]
exact = "1 + x^2 + i*t"
[boundary]
default = {{ dirichlet = "exact" }}
[method]
p = 1
"""


@dataclass
class Figures:
    """Gmsh's account of a mesh. A group has a count and a measure."""

    dim: int
    curved: bool
    kinds: Counter[str]
    boundary_facets: int
    regions: dict[str, tuple[int, float]]
    boundaries: dict[str, tuple[int, float]]


def add_blocks(dim: int, styles: list[str]) -> list[int]:
    """Unit blocks along x in 1D, and along y otherwise."""
    geo = gmsh.model.geo
    if dim == 1:
        points = [geo.addPoint(x, 0, 0) for x in range(len(styles) + 1)]
        return [geo.addLine(a, b) for a, b in zip(points, points[1:], strict=False)]
    edge = geo.addLine(geo.addPoint(0, 0, 0), geo.addPoint(1, 0, 0))
    blocks = []
    for style in styles:
        (_, edge), (_, square), *_ = geo.extrude([(1, edge)], 0, 1, 0)
        if style in ("quadrilateral", "hexahedron", "pyramid"):
            geo.mesh.setTransfiniteSurface(square)
            geo.mesh.setRecombine(2, square)
        blocks.append(square)
    if dim == 2:
        return blocks
    volumes = []
    for square, style in zip(blocks, styles, strict=True):
        (_, top), (_, volume), *sides = geo.extrude([(2, square)], 0, 0, 1)
        volumes.append(volume)
        if style in ("prism", "hexahedron"):
            geo.mesh.setTransfiniteVolume(volume)
            for face in [square, top] + [side for _, side in sides]:
                geo.mesh.setTransfiniteSurface(face)
                if style == "hexahedron" or face not in (square, top):
                    geo.mesh.setRecombine(2, face)
    return volumes


def facets_at(dim: int, axis: int, value: float) -> list[int]:
    """The entities of dimension `dim - 1` in a plane, in ascending y."""
    low, high = [-9.0] * 3, [9.0] * 3
    low[axis], high[axis] = value - 1e-3, value + 1e-3
    tags = [tag for _, tag in gmsh.model.getEntitiesInBoundingBox(*low, *high, dim - 1)]
    return sorted(tags, key=lambda tag: gmsh.model.getBoundingBox(dim - 1, tag)[1])


def build(dim: int, styles: list[str], order: int, incomplete: int) -> None:
    """Meshes a model that is periodic in x, with overlapping groups, a reversed one and an unnamed one."""
    gmsh.clear()
    model = gmsh.model
    blocks = add_blocks(dim, styles)
    model.geo.synchronize()
    for _, curve in model.getEntities(1):
        model.mesh.setTransfiniteCurve(curve, 3)
    width = len(styles) if dim == 1 else 1
    left, right = facets_at(dim, 0, 0), facets_at(dim, 0, width)
    model.addPhysicalGroup(dim, blocks, 1, "whole domain")
    model.addPhysicalGroup(dim, blocks[:1], 7)
    model.addPhysicalGroup(dim - 1, left, 1, "left")
    model.addPhysicalGroup(dim - 1, [-tag for tag in right] if dim > 1 else right, 2, "right")
    model.addPhysicalGroup(dim - 1, left + right, 3, "both sides")
    if len(blocks) > 1:
        model.addPhysicalGroup(dim - 1, facets_at(dim, min(dim - 1, 1), 1), 4, "interface")
    if dim > 1:
        model.mesh.setPeriodic(dim - 1, right, left, [1, 0, 0, 1, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1])
    set_options({"ElementOrder": order, "SecondOrderIncomplete": incomplete})
    model.mesh.generate(dim)
    if order > 1 and dim > 1:
        bend(dim)


def bend(dim: int) -> None:
    """Moves the nodes by a smooth map that commutes with the period."""
    for tag in gmsh.model.mesh.getNodes()[0]:
        (x, y, z), parameters, *_ = gmsh.model.mesh.getNode(tag)
        swell = 0.1 * x * (1 - x)
        moved = [x + 0.05 * math.sin(2 * y + z), y + swell * (1 + y), z * (1 + swell) + 0.02 * y * y * (dim == 3)]
        gmsh.model.mesh.setNode(tag, moved, parameters)


def set_options(options: Options) -> None:
    for name, value in options.items():
        gmsh.option.setNumber(f"Mesh.{name}", value)


def quadrature(dim: int, entity: int) -> Iterator[tuple[Any, Any, Any, Any]]:
    """For each type of element: weights, Jacobians, determinants and points, the last three by element and point."""
    for kind in gmsh.model.mesh.getElementTypes(dim, entity):
        local, weights = gmsh.model.mesh.getIntegrationPoints(kind, "CompositeGauss14")
        jacobians, determinants, points = gmsh.model.mesh.getJacobians(kind, local, entity)
        count = len(weights)
        yield weights, jacobians.reshape(-1, count, 3, 3), determinants.reshape(-1, count), points.reshape(-1, count, 3)


def enclosed_volume(entity: int) -> float:
    """By the divergence theorem, which needs no map of a pyramid's inside. The block must be star-shaped."""
    centre = gmsh.model.mesh.getNodes(3, entity, includeBoundary=True)[1].reshape(-1, 3).mean(axis=0)
    volume = 0.0
    for _, face in gmsh.model.getBoundary([(3, entity)], oriented=False):
        for weights, jacobians, _, points in quadrature(2, face):
            normals = np.cross(jacobians[:, :, 0], jacobians[:, :, 1])
            volume += np.abs(((points - centre) * normals).sum(axis=2) @ weights).sum() / 3
    return float(volume)


def kinds_in(dim: int, entity: int) -> Counter[str]:
    types, tags, _ = gmsh.model.mesh.getElements(dim, entity)
    names = [gmsh.model.mesh.getElementProperties(kind)[0].split()[0].lower() for kind in types]
    return Counter({name: len(members) for name, members in zip(names, tags, strict=True)})


def measure(dim: int, entity: int) -> float:
    if dim == 0:
        return 1.0
    if "pyramid" in kinds_in(dim, entity):
        return enclosed_volume(entity)
    return sum(float((np.abs(sizes) @ weights).sum()) for weights, _, sizes, _ in quadrature(dim, entity))


def groups(dim: int) -> dict[str, tuple[int, float]]:
    found = {}
    for _, tag in gmsh.model.getPhysicalGroups(dim):
        entities = [abs(entity) for entity in gmsh.model.getEntitiesForPhysicalGroup(dim, tag)]
        count = sum(kinds_in(dim, entity).total() for entity in entities)
        found[gmsh.model.getPhysicalName(dim, tag) or str(tag)] = (
            count,
            sum(measure(dim, entity) for entity in entities),
        )
    return found


def figures(dim: int, order: int) -> Figures:
    outside = gmsh.model.getBoundary(gmsh.model.getEntities(dim), oriented=False)
    facets = sum(kinds_in(*entity).total() for entity in outside)
    return Figures(dim, order > 1 and dim > 1, kinds_in(dim, -1), facets, groups(dim), groups(dim - 1))


def write(path: Path, options: Options) -> None:
    set_options({"MshFileVersion": 4.1, "Binary": 0, "SaveAll": 0, "SaveParametric": 0} | options)
    gmsh.write(str(path))


def command(*arguments: str | Path) -> subprocess.CompletedProcess[str]:
    return subprocess.run([sys.argv[1], *arguments, "--json"], capture_output=True, text=True, timeout=60)


def report(*arguments: str | Path) -> dict[str, Any]:
    result = command(*arguments)
    assert result.returncode == 0, result.stderr + result.stdout
    return dict(json.loads(result.stdout))


def same(what: str, found: object, expected: object) -> None:
    assert found == expected, f"{what}: {found}, expected {expected}"


def close(what: str, found: float, expected: float, tolerance: float = 1e-9) -> None:
    assert math.isclose(found, expected, rel_tol=tolerance), f"{what}: {found}, expected {expected}"


def compare_measures(mesh: dict[str, Any], expected: Figures) -> None:
    close("measure", mesh["measure"], expected.regions["whole domain"][1])
    for region in mesh["regions"]:
        close(region["name"], region["measure"], expected.regions[region["name"]][1])
    # No rule is exact for the length or the area of a curved facet.
    tolerance = 1e-6 if expected.curved else 1e-9
    for boundary in mesh["boundaries"] if expected.dim > 1 else []:
        close(boundary["name"], boundary["measure"], expected.boundaries[boundary["name"]][1], tolerance)


def check_mesh(path: Path, expected: Figures, grouped: bool) -> None:
    mesh = report("mesh", path)
    same("dimension", mesh["dimension"], expected.dim)
    same("cells", mesh["cells"], expected.kinds.total())
    same("kinds", mesh["kinds"], dict(expected.kinds))
    same("curved", mesh["curved_cells"] > 0, expected.curved)
    same("boundary facets", mesh["boundary_facets"], expected.boundary_facets)
    assert 0 < mesh["h_min"] <= mesh["h_max"] < 2, f"h from {mesh['h_min']} to {mesh['h_max']}"
    regions = {name: count for name, (count, _) in expected.regions.items() if grouped}
    same("regions", {region["name"]: region["cells"] for region in mesh["regions"]}, regions)
    same("boundaries", {group["name"] for group in mesh["boundaries"]}, set(expected.boundaries if grouped else []))
    for boundary in mesh["boundaries"]:
        name = boundary["name"]
        count = expected.boundaries[name][0]
        same(f"interior facets of {name}", boundary["interior_facets"], count if name == "interface" else 0)
        if name != "interface":
            same(f"facets of {name}", boundary["facets"], count)
    compare_measures(mesh, expected)


def check_refined(path: Path, expected: Figures) -> None:
    mesh = report("mesh", path, "--refine", "1")
    assert mesh["cells"] >= 2**expected.dim * expected.kinds.total(), f"only {mesh['cells']} cells"
    same("groups", len(mesh["regions"] + mesh["boundaries"]), len(expected.regions) + len(expected.boundaries))
    compare_measures(mesh, expected)


def check_periodic(path: Path, expected: Figures) -> None:
    facets = report("mesh", path, "--periodic")["boundary_facets"]
    same("boundary facets", facets, expected.boundary_facets - expected.boundaries["both sides"][0])


def check_run(path: Path) -> None:
    problem = path.with_suffix(".toml")
    problem.write_text(PROBLEM.format(file=path.name))
    error = report("run", problem, "--out", path.with_suffix(".out"), "--overwrite")["l2_error"]
    assert error < 1e-7, f"the error is {error}"


def check_refusal(path: Path, words: str) -> None:
    result = command("mesh", path)
    same("status", result.returncode, 2)
    assert words in " ".join((result.stderr + result.stdout).split()), result.stderr + result.stdout


def file_checks(path: Path, label: str, expected: Figures, extra: Options) -> Iterator[Check]:
    for encoding in ENCODINGS:
        options = encoding | extra
        write(path, options)
        # With SaveAll, version 2.2 puts no element in a group.
        grouped = not (options.get("SaveAll") and options["MshFileVersion"] == 2.2)
        yield f"{label} {options}", partial(check_mesh, path, expected, grouped)
        if expected.dim > 1:
            yield f"{label} {options} periodic", partial(check_periodic, path, expected)


def model_checks(path: Path, dim: int, styles: list[str]) -> Iterator[Check]:
    for order, incomplete in [(1, 0), (2, 0), (2, 1), (3, 0), (3, 1)][: 3 if dim == 3 else 5]:
        label = f"{'+'.join(styles)}, order {order}{', incomplete' * incomplete}"
        build(dim, styles, order, incomplete)
        expected = figures(dim, order)
        assert set(styles) <= set(expected.kinds), f"{label}: Gmsh made {expected.kinds}"
        yield from file_checks(path, label, expected, {})
        yield f"{label} refined", partial(check_refined, path, expected)
        yield f"{label} run", partial(check_run, path)
        if len(styles) > 1 and (order, incomplete) == (2, 0):
            for options in SAVING:
                yield from file_checks(path, label, expected, options)
    if dim > 1:
        gmsh.model.removePhysicalGroups(gmsh.model.getPhysicalGroups(dim - 1))
        write(path, {})
        yield f"{label} periodic, with no facets saved", partial(check_periodic, path, expected)
    for options in PARTITIONING if len(styles) > 1 else []:
        build(dim, styles, 1, 0)
        expected = figures(dim, 1)
        set_options(options)
        gmsh.model.mesh.partition(2)
        yield from file_checks(path, f"{'+'.join(styles)}, partitioned", expected, options)


def refusal_checks(path: Path) -> Iterator[Check]:
    for dim, style, order, nodes in [(2, "triangle", 4, 15), (3, "tetrahedron", 3, 20), (3, "hexahedron", 3, 64)]:
        build(dim, [style], order, 0)
        for encoding in ENCODINGS:
            write(path, encoding)
            name = f"{nodes}-node {style} (order {order})"
            yield f"{name} {encoding}", partial(check_refusal, path, name)
    build(2, ["triangle"], 1, 0)
    for version in (1, 3, 4):
        write(path, {"MshFileVersion": version})
        yield f"version {version}", partial(check_refusal, path, f"version {version}")
    gmsh.model.removePhysicalGroups(gmsh.model.getPhysicalGroups(2))
    write(path, {})
    yield "no physical surface", partial(check_refusal, path, "Physical Surface")


def split_checks(path: Path) -> Iterator[Check]:
    """Each file of a split mesh is refused, and the one file that the refusal asks for is read."""
    for dim, styles in [model for model in MODELS if len(model[1]) > 1]:
        for options in PARTITIONING:
            build(dim, styles, 1, 0)
            expected = figures(dim, 1)
            set_options(options)
            gmsh.model.mesh.partition(2)
            for encoding in ENCODINGS:
                label = f"{'+'.join(styles)} {options | encoding}"
                write(path, encoding | {"PartitionSplitMeshFiles": 1})
                for part in (1, 2):
                    file = path.with_stem(f"{path.stem}_{part}")
                    yield f"{label}, file {part}", partial(check_refusal, file, "one partition")
                write(path, encoding | {"PartitionSplitMeshFiles": 0})
                yield f"{label}, not split", partial(check_mesh, path, expected, True)


def checks(path: Path) -> Iterator[Check]:
    """Each check reads the file at `path`, so it must run before the next is drawn."""
    for dim, styles in MODELS:
        yield from model_checks(path, dim, styles)
    yield from split_checks(path)
    yield from refusal_checks(path)


def main() -> int:
    gmsh.initialize(readConfigFiles=False)
    gmsh.option.setNumber("General.Terminal", 0)
    passed = failed = 0
    with tempfile.TemporaryDirectory() as folder:
        for label, check in checks(Path(folder) / "mesh.msh"):
            try:
                check()
                passed += 1
            except (AssertionError, KeyError, ValueError, subprocess.TimeoutExpired) as error:
                print(f"FAILED {label}: {type(error).__name__}: {error}")
                failed += 1
    gmsh.finalize()
    print(f"{passed} passed, {failed} failed")
    return int(failed > 0)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    sys.exit(main())
