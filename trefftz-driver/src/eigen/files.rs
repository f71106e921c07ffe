//! The folder of `eigen`. It replaces only the files that its own summary lists.

use std::io::Write;
use std::path::Path;

use serde::Deserialize;
use trefftz_runtime::Eigenstates;
use trefftz_runtime::io::{NpzWriter, VtuWriter, write_atomically};

use super::summary::{EigenSummary, stationary_id};
use super::{EigenOptions, pictures};
use crate::error::{Error, Result};
use crate::setup::{Setup, subdivide};

const SUMMARY: &str = "levels.json";
const ARRAYS: &str = "states.npz";
const SHEET: &str = "states.png";
const DIAGRAM: &str = "levels.png";
/// Unless `output.grid` is given, it is thinned until all states together have at most so many samples.
const SAMPLES: f64 = 1e7;

/// What is needed of an earlier summary.
#[derive(Deserialize)]
struct Earlier {
    problem_id: String,
    files: Vec<String>,
}

pub struct Files<'a> {
    setup: &'a Setup,
    folder: &'a Path,
    options: &'a EigenOptions,
    /// Those of the earlier results, which are to be replaced.
    earlier: Vec<String>,
}

fn grid_name(state: usize) -> String {
    format!("state_{state:04}.vtu")
}

fn is_result_name(name: &str) -> bool {
    let number = name.strip_prefix("state_").and_then(|rest| rest.strip_suffix(".vtu")?.parse().ok());
    [SUMMARY, ARRAYS, SHEET, DIAGRAM].contains(&name) || number.is_some_and(|state| grid_name(state) == name)
}

impl<'a> Files<'a> {
    /// Refuses a folder in which results would harm other files. It writes nothing.
    pub fn open(setup: &'a Setup, folder: &'a Path, options: &'a EigenOptions) -> Result<Self> {
        let shown = folder.display();
        if folder.exists() && !folder.is_dir() {
            return Err(Error::bad_input(format!("{shown} is not a folder; choose another with --out")));
        }
        let names = std::fs::read_dir(folder).into_iter().flatten().flatten();
        let mut present: Vec<String> = names.filter_map(|entry| entry.file_name().into_string().ok()).collect();
        present.retain(|name| is_result_name(name));
        present.sort();
        if let Some(name) = present.iter().find(|name| setup.reads(&folder.join(name))) {
            return Err(Error::bad_input(format!(
                "the problem reads {name} in {shown}; choose another folder with --out"
            )));
        }
        let earlier = std::fs::read(folder.join(SUMMARY)).ok();
        let earlier = earlier.and_then(|bytes| serde_json::from_slice::<Earlier>(&bytes).ok());
        let is_listed =
            |name: &String| earlier.as_ref().is_some_and(|earlier| name == SUMMARY || earlier.files.contains(name));
        let fault = match (present.iter().find(|name| !is_listed(name)), &earlier) {
            _ if options.overwrite => None,
            (Some(name), _) => Some(format!("{shown} holds a file {name} that its {SUMMARY} does not list")),
            (_, Some(earlier)) if earlier.problem_id != stationary_id(setup) => {
                Some(format!("{shown} holds the eigenstates of a different problem"))
            }
            _ => None,
        };
        if let Some(fault) = fault {
            let help = "choose another folder with --out, or replace the results with --overwrite";
            return Err(Error::bad_input(format!("{fault}\n  help: {help}")));
        }
        present.retain(is_listed);
        Ok(Self { setup, folder, options, earlier: present })
    }

    /// Each format is written unless the problem turns it off.
    fn wants(&self, format: &str) -> bool {
        self.setup.key("output", format).is_none_or(|node| node.flag().is_ok_and(|flag| flag))
    }

    pub fn write<const D: usize>(&self, states: &Eigenstates<D>, summary: &mut EigenSummary) -> Result {
        let folder = self.folder;
        let output = &self.setup.output;
        let count = states.energies().len();
        let failed = |cause| {
            Error::write_failed(format!("cannot write to {}: {cause}; check the permissions", folder.display()))
        };
        std::fs::create_dir_all(folder).map_err(failed)?;
        let formats = [("npz", ARRAYS), ("png", SHEET), ("png", DIAGRAM)];
        summary.files =
            formats.iter().filter(|(format, _)| self.wants(format)).map(|(_, name)| (*name).into()).collect();
        if self.wants("vtu") {
            summary.files.extend((0..count).map(grid_name));
        }
        for name in self.earlier.iter().filter(|name| *name != SUMMARY) {
            std::fs::remove_file(folder.join(name)).map_err(failed)?;
        }
        // The levels are safe, and the files are known as ours, even if a later write fails.
        self.write_summary(summary)?;

        if self.wants("npz") {
            let samples = count as f64 * output.grid.iter().product::<usize>() as f64;
            let is_given = self.setup.key("output", "grid").is_some();
            let thinning = if is_given { 1.0 } else { (SAMPLES / samples).min(1.0).powf(1.0 / D as f64) };
            let bounds = states.mesh().bounds();
            let axes =
                std::array::from_fn(|l| subdivide(&bounds[l], (thinning * (output.grid[l] - 1) as f64) as usize));
            NpzWriter::new(&states.mesh(), axes)?.write_states(folder.join(ARRAYS), states)?;
        }
        if self.wants("vtu") {
            let writer = VtuWriter::new(output.subdivisions_for(D, summary.cells * count, summary.p));
            let writer = if output.current { writer.with_current() } else { writer };
            for state in 0..count {
                writer.write(folder.join(grid_name(state)), &states.slab(state)?, 0.0)?;
            }
        }
        if self.wants("png") {
            let sheet = pictures::sheet(self.setup, states)?;
            write_atomically(folder.join(SHEET), |out| sheet.write_png(out))?;
            let diagram = pictures::diagram(self.setup, states)?;
            write_atomically(folder.join(DIAGRAM), |out| diagram.write_png(out))?;
        }
        summary.seconds = self.options.started.elapsed().as_secs_f64();
        self.write_summary(summary)
    }

    fn write_summary(&self, summary: &EigenSummary) -> Result {
        Ok(write_atomically(self.folder.join(SUMMARY), |out| writeln!(out, "{}", summary.json()))?)
    }
}
