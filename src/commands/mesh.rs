//! `trefftz mesh`.

use std::path::PathBuf;

use serde_json::json;
use trefftz_runtime::Mesh;
use trefftz_runtime::io::GmshFile;

use crate::failure::{Failure, Outcome, print};
use crate::kernels::in_dimension;
use crate::setup::{ProblemFile, Setup};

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
    /// Print the description as JSON
    #[arg(long)]
    json: bool,
}

impl Arguments {
    pub fn execute(self) -> Outcome {
        if !self.file.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml")) {
            let file = GmshFile::read(&self.file)?;
            return in_dimension!(file.dimension(), of_gmsh_file(&file, &self));
        }
        if self.periodic {
            return Err(Failure::input("--periodic is for Gmsh files; set mesh.periodic in the problem file"));
        }
        let setup = Setup::read(&ProblemFile::at(self.file.clone()))?;
        in_dimension!(setup.mesh.dim(), of_problem(&setup, &self))
    }
}

fn of_gmsh_file<const D: usize>(file: &GmshFile, arguments: &Arguments) -> Outcome {
    describe::<D>(if arguments.periodic { file.periodic_mesh() } else { file.mesh() }?, arguments)
}

fn of_problem<const D: usize>(setup: &Setup, arguments: &Arguments) -> Outcome {
    describe::<D>(setup.mesh.build(0.0)?, arguments)
}

fn describe<const D: usize>(mesh: Mesh<D>, arguments: &Arguments) -> Outcome {
    let mesh = (0..arguments.refine).try_fold(mesh, |mesh, _| mesh.refined())?;
    let (kinds, curved, [h_min, h_max]) = (mesh.cell_kinds(), mesh.curved_cell_count(), mesh.diameter_range());
    let walls = (0..mesh.facet_count()).filter(|&facet| matches!(mesh.facet_cells(facet), Ok((_, None)))).count();
    let (boundaries, regions) = (mesh.boundaries(), mesh.regions());
    if arguments.json {
        let boundaries = boundaries.iter().map(|set| {
            json!({ "name": set.name, "facets": set.boundary_facets, "interior_facets": set.interior_facets, "measure": set.measure })
        });
        let regions = regions.iter().map(|set| json!({ "name": set.name, "cells": set.cells, "measure": set.measure }));
        let description = json!({
            "dimension": D, "cells": mesh.cell_count(), "kinds": kinds, "curved_cells": curved, "measure": mesh.measure(),
            "h_min": h_min, "h_max": h_max, "bounds": &mesh.bounds()[..], "boundary_facets": walls,
            "boundaries": boundaries.collect::<Vec<_>>(), "regions": regions.collect::<Vec<_>>(),
        });
        return print(&format!("{description:#}"));
    }
    let kinds: Vec<_> = kinds.iter().map(|(kind, count)| format!("{count} {kind}")).collect();
    let mut lines = vec![
        format!("dimension  {D}"),
        format!("cells      {} ({}; {curved} curved)", mesh.cell_count(), kinds.join(", ")),
        format!("measure    {:.9e}", mesh.measure()),
        format!("h          {h_min:.4e} to {h_max:.4e}"),
        format!("bounds     {:?}", mesh.bounds()),
        format!("boundary   {walls} facets"),
    ];
    for set in boundaries {
        let inside =
            if set.interior_facets > 0 { format!(" and {} inside", set.interior_facets) } else { String::new() };
        lines.push(format!("  {:?}: {} facets{inside}, measure {:.6e}", set.name, set.boundary_facets, set.measure));
    }
    lines.push(format!("regions    {}", regions.len()));
    lines.extend(
        regions.iter().map(|set| format!("  {:?}: {} cells, measure {:.6e}", set.name, set.cells, set.measure)),
    );
    print(&lines.join("\n"))
}
