//! Replaces a file in one step.

use std::fs::{self, File};
use std::io::{self, BufWriter};
use std::path::Path;

use crate::error::{Error, Result};

/// Lets `write` fill a hidden file `.NAME.tmp` beside `path`, and renames it once it is on disk.
///
/// # Errors
/// The file cannot be written. Whatever was at `path` is then untouched.
pub fn write_atomically(
    path: impl AsRef<Path>,
    write: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
) -> Result<()> {
    let path = path.as_ref();
    let temporary = path.with_file_name(format!(".{}.tmp", path.file_name().unwrap_or_default().display()));
    let attempt = || {
        let mut out = BufWriter::with_capacity(1 << 16, File::create(&temporary)?);
        write(&mut out)?;
        out.into_inner()?.sync_all()?;
        fs::rename(&temporary, path)
    };
    attempt().map_err(|source| {
        let _ = fs::remove_file(&temporary);
        Error::Write { path: path.into(), source }
    })
}
