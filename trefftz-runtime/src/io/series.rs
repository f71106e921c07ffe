//! A CSV table that grows row by row and survives an interruption.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use super::atomic::write_atomically;
use crate::error::{Error, Result};

/// The extent of a [`Series`] at one moment. Store it with a checkpoint.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mark {
    /// The length of the file.
    pub bytes: u64,
    /// The CRC-32 of its contents.
    pub checksum: u32,
}

/// A CSV file of numbers under a header. Numbers are written so that they read back exactly.
#[derive(Debug)]
pub struct Series {
    path: PathBuf,
    file: File,
    mark: Mark,
}

impl Series {
    /// Starts a table, replacing any file at `path`.
    ///
    /// # Errors
    /// The file cannot be written.
    pub fn create(path: impl AsRef<Path>, columns: &[impl AsRef<str>]) -> Result<Self> {
        // Depending on its locale, a spreadsheet also cuts cells at semicolons and tabs.
        let quoted = |name: &str| {
            if name.contains([',', ';', '\t', '"', '\n', '\r']) {
                format!("\"{}\"", name.replace('"', "\"\""))
            } else {
                name.into()
            }
        };
        let header = columns.iter().map(|name| quoted(name.as_ref())).collect::<Vec<_>>().join(",") + "\n";
        write_atomically(&path, |out| out.write_all(header.as_bytes()))?;
        Self::resume(path, Mark { bytes: header.len() as u64, checksum: crc32fast::hash(header.as_bytes()) })
    }

    /// Reopens a table and drops the rows that came after `mark`.
    ///
    /// # Errors
    /// The file is missing, or does not start with what it held at the mark. It is then untouched.
    pub fn resume(path: impl AsRef<Path>, mark: Mark) -> Result<Self> {
        let path = path.as_ref().to_owned();
        let unreadable = |source| Error::Read { path: path.clone(), source };
        let file = File::options().read(true).write(true).open(&path).map_err(unreadable)?;
        let (mut kept, mut hasher, mut buffer) = ((&file).take(mark.bytes), crc32fast::Hasher::new(), [0; 8192]);
        while let length @ 1.. = kept.read(&mut buffer).map_err(unreadable)? {
            hasher.update(&buffer[..length]);
        }
        if kept.limit() > 0 || hasher.finalize() != mark.checksum {
            let fault = "it has changed since the checkpoint; restore it, or start the run again".into();
            return Err(Error::BadFile { path, fault });
        }
        let mut series = Self { path, file, mark };
        series.rewind().map_err(|source| series.failure(source))?;
        Ok(series)
    }

    /// Appends a row.
    ///
    /// # Errors
    /// The row cannot be written. No part of it is then left in the file.
    pub fn push(&mut self, row: &[f64]) -> Result<()> {
        let line = row.iter().map(|x| format!("{x:?}")).collect::<Vec<_>>().join(",") + "\n";
        if let Err(source) = self.file.write_all(line.as_bytes()) {
            let _ = self.rewind();
            return Err(self.failure(source));
        }
        let mut hasher = crc32fast::Hasher::new_with_initial(self.mark.checksum);
        hasher.update(line.as_bytes());
        self.mark = Mark { bytes: self.mark.bytes + line.len() as u64, checksum: hasher.finalize() };
        Ok(())
    }

    /// Waits until the rows are on disk, and marks their end.
    ///
    /// # Errors
    /// The disk refuses them.
    pub fn mark(&self) -> Result<Mark> {
        self.file.sync_all().map_err(|source| self.failure(source))?;
        Ok(self.mark)
    }

    fn rewind(&mut self) -> io::Result<()> {
        self.file.set_len(self.mark.bytes)?;
        self.file.seek(SeekFrom::End(0)).map(drop)
    }

    fn failure(&self, source: io::Error) -> Error {
        Error::Write { path: self.path.clone(), source }
    }
}
