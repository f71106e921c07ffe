//! The folder of the results: which files are ours, and whose run they belong to.

use std::fs::{self, File, TryLockError};
use std::io::Write;
use std::path::PathBuf;

use trefftz_runtime::io::{Checkpoint, write_atomically};

use super::Request;
use super::note::{Identity, Note, changes, problem_id};
use super::summary::Summary;
use crate::failure::{Failure, Outcome, tell};

pub const CHECKPOINT: &str = "checkpoint.bin";
pub const SERIES: &str = "series.csv";
pub const COLLECTION: &str = "psi.pvd";
pub const ANIMATION: &str = "psi.gif";
pub const MAP: &str = "map.png";
const SUMMARY: &str = "summary.json";
/// The extension of the samples that wait to become frames of the animation.
pub const SPOOL: &str = "frame";

pub fn frame_name(frame: usize, extension: &str) -> String {
    format!("psi_{frame:04}.{extension}")
}

/// Whether a run writes files of this name.
fn is_ours(name: &str) -> bool {
    let frame = name.strip_prefix("psi_").and_then(|rest| rest.split_once('.'));
    [CHECKPOINT, SERIES, COLLECTION, ANIMATION, MAP, SUMMARY].contains(&name)
        || frame.is_some_and(|(number, extension)| {
            number.len() >= 4
                && number.bytes().all(|b| b.is_ascii_digit())
                && ["vtu", "npz", "png", SPOOL].contains(&extension)
        })
}

/// Whether a write that was cut off leaves a file of this name.
fn is_leftover(name: &str) -> bool {
    name.strip_prefix('.').and_then(|rest| rest.strip_suffix(".tmp")).is_some_and(is_ours)
}

/// How a run begins.
pub enum Start {
    Afresh,
    Resume(Checkpoint, Note),
    Finished(Summary),
}

pub struct Folder {
    path: PathBuf,
    /// Keeps other runs out, where the system can lock a folder.
    _lock: Option<File>,
    created: bool,
}

impl Folder {
    /// Makes the folder if need be, and checks that it can be written.
    pub fn open(request: &Request) -> Outcome<Self> {
        let (path, created) = (request.folder.clone(), !request.folder.exists());
        let unwritable = |cause| {
            Failure::other(format!("cannot write to the folder {}: {cause}; choose another with --out", path.display()))
        };
        fs::create_dir_all(&path).map_err(unwritable)?;
        let lock = File::open(&path).ok();
        if let Some(Err(TryLockError::WouldBlock)) = lock.as_ref().map(File::try_lock) {
            return Err(Failure::other(format!(
                "another run is writing to {}; wait for it, or choose another folder with --out",
                path.display()
            )));
        }
        let trial = path.join(format!(".{SUMMARY}.tmp"));
        File::create(&trial).and_then(|_| fs::remove_file(&trial)).map_err(unwritable)?;
        Ok(Self { path, _lock: lock, created })
    }

    pub fn file(&self, name: &str) -> PathBuf {
        self.path.join(name)
    }

    fn list(&self, wanted: impl Fn(&str) -> bool) -> Outcome<Vec<String>> {
        let unreadable =
            |cause| Failure::other(format!("cannot list {}: {cause}; check its permissions", self.path.display()));
        let names = fs::read_dir(&self.path)
            .map_err(unreadable)?
            .flatten()
            .filter_map(|entry| entry.file_name().into_string().ok());
        let mut names: Vec<String> = names.filter(|name| wanted(name)).collect();
        names.sort();
        Ok(names)
    }

    fn remove(&self, unwanted: impl Fn(&str) -> bool) -> Outcome {
        self.list(unwanted)?.iter().map(|name| self.file(name)).try_for_each(|path| {
            fs::remove_file(&path).map_err(|cause| {
                Failure::other(format!("cannot remove {}: {cause}; check its permissions", path.display()))
            })
        })
    }

    /// Decides how to begin, and refuses to harm or mix with the files of another run.
    pub fn inspect(&self, request: &Request, identity: &Identity) -> Outcome<Start> {
        let (found, folder) = (self.list(is_ours)?, self.path.display());
        if found.is_empty() && request.resume {
            tell(&format!("note: {folder} holds no checkpoint, so the run starts from the beginning"));
        }
        if found.is_empty() || request.overwrite {
            return Ok(Start::Afresh);
        }
        let remedy = "\n  help: choose another folder with --out, or replace the results with --overwrite";
        if found.iter().any(|name| name == CHECKPOINT) {
            let path = self.file(CHECKPOINT);
            let checkpoint = Checkpoint::load(&path).map_err(|error| Failure::input(format!("{error}{remedy}")))?;
            let foreign = || Failure::input(format!("{} was not written by this command{remedy}", path.display()));
            let note = Note::from_bytes(checkpoint.note()).ok_or_else(foreign)?;
            let (changes, done) = (changes(&note.problem, identity), checkpoint.steps_done());
            return match (changes.is_empty(), done, request.resume) {
                (false, ..) => Err(Failure::input(format!(
                    "{} is the checkpoint of a different problem: {}{remedy}",
                    path.display(),
                    changes.join(", ")
                ))),
                (true, 0, _) => Ok(Start::Afresh),
                (true, _, true) => Ok(Start::Resume(checkpoint, note)),
                (true, _, false) => Err(Failure::input(format!(
                    "{folder} holds this run, stopped after {done} steps\n  help: continue it with --resume, or start again with --overwrite"
                ))),
            };
        }
        let summary =
            fs::read(self.file(SUMMARY)).ok().and_then(|bytes| serde_json::from_slice::<Summary>(&bytes).ok());
        match summary.filter(|summary| summary.problem_id == problem_id(identity)) {
            Some(summary) if request.resume => self.tidy().map(|()| Start::Finished(summary)),
            Some(_) => Ok(Start::Afresh),
            None => Err(Failure::input(format!(
                "{folder} holds results of a different problem, such as {}{remedy}",
                found[0]
            ))),
        }
    }

    /// Removes the results of any earlier run. `claim`, a checkpoint before the first slab, is
    /// saved first, so that the files to come have a known owner even if the run is killed.
    pub fn clear(&self, claim: Option<&Checkpoint>) -> Outcome {
        claim.map_or(Ok(()), |claim| claim.save(self.file(CHECKPOINT)))?;
        self.remove(|name| is_ours(name) && (claim.is_none() || name != CHECKPOINT))
    }

    /// Writes the summary, and removes what only an unfinished run needs.
    pub fn finish(&self, summary: &Summary) -> Outcome {
        write_atomically(self.file(SUMMARY), |out| writeln!(out, "{}", summary.json()))?;
        self.remove(|name| name == CHECKPOINT)?;
        self.tidy()
    }

    fn tidy(&self) -> Outcome {
        self.remove(|name| is_leftover(name) || (is_ours(name) && name.ends_with(SPOOL)))
    }
}

impl Drop for Folder {
    /// A refused run leaves no empty folder behind.
    fn drop(&mut self) {
        if self.created {
            let _ = fs::remove_dir(&self.path);
        }
    }
}
