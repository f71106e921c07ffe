//! Why the driver stops.

use std::fmt;

use trefftz_runtime::Error as RuntimeError;

/// The result of a fallible operation of this crate.
pub type Result<T = (), E = Error> = std::result::Result<T, E>;

/// What went wrong, for a caller that treats the cases differently.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorKind {
    /// The problem, a file that it names, or the contents of the results' folder are refused.
    BadInput,
    /// The problem is too large for the memory, or for a limit on size.
    TooLarge,
    /// The results' folder or a file could not be written.
    WriteFailed,
    /// A slab could not be solved accurately.
    SolveFailed,
    /// The observer asked to stop. A run has saved a checkpoint.
    Stopped,
    /// This only repeats the failure of another rank, which holds the error itself.
    OnAnotherRank,
}

/// A refused input or a failed run. It displays as a message for the user, with the place and the remedy.
///
/// Its [`source`](std::error::Error::source) is the [`trefftz_runtime::Error`] behind it, if there is one.
/// The message includes what the source says.
#[derive(Debug)]
pub struct Error {
    kind: ErrorKind,
    message: String,
    source: Option<Box<RuntimeError>>,
}

impl Error {
    /// What went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into(), source: None }
    }

    pub(crate) fn bad_input(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::BadInput, message)
    }

    pub(crate) fn write_failed(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::WriteFailed, message)
    }

    pub(crate) fn with_kind(self, kind: ErrorKind) -> Self {
        Self { kind, ..self }
    }

    pub(crate) fn with_message(self, message: String) -> Self {
        Self { message, ..self }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        Some(self.source.as_deref()?)
    }
}

impl From<RuntimeError> for Error {
    fn from(error: RuntimeError) -> Self {
        let kind = match error {
            RuntimeError::TooLarge(_) => ErrorKind::TooLarge,
            RuntimeError::Write { .. } => ErrorKind::WriteFailed,
            RuntimeError::SolveFailed(_) | RuntimeError::Breakdown { .. } | RuntimeError::IllConditioned { .. } => {
                ErrorKind::SolveFailed
            }
            RuntimeError::OnAnotherRank { .. } => ErrorKind::OnAnotherRank,
            _ => ErrorKind::BadInput,
        };
        Self { kind, message: error.to_string(), source: Some(Box::new(error)) }
    }
}
