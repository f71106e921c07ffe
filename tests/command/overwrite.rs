//! Only what a run has written is replaced or removed.

use crate::resume::{TINY, names, stored_run};
use crate::support::*;

const MINE: [&str; 4] = ["map.png", "psi_20241220.npz", "psi_0007.png", "series.1.csv"];

fn add_my_files(bench: &Bench) {
    MINE.iter().for_each(|name| bench.write(&format!("out/{name}"), "mine"));
}

/// The names of the other files, once mine are found whole.
fn beside_my_files(bench: &Bench) -> String {
    let files = bench.files("out");
    MINE.iter().for_each(|name| assert_eq!(files[*name], b"mine"));
    files.into_keys().filter(|name| !MINE.contains(&name.as_str())).collect::<Vec<_>>().join(" ")
}

#[test]
fn files_with_the_names_of_results_are_the_users() {
    let bench = Bench::new(format!("{TINY}[output]\nnpz = true\nframes = 3"));
    std::fs::create_dir(bench.path("out")).unwrap();
    add_my_files(&bench);
    bench.run(&[]).ends(0, &[]);
    bench.run_with(&["output.frames=1"]).ends(0, &[]);
    assert_eq!(beside_my_files(&bench), "final-state.bin psi_0000.npz summary.json trefftz-files.txt");

    let before = bench.files("out");
    let pictures = ["output.frames=1", "output.png=true"];
    bench.run_with(&pictures).ends(2, &["would replace", "map.png", "move it away"]);
    assert_eq!(bench.files("out"), before);
    std::fs::rename(bench.path("out/map.png"), bench.path("map.png")).unwrap();
    bench.run_with(&pictures).ends(0, &[]);
}

#[test]
fn an_input_is_never_removed_or_replaced() {
    let bench = Bench::new(format!("{TINY}[output]\nnpz = true\nframes = 3"));
    bench.run(&[]).ends(0, &[]);
    let before = bench.files("out");
    let initial = "equation.initial={ file = \"out/../out/psi_0002.npz\" }";
    bench.run_with(&[initial]).ends(2, &["psi_0002.npz, which it reads", "--out"]);
    assert_eq!(bench.files("out"), before);
    bench.call(&["run", "problem.toml", "--set", initial, "--out", "other"]).ends(0, &[]);

    bench.run_with(&[initial, "output.frames=1"]).ends(0, &[]);
    bench.run_with(&["output.frames=1"]).ends(0, &[]);
    assert_eq!(bench.files("out")["psi_0002.npz"], before["psi_0002.npz"]);
    assert!(!bench.path("out/psi_0001.npz").exists());
}

#[test]
fn folders_without_a_manifest() {
    let results = "final-state.bin summary.json trefftz-files.txt";
    for name in ["stopped-1", "stopped-1-trap"] {
        let bench = stored_run(name);
        add_my_files(&bench);
        bench.write("problem.toml", TINY);
        bench.run_with(&[]).ends(0, &[]);
        assert_eq!(beside_my_files(&bench), results);
    }

    // As release 0.1.0 left a finished run.
    let bench = Bench::new(format!("{TINY}[output]\nnpz = true\nvtu = true\ncsv = true\nframes = 2"));
    bench.run(&[]).ends(0, &[]);
    for name in ["out/trefftz-files.txt", "out/final-state.bin"] {
        std::fs::remove_file(bench.path(name)).unwrap();
    }
    add_my_files(&bench);
    bench.run(&["--resume", "--set", "time.end=1"]).ends(2, &["no final-state.bin", "--overwrite"]);
    bench.write("problem.toml", TINY);
    bench.run_with(&[]).ends(0, &[]);
    assert_eq!(beside_my_files(&bench), results);
}

#[test]
fn the_manifest_reaches_no_other_files() {
    let bench = Bench::new(TINY);
    bench.run(&[]).ends(0, &[]);
    bench.write("out/notes.txt", "mine");
    bench.write("out/trefftz-files.txt", "../problem.toml\nnotes.txt\nsummary.json\nfinal-state.bin\n");
    bench.run_with(&[]).ends(0, &[]);
    assert_eq!(names(&bench), "final-state.bin notes.txt summary.json trefftz-files.txt");
    assert!(bench.path("problem.toml").exists());
}

#[test]
fn links_and_pipes_are_written_through() {
    let bench = Bench::new(TINY);
    let matrix = |more: &[&str]| bench.call(&[&["matrix", "problem.toml", "--overwrite"], more].concat());
    std::fs::create_dir(bench.path("far")).unwrap();
    std::os::unix::fs::symlink("far/a.mtx", bench.path("link")).unwrap();
    for _ in ["a link to nothing", "a link to a file"] {
        matrix(&["--matrix", "link"]).ends(0, &[]);
        assert!(bench.path("link").is_symlink());
        assert!(bench.files("far")["a.mtx"].starts_with(b"%%MatrixMarket"));
    }

    let pipe = bench.path("pipe");
    assert!(std::process::Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    let reader = std::thread::spawn(|| std::fs::read(pipe).unwrap());
    matrix(&["--matrix", "pipe"]).ends(0, &[]);
    assert!(!bench.path("pipe").is_file());
    assert_eq!(reader.join().unwrap(), bench.files("far")["a.mtx"]);

    for [first, second] in [["b.mtx", "./far/../b.mtx"], ["link", "far/a.mtx"]] {
        matrix(&["--matrix", first, "--load", second]).ends(2, &["both", "its own file"]);
    }
    matrix(&["--load", "problem.toml"]).ends(2, &["is read from problem.toml"]);
}

#[test]
fn an_animation_that_no_manifest_lists_is_kept() {
    let bench = Bench::new(TINY);
    bench.run(&[]).ends(0, &[]);
    for name in ["out/trefftz-files.txt", "out/final-state.bin"] {
        std::fs::remove_file(bench.path(name)).unwrap();
    }
    bench.write("out/psi.gif", "mine");
    for _ in 0..2 {
        bench.run_with(&["output.gif=true", "output.frames=2"]).ends(0, &[]);
        let files = bench.files("out");
        assert_eq!(files["psi.1.gif"], b"mine");
        assert!(files["psi.gif"].starts_with(b"GIF") && !files.contains_key("psi.2.gif"));
    }
}

#[test]
fn a_link_among_the_results_outlasts_later_runs() {
    let bench = Bench::new(format!("{TINY}[output]\ncsv_every = 1"));
    for folder in ["out", "big"] {
        std::fs::create_dir(bench.path(folder)).unwrap();
    }
    std::os::unix::fs::symlink("../big/series.csv", bench.path("out/series.csv")).unwrap();
    for (steps, rows) in [("time.steps=3", 4), ("time.steps=2", 3)] {
        bench.run_with(&[steps]).ends(0, &[]);
        assert!(bench.path("out/series.csv").is_symlink());
        assert_eq!(bench.column_of("big/series.csv", "t").len(), rows);
    }
    bench.write("problem.toml", TINY);
    bench.run_with(&[]).ends(0, &[]);
    assert_eq!(bench.column("t").len(), 3);
}
