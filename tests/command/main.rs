//! The `trefftz` command, run as a user would. One binary keeps the link time down.

mod encodings;
mod geometry;
mod keys;
mod matrix;
mod output;
mod physics;
mod potentials;
mod refusals;
mod resume;
mod shapes;
mod support;
mod tables;
mod tools;
mod tutorial;
mod unseen;
