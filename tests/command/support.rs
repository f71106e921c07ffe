//! A scratch folder with a problem file in it.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::process::Command;

use serde_json::Value;

/// A free packet with momentum 2, far from the walls, with its exact solution.
pub const PACKET: &str = r#"# A packet.
[define]
a = "1 + i*t/(2*s^2)"
s = 0.7

[mesh]
box = [[-8, 8]]
cells = [24]

[time]
end = 0.5
steps = 20

[equation]
exact = "(2*pi*s^2)^(-1/4)/sqrt(a)*exp(-(x - 2*t)^2/(4*s^2*a) + 2*i*(x - t))"

[method]
p = 5
"#;

pub struct Bench(tempfile::TempDir);

pub struct Reply {
    pub status: Option<i32>,
    pub out: String,
    pub err: String,
}

impl Bench {
    /// A folder that holds `problem.toml`.
    pub fn new(problem: impl AsRef<[u8]>) -> Self {
        let bench = Self(tempfile::tempdir().unwrap());
        bench.write("problem.toml", problem);
        bench
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), contents).unwrap();
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_trefftz"));
        command.current_dir(self.0.path()).args(arguments);
        command
    }

    pub fn call(&self, arguments: &[&str]) -> Reply {
        self.command(arguments).output().unwrap().into()
    }

    /// `trefftz run problem.toml --json --out out`, with more arguments.
    pub fn run(&self, more: &[&str]) -> Reply {
        self.call(&[&["run", "problem.toml", "--json", "--out", "out"], more].concat())
    }

    /// As [`Self::run`] with `--set` before each setting, replacing earlier results.
    pub fn run_with(&self, settings: &[&str]) -> Reply {
        self.run(&settings.iter().flat_map(|setting| ["--set", setting]).chain(["--overwrite"]).collect::<Vec<_>>())
    }

    /// The files of a folder, by name.
    pub fn files(&self, folder: &str) -> BTreeMap<String, Vec<u8>> {
        let entries = std::fs::read_dir(self.path(folder)).unwrap().map(Result::unwrap);
        entries.map(|entry| (entry.file_name().into_string().unwrap(), std::fs::read(entry.path()).unwrap())).collect()
    }

    /// A column of `out/series.csv`.
    pub fn column(&self, name: &str) -> Vec<f64> {
        self.column_of("out/series.csv", name)
    }

    pub fn column_of(&self, file: &str, name: &str) -> Vec<f64> {
        let text = std::fs::read_to_string(self.path(file)).unwrap();
        let at = text.lines().next().unwrap().split(',').position(|column| column == name).expect(name);
        text.lines().skip(1).map(|row| row.split(',').nth(at).unwrap().parse().unwrap()).collect()
    }
}

impl From<std::process::Output> for Reply {
    fn from(output: std::process::Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { status: output.status.code(), out: text(output.stdout), err: text(output.stderr) }
    }
}

impl Reply {
    #[track_caller]
    pub fn json(&self) -> Value {
        assert_eq!(self.status, Some(0), "{}", self.err);
        serde_json::from_str(&self.out).unwrap()
    }

    #[track_caller]
    pub fn number(&self, key: &str) -> f64 {
        self.json()[key].as_f64().expect(key)
    }

    /// Asserts the exit status, and words on standard error.
    #[track_caller]
    pub fn ends(&self, status: i32, words: &[&str]) {
        assert_eq!(self.status, Some(status), "{}", self.err);
        for word in words {
            assert!(self.err.contains(word), "{word:?} is not in: {}", self.err);
        }
    }
}

#[track_caller]
pub fn assert_near(got: f64, wanted: f64, tolerance: f64) {
    assert!((got - wanted).abs() <= tolerance, "{got:e} is not {wanted:e} within {tolerance:e}");
}
