//! The keys that a scan varies, and the runs that their values make.

use std::collections::BTreeSet;

use crate::error::{Error, Result};

const MAX_RUNS: usize = 1000;
/// Of a value's text in the name of a folder. A longer one is replaced by its checksum.
const MAX_CHARACTERS: usize = 24;

/// A key of the problem, and the values that it takes.
#[derive(Clone, Debug)]
pub struct ScanAxis {
    /// With its section.
    pub key: String,
    /// As in `--set`. They name the runs, and an empty one goes by its position.
    pub values: Vec<String>,
}

impl ScanAxis {
    /// A `key` without a section is a name in `[define]`.
    pub fn new(key: &str, values: Vec<String>) -> Self {
        let parts: Vec<&str> = key.split('.').map(|part| part.trim().trim_matches(['"', '\''])).collect();
        let key = if let [name] = parts[..] { format!("define.{name}") } else { parts.join(".") };
        Self { key, values }
    }

    /// Reads `KEY=VALUE,VALUE,…`. Commas within brackets or quotes belong to a value.
    ///
    /// # Errors
    /// The key or a value is missing.
    pub fn parse(text: &str) -> Result<Self> {
        let usage = || Error::bad_input(format!("--over {text}: write KEY=VALUE,VALUE,…, as in --over k=1,2,3"));
        let (key, list) = text.split_once('=').ok_or_else(usage)?;
        let mut depth = 0;
        let mut quote = None;
        let separates = |character: char| {
            match (character, quote) {
                (_, Some(open)) if character == open => quote = None,
                (_, Some(_)) => {}
                ('"' | '\'', None) => quote = Some(character),
                ('(' | '[' | '{', None) => depth += 1,
                (')' | ']' | '}', None) => depth -= 1,
                (_, None) => return character == ',' && depth == 0,
            }
            false
        };
        let values: Vec<String> = list.split(separates).map(|value| value.trim().into()).collect();
        if key.trim().is_empty() || values.iter().any(String::is_empty) {
            return Err(usage());
        }
        Ok(Self::new(key, values))
    }

    /// `KEY=VALUE`, fit for the name of a folder.
    fn name(&self, index: usize) -> String {
        let is_plain = |text: &str| text.chars().all(|c| c.is_alphanumeric() || ".+-_".contains(c));
        let key =
            self.key.strip_prefix("define.").unwrap_or(&self.key).replace(|c: char| !is_plain(&c.to_string()), "_");
        let value = &self.values[index];
        if value.is_empty() {
            format!("{key}#{index}")
        } else if is_plain(value) && value.len() <= MAX_CHARACTERS {
            format!("{key}={value}")
        } else {
            format!("{key}#{:08x}", crc32fast::hash(value.as_bytes()))
        }
    }
}

/// Every combination of the values of some axes. The last axis runs fastest.
#[derive(Clone, Debug)]
pub struct ScanAxes(pub(super) Vec<ScanAxis>);

impl ScanAxes {
    /// # Errors
    /// A key or a value is given twice, or the runs are none or too many.
    pub fn new(axes: Vec<ScanAxis>) -> Result<Self> {
        let count: f64 = axes.iter().map(|axis| axis.values.len() as f64).product();
        if axes.is_empty() || count == 0.0 {
            return Err(Error::bad_input(
                "the scan has no runs\n  help: give a key, and at least one value for each key",
            ));
        }
        if count > MAX_RUNS as f64 {
            return Err(Error::bad_input(format!(
                "the scan has {count} runs\n  help: split it into scans of at most {MAX_RUNS}"
            )));
        }
        let twice = |what: String| Err(Error::bad_input(format!("the scan has {what} twice\n  help: give it once")));
        let mut keys = BTreeSet::new();
        for axis in &axes {
            if !keys.insert(&axis.key) {
                return twice(format!("the key {}", axis.key));
            }
            let mut names = BTreeSet::new();
            if let Some(name) =
                (0..axis.values.len()).map(|index| axis.name(index)).find(|name| !names.insert(name.clone()))
            {
                return twice(name);
            }
        }
        Ok(Self(axes))
    }

    pub(super) fn count(&self) -> usize {
        self.0.iter().map(|axis| axis.values.len()).product()
    }

    /// Each axis, with the position of the value that a run has.
    pub(super) fn of_run(&self, run: usize) -> impl Iterator<Item = (&ScanAxis, usize)> {
        let mut stride = self.count();
        self.0.iter().map(move |axis| {
            stride /= axis.values.len();
            (axis, run / stride % axis.values.len())
        })
    }

    /// Those of a run, for [`Setup::varied_from_file`](crate::Setup::varied_from_file).
    pub fn settings(&self, run: usize) -> Vec<String> {
        self.of_run(run).map(|(axis, index)| format!("{}={}", axis.key, axis.values[index])).collect()
    }

    pub(super) fn name(&self, run: usize) -> String {
        Vec::from_iter(self.of_run(run).map(|(axis, index)| axis.name(index))).join(",")
    }
}
