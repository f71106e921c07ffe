//! Why the command stops, and with which exit status.

use std::io::Write;

use trefftz_runtime::Error;

use crate::world;

pub type Outcome<T = ()> = Result<T, Failure>;

#[derive(Clone, Debug)]
pub struct Failure {
    /// Whether the user's input is at fault.
    pub bad_input: bool,
    pub message: String,
    /// Whether it only repeats the failure of another rank, which reports it.
    pub is_echo: bool,
}

impl Failure {
    pub fn input(message: impl Into<String>) -> Self {
        Self { bad_input: true, message: message.into(), is_echo: false }
    }

    pub fn other(message: impl Into<String>) -> Self {
        Self { bad_input: false, ..Self::input(message) }
    }

    pub fn status(&self) -> u8 {
        if self.bad_input { 2 } else { 1 }
    }

    /// Prints the message, and returns the exit status.
    pub fn report(&self) -> u8 {
        let _ = writeln!(std::io::stderr(), "error: {}", self.message);
        self.status()
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self {
            bad_input: !matches!(error, Error::Write { .. } | Error::SolveFailed(_) | Error::IllConditioned { .. }),
            is_echo: matches!(error, Error::OnAnotherRank { .. }),
            message: error.to_string(),
        }
    }
}

/// Writes a line to standard error. A closed stream is no reason to stop.
pub fn tell(line: &str) {
    if world::is_first() {
        let _ = writeln!(std::io::stderr(), "{line}");
    }
}

/// Writes a line to standard output. A reader that has gone, such as `head`, is no failure.
pub fn print(line: &str) -> Outcome {
    match if world::is_first() { writeln!(std::io::stdout(), "{line}") } else { Ok(()) } {
        Err(cause) if cause.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(Failure::other(format!("cannot write to standard output: {cause}")))
        }
        _ => Ok(()),
    }
}
