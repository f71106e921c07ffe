//! Standard output and standard error. Only rank 0 writes to them.

use std::io::{self, Write};

use crate::failure::{Failure, Outcome};
use crate::world;

/// Writes a line to standard error. A closed stream is no reason to stop.
pub fn tell(line: &str) {
    if world::is_first() {
        let _ = writeln!(io::stderr(), "{line}");
    }
}

/// Writes a line to standard output. A reader that has gone, such as `head`, is no failure.
pub fn print(line: &str) -> Outcome {
    if !world::is_first() {
        return Ok(());
    }
    match writeln!(io::stdout(), "{line}") {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => Err(Failure::Output(cause)),
        _ => Ok(()),
    }
}
