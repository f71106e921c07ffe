//! A run for each of several values of some keys.

mod axes;
mod family;
mod member;
mod together;

use std::path::PathBuf;
use std::time::Instant;

use serde::Serialize;

pub use axes::{ScanAxes, ScanAxis};

use crate::error::{Error, Result};
use crate::kernels::in_dimension;
use crate::observer::Observer;
use crate::ranks::Ranks;
use crate::run::{RunOptions, Summary};
use crate::setup::{SECTIONS, Setup};
use family::{Family, is_used};
use member::Member;
use together::run_some;

/// One run of a scan.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ScanRun {
    /// Its values, as in `k=2`.
    pub name: String,
    /// The `KEY=VALUE` that make it.
    pub settings: Vec<String>,
    /// Of its results, if there are files.
    #[serde(serialize_with = "as_text")]
    pub folder: Option<PathBuf>,
    /// Only rank 0 has it.
    pub summary: Option<Summary>,
}

fn as_text<S: serde::Serializer>(path: &Option<PathBuf>, serializer: S) -> Result<S::Ok, S::Error> {
    path.as_ref().map(|path| path.to_string_lossy()).serialize(serializer)
}

/// Does a [run](crate::run()) for each combination of values, in a folder of its name within that of the `options`.
/// `read` gives the problem of each, by its number. They may differ in the keys of the `axes` alone.
///
/// Runs that differ only in their initial state, and have no accuracy, share their matrices.
///
/// # Errors
/// Those of a run. All problems are read before any is solved.
pub fn scan(
    axes: &ScanAxes,
    read: &dyn Fn(usize) -> Result<Setup>,
    options: &RunOptions,
    ranks: &Ranks,
    observer: &mut dyn Observer,
) -> Result<Vec<ScanRun>> {
    let scanner = Scanner { axes, read, options, ranks };
    let mut all: Vec<ScanRun> = (0..axes.count()).map(|index| scanner.unsolved(index)).collect();
    for Group { dimension, runs, .. } in scanner.groups()? {
        let mut rest = &runs[..];
        while !rest.is_empty() {
            for summary in in_dimension!(dimension, run_some(&scanner, rest, observer))? {
                all[rest[0]].summary = summary;
                rest = &rest[1..];
            }
        }
    }
    Ok(all)
}

struct Scanner<'a> {
    axes: &'a ScanAxes,
    read: &'a dyn Fn(usize) -> Result<Setup>,
    options: &'a RunOptions,
    ranks: &'a Ranks,
}

/// The runs of one family, or a single one.
struct Group {
    family: Option<Family>,
    dimension: usize,
    runs: Vec<usize>,
}

impl Scanner<'_> {
    fn groups(&self) -> Result<Vec<Group>> {
        let mut groups: Vec<Group> = Vec::new();
        let mut unused: Vec<&str> = self.axes.0.iter().map(|axis| &*axis.key).collect();
        for index in 0..self.axes.count() {
            let setup = (self.read)(index).map_err(|error| self.member(index).blame(error))?;
            unused.retain(|key| !is_used(&setup, key));
            let family = Family::of(&setup, self.axes, index);
            match groups.iter_mut().find(|group| family.is_some() && group.family == family) {
                Some(group) => group.runs.push(index),
                None => groups.push(Group { family, dimension: setup.dimension(), runs: vec![index] }),
            }
        }
        unused.first().map_or(Ok(groups), |key| Err(unused_name(key)))
    }

    fn member(&self, index: usize) -> Member {
        Member { index, name: self.axes.name(index) }
    }

    /// Timed from now.
    fn options_of(&self, member: &Member) -> RunOptions {
        let folder = self.options.folder.as_ref().map(|folder| folder.join(&member.name));
        RunOptions { folder, started: Instant::now(), ..self.options.clone() }
    }

    fn unsolved(&self, index: usize) -> ScanRun {
        let member = self.member(index);
        ScanRun {
            folder: self.options_of(&member).folder,
            name: member.name,
            settings: self.axes.settings(index),
            summary: None,
        }
    }
}

fn unused_name(key: &str) -> Error {
    let name = key.trim_start_matches("define.");
    let section = SECTIONS.iter().find(|(_, keys)| keys.contains(&name));
    let example = section.map_or("method.p".into(), |(section, _)| format!("{section}.{name}"));
    Error::bad_input(format!(
        "the problem does not use `{name}`, so its values would change nothing\n  \
         help: use it in an expression, or name a key with its section, as in {example}"
    ))
}
