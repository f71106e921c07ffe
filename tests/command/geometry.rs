//! Meshes and boundary conditions in problem files.

use crate::support::*;

/// The unit square as two triangles, with a named side and a named diagonal.
const SQUARE: &str = r#"$MeshFormat
2.2 0 8
$EndMeshFormat
$PhysicalNames
3
1 1 "right side"
1 2 "diagonal"
2 1 "plate"
$EndPhysicalNames
$Nodes
4
1 0 0 0
2 1 0 0
3 1 1 0
4 0 1 0
$EndNodes
$Elements
4
1 1 2 1 1 2 3
2 1 2 2 2 1 3
7 2 2 1 1 1 2 3
8 2 2 1 1 1 4 3
$EndElements
"#;

const PROBLEM: &str = r#"
mesh.file = "square.msh"
time = { end = 0.1, steps = 2 }
equation.exact = "x^2 + y + i*t"
method.p = 1
[boundary]
default = { robin = "exact", theta = 2 }
"right side" = { neumann = "2" }
"#;

pub fn square() -> Bench {
    let bench = Bench::new(PROBLEM);
    bench.write("square.msh", SQUARE);
    bench
}

#[test]
fn a_gmsh_file_is_described_and_solved_on() {
    let bench = square();
    let text = bench.call(&["mesh", "square.msh"]).out;
    assert!(
        ["2 triangle", "\"right side\": 1 facets", "\"plate\": 2 cells", "1.4142e0"]
            .iter()
            .all(|part| text.contains(part)),
        "{text}"
    );
    let reply = bench.run_with(&[
        "mesh.refine=1",
        "mesh.refine_where=[\"x > 0.5\"]",
        "mesh.walls=diagonal",
        "boundary.diagonal.dirichlet=exact",
    ]);
    assert_eq!(reply.number("cells"), 20.0);
    assert!(reply.number("dg_error") < 1e-12);
}

#[test]
fn bad_meshes_and_names_are_refused() {
    let bench = square();
    bench.run_with(&["boundary.left.dirichlet=0"]).ends(2, &["boundary.left", "right side", "diagonal"]);
    bench.run_with(&["boundary.diagonal.dirichlet=0"]).ends(2, &["inside the domain", "walls"]);
    bench.run_with(&["boundary.default.theta=0"]).ends(2, &["theta", "positive"]);
    bench.run_with(&["mesh.periodic=true"]).ends(2, &["$Periodic"]);
    bench.run_with(&["mesh.remove=x > 5"]).ends(2, &["mesh.remove", "no cell"]);
    bench.run_with(&["mesh.remove=x - y"]).ends(2, &["comparison"]);
    bench.run_with(&["mesh.refine=24"]).ends(2, &["mesh.refine", "memory"]);
    bench.run_with(&["mesh.file=absent.msh"]).ends(2, &["absent.msh"]);
    let damage = [
        ("4 0 1 0", "4 0 1 0.5", "planar"),
        ("4 0 1 0", "4 2 2 0", "element 8"),
        ("1 4 3", "1 9 3", "node"),
        ("2 1 2 2 2 1 3", "2 2 2 1 1 3 1 5", "three cells"),
        ("$EndElements\n", "", "Elements"),
    ];
    for (old, new, word) in damage {
        bench.write("square.msh", SQUARE.replace(old, new).replace("$Nodes\n4\n", "$Nodes\n5\n5 2 0 0\n"));
        bench.run(&[]).ends(2, &["square.msh", word]);
    }
}

#[test]
fn a_cut_out_has_walls_of_its_own_name() {
    let bench =
        Bench::new(PROBLEM.replace("mesh.file = \"square.msh\"", "mesh = { box = [[0, 2], [0, 1]], cells = 4 }"));
    let reply = bench.run_with(&["mesh.remove={ \"right side\" = \"x > 1\" }"]);
    assert_eq!((reply.number("cells"), reply.number("measure")), (8.0, 1.0));
    assert!(reply.number("dg_error") < 1e-12);
}
