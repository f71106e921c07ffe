//! `trefftz new`.

use std::io::Write;
use std::path::PathBuf;

use trefftz_runtime::io::write_atomically;

use crate::failure::{Failure, Outcome};
use crate::streams::print;

#[derive(clap::Args)]
pub struct Arguments {
    /// The file to write
    #[arg(default_value = "problem.toml")]
    path: PathBuf,
    /// The number of space dimensions
    #[arg(short, long, default_value_t = 1, value_parser = clap::value_parser!(u8).range(1..=3))]
    dimension: u8,
}

impl Arguments {
    pub fn execute(mut self) -> Outcome {
        if self.path.extension().is_none() {
            self.path.set_extension("toml");
        }
        let name = self.path.display();
        if self.path.symlink_metadata().is_ok() {
            return Err(Failure::Usage(format!("{name} exists already; choose another name, or remove it")));
        }
        let dim = usize::from(self.dimension);
        let list = |item: &str| format!("[{}]", vec![item; dim].join(", "));
        let text = include_str!("starter.toml")
            .replace("{box}", &list(["[-8, 8]", "[-5, 5]", "[-4, 4]"][dim - 1]))
            .replace("{end}", ["4.0", "1.5", "0.5"][dim - 1])
            .replace("{accuracy}", ["1e-6", "1e-4", "1e-2"][dim - 1])
            .replace("{momentum}", ["4", "3", "1"][dim - 1])
            .replace("{r2}", ["x^2", "(x^2 + y^2)", "(x^2 + y^2 + z^2)"][dim - 1])
            .replace("{origin}", &list("0"));
        write_atomically(&self.path, |out| out.write_all(text.as_bytes())).map_err(trefftz_driver::Error::from)?;
        print(&format!("Wrote {name}. Solve it with: trefftz run {name}"))
    }
}
