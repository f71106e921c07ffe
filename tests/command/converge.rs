//! `converge` without an exact solution.

use serde_json::Value;

use crate::support::*;

/// The packet, with its exact solution as the initial state alone.
fn blind() -> Bench {
    Bench::new(PACKET.replace("exact", "initial"))
}

fn study(bench: &Bench, more: &[&str]) -> Value {
    bench.call(&[&["converge", "problem.toml", "--json"], more].concat()).json()
}

#[test]
fn the_change_is_the_error_of_the_level_before() {
    let settings = ["--levels=2", "--set=method.p=3"];
    let known = study(&Bench::new(PACKET), &settings);
    assert!(known["verdict"].is_null() && known["levels"][1]["change"].is_null());
    let [coarse, fine] = [0, 1].map(|k| known["levels"][k]["l2_error"].as_f64().unwrap());
    assert_near(study(&blind(), &settings)["levels"][1]["change"].as_f64().unwrap(), coarse, 1.01 * fine);
}

#[test]
fn columns_are_those_of_the_csv() {
    let bench = blind();
    let settings = ["method.p=2", "output.frames=3", "output.probability.right=x > 0"];
    let column = |more: &[&str]| {
        bench.run_with(&[&settings, more].concat()).json();
        bench.column("probability_right")
    };
    let coarse = column(&[]);
    let fine = column(&["mesh.cells=48", "time.steps=40"]);
    let difference = coarse.iter().zip(&fine).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
    let arguments: Vec<_> = settings.iter().flat_map(|setting| ["--set", setting]).collect();
    let report = study(&bench, &[&arguments[..], &["--levels=2", "--set=output.csv_every=3"]].concat());
    let reported = report["levels"][1]["columns"].as_array().unwrap().last().unwrap();
    assert_eq!(reported["name"], "probability_right");
    assert_near(reported["value"].as_f64().unwrap(), fine[2], 1e-12);
    assert_near(reported["difference"].as_f64().unwrap(), difference, 1e-12);
}

#[test]
fn levels_that_disagree_are_told_and_the_advice_works() {
    let bench = blind();
    let coarse = ["--refine=p", "--set=method.p=1"];
    let table = bench.call(&[&["converge", "problem.toml", "--levels=2"], &coarse[..]].concat()).out;
    assert!(table.contains("levels disagree") && table.contains("mean_x") && table.contains("change 1-2"), "{table}");
    let mut levels = String::from("2");
    for _ in 0..3 {
        let report = study(&bench, &[&["--levels", &levels], &coarse[..]].concat());
        if report["verdict"] == "agree" {
            return assert_ne!(levels, "2");
        }
        levels = report["message"].as_str().unwrap().split_once("--levels ").unwrap().1.into();
    }
    panic!("{levels} levels are not enough");
}

#[test]
fn columns_that_vanish_by_symmetry_agree() {
    let settings = [
        "--levels=2",
        "--refine=p",
        "--set=equation.initial=x*exp(-x^2/2)",
        "--set=output.probes=[0.0]",
        "--set=output.expectation.odd=x^3",
        "--set=mesh.cells=25",
        "--set=output.frames=2",
    ];
    let report = study(&blind(), &settings);
    assert_eq!(report["verdict"], "agree", "{report:#}");
}

#[test]
fn levels_that_both_lose_the_wave_do_not_agree() {
    let report = study(&blind(), &["--levels=2", "--set=method.p=2", "--set=equation.initial=exp(-x^2 + 60*i*x)"]);
    assert!(report["verdict"] == "disagree" || report["verdict"] == "unsettled", "{report:#}");
}
