//! The `trefftz` command, run as a user would. One binary keeps the link time down.

mod converge;
mod encodings;
mod geometry;
mod keys;
mod matrix;
mod output;
mod physics;
mod pictures;
mod potentials;
mod refusals;
mod resume;
mod shapes;
mod support;
mod tools;
mod tutorial;
