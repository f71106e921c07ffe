//! Replaces a file in one step.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};

const BUFFER_BYTES: usize = 1 << 16;

/// Lets `write` fill a hidden file `.NAME.tmp` beside `path`, and renames it once it is on disk.
///
/// A symbolic link stays, and the file that it points to is replaced. A pipe or a device is written directly.
///
/// # Errors
/// The file cannot be written. A file that was at `path` is then whole.
pub fn write_atomically(
    path: impl AsRef<Path>,
    write: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
) -> Result<()> {
    let path = path.as_ref();
    let outcome = match fs::metadata(path) {
        Ok(found) if !found.is_file() => stream(path, write),
        _ => destination(path).and_then(|file| replace(&file, write)),
    };
    outcome.map_err(|source| Error::Write { path: path.into(), source })
}

/// The absolute name, free of links, of the file that writing to `path` would make or replace.
///
/// # Errors
/// Its folder does not exist, or the links form a loop.
pub fn destination(path: &Path) -> io::Result<PathBuf> {
    /// As in Linux.
    const MAX_LINKS: usize = 40;
    let mut path = std::path::absolute(path)?;
    for _ in 0..=MAX_LINKS {
        let (Some(folder), Some(name)) = (path.parent(), path.file_name()) else {
            return Err(ErrorKind::IsADirectory.into());
        };
        match fs::read_link(&path) {
            Ok(target) => path = folder.join(target),
            Err(_) => return Ok(folder.canonicalize()?.join(name)),
        }
    }
    Err(io::Error::other("its symbolic links form a loop"))
}

fn stream(path: &Path, write: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(BUFFER_BYTES, File::options().write(true).open(path)?);
    write(&mut out)?;
    out.flush()
}

fn replace(path: &Path, write: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>) -> io::Result<()> {
    let temporary = path.with_file_name(format!(".{}.tmp", path.file_name().unwrap_or_default().display()));
    let _ = fs::remove_file(&temporary);
    let attempt = || {
        let file = File::create(&temporary)?;
        if let Ok(earlier) = fs::metadata(path) {
            // Not every file system has permissions.
            let _ = file.set_permissions(earlier.permissions());
        }
        let mut out = BufWriter::with_capacity(BUFFER_BYTES, file);
        write(&mut out)?;
        out.into_inner()?.sync_all()?;
        fs::rename(&temporary, path)
    };
    attempt().inspect_err(|_| drop(fs::remove_file(&temporary)))?;
    sync_folder_of(path)
}

/// Makes the new name outlast a power cut, on systems that can open and sync a folder.
fn sync_folder_of(path: &Path) -> io::Result<()> {
    let Some(Ok(folder)) = path.parent().map(File::open) else { return Ok(()) };
    match folder.sync_all() {
        Err(cause) if matches!(cause.kind(), ErrorKind::InvalidInput | ErrorKind::Unsupported) => Ok(()),
        outcome => outcome,
    }
}
