//! Why the command stops, and with which exit status.

use std::io::Write;

use trefftz_driver::ErrorKind;

pub type Outcome<T = ()> = Result<T, Failure>;

#[derive(Debug)]
pub enum Failure {
    Driver(trefftz_driver::Error),
    /// The arguments are refused, with this message.
    Usage(String),
    /// Standard output cannot be written.
    Output(std::io::Error),
}

impl Failure {
    /// 2 if the user's input is at fault, and otherwise 1.
    pub fn status(&self) -> u8 {
        match self {
            Self::Driver(error) => match error.kind() {
                ErrorKind::BadInput | ErrorKind::TooLarge | ErrorKind::OnAnotherRank => 2,
                ErrorKind::WriteFailed | ErrorKind::SolveFailed | ErrorKind::Stopped => 1,
            },
            Self::Usage(_) => 2,
            Self::Output(_) => 1,
        }
    }

    /// Prints the message, and returns the exit status.
    pub fn report(&self) -> u8 {
        let message = match self {
            Self::Driver(error) => error.to_string(),
            Self::Usage(message) => message.clone(),
            Self::Output(cause) => format!("cannot write to standard output: {cause}"),
        };
        let _ = writeln!(std::io::stderr(), "error: {message}");
        self.status()
    }
}

impl From<trefftz_driver::Error> for Failure {
    fn from(error: trefftz_driver::Error) -> Self {
        Self::Driver(error)
    }
}

/// Reports how a process ended that ran alone.
pub fn exit_status(outcome: Outcome) -> u8 {
    match outcome {
        Ok(()) => 0,
        Err(failure) => failure.report(),
    }
}
