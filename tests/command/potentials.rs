//! Walls, sheets, kicks and defined tables, against closed forms.

use crate::support::*;

/// The ground state of an oscillator, whose potential is also in `trap.dat`.
const TRAP: &str = r#"[define]
trap = { file = "trap.dat" }

[mesh]
box = [[-8, 8]]
cells = 16

[time]
end = 2
steps = 20

[equation]
potential = "trap"
exact = "pi^(-1/4)*exp(-x^2/2 - i*t/2)"

[method]
p = 5
"#;

/// The text of a table of `f` at `count` equal steps from `low` to `high`.
fn table(low: f64, high: f64, count: u32, f: impl Fn(f64) -> f64) -> String {
    let nodes = (0..=count).map(|k| low + (high - low) * f64::from(k) / f64::from(count));
    nodes.map(|x| format!("{x:?} {:?}\n", f(x))).collect()
}

fn trap(problem: &str) -> Bench {
    let bench = Bench::new(problem);
    bench.write("trap.dat", table(-8.0, 8.0, 16, |x| x * x / 2.0));
    bench
}

fn last(bench: &Bench, column: &str) -> f64 {
    *bench.column(column).last().unwrap()
}

#[test]
fn a_hard_wall_however_it_is_written() {
    let bench = trap(TRAP);
    let well = ["mesh.box=[[-1, 2]]", "mesh.cells=12", "time.end=0.1", "output.png=true", "output.frames=1"];
    let exact = "equation.exact=if(0 < x < 1, sin(pi*x), 0)*exp(-i*pi^2*t/2)";
    let spellings: [&[&str]; 4] = [
        &["equation.potential=if(0 < x < 1, 0, inf)"],
        &["equation.potential=2*high*(x < 0 or x > 1)", "define.high=inf"],
        &["equation.potential=inf - 7 + high*(abs(x - 0.5) > 0.5)", "define.high=inf", "define.inf=7"],
        &["equation.potential=inf*(delta(x) + delta(x - 1))"],
    ];
    for spelling in spellings {
        let error = bench.run_with(&[&well[..], &[exact], spelling].concat()).number("l2_error");
        assert!(error < 1e-6, "{spelling:?}: {error:e}");
    }
    for everywhere in ["equation.potential=inf", "equation.potential={ default = \"inf\" }"] {
        bench.run_with(&[everywhere]).ends(2, &["equation.potential", "whole mesh"]);
    }
    bench.run_with(&["equation.potential=if(x > 1, -inf, 0)"]).ends(2, &["equation.potential", "not finite"]);
}

#[test]
fn a_sheet_binds_a_state_and_cuts_its_cell() {
    let problem = TRAP
        .replace("\"trap\"", "\"-delta*delta(0.6 - 2*x)\"")
        .replace("[define]", "[define]\ndelta = 4")
        .replace("pi^(-1/4)*exp(-x^2/2 - i*t/2)", "exp(-2*abs(x - 0.3) + 2*i*t)");
    let bench = trap(&problem);
    let reply = bench.run_with(&["output.probes=[[0.3]]", "output.npz=true", "output.png=true", "output.frames=2"]);
    assert!(reply.number("l2_error") < 1e-5, "{}", reply.out);
    assert_near(last(&bench, "probe0_re"), 4.0_f64.cos(), 1e-5);
    assert_eq!(reply.json()["cells"], 17);
    for tool in ["check", "mesh"] {
        assert_eq!(bench.call(&[tool, "problem.toml", "--json"]).json()["cells"], 17);
    }
    assert_eq!(bench.call(&["mesh", "problem.toml", "--json", "--refine", "1"]).json()["cells"], 33);
}

#[test]
fn a_kick_gives_its_momentum_and_cuts_its_step() {
    let bench = trap(&TRAP.replace("\"trap\"", "\"trap - 2*x*delta(2*t - 2.06)\"").replace("exact", "initial"));
    let summary = bench.run_with(&["output.csv_every=10"]).json();
    assert_eq!(summary["steps"], 21);
    assert_eq!(bench.column("t"), [0.0, 1.0, 1.9, 2.0]);
    assert_near(last(&bench, "mean_x"), 0.97_f64.sin(), 1e-6);
    assert_near(last(&bench, "energy"), 1.0, 1e-6);
    let sizes = bench.call(&["check", "problem.toml", "--json"]).json();
    assert_eq!((&sizes["steps"], &sizes["dofs"]), (&summary["steps"], &summary["dofs"]));
    bench.run_with(&["output.csv=true", "output.frames=3"]).json();
    assert_eq!(bench.column("t"), [0.0, 1.0, 2.0]);
}

#[test]
fn misplaced_deltas_are_refused_by_name() {
    let bench = trap(TRAP);
    let cases = [
        ("equation.potential=delta(x^2 - 1)", "linear"),
        ("equation.potential=delta(y)", "1-dimensional"),
        ("equation.potential=t*delta(x)", "depends on t"),
        ("equation.potential=delta(x - 9)", "inside of the mesh"),
        ("equation.potential={ default = \"delta(x)\" }", "by region"),
        ("equation.initial=delta(x)", "only in the potential"),
        ("time.end=delta(t)", "only in the potential"),
        ("define.bad=sqrt(delta(x))", "within `sqrt`"),
    ];
    for (setting, cause) in cases {
        bench.run_with(&[setting]).ends(2, &[setting.split('=').next().unwrap(), cause, "^", "help:"]);
    }
}

#[test]
fn a_measured_pulse_drives_a_tabulated_trap() {
    let bench = trap(&TRAP.replace("exact", "initial"));
    bench.write("pulse.dat", table(0.0, 2.0, 400, |t| (2.0 * t).sin()));
    let driven = ["define.pulse.file=pulse.dat", "equation.potential=trap - x*pulse(t)", "output.expectation.v=trap"];
    bench.run_with(&driven).json();
    let mean = (2.0 * 2.0_f64.sin() - 4.0_f64.sin()) / 3.0;
    assert_near(last(&bench, "mean_x"), mean, 1e-6);
    assert_near(last(&bench, "expectation_v_re"), 0.25 + mean * mean / 2.0, 1e-6);
    let longer = [&driven[..], &["time.end=2.5"]].concat();
    bench.run_with(&longer).ends(2, &["equation.potential", "pulse(2.", "[0.0, 2.0]", "`outside`"]);
    bench.run_with(&[&longer[..], &["define.pulse.outside=0"]].concat()).json();
}

#[test]
fn a_curve_serves_as_a_radial_potential() {
    let bench = trap(&TRAP.replace("exp(-x^2/2 - i*t/2)", "exp(-(x^2 + y^2)/2 - i*t)"));
    let plane = ["mesh.box=[[-5, 5], [-5, 5]]", "mesh.cells=6", "time.end=0.2", "time.steps=2"];
    let with = |potential| bench.run_with(&[&plane[..], &[potential]].concat());
    assert!(with("equation.potential=trap(hypot(x, y))").number("l2_error") < 1e-3);
    with("equation.potential=trap").ends(2, &["define.trap.file", "curve(hypot(x, y))"]);
}

#[test]
fn an_exact_solution_in_a_table_gives_neumann_data() {
    let bench = trap(&TRAP.replace("pi^(-1/4)*exp(-x^2/2 - i*t/2)", "shape*exp(-i*t/2)"));
    bench.write("shape.dat", table(-1.0, 2.0, 1000, |x| (-x * x / 2.0).exp()));
    let settings = ["define.shape.file=shape.dat", "mesh.box=[[-1, 2]]", "boundary.default.neumann=exact"];
    let error = bench.run_with(&settings).number("l2_error");
    assert!(error < 1e-6, "{error:e}");
}

#[test]
fn misplaced_tables_are_refused_by_name() {
    let bench = trap(TRAP);
    bench.run_with(&["time.end=trap(2)"]).ends(2, &["time.end", "cannot use a table"]);
    bench.run_with(&["define.trap.factor=trap"]).ends(2, &["define.trap.factor", "cannot use a table"]);
    bench.run_with(&["define.exp.file=trap.dat"]).ends(2, &["define.exp", "is a function"]);
    bench.run_with(&["mesh.box=[[-9, 9]]"]).ends(2, &["define.trap.file", "`outside`"]);
    bench.run_with(&["mesh.remove=trap > 20"]).ends(2, &["mesh.remove", "call the table"]);
    bench.run_with(&["mesh.remove=trap(2*x) > 20"]).ends(2, &["mesh.remove", "beyond the table"]);
    bench.run_with(&["equation.exact=trap(x + 1)"]).ends(2, &["equation.exact", "beyond the table"]);
    assert_eq!(bench.run_with(&["mesh.remove=trap(x) > 20"]).json()["cells"], 12);
}

#[cfg(unix)]
#[test]
fn all_of_them_stop_and_resume() {
    use crate::resume::{assert_resumes, stop};

    let potential = "\"trap + delta(x - 0.3) + x*delta(t - 0.0103) - x*delta(t - 1.9003) + inf*(x > 6)\"";
    let problem = TRAP.replace("\"trap\"", potential).replace("exact", "initial").replace("steps = 20", "steps = 1500");
    let bench = trap(&(problem + "[output]\ncsv_every = 1\nnpz = true\nframes = 3\n"));
    stop(&bench, "TERM", 30).ends(1, &["interrupted", "of 1502"]);

    let original = std::fs::read_to_string(bench.path("trap.dat")).unwrap();
    bench.write("trap.dat", original.replace("32.0", "33.0"));
    bench.run(&["--resume"]).ends(2, &["the checksum of define.trap.file"]);
    bench.write("trap.dat", original);
    assert_resumes(&bench);
    assert_eq!(bench.column("t").len(), 1503);
}
