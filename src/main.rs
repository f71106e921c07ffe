//! The `trefftz` command: problem files in, data and pictures out.

mod commands;
mod expression;
mod failure;
mod input;
mod kernels;
mod picture;
mod run;
mod setup;
mod table;

use std::process::ExitCode;

use clap::Parser;

/// Solves the time-dependent Schrödinger equation with a space-time Trefftz DG method.
#[derive(Parser)]
#[command(version, after_help = "Start with `trefftz new packet.toml`, then `trefftz run packet.toml`.")]
enum Command {
    /// Solve a problem file and write its results
    Run(commands::run::Arguments),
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

fn main() -> ExitCode {
    let outcome = match Command::parse() {
        Command::Run(arguments) => arguments.execute(),
        Command::New(arguments) => arguments.execute(),
        Command::Check(arguments) => arguments.execute(),
        Command::Converge(arguments) => arguments.execute(),
        Command::Matrix(arguments) => arguments.execute(),
        Command::Mesh(arguments) => arguments.execute(),
        Command::Basis(arguments) => arguments.execute(),
    };
    outcome.map_or_else(|failure| failure.report(), |()| ExitCode::SUCCESS)
}
