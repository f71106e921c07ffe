//! The folder of the results: whose run it holds, and what may be removed from it.

use std::fs::{self, File, TryLockError};
use std::io::Write;
use std::path::{Path, PathBuf};

use trefftz_runtime::io::{Checkpoint, write_atomically};

use super::file_names::{CHECKPOINT, SPOOL, SUMMARY, frame_of, is_leftover, is_ours};
use super::note::{Identity, Note, changes, problem_id};
use super::options::StartMode;
use super::summary::Summary;
use crate::error::{Error, ErrorKind, Result};
use crate::observer::Observer;
use crate::ranks::Ranks;

const REMEDY: &str = "\n  help: choose another folder with --out, or replace the results with --overwrite";

/// How a run begins.
pub enum Start {
    Afresh,
    Resume(Checkpoint, Note),
    /// Only rank 0 reads the summary.
    Finished(Option<Box<Summary>>),
}

pub struct Folder<'a> {
    path: PathBuf,
    ranks: &'a Ranks,
    /// Keeps other runs out, where the system can lock a folder.
    _lock: Option<File>,
    created: bool,
}

impl<'a> Folder<'a> {
    /// Makes the folder if need be, and checks that it can be written.
    pub fn open(path: &Path, ranks: &'a Ranks) -> Result<Self> {
        if !ranks.is_first() {
            return Ok(Self { path: path.into(), ranks, _lock: None, created: false });
        }
        let created = !path.exists();
        let unwritable = |cause| {
            Error::write_failed(format!(
                "cannot write to the folder {}: {cause}; choose another with --out",
                path.display()
            ))
        };
        fs::create_dir_all(path).map_err(unwritable)?;
        let lock = File::open(path).ok();
        if let Some(Err(TryLockError::WouldBlock)) = lock.as_ref().map(File::try_lock) {
            return Err(Error::write_failed(format!(
                "another run is writing to {}; wait for it, or choose another folder with --out",
                path.display()
            )));
        }
        let trial = path.join(format!(".{SUMMARY}.tmp"));
        File::create(&trial).and_then(|_| fs::remove_file(&trial)).map_err(unwritable)?;
        Ok(Self { path: path.into(), ranks, _lock: lock, created })
    }

    pub fn file(&self, name: &str) -> PathBuf {
        self.path.join(name)
    }

    fn list(&self, wanted: impl Fn(&str) -> bool) -> Result<Vec<String>> {
        let unreadable =
            |cause| Error::write_failed(format!("cannot list {}: {cause}; check its permissions", self.path.display()));
        let names = fs::read_dir(&self.path)
            .map_err(unreadable)?
            .flatten()
            .filter_map(|entry| entry.file_name().into_string().ok());
        let mut names: Vec<String> = names.filter(|name| wanted(name)).collect();
        names.sort();
        Ok(names)
    }

    /// Only rank 0 removes files.
    fn remove(&self, unwanted: impl Fn(&str) -> bool) -> Result {
        if !self.ranks.is_first() {
            return Ok(());
        }
        for name in self.list(unwanted)? {
            let path = self.file(&name);
            fs::remove_file(&path).map_err(|cause| {
                Error::write_failed(format!("cannot remove {}: {cause}; check its permissions", path.display()))
            })?;
        }
        Ok(())
    }

    /// How to begin, as rank 0 decides.
    pub fn start(&self, mode: StartMode, identity: &Identity, observer: &mut dyn Observer) -> Result<Start> {
        const AFRESH: u8 = 0;
        const RESUME: u8 = 1;
        const FINISHED: u8 = 2;
        if self.ranks.is_first() {
            let start = self.inspect(mode, identity, observer)?;
            self.ranks.max(match start {
                Start::Afresh => AFRESH,
                Start::Resume(..) => RESUME,
                Start::Finished(_) => FINISHED,
            });
            return Ok(start);
        }
        // The other ranks offer the least, so the largest is the choice of rank 0.
        match self.ranks.max(AFRESH) {
            AFRESH => Ok(Start::Afresh),
            RESUME => self.checkpoint().map(|(checkpoint, note)| Start::Resume(checkpoint, note)),
            _ => Ok(Start::Finished(None)),
        }
    }

    fn checkpoint(&self) -> Result<(Checkpoint, Note)> {
        let path = self.file(CHECKPOINT);
        let checkpoint = Checkpoint::load(&path).map_err(|error| {
            let message = format!("{error}{REMEDY}");
            Error::from(error).with_kind(ErrorKind::BadInput).with_message(message)
        })?;
        let foreign = || Error::bad_input(format!("{} was not written by this command{REMEDY}", path.display()));
        let note = Note::from_bytes(checkpoint.note()).ok_or_else(foreign)?;
        Ok((checkpoint, note))
    }

    /// Refuses to harm or mix with the files of another run.
    fn inspect(&self, mode: StartMode, identity: &Identity, observer: &mut dyn Observer) -> Result<Start> {
        let found = self.list(is_ours)?;
        let folder = self.path.display();
        let resume = mode == StartMode::Resume;
        if found.is_empty() && resume {
            observer.note(&format!("{folder} holds no checkpoint, so the run starts from the beginning"));
        }
        if found.is_empty() || mode == StartMode::Overwrite {
            return Ok(Start::Afresh);
        }
        if found.iter().any(|name| name == CHECKPOINT) {
            let (checkpoint, note) = self.checkpoint()?;
            let changes = changes(&note.problem, identity);
            if !changes.is_empty() {
                return Err(Error::bad_input(format!(
                    "{} is the checkpoint of a different problem: {}{REMEDY}",
                    self.file(CHECKPOINT).display(),
                    changes.join(", ")
                )));
            }
            return match checkpoint.steps_done() {
                0 => Ok(Start::Afresh),
                _ if resume => Ok(Start::Resume(checkpoint, note)),
                done => Err(Error::bad_input(format!(
                    "{folder} holds this run, stopped after {done} steps\n  help: continue it with --resume, or start again with --overwrite"
                ))),
            };
        }
        let summary =
            fs::read(self.file(SUMMARY)).ok().and_then(|bytes| serde_json::from_slice::<Summary>(&bytes).ok());
        match summary.filter(|summary| summary.problem_id == problem_id(identity)) {
            Some(summary) if resume => self.remove_temporaries().map(|()| Start::Finished(Some(Box::new(summary)))),
            Some(_) => Ok(Start::Afresh),
            None => Err(Error::bad_input(format!(
                "{folder} holds results of a different problem, such as {}{REMEDY}",
                found[0]
            ))),
        }
    }

    /// Removes the results of any earlier run. `initial`, a checkpoint before the first slab, is
    /// saved first, so that the files to come have a known owner even if the run is killed.
    pub fn clear(&self, initial: Option<&Checkpoint>) -> Result {
        match initial {
            Some(checkpoint) => {
                checkpoint.save(self.file(CHECKPOINT))?;
                self.remove_and_wait(|name| is_ours(name) && name != CHECKPOINT)
            }
            None => self.remove_and_wait(is_ours),
        }
    }

    /// Removes the frames that a stopped run wrote after its checkpoint, perhaps on other ranks.
    pub fn clear_from(&self, frame: usize) -> Result {
        self.remove_and_wait(|name| frame_of(name).is_some_and(|found| found >= frame))
    }

    /// No rank goes on to write before the files are gone.
    fn remove_and_wait(&self, unwanted: impl Fn(&str) -> bool) -> Result {
        self.remove(unwanted)?;
        self.ranks.barrier();
        Ok(())
    }

    /// Writes the summary, and removes what only an unfinished run needs.
    pub fn finish(&self, summary: &Summary) -> Result {
        write_atomically(self.file(SUMMARY), |out| writeln!(out, "{}", summary.json()))?;
        self.remove(|name| name == CHECKPOINT)?;
        self.remove_temporaries()
    }

    fn remove_temporaries(&self) -> Result {
        self.remove(|name| is_leftover(name) || (is_ours(name) && name.ends_with(SPOOL)))
    }
}

impl Drop for Folder<'_> {
    /// A refused run leaves no empty folder behind.
    fn drop(&mut self) {
        if self.created {
            let _ = fs::remove_dir(&self.path);
        }
    }
}
