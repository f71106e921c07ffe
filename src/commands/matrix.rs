//! `trefftz matrix`.

use std::path::PathBuf;

use serde_json::json;

use crate::failure::{Failure, Outcome, print};
use crate::kernels::in_dimension;
use crate::setup::{ProblemFile, Setup};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    file: ProblemFile,
    /// The slab, counting from 0
    #[arg(long, default_value_t = 0)]
    slab: usize,
    /// Write the matrix here, in Matrix Market format
    #[arg(long, value_name = "FILE.mtx")]
    matrix: Option<PathBuf>,
    /// Write the load here, in Matrix Market format
    #[arg(long, value_name = "FILE.mtx")]
    load: Option<PathBuf>,
    /// Replace these files if they exist
    #[arg(long)]
    overwrite: bool,
    /// Print the size and the condition number as JSON
    #[arg(long)]
    json: bool,
}

impl Arguments {
    pub fn execute(self) -> Outcome {
        if let Some(path) = self.matrix.iter().chain(&self.load).find(|path| path.exists() && !self.overwrite) {
            return Err(Failure::input(format!(
                "{} exists already; choose another name, or add --overwrite",
                path.display()
            )));
        }
        let setup = Setup::read(&self.file)?;
        in_dimension!(setup.mesh.dim(), study(&setup, &self))
    }
}

fn study<const D: usize>(setup: &Setup, arguments: &Arguments) -> Outcome {
    let system = setup.build::<D>()?.solver.slab_system(arguments.slab).map_err(|error| setup.explain(error))?;
    arguments.matrix.iter().try_for_each(|path| system.write_matrix(path))?;
    arguments.load.iter().try_for_each(|path| system.write_load(path))?;
    let (size, condition) = (system.size(), system.condition().map_err(|error| setup.explain(error))?);
    let how = if condition.exact { "exact" } else { "estimated" };
    print(&match arguments.json {
        true => format!("{:#}", json!({ "unknowns": size, "condition": condition.value, "exact": condition.exact })),
        false => format!("unknowns          {size}\ncondition number  {:.4e} ({how})", condition.value),
    })
}
