//! The `trefftz` command, run as a user would. One binary keeps the link time down.

mod accuracy;
mod converge;
mod eigen;
mod encodings;
#[cfg(unix)]
mod extend;
mod fields;
mod geometry;
mod keys;
#[cfg(unix)]
mod limits;
mod local;
mod matrix;
mod output;
#[cfg(unix)]
mod overwrite;
mod physics;
mod pictures;
mod potentials;
mod refusals;
mod resume;
mod scan;
mod shapes;
mod support;
mod tables;
mod tools;
mod tutorial;
mod unseen;
