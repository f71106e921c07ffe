//! The folder of the results: which files are ours, and whose run they belong to.

use std::fs::{self, File, TryLockError};
use std::io::Write;
use std::path::PathBuf;

use trefftz_runtime::io::{Checkpoint, write_atomically};

use super::Request;
use super::note::{Identity, Note, changes, problem_id};
use super::summary::Summary;
use crate::failure::{Failure, Outcome, tell};
use crate::world;

pub const CHECKPOINT: &str = "checkpoint.bin";
pub const SERIES: &str = "series.csv";
pub const COLLECTION: &str = "psi.pvd";
pub const ANIMATION: &str = "psi.gif";
pub const MAP: &str = "map.png";
const SUMMARY: &str = "summary.json";
/// The extension of the samples that wait to become frames of the animation.
pub const SPOOL: &str = "frame";

const REMEDY: &str = "\n  help: choose another folder with --out, or replace the results with --overwrite";

pub fn frame_name(frame: usize, extension: &str) -> String {
    format!("psi_{frame:04}.{extension}")
}

/// The frame that a file of a run belongs to, if any. A rank's piece has its number before the extension.
fn frame_of(name: &str) -> Option<usize> {
    let is_number = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let (number, extension) = name.strip_prefix("psi_")?.split_once('.')?;
    let known = ["vtu", "pvtu", "npz", "png", SPOOL].contains(&extension)
        || extension.strip_suffix(".vtu").is_some_and(is_number);
    number.parse().ok().filter(|_| known && is_number(number) && number.len() >= 4)
}

/// Whether a run writes files of this name.
fn is_ours(name: &str) -> bool {
    [CHECKPOINT, SERIES, COLLECTION, ANIMATION, MAP, SUMMARY].contains(&name) || frame_of(name).is_some()
}

/// Whether a write that was cut off leaves a file of this name.
fn is_leftover(name: &str) -> bool {
    name.strip_prefix('.').and_then(|rest| rest.strip_suffix(".tmp")).is_some_and(is_ours)
}

/// How a run begins.
pub enum Start {
    Afresh,
    Resume(Checkpoint, Note),
    /// Only rank 0 reads the summary.
    Finished(Option<Box<Summary>>),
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
        if !world::is_first() {
            return Ok(Self { path, _lock: None, created: false });
        }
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
        let names = if world::is_first() { self.list(unwanted)? } else { Vec::new() };
        names.iter().map(|name| self.file(name)).try_for_each(|path| {
            fs::remove_file(&path).map_err(|cause| {
                Failure::other(format!("cannot remove {}: {cause}; check its permissions", path.display()))
            })
        })
    }

    /// How to begin, as rank 0 decides.
    pub fn start(&self, request: &Request, identity: &Identity) -> Outcome<Start> {
        let decided = world::is_first().then(|| self.inspect(request, identity)).transpose()?;
        let kind = world::max(match decided {
            None | Some(Start::Afresh) => 0,
            Some(Start::Resume(..)) => 1,
            Some(Start::Finished(_)) => 2,
        });
        match (decided, kind) {
            (Some(start), _) => Ok(start),
            (None, 0) => Ok(Start::Afresh),
            (None, 1) => self.checkpoint().map(|(checkpoint, note)| Start::Resume(checkpoint, note)),
            (None, _) => Ok(Start::Finished(None)),
        }
    }

    fn checkpoint(&self) -> Outcome<(Checkpoint, Note)> {
        let path = self.file(CHECKPOINT);
        let checkpoint = Checkpoint::load(&path).map_err(|error| Failure::input(format!("{error}{REMEDY}")))?;
        let foreign = || Failure::input(format!("{} was not written by this command{REMEDY}", path.display()));
        let note = Note::from_bytes(checkpoint.note()).ok_or_else(foreign)?;
        Ok((checkpoint, note))
    }

    /// Refuses to harm or mix with the files of another run.
    fn inspect(&self, request: &Request, identity: &Identity) -> Outcome<Start> {
        let (found, folder) = (self.list(is_ours)?, self.path.display());
        if found.is_empty() && request.resume {
            tell(&format!("note: {folder} holds no checkpoint, so the run starts from the beginning"));
        }
        if found.is_empty() || request.overwrite {
            return Ok(Start::Afresh);
        }
        if found.iter().any(|name| name == CHECKPOINT) {
            let (path, (checkpoint, note)) = (self.file(CHECKPOINT), self.checkpoint()?);
            let (changes, done) = (changes(&note.problem, identity), checkpoint.steps_done());
            return match (changes.is_empty(), done, request.resume) {
                (false, ..) => Err(Failure::input(format!(
                    "{} is the checkpoint of a different problem: {}{REMEDY}",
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
            Some(summary) if request.resume => self.tidy().map(|()| Start::Finished(Some(Box::new(summary)))),
            Some(_) => Ok(Start::Afresh),
            None => Err(Failure::input(format!(
                "{folder} holds results of a different problem, such as {}{REMEDY}",
                found[0]
            ))),
        }
    }

    /// Removes the results of any earlier run. `claim`, a checkpoint before the first slab, is
    /// saved first, so that the files to come have a known owner even if the run is killed.
    pub fn clear(&self, claim: Option<&Checkpoint>) -> Outcome {
        claim.map_or(Ok(()), |claim| claim.save(self.file(CHECKPOINT)))?;
        self.remove_first(|name| is_ours(name) && (claim.is_none() || name != CHECKPOINT))
    }

    /// Removes the frames that a stopped run wrote after its checkpoint, perhaps on other ranks.
    pub fn clear_from(&self, frame: usize) -> Outcome {
        self.remove_first(|name| frame_of(name).is_some_and(|found| found >= frame))
    }

    /// No rank goes on to write before the files are gone.
    fn remove_first(&self, unwanted: impl Fn(&str) -> bool) -> Outcome {
        self.remove(unwanted)?;
        world::any(false);
        Ok(())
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
