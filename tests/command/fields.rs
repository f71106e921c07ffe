//! The keys of fields, masses, Bloch phases and nonlinearities, and those of fluxes, currents and momenta.

use crate::support::*;

const COLLAPSE: &str = r#"
[mesh]
box = [[-4, 4], [-4, 4]]
[time]
end = 1
[equation]
nonlinearity = -1
initial = "3.5*exp(-x^2 - y^2)"
[method]
accuracy = 1e-2
[output]
csv = true
frames = 51
"#;

#[test]
fn a_flux_balances_the_probability_and_goes_on_after_a_resumption() {
    let bench = Bench::new(format!(
        "{PACKET}[output]\nflux = {{ right = \"x > 0.77\" }}\nprobability = {{ right = \"x > 0.77\" }}\nframes = 7"
    ));
    bench.run(&[]).ends(0, &[]);
    bench.run(&["--resume", "--set", "time.end=1", "--set", "time.steps=40"]).ends(0, &[]);
    let probabilities = bench.column("probability_right");
    assert!(probabilities.len() > 7 && probabilities[probabilities.len() - 1] > 0.8);
    for (crossed, probability) in bench.column("crossed_right").into_iter().zip(&probabilities) {
        assert_near(crossed, probability - probabilities[0], 1e-6);
    }
    // At the start the current is the density times the velocity.
    let density = (-0.77f64.powi(2) / 0.98).exp() / (0.98 * std::f64::consts::PI).sqrt();
    assert_near(bench.column("flux_right")[0], 2.0 * density, 1e-4);
    let other = ["--resume", "--set", "time.end=2", "--set", "time.steps=80", "--set", "output.flux.right=x > 1"];
    bench.run(&other).ends(2, &["output.flux.right"]);
    bench.run_with(&["output.flux.right=x > t"]).ends(2, &["stays in place"]);
}

#[test]
fn layers_cut_the_cells() {
    let bench = Bench::new(
        r#"
        [mesh]
        box = [[-1, 1.3]]
        [time]
        end = 1
        [equation]
        mass = "if(x < 0, 1, 4)"
        exact = "if(x < 0, exp(2*i*x) + exp(-2*i*x)/3, 4/3*exp(4*i*x))*exp(-2*i*t)"
        [boundary]
        default = { dirichlet = "exact" }
        xmax = { neumann = "exact" }
        [method]
        accuracy = 1e-8
        "#,
    );
    assert!(bench.run(&[]).number("l2_error") < 2e-8);
    bench.run_with(&["equation.mass=1 + t"]).ends(2, &["equation.mass", "time"]);
    bench.run_with(&["equation.mass=x"]).ends(2, &["equation.mass", "positive"]);
}

#[test]
fn the_charge_of_an_electron_is_negative() {
    let bench = Bench::new(format!("{PACKET}[output]\ncsv = true\nframes = 1"));
    let momentum = |more: &[&str]| {
        bench.run_with(&[&["equation.vector_potential=[0.5]"], more].concat()).ends(0, &[]);
        bench.column(if more.is_empty() { "mean_px" } else { "mean_px (hartree*hbar/hartree/bohr)" })[0]
    };
    assert_near(momentum(&[]), 1.5, 1e-6);
    assert_near(momentum(&["equation.units=atomic"]), 2.5, 1e-6);
    assert_near(momentum(&["equation.units=atomic", "equation.charge=2*q_e"]), 1.0, 1e-6);
}

#[test]
fn a_collapse_keeps_the_output_so_far() {
    let bench = Bench::new(COLLAPSE);
    let fixed =
        Bench::new(COLLAPSE.replace("accuracy = 1e-2", "p = 3").replace("[time]", "cells = 8\n[time]\nsteps = 200"));
    for bench in [bench, fixed] {
        bench.run(&[]).ends(1, &["collapses", "the results up to"]);
        let times = bench.column("t");
        // The variance would reach zero at t = 0.49.
        assert!(times.len() > 3 && times[times.len() - 1] < 0.49, "{times:?}");
        bench.run(&["--resume"]).ends(1, &["collapses"]);
        assert_eq!(bench.column("t"), times);
    }
}

#[test]
fn what_does_not_go_together_is_refused_by_its_key() {
    let bench = Bench::new(PACKET);
    let refusals: [(&[&str], &[&str]); 9] = [
        (&["equation.vector_potential=[0, 1]"], &["equation.vector_potential", "one for each axis"]),
        (&["equation.vector_potential=[\"i*x\"]"], &["equation.vector_potential", "complex"]),
        (&["equation.vector_potential=[\"t\"]", "time.substeps=2"], &["time.substeps"]),
        (&["equation.vector_potential=[\"t\"]", "equation.nonlinearity=1"], &["equation.nonlinearity"]),
        (&["equation.nonlinearity=1", "method.space=full"], &["equation.nonlinearity", "Trefftz"]),
        (&["mesh.bloch=[1]"], &["mesh.bloch", "periodic"]),
        (&["output.current=true"], &["output.current", "npz"]),
        (&["output.momentum=true", "equation.vector_potential=[\"x\"]"], &["output.momentum", "gauge"]),
        (&["output.momentum=[[-1e9, 1e9]]"], &["output.momentum", "narrower"]),
    ];
    for (settings, words) in refusals {
        bench.run_with(settings).ends(2, words);
    }
}
