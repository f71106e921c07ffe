//! Orders, sub-steps, gradings and refinements that differ between cells.

use crate::support::{Bench, PACKET, assert_near};

const L_SHAPE: &str = r#"
[mesh]
box = [[-1, 1], [-1, 1]]
cells = 2
remove = "x > 0 and y > 0"

[time]
end = 0.1
steps = 4

[equation]
exact = "besselj(2, 3*hypot(x, y))*sin(2*atan2(y, x))*exp(-4.5*i*t)"

[boundary]
default = { dirichlet = "exact" }

[method]
p = 4
"#;

#[test]
fn cells_that_follow_a_packet_serve_every_output_and_resume() {
    let bench =
        Bench::new(format!("{PACKET}\n[output]\nprobes = [1]\nvtu = true\nnpz = true\npng = true\nframes = 3\n"));
    let uniform = bench.run_with(&["mesh.cells=32"]).json();
    let wanted = bench.column("probe0_re");
    let local = [
        "mesh.cells=16",
        "mesh.refine_where='abs(x - 2*t) < 5.6'",
        "method.p='if(abs(x - 2*t) < 7, 5, 2)'",
        "time.substeps='1 + (x > 0)'",
    ];
    let summary = bench.run_with(&local).json();
    assert!(summary["l2_error"].as_f64() < Some(2.0 * uniform["l2_error"].as_f64().unwrap()), "{summary}");
    assert_eq!(summary["p"], 5);
    bench.column("probe0_re").into_iter().zip(wanted).for_each(|(got, wanted)| assert_near(got, wanted, 1e-6));

    let settings = local.iter().flat_map(|setting| ["--set", setting]);
    let sizes =
        bench.call(&["check", "problem.toml", "--json"].into_iter().chain(settings.clone()).collect::<Vec<_>>()).json();
    assert_eq!([&sizes["dofs"], &sizes["cells"]], [&summary["dofs"], &summary["cells"]]);

    bench.run_with(&[&local[..], &["time.end=0.25", "time.steps=10"]].concat()).json();
    let resumed = bench.run(&settings.chain(["--resume"]).collect::<Vec<_>>());
    assert_near(resumed.number("l2_error"), summary["l2_error"].as_f64().unwrap(), 1e-12);
}

#[test]
fn one_key_grades_the_mesh_and_lowers_the_order() {
    let bench = Bench::new(L_SHAPE);
    let cells = |grade: &str| bench.run_with(&[&format!("mesh.grade={grade}")]).number("cells");
    assert_eq!(cells("'corners'"), 3.0 + 8.0 * 9.0);
    assert_eq!(cells("[0, 0]"), 3.0 + 8.0 * 9.0);
    assert_eq!(
        cells("[{ towards = [-1, 1], levels = 2 }, { towards = [[-1, -1], [1, -1]], levels = 3 }]"),
        3.0 + 6.0 + 6.0
    );
    // Levels 0 to 2 have 18 cells and p = 4, levels 3 to 5 have 27 and p = 3, and level 6 has 12 and p = 2.
    let summary = bench.run_with(&["mesh.grade={ towards = 'corners', levels = 6, lowest_p = 1 }"]).json();
    assert_eq!(summary["dofs"], 4 * (18 * 45 + 27 * 28 + 12 * 15));

    Bench::new(PACKET).run_with(&["mesh.grade='corners'"]).ends(0, &["mesh.grade", "nothing is graded"]);
    bench.run_with(&["mesh.grade=[0.5, 0.5]"]).ends(2, &["mesh.grade", "outside the mesh"]);
    bench.run_with(&["mesh.grade='corner'"]).ends(2, &["did you mean `corners`"]);
    bench.run_with(&["mesh.grade={ levels = 3 }"]).ends(2, &["`towards` is missing"]);
}

#[test]
fn a_bad_value_on_any_slab_is_refused_before_the_first() {
    let bench = Bench::new(L_SHAPE);
    bench.run_with(&["method.p='3 + x'"]).ends(2, &["method.p", "is 2.5 on cell 0", "x = -0.5, y = -0.5", "1 to 10"]);
    bench.run_with(&["method.p='if(t < 0.08, 3, 11)'"]).ends(2, &["method.p", "t = 0.0875"]);
    bench.run_with(&["time.substeps='x > 0'"]).ends(2, &["time.substeps", "is 0 on cell 0"]);
    bench.run_with(&["time.substeps=200"]).ends(2, &["time.substeps", "at most 91"]);
    bench.run_with(&["mesh.refine_where='x*t'"]).ends(2, &["mesh.refine_where", "on cell 0"]);
    bench.run_with(&["mesh.remove='x > t'"]).ends(2, &["the domain cannot change with time"]);
    assert!(!bench.path("out/summary.json").exists());
}

#[test]
fn a_study_raises_the_order_of_every_cell() {
    let bench = Bench::new(L_SHAPE);
    let reply = bench.call(&["converge", "problem.toml", "--refine", "p", "--json", "--set", "method.p='2 + (x > 0)'"]);
    let levels = reply.json()["levels"].as_array().unwrap().clone();
    assert_eq!(levels.iter().map(|level| level["p"].as_u64().unwrap()).collect::<Vec<_>>(), [3, 4, 5]);
    assert!(levels[2]["l2_rate"].as_f64() > Some(1.5), "{}", reply.out);
}

#[test]
fn a_narrow_barrier_is_seen_when_the_cells_join_again() {
    let bench = Bench::new(PACKET.replace("exact =", "potential = '300*exp(-((x - 0.13)/0.004)^2)'\ninitial ="));
    let warnings = |until: &str| {
        let level = |k: i32| format!("'abs(x - 0.13) < {} and t < {until}'", 0.5f64.powi(k));
        let levels: Vec<String> = (0..8).map(level).collect();
        bench.run_with(&[&format!("mesh.refine_where=[{}]", levels.join(", "))]).json()["warnings"].to_string()
    };
    assert!(!warnings("9").contains("feature"));
    assert!(warnings("0.1").contains("feature only about"));
    assert!(warnings("0").contains("refines nothing"));
}

#[test]
fn a_refined_line_keeps_the_checksum_that_stored_runs_know_it_by() {
    let bench = Bench::new(PACKET);
    bench.run_with(&["mesh.box=[[0, 1]]", "mesh.cells=4", "mesh.refine=1"]).json();
    assert!(String::from_utf8_lossy(&bench.files("out")["final-state.bin"]).contains("mesh=1 c6dc7c8f"));
}
