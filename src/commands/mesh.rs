//! `trefftz mesh`.

use std::path::PathBuf;

use trefftz_driver::{MeshReport, Setup, describe_gmsh_file, describe_mesh};

use crate::failure::{Failure, Outcome};
use crate::streams::print;

#[derive(clap::Args)]
pub struct Arguments {
    /// A Gmsh file, or a problem file ending in .toml
    file: PathBuf,
    /// Halve the cells so many times first
    #[arg(long, default_value_t = 0, value_parser = clap::value_parser!(u8).range(..=24))]
    refine: u8,
    /// Join the facets that a Gmsh file's $Periodic section pairs
    #[arg(long)]
    periodic: bool,
    /// Override a key of a problem file, as in --set mesh.cells=8; may be repeated
    #[arg(long = "set", value_name = "KEY=VALUE")]
    settings: Vec<String>,
    /// Print the description as JSON
    #[arg(long)]
    json: bool,
}

impl Arguments {
    pub fn execute(self) -> Outcome {
        let is_problem = self.file.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"));
        if is_problem && self.periodic {
            return Err(Failure::Usage("--periodic is for Gmsh files; set mesh.periodic in the problem file".into()));
        }
        if !is_problem && !self.settings.is_empty() {
            return Err(Failure::Usage("--set is for problem files, whose names end in .toml".into()));
        }
        let mesh = if is_problem {
            describe_mesh(&Setup::stationary_from_file(&self.file, &self.settings)?, self.refine.into())?
        } else {
            describe_gmsh_file(&self.file, self.periodic, self.refine.into())?
        };
        print(&if self.json { mesh.json() } else { as_text(&mesh) })
    }
}

fn as_text(mesh: &MeshReport) -> String {
    let kinds: Vec<_> = mesh.kinds.iter().map(|(kind, count)| format!("{count} {kind}")).collect();
    let mut lines = vec![
        format!("dimension  {}", mesh.dimension),
        format!("cells      {} ({}; {} curved)", mesh.cells, kinds.join(", "), mesh.curved_cells),
        format!("measure    {:.9e}", mesh.measure),
        format!("h          {:.4e} to {:.4e}", mesh.h_min, mesh.h_max),
        format!("bounds     {:?}", mesh.bounds),
        format!("boundary   {} facets", mesh.boundary_facets),
    ];
    for set in &mesh.boundaries {
        let inside =
            if set.interior_facets > 0 { format!(" and {} inside", set.interior_facets) } else { String::new() };
        lines.push(format!("  {:?}: {} facets{inside}, measure {:.6e}", set.name, set.boundary_facets, set.measure));
    }
    lines.push(format!("regions    {}", mesh.regions.len()));
    for set in &mesh.regions {
        lines.push(format!("  {:?}: {} cells, measure {:.6e}", set.name, set.cells, set.measure));
    }
    lines.join("\n")
}
