//! The extension module `trefftz._native`, over the driver. The interface that users see is in `python/trefftz`.
//!
//! This crate is an internal part of trefftz and has **no stable interface**.
//!
//! A task runs as a `job` on threads of its own, and Python waits for its events. So the interpreter stays free to
//! raise `KeyboardInterrupt`, to show progress and to run other threads.

mod basis;
mod calls;
mod convert;
mod errors;
mod function;
mod job;
mod snapshot;
mod task;
mod threads;

use std::ffi::OsString;

use pyo3::prelude::*;

/// Runs the `trefftz` command, and returns its exit status.
#[pyfunction]
fn command(py: Python<'_>, arguments: Vec<OsString>) -> PyResult<u8> {
    errors::catching_panics(|| py.detach(|| trefftz::main(arguments)))
}

/// The keys of each section of a problem file that has fixed ones.
#[pyfunction]
fn sections() -> Vec<(&'static str, Vec<&'static str>)> {
    trefftz_driver::SECTIONS.iter().map(|&(name, keys)| (name, keys.to_vec())).collect()
}

#[pymodule(name = "_native")]
fn native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<job::Job>()?;
    module.add_class::<snapshot::Cells>()?;
    module.add_class::<snapshot::Snapshot>()?;
    module.add_function(wrap_pyfunction!(basis::basis, module)?)?;
    module.add_function(wrap_pyfunction!(calls::shut_down, module)?)?;
    module.add_function(wrap_pyfunction!(command, module)?)?;
    module.add_function(wrap_pyfunction!(sections, module)?)
}
