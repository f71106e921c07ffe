//! Problem files that leave their cells, steps and orders to an accuracy.

use crate::support::{Bench, PACKET, assert_near};

/// The packet with nothing but its physics.
fn physics() -> String {
    PACKET.replace("cells = [24]\n", "").replace("steps = 20\n", "").replace("[method]\np = 5\n", "")
}

#[test]
fn it_applies_unless_the_file_makes_all_choices() {
    let bench = Bench::new(physics());
    let summary = bench.run_with(&[]).json();
    assert_eq!(summary["accuracy"], 1e-4);
    assert!(summary["l2_error"].as_f64() < Some(1e-4) && summary["error_estimate"].as_f64() < Some(1e-4));
    assert_eq!(bench.run_with(&[]).json()["choices"], summary["choices"]);

    let given = ["mesh.cells=3", "time.steps=7", "method.p=2"];
    assert!(bench.run_with(&given).json().get("error_estimate").is_none());
    let summary = bench.run_with(&[&given[..], &["method.accuracy=1e-8"]].concat()).json();
    assert!(summary["l2_error"].as_f64() < Some(1e-8));
    assert_eq!(summary["steps"].as_u64().unwrap() % 7, 0);
    assert_eq!(bench.call(&["check", "problem.toml", "--json"]).json()["first_pass"], true);
}

#[test]
fn the_columns_are_within_their_estimates() {
    let bench = Bench::new(physics() + "[output]\nprobability = { right = 'x > 1', far = 'x < -7' }\nframes = 6\n");
    let reply = bench.run_with(&["method.accuracy=1e-3"]);
    reply.ends(0, &["probability_far is at most", "lower method.accuracy"]);
    let estimates = &reply.json()["column_estimates"];
    let last = |name: &str| bench.column(name).pop().unwrap();
    for (name, exact) in [
        ("norm", 1.0),
        ("mean_x", 1.0),
        ("mean_px", 2.0),
        ("energy", 2.0 + 0.125 / 0.49),
        ("var_x", 0.49 + 0.0625 / 0.49),
        ("probability_right", 0.5),
    ] {
        let estimate = estimates[name].as_f64().unwrap();
        assert_near(last(name), exact, estimate);
        assert!(estimate < 1e-2, "{name}: {estimate}");
    }
}

#[test]
fn the_saved_choices_repeat_the_run() {
    let bench = Bench::new(
        "[define]\ncurve = { file = 'curve.csv' }\n[mesh]\nbox = [[-5, 5], [-4, 4]]\ninside = 'x < 2 or y < 1'\n[time]\nend = 0.2\n\
         [equation]\ninitial = 'exp(-2*((x + 1)^2 + (y + 1)^2))'\nnormalize = true\n\
         potential = 'curve(x) + y*delta(t - 0.07)'\n[method]\naccuracy = 1e-2\n[output]\nprobes = [[0, 0]]\nframes = 3\n",
    );
    bench.write("curve.csv", "-5, 0\n0.3, 1\n5, 0\n");
    std::fs::create_dir(bench.path("elsewhere")).unwrap();
    let summary = bench.run(&["--save-choices", "elsewhere/fixed.toml"]).json();
    let repeated = bench.call(&["run", "elsewhere/fixed.toml", "--json", "--out", "again"]).json();
    assert!(repeated.get("accuracy").is_none());
    for key in ["cells", "steps", "p", "dofs"] {
        assert_eq!(summary[key], repeated[key]);
    }
    for (first, second) in bench.column("probe0_re").into_iter().zip(bench.column_of("again/series.csv", "probe0_re")) {
        assert_near(first, second, 1e-6);
    }
    bench.run(&["--save-choices", "problem.toml"]).ends(2, &["is read from"]);
    bench
        .call(&["run", "elsewhere/fixed.toml", "--set", "mesh.halve=['33']"])
        .ends(2, &["mesh.halve", "restore the mesh"]);
}

#[cfg(unix)]
#[test]
fn a_stopped_run_resumes_with_its_choices() {
    let bench = Bench::new(physics() + "[output]\ncsv_every = 1\nnpz = true\nframes = 300\n");
    bench.write(
        "problem.toml",
        std::fs::read_to_string(bench.path("problem.toml")).unwrap().replace("end = 0.5", "end = 0.5\nsteps = 1500"),
    );
    crate::resume::stop(&bench, "TERM", 20).ends(1, &["interrupted", "--resume"]);
    bench.run(&["--resume", "--set", "time.end=1"]).ends(2, &["time.end has changed", "accuracy"]);
    let resumed = bench.run(&["--resume"]).json();
    let whole = bench.call(&["run", "problem.toml", "--json", "--out", "whole"]).json();
    for key in ["choices", "error_estimate", "column_estimates", "dofs"] {
        assert_eq!(resumed[key], whole[key]);
    }
    assert_near(resumed["l2_error"].as_f64().unwrap(), whole["l2_error"].as_f64().unwrap(), 1e-8);
    assert_eq!(bench.column("t"), bench.column_of("whole/series.csv", "t"));
    assert_eq!(bench.run(&["--resume"]).json()["choices"], whole["choices"]);
}

#[test]
fn what_cannot_go_with_it_is_refused_by_name() {
    let bench = Bench::new(physics());
    for (setting, words) in [
        ("method.accuracy=0", "from 1e-15 to 0.5"),
        ("method.space=full", "cannot go with an accuracy"),
        ("time.substeps=2", "cannot go with an accuracy"),
        ("mesh.refine_where='x > t'", "cannot go with an accuracy"),
        ("mesh.remove='x > 7'", "`cells` is missing"),
        ("mesh.halve='2'", "one digit from 0 to 1"),
    ] {
        bench.run_with(&[setting]).ends(2, &[setting.split('=').next().unwrap(), words]);
    }
    bench.call(&["converge", "problem.toml"]).ends(2, &["needs fixed cells"]);
    bench.call(&["matrix", "problem.toml"]).ends(2, &["needs fixed cells"]);
    Bench::new(PACKET).run_with(&["method.time_limit=5"]).ends(2, &["add `accuracy`"]);
    bench.run_with(&["method.accuracy=1e-12", "method.time_limit=1e-9"]).ends(0, &["accuracy", "time limit"]);
}
