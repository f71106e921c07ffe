//! What lies between quadrature points is followed, or reported with a remedy that works.

use std::f64::consts::PI;

use crate::support::*;

/// The ground state of a trap. A force with the impulse 1 raises its energy from ½ to 1.
const TRAP: &str = r#"
mesh = { box = [[-8, 8]], cells = 16 }
time = { end = 2, steps = 20 }
equation = { initial = "exp(-x^2/2)", normalize = true, potential = "x^2/2" }
method = { p = 5 }
output = { csv = true, frames = 1 }
"#;

/// A packet on its way to x = 0.3.
const BARRIER: &str = r#"
mesh = { box = [[-40, 40]], cells = 80 }
time = { end = 12, steps = 80 }
equation = { initial = "exp(-(x + 14)^2/25 + 2*i*x)", normalize = true }
method = { p = 5 }
output = { probability = { T = "x > 1" }, frames = 1 }
"#;

/// A column at the end of a run that draws no warning.
#[track_caller]
fn last(bench: &Bench, settings: &[&str], column: &str) -> f64 {
    let reply = bench.run_with(settings);
    assert_eq!((reply.status, &*reply.err), (Some(0), ""), "{settings:?}");
    bench.column(column).pop().unwrap()
}

/// The number that follows some words in a warning.
#[track_caller]
fn advised(reply: &Reply, words: &str) -> f64 {
    let (_, rest) = reply.err.split_once(words).unwrap_or_else(|| panic!("{words:?} is not in: {}", reply.err));
    rest.split_whitespace().next().unwrap().trim_end_matches(',').parse().unwrap()
}

fn checked(bench: &Bench, setting: &str) -> Reply {
    bench.call(&["check", "problem.toml", "--set", setting])
}

#[test]
fn pulses_with_corners_cut_the_steps() {
    let bench = Bench::new(TRAP);
    bench.write("pulse.dat", "0 0\n1.049 0\n1.05 1000\n1.051 0\n2 0\n");
    let table = r#"define.pulse={ file = "pulse.dat", interpolation = "linear" }"#;
    for force in [
        "if(1.049 < t < 1.051, 500, 0)",
        "1e9*(heaviside(t - 1.05) - heaviside(t - 1.05 - 1e-9))",
        "1e6*max(0, 1e-3 - abs(t - 1.05))",
        "500*(mod(t + 0.451, 1.5) < 0.002)",
        "pulse(t)",
    ] {
        let energy = last(&bench, &[table, &format!("equation.potential=x^2/2 - x*({force})")], "energy");
        assert!((energy - 1.0).abs() < 1e-4, "{force}: {energy}");
    }
}

/// Each pulse of a train starts on a time of the grid, where rounding decides the value of `mod`.
#[test]
fn a_train_of_pulses_is_whole() {
    let bench = Bench::new(TRAP);
    for period in [0.05, 0.1, 0.2, 0.4] {
        let [by_mod, by_floor] = [format!("mod(t, {period})"), format!("t - {period}*floor(t/{period})")]
            .map(|phase| checked(&bench, &format!("equation.potential=x*({phase} < 0.001)")).out);
        assert_eq!(by_mod, by_floor);
        let steps = bench.run_with(&[&format!("equation.potential=x*(mod(t, {period}) < 0.001)")]).number("steps");
        assert_eq!(steps, (2.0f64 / period).round() + (2.0f64 / period).round().max(20.0));
    }
}

/// Its edges are at different times in different places, so no step can end at them.
#[test]
fn a_pulse_that_travels_is_reported_however_it_is_sampled() {
    let bench = Bench::new(TRAP);
    let pulse = "equation.potential=1000*x*(abs(t - 0.313 - 1e-4*x) < 0.0005)";
    for steps in [20, 350, 500, 800] {
        let reply = bench.call(&["check", "problem.toml", "--set", pulse, "--set", &format!("time.steps={steps}")]);
        reply.ends(0, &["the potential", "at t = 0.31"]);
    }
}

#[test]
fn observables_that_do_not_settle_are_reported() {
    let bench = Bench::new(TRAP);
    for f in ["cos(1e6*x)", "1/(x - 0.3)^2"] {
        checked(&bench, &format!("output.expectation.f={f}")).ends(0, &["output.expectation.f", "does not settle"]);
    }
    let in_2d = Bench::new(TRAP.replace("[[-8, 8]], cells = 16", "[[-2, 2], [-2, 2]], cells = 2"));
    checked(&in_2d, "output.expectation.f=exp(-((x - y - 0.1)/1e-3)^2)").ends(0, &["does not settle"]);
}

#[test]
fn a_smooth_pulse_is_reported() {
    let bench = Bench::new(TRAP);
    // The first lies between the times that are sampled, and the second on one.
    for middle in [1.037, 1.05] {
        let pulse = format!("equation.potential=x^2/2 - x*exp(-((t - {middle})/0.002)^2)/(0.002*sqrt(pi))");
        checked(&bench, &pulse).ends(0, &["the potential", "at t = 1.0"]);
        let step = advised(&bench.run_with(&[&pulse]), "steps no longer than ");
        let steps = format!("time.steps={}", (2.0 / step).ceil());
        assert_near(last(&bench, &[&pulse, &steps], "energy"), 1.0, 1e-3);
    }
}

/// What a square pulse on the wall sends in must not depend on whether steps end at its edges.
#[test]
fn pulses_on_a_wall() {
    let bench = Bench::new(TRAP);
    let pulse = r#"boundary.xmin={ robin = "if(1.02 < t < 1.03, 9, 0)", theta = 2 }"#;
    let cut = bench.run_with(&[pulse]);
    assert_eq!(cut.number("steps"), 22.0);
    assert!(cut.number("norm") > 1.001);
    let smooth = r#"boundary.xmin={ dirichlet = "30*exp(-((t - 1.025)/0.001)^2)" }"#;
    checked(&bench, smooth).ends(0, &["the boundary data", "at t = 1.02"]);
    let in_2d = PACKET.replace("[[-8, 8]]", "[[-8, 8], [0, 1]]").replace("[24]", "[24, 1]");
    let narrow = r#"boundary.ymax={ dirichlet = "9*exp(-((x - 0.31)/0.001)^2)" }"#;
    checked(&Bench::new(in_2d), narrow).ends(0, &["the boundary data", "at x = 0.3"]);
}

#[test]
fn thin_barriers() {
    let bench = Bench::new(BARRIER);
    bench.write("spike.dat", "-40 0\n0.299 0\n0.3 2000\n0.301 0\n40 0\n");
    let transmitted = |settings: &[&str]| last(&bench, settings, "probability_T");
    let wanted = transmitted(&["equation.potential=2*delta(x - 0.3)"]);
    for potential in ["2e6*max(0, 1e-3 - abs(x - 0.3))", r#"{ file = "spike.dat", interpolation = "linear" }"#] {
        assert_near(transmitted(&[&format!("equation.potential={potential}")]), wanted, 1e-3);
    }

    let smooth = "equation.potential=2*exp(-((x - 0.3)/0.002)^2)/(0.002*sqrt(pi))";
    assert_near(advised(&checked(&bench, smooth), "at x = "), 0.3, 0.002);
    let width = advised(&bench.run_with(&[smooth]), "cells no wider than ");
    let levels =
        (0..(1.0 / width).log2().ceil() as i32).map(|level| format!("abs(x - 0.3) < 0.012 + {}", 0.5f64.powi(level)));
    let refinement = format!("mesh.refine_where={:?}", levels.collect::<Vec<_>>());
    assert_near(transmitted(&[smooth, &refinement]), wanted, 2e-3);

    let rows: String =
        (0..=8000).map(|k| format!("{} {}\n", f64::from(k) / 100.0 - 40.0, if k == 4025 { 200 } else { 0 })).collect();
    bench.write("rows.dat", rows);
    checked(&bench, r#"equation.potential={ file = "rows.dat" }"#).ends(0, &["the potential", "at x = 0.2"]);
    checked(&bench, "equation.potential=if(abs(x - t) < 1e-4, 1e4, 0)").ends(0, &["the potential", "x = "]);
}

#[test]
fn spikes_in_the_initial_state() {
    let bench = Bench::new(TRAP);
    for spike in ["exp(-((x - 0.3)/0.003)^2)", "if(0.3 < x < 0.301, 3, 0)", "1/(1 + ((x - 0.3)/1e-4)^2)"] {
        let initial = format!("equation.initial=exp(-x^2/2) + {spike}");
        checked(&bench, &initial).ends(0, &["the initial state", "at x = 0."]);
        bench.run_with(&[&initial]).ends(0, &["the initial state", "at x = 0."]);
    }
}

#[test]
fn what_the_wave_never_reaches_draws_no_warning() {
    let bench = Bench::new(PACKET.replace("[[-8, 8]]", "[[-8, 24]]").replace("[24]", "[48]\nshape = \"simplex\""));
    for potential in ["if(x > 20.1, 2, 0)", "1e3*exp(-((x - 20.1)/1e-3)^2)"] {
        let potential = format!("equation.potential={potential}");
        checked(&bench, &potential).ends(0, &["x = 20."]);
        assert_eq!(bench.run_with(&[&potential]).err, "");
    }
}

/// |ψ|² = 1 on a square of area 4, whatever its cells.
#[test]
fn parts_and_rough_observables_on_any_cells() {
    let bench = Bench::new(
        r#"
        mesh = { box = [[-1, 1], [-1, 1]], cells = 3 }
        time = { end = 0.5, steps = 1 }
        equation = { initial = "1" }
        boundary = { default = { neumann = "0" } }
        method = { p = 2 }

        [output]
        frames = 1

        [output.probability]
        window = "0.2 < x < 0.201"
        disc = "hypot(x - 0.1, y) < 0.7"
        wedge = "x > abs(y)"
        speck = "hypot(x - 0.2, y - 0.1) < 0.01"
        moving = "polygon([0, 0], [1, 0], [0, 1]) and x > t"

        [output.expectation]
        step = "y*(x + y > 0)"
        kink = "abs(x - 0.2)"
        bump = "exp(-((x - 0.2)/1e-3)^2)"
        pole = "1/hypot(x, y)"
        "#,
    );
    for mesh in ["mesh.shape=box", "mesh.shape=simplex", "equation.potential=1e-14*(hypot(x, y - 0.2) < 0.5)"] {
        last(&bench, &[mesh], "norm");
        for (column, wanted, tolerance) in [
            ("probability_window", 0.002, 1e-10),
            ("probability_disc", 0.49 * PI, 1e-10),
            ("probability_wedge", 1.0, 1e-10),
            ("probability_speck", 1e-4 * PI, 1e-10),
            ("probability_moving", 0.125, 1e-10),
            ("expectation_step_re", 1.0 / 6.0, 1e-10),
            ("expectation_kink_re", 0.52, 1e-10),
            ("expectation_bump_re", 5e-4 * PI.sqrt(), 1e-7),
            ("expectation_pole_re", 2.0 * 1f64.asinh(), 1e-5),
        ] {
            let got = bench.column(column).pop().unwrap();
            assert!((got - wanted).abs() < tolerance, "{mesh}, {column}: {got} for {wanted}");
        }
    }
}

#[test]
fn a_mistuned_absorber_is_reported() {
    let bench =
        Bench::new(BARRIER.replace("-40, 40", "-30, 10").replace("end = 12, steps = 80", "end = 22, steps = 150"));
    for tuning in [0.2, 60.0] {
        let reply = bench.run_with(&[&format!("absorber={{ width = 3, wavenumber = {tuning}, along = \"xmax\" }}")]);
        let share: f64 = reply.err.split_once("return about ").unwrap().1.split_once('%').unwrap().0.parse().unwrap();
        assert_near(reply.number("norm").powi(2), share / 100.0, 0.05);
        let [wavenumber, width] = ["wavenumber = ", "width = "].map(|words| advised(&reply, words));
        let tuned = format!("absorber={{ width = {width}, wavenumber = {wavenumber}, along = \"xmax\" }}");
        assert!(last(&bench, &[&tuned], "norm").powi(2) < 0.01);
    }
}

#[test]
fn shares_in_warnings_make_sense() {
    let bench = Bench::new(TRAP);
    let reply = bench.run_with(&["equation.initial=exp(-x^2/2 + 300*i*x)"]);
    reply.ends(0, &["misses ", "has reached "]);
    let shares = reply.err.split_whitespace().filter_map(|word| word.strip_suffix('%'));
    assert!(
        shares.map(|share| share.parse::<f64>().unwrap()).all(|share| (1.0..100.0).contains(&share)),
        "{}",
        reply.err
    );
}

#[test]
fn a_very_thin_cell_does_no_harm_or_is_named() {
    let run = |node: &str| {
        let nodes = format!("nodes = [[-8, -4, -2, 0, {node} 2, 4, 8]]");
        Bench::new(TRAP.replace("box = [[-8, 8]], cells = 16", &nodes)).run_with(&["equation.potential=0"])
    };
    assert_near(run("1e-9,").number("norm"), run("").number("norm"), 1e-4);
    run("1e-19,").ends(1, &["cell 3 at x = 5e-20", "1.0e-19 wide"]);
}
