//! A bad problem gets status 2, the key, the line and a suggestion.

use crate::support::*;

#[test]
fn faults_are_pointed_at() {
    let cases: &[(&str, &str, &[&str])] = &[
        ("steps = 20", "stpes = 20", &["line 12", "time.stpes", "did you mean `steps`"]),
        ("steps = 20", "steps = 2.5", &["line 12", "time.steps", "whole number"]),
        ("end = 0.5", "", &["line 10", "`end` is missing"]),
        ("steps = 20", "steps = 20\npoints = [0, 0.5]", &["line 12", "conflicts with `points`"]),
        ("steps = 20", "points = [0, 0.3, 0.2, 0.5]", &["line 12", "time.points", "increase"]),
        ("steps = 20", "steps = 20\np = 2", &["line 13", "move it under [method]"]),
        ("end = 0.5", "end = 0,5", &["line 11", "TOML", "a point in decimals"]),
        ("end = 0.5", "end = nan", &["line 11", "time.end", "finite"]),
        ("end = 0.5", "end = \"t\"", &["line 11", "constant"]),
        ("[method]", "[metod]", &["line 17", "did you mean `method`"]),
        ("p = 5", "p = 15", &["line 18", "method.p", "1 to 14"]),
        ("p = 5", "p = 5\npenalty = \"papr\"", &["line 19", "did you mean `paper`"]),
        ("[24]", "[24, 3]", &["line 8", "mesh.cells", "each axis"]),
        ("[24]", "[900000000]", &["line 8", "mesh.cells", "help"]),
        ("[[-8, 8]]", "[[8, -8]]", &["line 7", "mesh.box", "increase"]),
        ("s = 0.7", "s = \"a\"", &["define.", "help"]),
        ("sqrt(a)", "sqr(a)", &["line 15", "equation.exact", "sqrt"]),
        ("sqrt(a)", "(x - x)", &["line 15", "not finite"]),
        ("p = 5", "p = 5\n[output]\nprobes = [9]", &["line 20", "outside the mesh"]),
        ("p = 5", "p = 5\n[output]\ncsv = true\ntimes = [0.6]", &["line 21", "outside the run"]),
        ("p = 5", "p = 5\n[output]\nframes = 3", &["line 20", "nothing is to be written"]),
    ];
    for (old, new, words) in cases {
        let bench = Bench::new(PACKET.replace(old, new));
        bench.run(&[]).ends(2, words);
        assert!(!bench.path("out").exists(), "{new}");
    }
}

#[test]
fn files_that_are_no_problem_files() {
    Bench::new("").run(&[]).ends(2, &["`mesh` is missing"]);
    Bench::new((0..=255).collect::<Vec<u8>>()).run(&[]).ends(2, &["not valid TOML"]);
    Bench::new(format!("a = {}", "[".repeat(100_000))).run(&[]).ends(2, &["line 1"]);
    Bench::new(format!("{}b = 1", "a.".repeat(100_000))).run(&[]).ends(2, &["line 1"]);
    Bench::new("").call(&["run", "absent.toml"]).ends(2, &["cannot read absent.toml"]);
    Bench::new(PACKET).run(&["--set", "method.p"]).ends(2, &["KEY=VALUE"]);
    Bench::new(PACKET).run(&["--set", "method.q=1"]).ends(2, &["--set", "method.q"]);
}

#[test]
fn a_problem_too_large_for_memory() {
    let settings = ["mesh.box=[[0,1],[0,1],[0,1]]", "mesh.cells=[100,100,1000000]"];
    Bench::new(PACKET).run_with(&settings).ends(2, &["mesh.cells", "memory"]);
}

#[test]
fn a_coarse_run_says_what_to_refine() {
    let bench = Bench::new(PACKET);
    assert_eq!(bench.run(&[]).err, "");
    bench.run_with(&["mesh.cells=2", "method.p=2"]).ends(0, &["poorly represented", "refine mesh.cells"]);
    let long = bench.run_with(&["time.steps=1", "method.p=2", "mesh.cells=60"]);
    long.ends(0, &["error indicator", "refine time.steps"]);
    assert_eq!(long.json()["warnings"].as_array().unwrap().len(), 1);
    bench.run_with(&["equation.exact=exp(-1e12*(x - 0.123)^2)"]).ends(0, &["zero wherever it was sampled"]);
}

#[test]
fn a_tolerance_that_would_spoil_the_result_draws_a_warning() {
    Bench::new(PACKET).run_with(&["method.tolerance=1e-3"]).ends(0, &["20 steps", "method.tolerance"]);
}
