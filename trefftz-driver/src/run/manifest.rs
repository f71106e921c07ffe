//! The list of the files that runs have written to a folder. No other file may be removed or replaced.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use trefftz_runtime::io::write_atomically;

use super::file_names::{MANIFEST, is_result_name};
use crate::error::{Error, Result};

const HEADING: &str =
    "# The files that trefftz has written here. `trefftz run --overwrite` removes these and no others.";

/// A name is added before its file is written, so the list is complete however the run ends.
pub struct Manifest {
    path: PathBuf,
    names: BTreeSet<String>,
    /// Whether this process has written the list, so that it ends in a whole line.
    is_saved: bool,
}

impl Manifest {
    /// A list that is not yet on disk.
    pub fn new(folder: &Path, names: BTreeSet<String>) -> Self {
        Self { path: folder.join(MANIFEST), names, is_saved: false }
    }

    pub fn read(folder: &Path) -> Result<Option<Self>> {
        let path = folder.join(MANIFEST);
        match std::fs::read(&path) {
            Ok(bytes) => {
                let text = String::from_utf8_lossy(&bytes);
                Ok(Some(Self::new(
                    folder,
                    text.lines().filter(|name| is_result_name(name)).map(String::from).collect(),
                )))
            }
            Err(cause) if cause.kind() == ErrorKind::NotFound => Ok(None),
            Err(cause) => {
                Err(Error::bad_input(format!("cannot read {}: {cause}; check its permissions", path.display())))
            }
        }
    }

    pub fn names(&self) -> &BTreeSet<String> {
        &self.names
    }

    pub fn add(&mut self, names: &[impl AsRef<str>]) -> Result {
        let mut lines = String::new();
        for name in names.iter().map(AsRef::as_ref) {
            if self.names.insert(name.into()) {
                lines += &format!("{name}\n");
            }
        }
        if lines.is_empty() && self.path.exists() {
            return Ok(());
        }
        if !self.is_saved {
            return self.save();
        }
        let append = |mut file: File| file.write_all(lines.as_bytes()).and_then(|()| file.sync_data());
        // Writing the whole list may still succeed, and otherwise it explains the failure.
        File::options().append(true).open(&self.path).and_then(append).or_else(|_| self.save())
    }

    pub fn forget(&mut self, unwanted: impl Fn(&str) -> bool) -> Result {
        let before = self.names.len();
        self.names.retain(|name| !unwanted(name));
        if self.names.len() < before { self.save() } else { Ok(()) }
    }

    fn save(&mut self) -> Result {
        write_atomically(&self.path, |out| {
            writeln!(out, "{HEADING}")?;
            self.names.iter().try_for_each(|name| writeln!(out, "{name}"))
        })?;
        self.is_saved = true;
        Ok(())
    }
}
