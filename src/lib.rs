//! The `trefftz` command: problem files in, data and pictures out.
//!
//! This library only lets the Python package install the same command. It has **no stable interface**.

mod commands;
mod failure;
mod interrupt;
mod signals;
mod streams;
mod terminal;
mod threads;
mod world;

use std::ffi::OsString;

use clap::Parser;
use trefftz_driver::Ranks;

use failure::{Failure, Outcome};

/// Solves the time-dependent Schrödinger equation with a space-time Trefftz DG method.
#[derive(Parser)]
#[command(version, after_help = "Start with `trefftz new packet.toml`, then `trefftz run packet.toml`.")]
enum Command {
    /// Solve a problem file and write its results
    Run(commands::run::Arguments),
    /// Solve a problem file for several values of a parameter
    Scan(commands::scan::Arguments),
    /// Find the energy levels and the eigenstates of a problem file
    Eigen(commands::eigen::Arguments),
    /// Write a commented starter problem file
    New(commands::new::Arguments),
    /// Validate a problem file and print its size
    Check(commands::check::Arguments),
    /// Describe a Gmsh file, or the mesh of a problem file
    Mesh(commands::mesh::Arguments),
    /// Refine the mesh or the order, and print errors and rates
    Converge(commands::converge::Arguments),
    /// Print a slab's condition number, and export its matrix and load
    Matrix(commands::matrix::Arguments),
    /// Print the exact Trefftz polynomials
    Basis(commands::basis::Arguments),
}

impl Command {
    fn execute(self, ranks: &Ranks) -> Outcome {
        if !matches!(self, Self::New(_) | Self::Basis(_)) {
            threads::start()?;
        }
        match self {
            Self::Run(arguments) => arguments.execute(ranks),
            Self::Scan(arguments) => arguments.execute(ranks),
            Self::Check(arguments) => arguments.execute(ranks),
            Self::Converge(arguments) => arguments.execute(ranks),
            Self::Matrix(arguments) => arguments.execute(ranks),
            // One rank is enough for the rest.
            _ if !ranks.is_first() => Ok(()),
            Self::Eigen(arguments) => arguments.execute(ranks),
            Self::New(arguments) => arguments.execute(),
            Self::Mesh(arguments) => arguments.execute(),
            Self::Basis(arguments) => arguments.execute(),
        }
    }
}

/// Runs the command with these `arguments`, of which the first is its name, and returns its exit status.
pub fn main(arguments: Vec<OsString>) -> u8 {
    signals::survive_file_size_limit();
    world::around(|ranks| match Command::try_parse_from(arguments) {
        Ok(command) => command.execute(ranks),
        Err(_) if !ranks.is_first() => Ok(()),
        Err(usage) if ranks.size() == 1 => usage.exit(),
        Err(usage) if usage.use_stderr() => Err(Failure::Usage(usage.to_string().trim_start_matches("error: ").into())),
        Err(help) => streams::print(&help.to_string()),
    })
}
