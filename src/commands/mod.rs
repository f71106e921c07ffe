//! One module for each subcommand: its arguments and what it prints.

pub mod basis;
pub mod check;
pub mod converge;
pub mod eigen;
mod folder;
pub mod matrix;
pub mod mesh;
pub mod new;
mod problem_file;
pub mod run;
pub mod scan;
