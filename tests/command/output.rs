//! What a run leaves in its folder.

use crate::support::*;

#[test]
fn without_an_output_section_only_the_summary_and_the_final_state_are_kept() {
    let bench = Bench::new(PACKET);
    let reply = bench.run(&[]);
    assert!(reply.number("l2_error") < 1e-7);
    assert!(bench.files("out").keys().eq(["final-state.bin", "summary.json", "trefftz-files.txt"]));
    assert_eq!(bench.files("out")["summary.json"], reply.out.into_bytes());
}

#[test]
fn the_series_follows_the_free_packet() {
    let bench = Bench::new(PACKET);
    bench.run_with(&["output.times=[0, 0.123, 0.5]", "output.probes=[0.3]"]).ends(0, &[]);
    assert_eq!(bench.column("t"), [0.0, 0.123, 0.5]);
    for (row, t) in bench.column("t").into_iter().enumerate() {
        let at = |name| bench.column(name)[row];
        assert_near(at("norm"), 1.0, 1e-7);
        assert_near(at("energy"), 2.0 + 1.0 / (8.0 * 0.49), 1e-6);
        assert_near(at("mean_x"), 2.0 * t, 1e-7);
        assert_near(at("mean_px"), 2.0, 1e-6);
        let variance = 0.49 + t * t / (4.0 * 0.49);
        let density = (-(0.3 - 2.0 * t).powi(2) / (2.0 * variance)).exp() / (std::f64::consts::TAU * variance).sqrt();
        assert_near(at("probe0_re").powi(2) + at("probe0_im").powi(2), density, 1e-6);
    }
    bench.run_with(&["output.csv_every=8"]).ends(0, &[]);
    assert_eq!(bench.column("t"), [0.0, 0.2, 0.4, 0.5]);
}

#[test]
fn normalize_scales_the_state_and_the_exact_solution() {
    let reply = Bench::new(PACKET.replace("(2*pi*s^2)^(-1/4)", "7")).run_with(&["equation.normalize=true"]);
    assert_near(reply.number("norm"), 1.0, 1e-9);
    assert!(reply.number("l2_error") < 1e-7);
}

#[test]
fn other_results_are_neither_replaced_nor_mixed_in() {
    let bench = Bench::new(format!("{PACKET}[output]\nnpz = true\nframes = 3"));
    bench.run(&[]).ends(0, &[]);
    bench.run(&[]).ends(0, &[]);
    bench.write("out/notes.txt", "mine");
    let before = bench.files("out");
    bench.run(&["--set", "output.frames=2"]).ends(2, &["different problem", "--overwrite"]);
    bench.run_with(&["equation.exact=1/(x - x)"]).ends(2, &["finite"]);
    assert_eq!(bench.files("out"), before);
    bench.run_with(&["output.frames=2"]).ends(0, &[]);
    let names = ["final-state.bin", "notes.txt", "psi_0000.npz", "psi_0001.npz", "summary.json", "trefftz-files.txt"];
    assert!(bench.files("out").keys().eq(names));
}

#[test]
fn an_unwritable_folder_is_named() {
    let bench = Bench::new(PACKET);
    bench.write("out", "a file");
    bench.run(&[]).ends(1, &["cannot write", "out"]);
}

#[test]
fn every_example_is_valid() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/problems");
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let problems: Vec<_> = paths.filter(|path| path.extension().is_some_and(|extension| extension == "toml")).collect();
    assert!(!problems.is_empty());
    for problem in problems {
        let is_a_run = std::fs::read_to_string(&problem).unwrap().contains("[time]");
        let reply = Bench::new("").call(&[if is_a_run { "check" } else { "mesh" }, problem.to_str().unwrap()]);
        assert_eq!((reply.status, &*reply.err), (Some(0), ""), "{problem:?}");
    }
}

#[test]
fn a_column_that_is_off_asks_for_no_table() {
    let bench = Bench::new(PACKET);
    bench.run_with(&["output.autocorrelation=false"]).json();
    assert!(!bench.path("out/series.csv").exists());
}

#[test]
fn the_parts_of_the_profile_do_not_overlap() {
    for (settings, has_search) in [(&["output.png=true"][..], false), (&["method.accuracy=1e-6"], true)] {
        let reply = Bench::new(PACKET).run_with(settings);
        let profile = &reply.json()["profile"];
        let seconds = |part: &str| profile[format!("{part}_seconds")].as_f64().unwrap();
        let parts = ["prepare", "assembly", "setup", "load", "solve", "diagnostics", "output"].map(seconds);
        assert!(parts.iter().all(|&part| part > 0.0) && (seconds("search") > 0.0) == has_search, "{profile}");
        assert!(parts.iter().sum::<f64>() + seconds("search") <= reply.number("seconds"), "{}", reply.out);
    }
}
