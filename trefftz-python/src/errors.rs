//! From the driver's errors, and from panics, to Python's exceptions.

use std::panic::{AssertUnwindSafe, catch_unwind};

use pyo3::exceptions::{PyMemoryError, PyOSError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use trefftz_driver::{Error, ErrorKind};

/// With the message that the command would print.
pub fn exception(error: impl Into<Error>) -> PyErr {
    let error = error.into();
    let message = error.to_string();
    match error.kind() {
        ErrorKind::BadInput => PyValueError::new_err(message),
        ErrorKind::TooLarge => PyMemoryError::new_err(message),
        ErrorKind::WriteFailed => PyOSError::new_err(message),
        ErrorKind::SolveFailed | ErrorKind::Stopped | ErrorKind::OnAnotherRank => PyRuntimeError::new_err(message),
    }
}

/// PyO3's own exception for a panic is no `Exception`, so it would end a program that handles those.
pub fn catching_panics<T>(work: impl FnOnce() -> T) -> PyResult<T> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        PyRuntimeError::new_err(format!(
            "trefftz has met a fault of its own: {}; please report it",
            text.unwrap_or("a panic")
        ))
    })
}
