//! A stopped run continues to the same result.
#![cfg(unix)]

use std::process::{Command, Stdio};
use std::time::Duration;

use crate::support::*;

const OUTPUT: &str =
    "[output]\nframes = 5\ncsv_every = 1\nvtu = true\nnpz = true\npng = true\ngif = true\ncheckpoint_steps = 7\n";

/// A problem that takes no time.
pub const TINY: &str = "[mesh]\nbox = [[0, 4]]\ncells = 4\n[time]\nend = 0.3\nsteps = 3\n\
                        [equation]\ninitial = \"sin(pi*x/4)\"\n[method]\np = 3\n";

/// The names in `out`, with spaces between them.
pub fn names(bench: &Bench) -> String {
    bench.files("out").into_keys().collect::<Vec<_>>().join(" ")
}

fn long_run() -> Bench {
    Bench::new(PACKET.replace("steps = 20", "steps = 1500") + OUTPUT)
}

/// Starts the run, and sends it `signal` once the table has grown by some rows.
pub fn stop(bench: &Bench, signal: &str, rows: usize) -> Reply {
    signal_after(bench, bench.command(&["run", "problem.toml", "--out", "out", "--resume"]), signal, rows)
}

/// The same for any `command` that becomes a run into `out`.
pub fn signal_after(bench: &Bench, mut command: Command, signal: &str, rows: usize) -> Reply {
    let count = || std::fs::read_to_string(bench.path("out/series.csv")).map_or(0, |text| text.lines().count());
    let wanted = count() + rows;
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    while count() < wanted && child.try_wait().unwrap().is_none() {
        std::thread::sleep(Duration::from_millis(1));
    }
    Command::new("sh").args(["-c", &format!("kill -{signal} {}", child.id())]).status().unwrap();
    child.wait_with_output().unwrap().into()
}

/// Resumes the run, and compares all of its files with those of an unbroken one.
pub fn assert_resumes(bench: &Bench) {
    let mut whole = bench.call(&["run", "problem.toml", "--json", "--out", "whole"]).json();
    let mut resumed = bench.run(&["--resume"]).json();
    for key in ["seconds", "profile"] {
        (whole[key], resumed[key]) = (0.into(), 0.into());
    }
    assert_eq!(whole, resumed);
    let (whole, resumed) = (bench.files("whole"), bench.files("out"));
    assert!(whole.keys().eq(resumed.keys()), "{:?}", resumed.keys());
    for name in whole.keys().filter(|name| *name != "summary.json") {
        assert!(whole[name] == resumed[name], "{name} differs");
    }
}

#[test]
fn after_an_interrupt_and_a_kill() {
    let bench = long_run();
    stop(&bench, "TERM", 20).ends(1, &["interrupted", "--resume"]);
    assert_eq!(stop(&bench, "KILL", 380).status, None);
    bench.run(&[]).ends(2, &["stopped after", "--resume"]);
    assert_resumes(&bench);
    assert_eq!(bench.column("t").len(), 1501);
    assert!(bench.run(&["--resume"]).number("l2_error") < 1e-7);
}

#[test]
fn a_changed_problem_or_a_damaged_file_is_refused_by_name() {
    let bench = long_run();
    stop(&bench, "TERM", 20).ends(1, &[]);
    let before = bench.files("out");
    bench.run(&["--resume", "--set", "define.s=0.8"]).ends(2, &["checkpoint.bin", "define.s was 0.7 and is 0.8"]);
    for name in ["checkpoint.bin", "series.csv", "psi_0000.frame"] {
        let good = &before[name];
        let mut flipped = good.clone();
        flipped[good.len() / 2] ^= 1;
        for bad in [&good[..good.len() / 2], &flipped, &[]] {
            bench.write(&format!("out/{name}"), bad);
            bench.run(&["--resume"]).ends(2, &[name]);
        }
        bench.write(&format!("out/{name}"), good);
    }
    assert_eq!(bench.files("out"), before);
}

/// A limit on the size of files makes writes fail as on a full disk.
#[test]
fn a_failed_write_spoils_nothing() {
    let bench =
        Bench::new(PACKET.replace("steps = 20", "steps = 400") + "[output]\ncsv_every = 1\ncheckpoint_steps = 10");
    let script = format!("ulimit -f 30; exec '{}' run problem.toml --out out", env!("CARGO_BIN_EXE_trefftz"));
    let reply: Reply = Command::new("sh").args(["-c", &script]).current_dir(bench.path("")).output().unwrap().into();
    reply.ends(1, &["cannot write", "series.csv", "ulimit -f"]);
    assert!(bench.files("out")["series.csv"].ends_with(b"\n"));
    assert_resumes(&bench);
}

#[test]
fn under_a_potential_that_changes() {
    let problem = PACKET.replace("exact =", "potential = \"t*x\"\ninitial =").replace("steps = 20", "steps = 300");
    let bench = Bench::new(problem + "[output]\ncsv_every = 1\nautocorrelation = true");
    stop(&bench, "TERM", 150).ends(1, &["interrupted"]);
    assert_resumes(&bench);
}

/// A copy of a stopped run in `tests/data`. A release's files must open in all later ones, so never
/// rewrite those folders: add one for a new format.
pub fn stored_run(name: &str) -> Bench {
    let stored = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data").join(name);
    let bench = Bench::new("");
    std::fs::create_dir(bench.path("out")).unwrap();
    for folder in ["", "out"] {
        let files = std::fs::read_dir(stored.join(folder)).unwrap().map(Result::unwrap);
        for file in files.filter(|file| file.path().is_file()) {
            std::fs::copy(file.path(), bench.path(folder).join(file.file_name())).unwrap();
        }
    }
    bench
}

#[test]
fn a_run_stopped_in_format_1() {
    let bench = stored_run("stopped-1");
    bench.run(&[]).ends(2, &["stopped after", "--resume"]);
    let whole = bench.call(&["run", "problem.toml", "--json", "--out", "whole"]);
    let resumed = bench.run(&["--resume"]);
    // The steps before the stop had the space of that release, whose jumps were larger.
    assert_near(resumed.number("norm"), whole.number("norm"), 1e-8);
    assert_near(resumed.number("l2_error") / whole.number("l2_error"), 1.0, 0.01);
    for key in ["dg_error", "error_indicator"] {
        assert!((1.0..1.5).contains(&(resumed.number(key) / whole.number(key))), "{key}");
    }
    assert!(bench.files("whole").keys().eq(bench.files("out").keys()));
    assert_eq!(bench.column("t"), [0.0, 0.5, 1.0]);
}

/// `unbroken.csv` is the table that the release wrote for the same run when nothing stopped it.
/// The steps after the stop have a better space, so they agree with it only to within its error.
#[test]
fn runs_with_potentials_stopped_in_format_1() {
    for name in ["stopped-1-trap", "stopped-1-driven", "stopped-1-gmsh"] {
        let bench = stored_run(name);
        let before = bench.files("out").remove("series.csv").unwrap();
        bench.run(&["--resume"]).ends(0, &[]);
        assert!(bench.files("out")["series.csv"].starts_with(&before), "{name}");
        let indicator = |file| *bench.column_of(file, "error_indicator").last().unwrap();
        assert!(indicator("out/series.csv") < indicator("unbroken.csv"), "{name}");
        for column in ["t", "norm", "energy", "mean_x", "mean_px"] {
            let (resumed, unbroken) = (bench.column(column), bench.column_of("unbroken.csv", column));
            assert_eq!(resumed.len(), unbroken.len());
            for (got, wanted) in resumed.into_iter().zip(unbroken) {
                assert_near(got, wanted, 0.2 * indicator("unbroken.csv"));
            }
        }
    }
}

/// Today the potential would cut this run's cells and steps. It goes on with its own.
#[test]
fn a_run_stopped_before_breaks_cut_cells() {
    let bench = stored_run("stopped-1-step");
    let resumed = bench.run(&["--resume"]);
    resumed.ends(0, &["a short pulse may be missed"]);
    assert_eq!([resumed.number("cells"), resumed.number("steps")], [16.0, 2000.0]);
    let indicator = *bench.column_of("unbroken.csv", "error_indicator").last().unwrap();
    for column in ["t", "norm", "mean_x"] {
        let (resumed, unbroken) = (bench.column(column), bench.column_of("unbroken.csv", column));
        assert_eq!(resumed.len(), unbroken.len());
        resumed.into_iter().zip(unbroken).for_each(|(got, wanted)| assert_near(got, wanted, 0.2 * indicator));
    }
    let afresh = bench.run(&["--overwrite"]);
    assert_eq!([afresh.number("cells"), afresh.number("steps")], [17.0, 2002.0]);
}

#[test]
fn a_run_stopped_in_format_2() {
    let bench = stored_run("stopped-2");
    bench.run(&["--resume"]).ends(0, &[]);
    for column in ["t", "norm", "energy", "mean_x", "mean_px", "error_indicator"] {
        let (resumed, unbroken) = (bench.column(column), bench.column_of("unbroken.csv", column));
        assert_eq!(resumed.len(), unbroken.len());
        resumed.into_iter().zip(unbroken).for_each(|(got, wanted)| assert_near(got, wanted, 1e-8));
    }
}
