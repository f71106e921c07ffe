//! `mesh.inside`, and potentials whose conditions cut the cells.

use std::f64::consts::PI;
use std::path::Path;

use crate::support::*;

/// A plane wave with its own boundary data, which any shape holds.
const WAVE: &str = r#"
[mesh]
box = [[-1.5, 1.5], [-1.5, 1.5]]
cells = 6

[time]
end = 0.1
steps = 4

[equation]
exact = "exp(i*(3*x + 2*y - 6.5*t))"

[boundary]
default = { dirichlet = "exact" }

[method]
p = 4
"#;

fn described(bench: &Bench, inside: &str) -> Reply {
    bench.call(&["mesh", "problem.toml", "--json", "--set", &format!("mesh.inside={inside}")])
}

/// The measure of a named wall.
fn wall(mesh: &Reply, name: &str) -> f64 {
    let sets = mesh.json()["boundaries"].as_array().unwrap().clone();
    sets.iter().find(|set| set["name"] == name).expect(name)["measure"].as_f64().unwrap()
}

#[test]
fn areas_of_formulas() {
    let bench = Bench::new(WAVE);
    for (inside, area) in [
        ("x^2/1.96 + y^2/0.25 < 1", 0.7 * PI),
        ("abs(x) + abs(y) < 1.2", 2.88),
        ("max(abs(x - 0.1), abs(y)) <= 1", 4.0),
        ("min(hypot(x - 0.7, y), hypot(x + 0.7, y)) < 0.7", 0.98 * PI),
        ("not (hypot(x, y) > 1 or y < 0)", 0.5 * PI),
        ("x < 0.3*y or x >= 0.3*y", 9.0),
        ("hypot(x, max(abs(y) - 0.4, 0)) < 0.3", 0.09 * PI + 0.48),
        ("abs(x) < 1 and 0 < y < sqrt(1 - x^2)", 0.5 * PI),
        ("hypot(x, y) < 1 + 0.2*cos(5*atan2(y, x))", 1.02 * PI),
        ("hypot(x, y) < 1 and abs(atan2(y, x)) > 0.5", PI - 0.5),
        ("hypot(mod(x, 0.75) - 0.375, mod(y, 0.75) - 0.375) > 0.2", 9.0 - 0.64 * PI),
        ("polygon([-1, -1], [1, -1], [1, 0], [0, 0], [0, 1], [-1, 1.2]) and y < 1", 3.0),
        ("(x^2 + y^2)^2 < x^2 - y^2", 1.0),
        ("abs(x)^2.5 + abs(y)^2.5 < 1", 3.380_935_362_537_384),
        ("cos(2*pi*x/3) + cos(2*pi*y/3) > 0", 4.5),
        ("abs(x + i*y) < 1 and 0 < arg(x + i*y) < 2", 1.0),
        // Poles at grid vertices and along grid lines, and values of very different sizes.
        ("1/hypot(x, y) < 1/0.3", 9.0 - 0.09 * PI),
        ("log(hypot(x, y)) > log(0.3)", 9.0 - 0.09 * PI),
        ("y/x > 1", 2.25),
        ("x > 0 and 0 < y < 0.3/x", 0.3 + 0.3 * 7.5f64.ln()),
        ("hypot(x, y) < 1/cos(mod(atan2(y, x), pi/3) - pi/6)", 12f64.sqrt()),
        ("exp(-400*(x^2 + y^2)) > exp(-400)", PI),
        ("(5*hypot(x, y))^60 < 1", 0.04 * PI),
        // What samples would miss: a speck, a scratch, and a low and narrow bump on a wall.
        ("hypot(x - 0.123, y - 0.321) > 1e-4", 9.0 - 1e-8 * PI),
        ("abs(y - 0.2*x^2 + 0.3) > 1e-6", 9.0 - 6e-6),
        ("y < 0.2 + 1e-4*exp(-((x - 0.13)/1e-3)^2)", 5.1 + 1e-7 * PI.sqrt()),
    ] {
        let got = described(&bench, &format!("{inside:?}")).number("measure");
        assert!((got - area).abs() < 1e-10, "{inside}: {got} for {area}");
    }
}

#[test]
fn each_wall_takes_its_own_condition() {
    let bench = Bench::new(WAVE);
    let inside = r#"{ rim = "hypot(x, y) < 1.3", hole = "not polygon([0, 0], [0.4, 0], [0, 0.3])" }"#;
    let mesh = described(&bench, inside);
    assert_near(wall(&mesh, "rim"), 2.6 * PI, 1e-11);
    assert_near(wall(&mesh, "hole"), 1.2, 1e-11);
    let inside = format!("mesh.inside={inside}");
    let conditions = [r#"boundary.rim={ robin = "exact", theta = 2 }"#, r#"boundary.hole={ neumann = "exact" }"#];
    assert!(bench.run_with(&[&inside, conditions[0], conditions[1]]).number("l2_error") < 1e-5);
    assert!(bench.run_with(&[&inside, r#"boundary.hole={ neumann = "0" }"#]).number("l2_error") > 1e-2);
    bench.run_with(&[&inside, r#"boundary.xmin={ neumann = "0" }"#]).ends(2, &["cut away"]);
}

#[test]
fn a_gmsh_file_gives_the_shape() {
    let bench = Bench::new(WAVE.replace("[[-1.5, 1.5], [-1.5, 1.5]]", "[[-2.2, 2.1], [-1.2, 1.1]]"));
    let file = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/problems/stadium.msh");
    bench.write("stadium.msh", std::fs::read(file).unwrap());
    let own = bench.call(&["mesh", "stadium.msh", "--json"]);
    let cut = described(&bench, r#"{ file = "stadium.msh" }"#);
    assert_near(cut.number("measure"), own.number("measure"), 1e-10);
    assert_near(wall(&cut, "wall"), wall(&own, "wall"), 1e-9);
    assert!(bench.run_with(&[r#"mesh.inside={ file = "stadium.msh" }"#]).number("l2_error") < 1e-4);
}

#[test]
fn cells_beside_a_file_put_a_grid_within_its_walls() {
    let bench = Bench::new(
        r#"
        mesh = { file = "stadium.msh", cells = [8, 4] }
        time = { end = 0.1, steps = 4 }
        equation = { exact = "exp(i*(x + 2*y - 2.5*t))" }
        boundary = { wall = { dirichlet = "exact" } }
        method = { p = 3 }
        "#,
    );
    let file = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/problems/stadium.msh");
    bench.write("stadium.msh", std::fs::read(file).unwrap());
    let reply = bench.run(&[]);
    assert!(reply.number("cells") <= 32.0 && reply.number("l2_error") < 1e-4, "{}", reply.out);
    assert_near(reply.number("measure"), bench.call(&["mesh", "stadium.msh", "--json"]).number("measure"), 1e-10);
    let half = bench.run_with(&["mesh.inside=x < 0", r#"boundary.cut={ dirichlet = "exact" }"#]);
    assert_near(half.number("measure"), 0.5 * reply.number("measure"), 1e-5);
    let chosen = bench.run_with(&[r#"mesh={ file = "stadium.msh", shape = "box" }"#, "method={ accuracy = 1e-6 }"]);
    assert!(chosen.number("l2_error") < 1e-6 * chosen.number("norm"), "{}", chosen.out);
    bench.run_with(&["mesh.periodic=true"]).ends(2, &["periodic pairs"]);
    bench.run_with(&["mesh.periodic=x"]).ends(2, &["flat walls"]);
    bench.run_with(&["absorber={ width = 0.2, wavenumber = 9 }"]).ends(2, &["`along`"]);
    bench.run_with(&["mesh.walls=wall"]).ends(2, &["own cells"]);
    bench.run_with(&["mesh.shape=simplex"]).ends(2, &["box"]);
}

/// A square of two quadratic triangles, whose upper side sags.
const SAGGING: &str = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n9\n1 0 0 0\n2 1 0 0\n3 1 1 0\n4 0 1 0\n5 0.5 0 0\n6 1 0.5 0\n\
    7 0.5 0.5 0\n8 0.5 0.9 0\n9 0 0.5 0\n$EndNodes\n$Elements\n2\n1 9 2 1 1 1 2 3 5 6 7\n2 9 2 1 1 1 3 4 7 8 9\n$EndElements\n";

#[test]
fn the_flat_sides_of_a_curved_mesh_stay_periodic_in_a_grid() {
    let bench = Bench::new(
        r#"
        mesh = { file = "sagging.msh", cells = 3, periodic = ["x"] }
        time = { end = 0.02, steps = 4 }
        equation = { initial = "exp(2*pi*i*x)" }
        boundary = { default = { dirichlet = "exp(2*pi*i*x - 2*pi^2*i*t)*(1 + max(0.05 - x, 0)*(0.1 < y < 0.8))" } }
        method = { p = 4 }
        output = { probes = [[0.01, 0.4]], frames = 1 }
        "#,
    );
    bench.write("sagging.msh", SAGGING);
    assert_near(bench.run(&[]).number("measure"), 1.0 - 0.2 / 3.0, 1e-12);
    let phase = std::f64::consts::TAU * 0.01 - 0.04 * std::f64::consts::PI.powi(2);
    assert_near(bench.column("probe0_re")[0], phase.cos(), 1e-4);
}

/// The ground state of a disc, whose wall is the edge of an infinite potential.
#[test]
fn an_infinite_potential_cuts_its_own_wall() {
    let settings = [
        "equation.potential=if(hypot(x, y) < 1, 0, inf)",
        "equation.exact=besselj(0, 2.404825557695773*min(hypot(x, y), 1))*exp(-2.891592981473392*i*t)",
        r#"boundary.default={ dirichlet = "0" }"#,
    ];
    let reply = Bench::new(WAVE).run_with(&settings);
    assert!(reply.number("l2_error") < 1e-7 && reply.err.is_empty(), "{}", reply.err);
}

/// However thin, a barrier of strength λ lets k²/(k² + λ²) through. One too thin for a cell is reported.
#[test]
fn a_thin_barrier_gets_cells_of_its_own() {
    let bench = Bench::new(
        r#"
        mesh = { box = [[-40, 40]], cells = 60 }
        time = { end = 12, steps = 80 }
        equation = { initial = "exp(-(x + 14)^2/25 + 2*i*x)", normalize = true }
        method = { p = 5 }
        output = { probability = { T = "x > 4/3" }, frames = 1 }
        "#,
    );
    let transmitted = |potential: &str| {
        let reply = bench.run_with(&[&format!("equation.potential={potential}")]);
        assert_eq!((reply.status, &*reply.err), (Some(0), ""), "{potential}");
        bench.column("probability_T").pop().unwrap()
    };
    let wanted = transmitted("2*delta(x - 0.3)");
    for width in [1e-3, 1e-5, 1e-6] {
        assert_near(transmitted(&format!("if(0 < x - 0.3 < {width}, 2/{width}, 0)")), wanted, 1e-3);
    }
    let reply = bench.call(&["check", "problem.toml", "--set", "equation.potential=if(0 < x - 0.3 < 1e-9, 2e9, 0)"]);
    reply.ends(0, &["warning", "x = 0.3"]);
}

/// A plane wave passes a ring of no height, however thin.
#[test]
fn a_thin_curved_layer_keeps_the_accuracy() {
    let bench = Bench::new(WAVE);
    for width in [1e-3, 1e-4] {
        let reply = bench.run_with(&[&format!("equation.potential=if(0 < hypot(x, y) - 0.9 < {width}, 1e-12, 0)")]);
        assert!(reply.number("l2_error") < 1e-5 && reply.err.is_empty(), "{width}: {}", reply.err);
    }
    let thinner = "equation.potential=if(0 < y - sin(9*x) < 3e-7, 1, 0)";
    bench.call(&["check", "problem.toml", "--set", thinner]).ends(0, &["cannot be cut", "thick"]);
}

#[test]
fn refinement_follows_the_curve() {
    let bench =
        Bench::new(WAVE.replace("cells = 6", "cells = 3\ninside = \"hypot(x, y) < 1.2\"").replace("p = 4", "p = 2"));
    let coarse = bench.run_with(&["time.steps=16"]);
    let fine = bench.run_with(&["time.steps=16", "mesh.refine=1", "mesh.refine_where=x > 0"]);
    assert_near(fine.number("measure"), 1.44 * PI, 1e-11);
    assert!(fine.number("l2_error") < coarse.number("l2_error") / 8.0);
    assert_near(bench.call(&["mesh", "problem.toml", "--json", "--refine", "2"]).number("measure"), 1.44 * PI, 1e-11);
}

#[test]
fn refusals() {
    let bench = Bench::new(WAVE);
    for (inside, words) in [
        ("hypot(x, y) < -1", &["empty"][..]),
        ("hypot(x - 9, y) < 1", &["empty"]),
        ("hypot(x, y) < 1 + t", &["time", "remove t"]),
        ("hypot(x, y) - 1", &["comparison"]),
        ("y < sqrt(x)", &["undefined at x = -"]),
        ("z < 1", &["`z`"]),
        ("outline.msh", &["file = "]),
        ("sin(1e5*x*y) < 0", &["too intricate"]),
    ] {
        bench.run_with(&[&format!("mesh.inside={inside:?}")]).ends(2, words);
    }
    bench.run_with(&["mesh.inside=x < 1", "mesh.shape=simplex"]).ends(2, &["grid of boxes"]);
}
