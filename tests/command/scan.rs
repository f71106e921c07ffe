//! `trefftz scan`.

use serde_json::Value;

use crate::support::*;

const PROBLEM: &str = r#"
[define]
k = 1
force = 0
carrier = """exp(i*
k*x)"""

[mesh]
box = [[-10, 10]]
cells = 24

[time]
end = 0.5
steps = 20

[equation]
initial = "carrier*exp(-x^2)"
potential = "-force*x"
normalize = true

[method]
p = 6

[output]
frames = 3
csv = true
flux = { gate = "x > 0.3" }
"#;

fn scan(bench: &Bench, more: &[&str]) -> Reply {
    bench.call(&[&["scan", "problem.toml", "--json", "--out", "out"], more].concat())
}

fn runs(reply: &Reply) -> Vec<Value> {
    reply.json()["runs"].as_array().unwrap().clone()
}

fn factorises(run: &Value) -> bool {
    run["summary"]["profile"]["setup_flops"] != 0.0
}

fn last(bench: &Bench, run: &Value, column: &str) -> f64 {
    *bench.column_of(&format!("{}/series.csv", run["folder"].as_str().unwrap()), column).last().unwrap()
}

#[test]
fn packets_follow_newton_and_share_what_they_can() {
    let bench = Bench::new(PROBLEM);
    let runs = runs(&scan(&bench, &["--over", "k=1,-2,min(3,4)", "--over", "force=0,1.5"]));
    assert_eq!(runs[3]["name"], "k=-2,force=1.5");
    assert_eq!(runs[4]["settings"][0], "define.k=min(3,4)");
    for (index, run) in runs.iter().enumerate() {
        let k = [1.0, -2.0, 3.0][index / 2];
        let force = [0.0, 1.5][index % 2];
        assert_near(last(&bench, run, "mean_x"), 0.5 * k + 0.125 * force, 1e-7);
        assert_eq!(factorises(run), index < 2, "{index}");
    }
    bench
        .call(&["run", "problem.toml", "--out", "alone", "--set", "define.k=-2", "--set", "define.force=1.5"])
        .ends(0, &[]);
    assert_near(last(&bench, &runs[3], "crossed_gate"), bench.column_of("alone/series.csv", "crossed_gate")[2], 1e-9);
}

#[test]
fn a_name_that_reaches_the_matrix_or_the_walls_is_not_shared() {
    let bench = Bench::new(PROBLEM);
    for setting in [
        "equation.potential=0.1*re(carrier)",
        "equation.mass=k",
        "boundary.xmax={ robin = 0, theta = 'k' }",
        "output.flux.gate=x > k",
        "method.accuracy=1e-3",
    ] {
        assert!(
            runs(&scan(&bench, &["--over", "k=1,2", "--set", setting, "--overwrite"])).iter().all(factorises),
            "{setting}"
        );
    }
    let bench = Bench::new(PACKET);
    let walls = "boundary.default={ dirichlet = 'Exact' }";
    for run in runs(&scan(&bench, &["--over", "s=0.7,3", "--set", walls])) {
        assert!(run["summary"]["l2_error"].as_f64().unwrap() < 1e-6);
    }
}

#[test]
fn runs_at_different_steps_go_on_together() {
    let bench = Bench::new(PROBLEM);
    let force = ["--set", "define.force=2", "--set", "equation.initial=exp(i*k*x - (x - k)^2)"];
    let until = |end: &str, steps: &str, values: &str| {
        let time = ["--set", end, "--set", steps, "--over", values, "--resume"];
        runs(&scan(&bench, &[&force[..], &time].concat()))
    };
    until("time.end=0.1", "time.steps=4", "k=1,2");
    until("time.end=0.2", "time.steps=8", "k=2");
    until("time.end=0.5", "time.steps=20", "k=0.5");
    for (k, run) in [1.0, 0.5, 2.0, 1.5].into_iter().zip(until("time.end=0.5", "time.steps=20", "k=1,0.5,2,1.5")) {
        assert_near(last(&bench, &run, "t"), 0.5, 0.0);
        assert_near(last(&bench, &run, "mean_x"), 1.5 * k + 0.25, 1e-7);
    }
}

#[test]
fn a_run_that_fails_is_named_and_the_others_finish() {
    let bench = Bench::new(PROBLEM);
    let initial = "equation.initial=exp(-x^2)/(k > 0 or x < 9)";
    let reply = scan(&bench, &["--over", "k=0,1", "--set", initial, "--set", "equation.normalize=false"]);
    reply.ends(2, &["initial", "in the run k=0"]);
    assert!(bench.path("out/k=1/summary.json").exists());
}

#[test]
fn bad_scans_are_refused_before_any_run() {
    let bench = Bench::new(PROBLEM);
    let many = Vec::from_iter((0..1001).map(|k| k.to_string())).join(",");
    for (over, words) in [
        ("k", "KEY=VALUE"),
        ("k=1,,2", "KEY=VALUE"),
        ("k=1,1", "k=1 twice"),
        ("kk=1,2", "does not use `kk`"),
        ("steps=1,2", "as in time.steps"),
        ("method.p=3,99", "in the run method.p=99"),
        ("method.p=3,many", "--over, line 1"),
        (&format!("k={many}"), "at most 1000"),
    ] {
        scan(&bench, &["--over", over]).ends(2, &[words]);
        assert!(!bench.path("out").exists());
    }
}
