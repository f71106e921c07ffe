//! The folder of the results, and what may be replaced in it or removed from it.

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::fs::{self, File, TryLockError};
use std::io::Write;
use std::path::{Path, PathBuf};

use trefftz_runtime::io::{Checkpoint, write_atomically};

use super::file_names::{
    ANIMATION, CHECKPOINT, FINAL_STATE, SPOOL, SUMMARY, frame_of, is_leftover, is_result_name, part_name, will_write,
};
use super::manifest::Manifest;
use super::summary::Summary;
use super::unlisted;
use crate::error::{Error, Result};
use crate::ranks::Ranks;
use crate::setup::Setup;

/// Only rank 0 looks into it and keeps it in order. To the other ranks it seems to hold no results.
pub struct Folder<'a> {
    pub path: PathBuf,
    ranks: &'a Ranks,
    manifest: RefCell<Manifest>,
    /// The names of the files here that the problem reads.
    inputs: BTreeSet<String>,
    /// The names of the symbolic links that this run writes through.
    links: BTreeSet<String>,
    /// Whether an animation is in the way that may be the user's, or that of a run without a manifest.
    has_stray_animation: Cell<bool>,
    /// Keeps other runs out, where the system can lock a folder.
    _lock: Option<File>,
    created: bool,
}

impl<'a> Folder<'a> {
    /// Makes the folder if need be, and checks that it can be written.
    pub fn open(path: &Path, setup: &Setup, ranks: &'a Ranks) -> Result<Self> {
        let manifest = RefCell::new(Manifest::new(path, BTreeSet::new()));
        let mut folder = Self {
            path: path.into(),
            ranks,
            manifest,
            inputs: BTreeSet::new(),
            links: BTreeSet::new(),
            has_stray_animation: Cell::new(false),
            _lock: None,
            created: false,
        };
        if !ranks.is_first() {
            return Ok(folder);
        }
        let created = !path.exists();
        folder._lock = prepare(path)?;
        folder.created = created;
        let present = folder.list(is_result_name)?;
        let infer = || {
            let names = unlisted::written(path, &present);
            let is_stray = names.contains(SUMMARY) && setup.output.gif && path.join(ANIMATION).is_file();
            folder.has_stray_animation.set(is_stray);
            Manifest::new(path, names)
        };
        folder.manifest.replace(Manifest::read(path)?.unwrap_or_else(infer));
        folder.links = folder.list(|name| will_write(setup, ranks.size(), 0, name) && path.join(name).is_symlink())?;
        folder.inputs = present.into_iter().filter(|name| setup.reads(&path.join(name))).collect();
        Ok(folder)
    }

    pub fn file(&self, name: &str) -> PathBuf {
        self.path.join(name)
    }

    fn list(&self, wanted: impl Fn(&str) -> bool) -> Result<BTreeSet<String>> {
        if !self.ranks.is_first() {
            return Ok(BTreeSet::new());
        }
        let unreadable =
            |cause| Error::write_failed(format!("cannot list {}: {cause}; check its permissions", self.path.display()));
        let entries = fs::read_dir(&self.path).map_err(unreadable)?.flatten();
        Ok(entries.filter_map(|entry| entry.file_name().into_string().ok()).filter(|name| wanted(name)).collect())
    }

    /// The names in the manifest. Their files may have gone since.
    pub fn written(&self) -> BTreeSet<String> {
        self.manifest.borrow().names().clone()
    }

    /// Whether a run has written this file, and it is still there.
    pub fn holds(&self, name: &str) -> bool {
        self.manifest.borrow().names().contains(name) && self.file(name).is_file()
    }

    pub fn summary(&self) -> Option<Summary> {
        let bytes = self.holds(SUMMARY).then(|| fs::read(self.file(SUMMARY)))?;
        serde_json::from_slice(&bytes.ok()?).ok()
    }

    /// Refuses a run that would replace one of its inputs, or a file that no run has written.
    pub fn check_room(&self, setup: &Setup, frames_done: usize) -> Result {
        for name in self.list(|name| will_write(setup, self.ranks.size(), frames_done, name))? {
            let path = self.file(&name);
            let is_blank = fs::metadata(&path).ok().is_none_or(|found| found.is_file() && found.len() == 0);
            if self.inputs.contains(&name) {
                return Err(Error::bad_input(format!(
                    "the run would replace {}, which it reads\n  help: choose another folder with --out",
                    path.display()
                )));
            }
            let is_stray = name == ANIMATION && self.has_stray_animation.get();
            if !is_blank && !is_stray && !self.holds(&name) {
                return Err(Error::bad_input(format!(
                    "the run would replace {}, which no run is recorded to have written\n  \
                     help: move it away, or choose another folder with --out",
                    path.display()
                )));
            }
        }
        Ok(())
    }

    /// Records files that are about to be written.
    pub fn claim(&self, names: &[impl AsRef<str>]) -> Result {
        if self.ranks.is_first() { self.manifest.borrow_mut().add(names) } else { Ok(()) }
    }

    pub fn save(&self, checkpoint: &Checkpoint) -> Result {
        self.claim(&[CHECKPOINT])?;
        Ok(checkpoint.save(self.file(CHECKPOINT))?)
    }

    /// The first of `NAME.1.EXT`, `NAME.2.EXT`, … that is free.
    pub fn free_part_name(&self, name: &str) -> String {
        let is_free = |part: &String| self.file(part).symlink_metadata().is_err();
        (1..).map(|part| part_name(name, part)).find(is_free).unwrap_or_default()
    }

    /// Gives a result another name, unless that has happened.
    pub fn rename(&self, from: &str, to: &str) -> Result {
        if !self.holds(from) || !is_result_name(to) || self.holds(to) {
            return Ok(());
        }
        self.claim(&[to])?;
        fs::rename(self.file(from), self.file(to)).map_err(|cause| self.stuck("rename", from, &cause))?;
        self.manifest.borrow_mut().forget(|name| name == from)
    }

    /// Moves a stray animation to a numbered name, which it returns. The file is from then on the user's.
    pub fn keep_stray_animation(&self) -> Result<Option<String>> {
        if !self.has_stray_animation.take() {
            return Ok(None);
        }
        let kept = self.free_part_name(ANIMATION);
        fs::rename(self.file(ANIMATION), self.file(&kept)).map_err(|cause| self.stuck("rename", ANIMATION, &cause))?;
        Ok(Some(kept))
    }

    /// Copies a result to a numbered name, which it returns. The copy is the user's.
    pub fn keep_copy(&self, name: &str) -> Result<String> {
        let kept = self.free_part_name(name);
        write_atomically(self.file(&kept), |out| std::io::copy(&mut File::open(self.file(name))?, out).map(drop))?;
        Ok(kept)
    }

    /// Removes files that runs have written. An input stays, and is from then on the user's.
    pub fn remove(&self, unwanted: impl Fn(&str) -> bool) -> Result {
        if !self.ranks.is_first() {
            return Ok(());
        }
        for name in self.written().iter().filter(|name| unwanted(name) && !self.inputs.contains(*name)) {
            if self.holds(name) {
                self.discard(name)?;
            }
        }
        self.manifest.borrow_mut().forget(unwanted)
    }

    /// A symbolic link stays, and its target is emptied if this run will write it. The states are the exception, as
    /// one is renamed to the other.
    fn discard(&self, name: &str) -> Result {
        let path = self.file(name);
        if !path.is_symlink() || [CHECKPOINT, FINAL_STATE].contains(&name) {
            fs::remove_file(path).map_err(|cause| self.stuck("remove", name, &cause))?;
        } else if self.links.contains(name) {
            write_atomically(path, |_| Ok(()))?;
        }
        Ok(())
    }

    fn stuck(&self, action: &str, name: &str, cause: &std::io::Error) -> Error {
        Error::write_failed(format!("cannot {action} {}: {cause}; check its permissions", self.file(name).display()))
    }

    /// Removes the results of any earlier run. `initial`, a checkpoint before the first slab, is
    /// saved first, so that the files to come have a known problem even if the run is killed.
    pub fn clear(&self, initial: Option<&Checkpoint>) -> Result {
        self.keep_stray_animation()?;
        match initial {
            Some(checkpoint) => {
                self.save(checkpoint)?;
                self.remove_and_wait(|name| name != CHECKPOINT)
            }
            None => self.remove_and_wait(|_| true),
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

    /// Writes the summary, and keeps the last checkpoint as the final state.
    pub fn finish(&self, summary: &Summary) -> Result {
        self.claim(&[SUMMARY])?;
        write_atomically(self.file(SUMMARY), |out| writeln!(out, "{}", summary.json()))?;
        self.rename(CHECKPOINT, FINAL_STATE)?;
        self.remove_temporaries()
    }

    /// Removes what only an unfinished run needs.
    pub fn remove_temporaries(&self) -> Result {
        for name in self.list(is_leftover)? {
            fs::remove_file(self.file(&name)).map_err(|cause| self.stuck("remove", &name, &cause))?;
        }
        self.remove(|name| name.ends_with(SPOOL))
    }
}

/// Makes the folder, locks it if the system can, and tries to write to it.
fn prepare(path: &Path) -> Result<Option<File>> {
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
    Ok(lock)
}

impl Drop for Folder<'_> {
    /// A refused run leaves no empty folder behind.
    fn drop(&mut self) {
        if self.created {
            let _ = fs::remove_dir(&self.path);
        }
    }
}
