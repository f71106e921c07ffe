//! The driver, as a front end sees it.

use std::error::Error as _;
use std::fs;
use std::path::Path;

use tempfile::tempdir;
use trefftz_driver::*;

const FILE: &str = r#"
[define]
k = "2*pi"

[mesh]
box = [[0, 1]]
cells = 6

[time]
end = 0.1
steps = 12

[equation]
exact = "sin(k*x)*exp(-i*k^2*t/2)"
normalize = true

[method]
p = 3

[output]
csv_every = 1
"#;

/// The problem of [`FILE`], with whole sections replaced or added.
fn problem(changes: impl IntoIterator<Item = (&'static str, Value)>) -> Value {
    let mut sections = vec![
        ("define", Value::table([("k", "2*pi")])),
        ("mesh", Value::table([("box", Value::from([[0, 1]])), ("cells", 6.into())])),
        ("time", Value::table([("end", 0.1), ("steps", 12.0)])),
        ("equation", Value::table([("exact", Value::from("sin(k*x)*exp(-i*k^2*t/2)")), ("normalize", true.into())])),
        ("method", Value::table([("p", 3)])),
        ("output", Value::table([("csv_every", 1)])),
    ];
    for (name, section) in changes {
        sections.retain(|(other, _)| *other != name);
        sections.push((name, section));
    }
    Value::table(sections)
}

fn setup(changes: impl IntoIterator<Item = (&'static str, Value)>) -> Setup {
    Setup::from_value(&problem(changes), ".").unwrap()
}

fn solve(setup: &Setup, folder: &Path, mode: StartMode, observer: &mut dyn Observer) -> Result<Summary> {
    let mut options = RunOptions::new(folder);
    options.mode = mode;
    Ok(run(setup, &options, &Ranks::alone(), observer)?.expect("a lone process is rank 0"))
}

/// The summary without its times, and the CSV.
fn results(folder: &Path) -> (serde_json::Value, String) {
    let mut summary: serde_json::Value =
        serde_json::from_slice(&fs::read(folder.join("summary.json")).unwrap()).unwrap();
    summary["seconds"].take();
    summary["profile"].take();
    (summary, fs::read_to_string(folder.join("series.csv")).unwrap())
}

fn unbroken_results(setup: &Setup) -> (serde_json::Value, String) {
    let folder = tempdir().unwrap();
    solve(setup, folder.path(), StartMode::Fresh, &mut Silent).unwrap();
    results(folder.path())
}

/// Keeps what it hears, and asks to stop after a given step.
#[derive(Default)]
struct Log {
    stop_after: Option<usize>,
    starts: Vec<(usize, usize)>,
    solved: Vec<usize>,
    warnings: Vec<String>,
    notes: Vec<String>,
}

impl Observer for Log {
    fn started(&mut self, done: usize, steps: usize) {
        self.starts.push((done, steps));
    }

    fn solved(&mut self, done: usize) {
        self.solved.push(done);
    }

    fn warning(&mut self, text: &str) {
        self.warnings.push(text.into());
    }

    fn note(&mut self, text: &str) {
        self.notes.push(text.into());
    }

    fn should_stop(&mut self) -> bool {
        self.solved.last().copied() == self.stop_after
    }
}

#[test]
fn a_value_gives_the_same_numbers_and_id_as_its_file() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("problem.toml");
    fs::write(&path, FILE).unwrap();
    let of_value = unbroken_results(&setup([]));
    assert!(of_value.0["l2_error"].as_f64().unwrap() < 1e-3);
    assert_eq!(of_value, unbroken_results(&Setup::from_file(&path, &[]).unwrap()));

    let with_setting = Setup::from_file(&path, &["method.p=2".into()]).unwrap();
    assert_eq!(unbroken_results(&setup([("method", Value::table([("p", 2)]))])), unbroken_results(&with_setting));
}

#[test]
fn the_files_that_a_value_names_are_in_its_folder() {
    let folder = tempdir().unwrap();
    fs::write(folder.path().join("psi.csv"), "0,0\n0.5,1\n1,0\n").unwrap();
    let tabulated = problem([("equation", Value::table([("initial", Value::table([("file", "psi.csv")]))]))]);
    check(&Setup::from_value(&tabulated, folder.path()).unwrap(), &Ranks::alone(), &mut Silent).unwrap();
    let error = Setup::from_value(&tabulated, folder.path().join("absent")).err().unwrap();
    assert!(error.to_string().starts_with("equation.initial.file: cannot read"), "{error}");
}

#[test]
fn refusals_of_a_value_name_the_key() {
    let refusal = |problem: Value| {
        let error = Setup::from_value(&problem, ".").err().unwrap();
        assert_eq!(error.kind(), ErrorKind::BadInput);
        error.to_string()
    };
    let method = |section| refusal(problem([("method", section)]));
    assert_eq!(
        method(Value::table([("p", 2.5)])),
        "method.p: 2.5 is not allowed\n  help: write a whole number from 1 to 14"
    );
    assert!(method(Value::table([("p", f64::NAN)])).starts_with("method.p: this is not a finite number"));
    assert!(method(Value::table([("p", 2), ("p", 3)])).starts_with("method.p: this key is given twice"));
    assert!(method(Value::table([("pp", 2)])).starts_with("method.pp: unknown key"));
    let nested = (0..100).fold(Value::from(1), |inner, _| Value::from([inner]));
    assert!(method(Value::table([("p", nested)])).starts_with("method.p: it is nested"));
    let in_formula = method(Value::table([("p", "1 + kk")]));
    assert!(in_formula.starts_with("method.p: ") && in_formula.contains("| 1 + kk\n   |     ^^\n"), "{in_formula}");
    assert!(refusal(Value::Table(Vec::new())).starts_with("`mesh` is missing"));
    assert!(refusal(Value::from(1)).contains("must be a table"));
}

#[test]
fn an_observer_stops_a_run_that_then_resumes() {
    let setup = setup([]);
    let folder = tempdir().unwrap();
    let mut log = Log { stop_after: Some(5), ..Log::default() };
    let error = solve(&setup, folder.path(), StartMode::Resume, &mut log).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Stopped);
    assert_eq!(solve(&setup, folder.path(), StartMode::Fresh, &mut log).unwrap_err().kind(), ErrorKind::BadInput);

    solve(&setup, folder.path(), StartMode::Resume, &mut log).unwrap();
    assert_eq!(log.starts, [(0, 12), (5, 12)]);
    assert_eq!(log.solved, Vec::from_iter(1..=12));
    assert!(matches!(&log.notes[..], [note] if note.contains("holds no checkpoint")), "{:?}", log.notes);
    assert_eq!(results(folder.path()), unbroken_results(&setup));
}

#[test]
fn warnings_reach_the_observer_and_the_summary() {
    let coarse = setup([("define", Value::table([("k", "30*pi")]))]);
    let mut of_run = Log::default();
    let summary = solve(&coarse, tempdir().unwrap().path(), StartMode::Fresh, &mut of_run).unwrap();
    assert!(of_run.warnings[0].contains("poorly represented"));
    assert_eq!(of_run.warnings, summary.warnings);

    let mut of_check = Log::default();
    assert_eq!(check(&coarse, &Ranks::alone(), &mut of_check).unwrap().dofs, summary.dofs);
    assert_eq!(of_check.warnings, of_run.warnings[..1]);
}

#[test]
fn a_run_works_on_another_thread() {
    fn crosses_threads<T: Send + Sync + 'static>() {}
    crosses_threads::<Value>();
    crosses_threads::<Setup>();
    crosses_threads::<RunOptions>();
    crosses_threads::<Convergence>();
    crosses_threads::<Summary>();
    crosses_threads::<Error>();

    let setup = setup([]);
    let here = unbroken_results(&setup);
    assert_eq!(std::thread::spawn(move || unbroken_results(&setup)).join().unwrap(), here);
}

#[test]
fn errors_tell_their_kind_and_keep_their_source() {
    use trefftz_runtime::Error as RuntimeError;
    fn source(error: &Error) -> Option<&RuntimeError> {
        error.source()?.downcast_ref()
    }
    let failure = |setup: Setup| solve(&setup, tempdir().unwrap().path(), StartMode::Fresh, &mut Silent).unwrap_err();

    let infinite = failure(setup([("equation", Value::table([("initial", "1/(x - x)")]))]));
    assert_eq!(infinite.kind(), ErrorKind::BadInput);
    assert!(infinite.to_string().starts_with("equation.initial: "), "{infinite}");
    assert!(matches!(source(&infinite), Some(RuntimeError::NotFinite { .. })));

    let huge = Value::table([("box", Value::from([[0, 1]; 3])), ("cells", 1_000_000.into())]);
    assert_eq!(failure(setup([("mesh", huge)])).kind(), ErrorKind::TooLarge);

    let waves = Value::table([("space", Value::from("plane-wave")), ("wavenumbers", [0.0, 1e-6, 2e-6].into())]);
    let dependent = failure(setup([("method", waves)]));
    assert_eq!(dependent.kind(), ErrorKind::SolveFailed);
    assert!(matches!(source(&dependent), Some(RuntimeError::IllConditioned { .. })));

    let folder = tempdir().unwrap();
    let file = folder.path().join("file");
    fs::write(&file, "").unwrap();
    assert_eq!(solve(&setup([]), &file, StartMode::Fresh, &mut Silent).unwrap_err().kind(), ErrorKind::WriteFailed);
}

#[test]
fn a_stopped_study_takes_up_the_same_level() {
    let ranks = Ranks::alone();
    let mut study = Convergence::new(setup([]), Refinement::H, 2).unwrap();
    assert_eq!(study.next_level(&ranks, &mut Silent).unwrap().unwrap().dg_rate, None);
    let mut log = Log { stop_after: Some(3), ..Log::default() };
    assert_eq!(study.next_level(&ranks, &mut log).unwrap_err().kind(), ErrorKind::Stopped);

    let fine = study.next_level(&ranks, &mut Silent).unwrap().unwrap();
    assert_eq!((fine.cells, fine.steps), (12, 24));
    assert!(fine.dg_rate.unwrap() > 2.5);
    assert!(study.next_level(&ranks, &mut Silent).unwrap().is_none());
    assert!(Convergence::new(setup([]), Refinement::P, usize::MAX).is_err());
}
