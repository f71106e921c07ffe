//! What `docs/tutorial.md` quotes is what its problems hold and give. Numbers are read from the page.

use std::path::Path;

use crate::support::*;

const PAGE: &str = include_str!("../../docs/tutorial.md");

/// The text of a problem in `examples/problems`.
fn example(name: &str) -> String {
    std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/problems").join(name)).unwrap()
}

/// The text of the page between two phrases, wherever its lines break.
#[track_caller]
fn quoted(before: &str, after: &str) -> String {
    let page = PAGE.replace('\n', " ");
    let (_, rest) = page.split_once(before).expect(before);
    rest.split_once(after).expect(after).0.to_owned()
}

#[track_caller]
fn quoted_number(before: &str, after: &str) -> f64 {
    quoted(before, after).parse().unwrap()
}

/// Runs an example without its pictures. It must draw no warning.
fn solved(name: &str) -> Bench {
    let bench = Bench::new(example(name));
    let reply = bench.run_with(&["output.png=false", "output.gif=false"]);
    assert_eq!((reply.status, &*reply.err), (Some(0), ""));
    bench
}

#[test]
fn every_excerpt_is_in_the_first_problem_that_its_section_links() {
    let mut count = 0;
    for section in PAGE.split("\n## ").skip(1) {
        let (_, link) = section.split_once("(../examples/problems/").unwrap();
        let name = link.split_once(')').unwrap().0;
        let problem = example(name);
        // Code, whether fenced or in a line, lies between an odd and an even backtick.
        let code = section.split('`').skip(1).step_by(2).flat_map(str::lines);
        for excerpt in code.filter(|line| line.contains(" = ")) {
            assert!(problem.lines().any(|line| line == excerpt), "{name} has no line {excerpt}");
            count += 1;
        }
    }
    assert!(count >= 10, "only {count} excerpts were found");
}

#[test]
fn the_first_problem() {
    let passed = solved("first.toml").column("probability_passed").pop().unwrap();
    assert_eq!(format!("{:.1}", 100.0 * passed), quoted("By the end, ", "% of the packet"));
}

#[test]
fn tunnelling() {
    let bench = solved("tunnelling.toml");
    let transmitted = bench.column("probability_transmitted").pop().unwrap();
    assert_eq!(format!("{:.2}", 100.0 * transmitted), quoted("says that ", "% gets through"));
    assert_near(bench.column("energy (eV)")[0], quoted_number("an electron of ", " eV"), 0.005);
    assert!(example("tunnelling.toml").contains(&format!(", {}*eV, 0)", quoted("a barrier of ", " eV"))));

    bench.run_with(&["output.png=false", "output.gif=false", &quoted("cuts the cells: `--set ", "`")]).ends(0, &[]);
    assert_near(bench.column("probability_transmitted").pop().unwrap(), transmitted, 5e-5);
}

#[test]
fn the_trap() {
    let bench = solved("trap.toml");
    let energies = bench.column("energy");
    let drift = quoted_number("stays constant to ", "%") / 100.0;
    for energy in &energies {
        assert_near(energy / energies[0], 1.0, drift);
    }
    // The period is 2π. The packets part along y, and meet opposite their start.
    assert_near(bench.column("t").pop().unwrap(), std::f64::consts::PI, 1e-12);
    let spread = bench.column("var_y");
    assert!(spread[spread.len() / 2] > 10.0 * spread[0]);
    assert_near(spread[spread.len() - 1], spread[0], 1e-2);
    let centre = bench.column("mean_x");
    assert_near(centre[centre.len() - 1], -centre[0], 1e-3);
}

#[test]
fn the_driven_well() {
    let bench = solved("driven-well.toml");
    let at = |column: &str, t: f64| {
        let row = bench.column("t").iter().position(|time| (time - t).abs() < 1e-9).unwrap();
        bench.column(column)[row]
    };
    let in_first_state = |t| at("autocorrelation_re", t).powi(2) + at("autocorrelation_im", t).powi(2);

    let excited = quoted_number("the second state at t = ", ",");
    assert_near(in_first_state(excited), 0.0, 0.005);
    // State n has the energy (nπ)²/2.
    assert_near(at("kinetic_energy", excited), 2.0 * std::f64::consts::PI.powi(2), 0.1);
    assert_near(in_first_state(quoted_number("and back at t = ", ". ")), 1.0, 0.005);
}

#[test]
fn the_atom_in_a_laser_pulse() {
    let bench = solved("laser.toml");
    let bound = bench.column("population_0");
    assert_near(bound[0], 1.0, 1e-4);
    assert_eq!(format!("{:.1}", 100.0 * bound[bound.len() - 1]), quoted("`population_0` says that ", "%"));
    // This softening is the one that gives hydrogen's energy.
    assert_near(bench.column("energy (hartree)")[0], -0.5, 1e-5);
}

#[test]
fn the_states_of_the_billiard() {
    let levels = Bench::new(example("stadium-levels.toml")).eigen(&["-n", "1"]).json();
    assert_eq!(format!("{:.5}", levels["energies"][0].as_f64().unwrap()), quoted("the lowest is ", ","));
}

#[test]
fn the_ring() {
    let bench = solved("ring.toml");
    let on_axis = || bench.column("probe0_re").pop().unwrap().hypot(bench.column("probe0_im").pop().unwrap());
    assert!(on_axis() < 0.01);
    bench.run_with(&["output.png=false", &quoted("on the axis. With `--set ", "`")]).ends(0, &[]);
    assert!(on_axis() > 1.0);
}

#[test]
fn the_solitons() {
    // a sech(ax) has the mass 2a.
    let right = solved("solitons.toml").column("probability_right");
    assert_near(right[0], 2.0, 1e-3);
    assert_near(right[right.len() - 1], 3.0, 1e-3);
}
