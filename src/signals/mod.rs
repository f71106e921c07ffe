//! The system's signals.

#[cfg(not(unix))]
mod console;
#[cfg(unix)]
mod unix;

#[cfg(not(unix))]
pub use console::{on_request_to_stop, survive_file_size_limit};
#[cfg(unix)]
pub use unix::{on_request_to_stop, survive_file_size_limit};
