//! `trefftz eigen`, and the keys that use eigenstates.

use std::f64::consts::PI;

use serde_json::Value;

use crate::support::*;

const BOX: &str = "[mesh]\nbox = [[0, \"pi\"], [0, \"pi\"]]\n[output]\ngrid = 9\n";

const TRAP: &str = r#"
[mesh]
box = [[-9, 9]]
[time]
end = "pi"
[equation]
potential = "x^2/2"
initial = "(eigenstate(0) + i*eigenstate(2))/sqrt(2)"
exact = "(exp(-i*t/2) + i*exp(-5*i*t/2)*(2*x^2 - 1)/sqrt(2))*exp(-x^2/2)/pi^0.25/sqrt(2)"
[method]
accuracy = 1e-7
[output]
populations = 3
frames = 3
"#;

impl Bench {
    /// `trefftz eigen problem.toml --json --out out`, with more arguments.
    pub fn eigen(&self, more: &[&str]) -> Reply {
        self.call(&[&["eigen", "problem.toml", "--json", "--out", "out"], more].concat())
    }
}

pub fn numbers(list: &Value) -> Vec<f64> {
    list.as_array().unwrap().iter().map(|number| number.as_f64().unwrap()).collect()
}

#[test]
fn it_writes_the_levels_and_the_states() {
    let bench = Bench::new(BOX);
    let reply = bench.eigen(&["-n", "2"]);
    reply.ends(0, &["3 levels are given and not 2"]);
    let summary = reply.json();
    for (energy, exact) in numbers(&summary["energies"]).into_iter().zip([1.0, 2.5, 2.5]) {
        assert_near(energy, exact, 1e-4);
    }
    assert_eq!(numbers(&summary["degeneracies"]), [1.0, 2.0, 2.0]);
    let files = bench.files("out");
    let names =
        ["levels.json", "levels.png", "state_0000.vtu", "state_0001.vtu", "state_0002.vtu", "states.npz", "states.png"];
    assert!(files.keys().eq(names));
    assert_eq!(serde_json::from_slice::<Value>(&files["levels.json"]).unwrap(), summary);

    let near = bench.eigen(&["-n", "1", "--near", "3.9", "--set", "output.png=false"]).json();
    assert_near(numbers(&near["energies"])[0], 4.0, 4e-4);
    assert_eq!(near["levels_below"], 3);
    assert!(bench.files("out").keys().eq(["levels.json", "state_0000.vtu", "states.npz"]));
    assert!(bench.call(&["eigen", "problem.toml", "-n", "1"]).out.contains("problem-eigen"));
}

#[test]
fn it_replaces_only_its_own_results() {
    let bench = Bench::new(BOX);
    bench.eigen(&["-n", "1"]).ends(0, &[]);
    let before = bench.files("out");
    bench.eigen(&["--set", "equation.potential=x"]).ends(2, &["different problem", "--overwrite"]);
    bench.write("out/state_0007.vtu", "mine");
    bench.eigen(&[]).ends(2, &["state_0007.vtu", "--overwrite"]);
    assert!(before.iter().all(|(name, bytes)| bench.files("out")[name] == *bytes));
    bench.eigen(&["-n", "1", "--overwrite"]).ends(0, &[]);
    assert_eq!(bench.files("out")["state_0007.vtu"], b"mine");
}

#[test]
fn it_takes_the_hermitian_part_at_the_start() {
    let bench = Bench::new(TRAP);
    let settings = ["equation.potential=t^2*x^2/2 - i", "time.start=2", "absorber.width=1", "absorber.wavenumber=3"];
    let reply =
        bench.eigen(&settings.iter().flat_map(|setting| ["--set", setting]).chain(["-n", "1"]).collect::<Vec<_>>());
    reply.ends(0, &["the absorber is not Hermitian", "imaginary part"]);
    assert_near(numbers(&reply.json()["energies"])[0], 1.0, 1e-7);
}

#[test]
fn a_quantum_dot_in_teslas() {
    // Fock and Darwin's lowest levels, for ħω = 3 meV and an electron's ħω_c/2.
    let half_cyclotron = 0.115_767_636 / 0.067;
    let ground = 3f64.hypot(half_cyclotron);
    for (units, milli_electronvolt) in
        [("eV-nm-fs", 1e-3), ("SI", 1.602_176_634e-22), ("atomic", 1e-3 / 27.211_386_245_981)]
    {
        let bench = Bench::new(format!(
            r#"
            [mesh]
            box = [["-110*nm", "110*nm"], ["-110*nm", "110*nm"]]
            [equation]
            units = "{units}"
            mass = "0.067*m_e"
            vector_potential = ["-y*tesla", "x*tesla"]
            potential = "mass*(3*meV/hbar)^2*(x^2 + y^2)/2"
            [method]
            accuracy = 1e-6
            [output]
            npz = false
            png = false
            vtu = false
            "#
        ));
        let energies = numbers(&bench.eigen(&["-n", "2"]).json()["energies"]);
        assert_near(energies[0] / milli_electronvolt, ground, 1e-5);
        assert_near(energies[1] / milli_electronvolt, 2.0 * ground - half_cyclotron, 1e-5);
    }
}

#[test]
fn a_run_starts_from_eigenstates_and_projects_on_them() {
    let bench = Bench::new(TRAP);
    let reply = bench.run(&[]);
    assert!(reply.number("l2_error") < reply.number("error_estimate") && reply.err.is_empty(), "{}", reply.err);
    for (n, population) in [0.5, 0.0, 0.5].into_iter().enumerate() {
        let estimate = reply.json()["column_estimates"][format!("population_{n}")].as_f64().unwrap();
        bench.column(&format!("population_{n}")).into_iter().for_each(|got| assert_near(got, population, estimate));
    }

    // On given cells, and on to a later end.
    let bench =
        Bench::new(TRAP.replace("accuracy = 1e-7", "p = 6").replace("[time]", "cells = 12\n[time]\nsteps = 20"));
    assert!(bench.run(&[]).number("l2_error") < 1e-7);
    let later = bench.run(&["--resume", "--set", "time.end=2*pi", "--set", "time.steps=40"]);
    assert!(later.number("l2_error") < 1e-7);
    assert_near(bench.column("t").pop().unwrap(), 2.0 * PI, 1e-12);
    assert_near(bench.column("population_2").pop().unwrap(), 0.5, 1e-9);
}

#[test]
fn a_condensate_stays_in_its_ground_state() {
    let bench =
        Bench::new(TRAP.replace("exact =", "nonlinearity = 10\n#").replace("populations = 3", "populations = 1"));
    let ground = bench.eigen(&["--set", "equation.initial=0"]).json();
    bench.run_with(&["equation.initial=eigenstate(0)", "method.accuracy=1e-6"]).ends(0, &[]);
    assert_near(bench.column("population_0").pop().unwrap(), 1.0, 1e-6);
    assert_near(bench.column("energy").pop().unwrap(), numbers(&ground["energies"])[0], 1e-5);
    bench.run_with(&[]).ends(2, &["equation.initial", "only the ground state"]);
    bench.eigen(&["-n", "2", "--overwrite"]).ends(2, &["equation.nonlinearity", "ground state"]);
}

#[test]
fn misuses_of_eigenstates_are_named() {
    let bench = Bench::new(TRAP);
    bench.run_with(&["equation.potential=eigenstate(0)"]).ends(2, &["equation.potential", "`initial`"]);
    for argument in ["-1", "0.5", "x", "1, 2", "1e9"] {
        bench.run_with(&[&format!("equation.initial=eigenstate({argument})")]).ends(2, &["whole number"]);
    }
    bench.eigen(&["-n", "0"]).ends(2, &["1 to 2000"]);
    bench.eigen(&["--near", "1e30"]).ends(2, &["memory"]);
    let square = Bench::new(BOX);
    square.run_with(&["time.end=0.01", "equation.initial=eigenstate(1)"]).ends(0, &["levels 1 to 2 are degenerate"]);
    let cut = ["time.end=0.01", "equation.initial=eigenstate(0)", "output.populations=2"];
    square.run_with(&cut).ends(0, &["only the sum", "output.populations = 3"]);
}

#[test]
fn an_estimate_covers_what_the_iteration_leaves() {
    let bench = Bench::new("[mesh]\nbox = [[-5, 5], [-5, 5]]\n[output]\npng = false\nvtu = false\nnpz = false\n");
    let summary = bench.eigen(&[]).json();
    let squares = [2, 5, 5, 8, 10, 10, 13, 13, 17, 17];
    let energies = numbers(&summary["energies"]);
    for ((energy, error), square) in energies.into_iter().zip(numbers(&summary["absolute_errors"])).zip(squares) {
        let exact = f64::from(square) * PI * PI / 200.0;
        assert!((energy - exact).abs() <= error, "{energy} for {exact}, with the estimate {error:e}");
    }
}

#[test]
fn a_folder_of_format_1_is_recognised_and_keeps_its_keys() {
    let bench = crate::resume::stored_run("levels-1");
    let stored: Value = serde_json::from_slice(&bench.files("out")["levels.json"]).unwrap();
    bench.eigen(&["-n", "2", "--set", "equation.potential=x"]).ends(2, &["a different problem"]);
    let again = bench.eigen(&["-n", "2"]).json();
    assert!(stored.as_object().unwrap().keys().all(|key| again.get(key).is_some()), "{again}");
    assert_near(numbers(&again["energies"])[1], numbers(&stored["energies"])[1], 1e-12);
}
