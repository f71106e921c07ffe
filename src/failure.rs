//! Why the command stops, and with which exit status.

use std::io::Write;
use std::process::ExitCode;

use trefftz_runtime::Error;

pub type Outcome<T = ()> = Result<T, Failure>;

#[derive(Clone, Debug)]
pub struct Failure {
    /// Whether the user's input is at fault.
    pub bad_input: bool,
    pub message: String,
}

impl Failure {
    pub fn input(message: impl Into<String>) -> Self {
        Self { bad_input: true, message: message.into() }
    }

    pub fn other(message: impl Into<String>) -> Self {
        Self { bad_input: false, message: message.into() }
    }

    pub fn report(&self) -> ExitCode {
        tell(&format!("error: {}", self.message));
        ExitCode::from(if self.bad_input { 2 } else { 1 })
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self {
            bad_input: !matches!(error, Error::Write { .. } | Error::SolveFailed(_) | Error::IllConditioned { .. }),
            message: error.to_string(),
        }
    }
}

/// Writes a line to standard error. A closed stream is no reason to stop.
pub fn tell(line: &str) {
    let _ = writeln!(std::io::stderr(), "{line}");
}

/// Writes a line to standard output. A reader that has gone, such as `head`, is no failure.
pub fn print(line: &str) -> Outcome {
    match writeln!(std::io::stdout(), "{line}") {
        Err(cause) if cause.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(Failure::other(format!("cannot write to standard output: {cause}")))
        }
        _ => Ok(()),
    }
}
