//! The `trefftz` command.

use std::process::ExitCode;

fn main() -> ExitCode {
    trefftz::main(std::env::args_os().collect()).into()
}
