//! Limits of size, and what shells and launchers impose on a run.

use std::process::{Command, Stdio};

use crate::resume::{TINY, signal_after};
use crate::support::*;

/// `trefftz run`, in a shell that has run `prelude`.
fn run_after(bench: &Bench, prelude: &str) -> Command {
    let mut command = Command::new("sh");
    let script = format!("{prelude}; exec \"$0\" run problem.toml --out out");
    command.args(["-c", &script, env!("CARGO_BIN_EXE_trefftz")]).current_dir(bench.path(""));
    command.stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

/// The whole number that follows `words` on standard error.
fn advice(reply: &Reply, words: &str) -> u64 {
    let rest = reply.err.split_once(words).expect(&reply.err).1;
    rest.split(|c: char| !c.is_ascii_digit()).next().unwrap().parse().unwrap()
}

#[test]
fn a_hang_up_stops_a_run_unless_it_is_ignored() {
    let bench = Bench::new(TINY.replace("steps = 3", "steps = 300") + "[output]\ncsv_every = 1");
    signal_after(&bench, run_after(&bench, "trap '' HUP"), "HUP", 5).ends(0, &[]);
    std::fs::remove_dir_all(bench.path("out")).unwrap();
    if cfg!(target_os = "linux") {
        // The tests themselves may have been started to ignore these.
        for signal in ["HUP", "INT"] {
            let mut command = Command::new("env");
            command.args([
                "--default-signal",
                env!("CARGO_BIN_EXE_trefftz"),
                "run",
                "problem.toml",
                "--out",
                "out",
                "--resume",
            ]);
            command.current_dir(bench.path(""));
            signal_after(&bench, command, signal, 5).ends(1, &["interrupted"]);
        }
    }
}

#[cfg(target_os = "linux")]
#[test]
fn under_a_limit_on_address_space_a_run_works_or_names_one_that_does() {
    let bench = Bench::new(TINY);
    for (kib, threads) in [(100_000, 1), (250_000, 2), (250_000, 16), (1_000_000, 16), (4_000_000, 16)] {
        let run = |kib: u64| {
            let prelude = format!("ulimit -v {kib}; export RAYON_NUM_THREADS={threads}");
            Reply::from(run_after(&bench, &prelude).output().unwrap())
        };
        let reply = run(kib);
        if reply.status != Some(0) {
            reply.ends(2, &["memory", "ulimit -v"]);
            run(advice(&reply, "`ulimit -d` to ")).ends(0, &[]);
        }
    }
}

#[test]
fn output_that_is_too_large_is_refused_before_the_first_step() {
    let cube = "mesh={ box = [[0, 4], [0, 4], [0, 4]], cells = 8 }";
    let bench = Bench::new(TINY.replace("p = 3", "p = 1") + "[output]\nvtu = true\nframes = 1");
    let check = |mesh: &str, setting: &str| bench.call(&["check", "problem.toml", "--set", mesh, "--set", setting]);
    bench.run_with(&[cube, "output.subdivisions=50"]).ends(2, &["output.subdivisions", "50,000,000 pieces"]);
    assert!(!bench.path("out").exists());
    let most = advice(&check(cube, "output.subdivisions=50"), "use at most ");
    assert!(most <= 46);
    check(cube, &format!("output.subdivisions={most}")).ends(0, &[]);
    check(cube, &format!("output.subdivisions={}", most + 1)).ends(2, &["output.subdivisions"]);

    // These 1,250 cells would have exactly as many pieces as a file may, were they not cut.
    let holes = "mesh={ box = [[0, 50], [0, 25]], cells = [50, 25], inside = \"hypot(x - 1.5, y - 1.5) > 0.2\" }";
    check(holes, "output.subdivisions=200").ends(2, &["output.subdivisions"]);
}

#[test]
fn sizes_in_messages_can_be_read() {
    let bench = Bench::new(TINY);
    let square = "mesh={ box = [[0, 4], [0, 4]], cells = 2 }";
    bench.run_with(&[square, "output.grid=10001"]).ends(2, &["100,020,001 points are too many"]);
    bench.run_with(&[square, "mesh.cells=1000000"]).ends(2, &["1,000,000,000,000 cells need at least 1,496 TB"]);
}

#[cfg(not(feature = "mpi"))]
#[test]
fn a_build_without_mpi_notices_pmix() {
    let bench = Bench::new(TINY);
    let run = |variables: &str| Reply::from(run_after(&bench, &format!("export {variables}")).output().unwrap());
    run("PMIX_RANK=0 SLURM_STEP_NUM_TASKS=2").ends(2, &["without MPI"]);
    run("PMIX_RANK=1 SLURM_STEP_NUM_TASKS=2").ends(0, &[]);
    run("PMIX_RANK=1").ends(2, &["without MPI"]);
    assert!(!bench.path("out").exists());
    for alone in ["PMIX_RANK=0 SLURM_STEP_NUM_TASKS=1", "SLURM_PROCID=1 SLURM_STEP_NUM_TASKS=2"] {
        assert!(run(alone).out.contains("final norm"));
    }
}
