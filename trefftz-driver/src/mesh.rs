//! Describes a mesh whose dimension is known only at run time.

use std::collections::BTreeMap;
use std::path::Path;

use serde_json::json;
use trefftz_runtime::io::GmshFile;
use trefftz_runtime::{Mesh, NamedFacets, Region};

use crate::error::Result;
use crate::kernels::in_dimension;
use crate::setup::Setup;

/// The cells, sizes and names of a mesh.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MeshReport {
    /// The number of space dimensions.
    pub dimension: usize,
    /// The number of cells.
    pub cells: usize,
    /// The number of cells of each shape.
    pub kinds: BTreeMap<&'static str, usize>,
    /// The number of curved cells.
    pub curved_cells: usize,
    /// The length, area or volume.
    pub measure: f64,
    /// The least diameter of a cell.
    pub h_min: f64,
    /// The greatest diameter of a cell.
    pub h_max: f64,
    /// The lowest and the highest coordinate along each axis.
    pub bounds: Vec<[f64; 2]>,
    /// The number of facets with a cell on one side only.
    pub boundary_facets: usize,
    /// The named sets of facets.
    pub boundaries: Vec<NamedFacets>,
    /// The named sets of cells.
    pub regions: Vec<Region>,
}

impl MeshReport {
    /// As `trefftz mesh --json` prints it.
    pub fn json(&self) -> String {
        let boundaries = self.boundaries.iter().map(|set| {
        json!({ "name": set.name, "facets": set.boundary_facets, "interior_facets": set.interior_facets, "measure": set.measure })
    });
        let regions =
            self.regions.iter().map(|set| json!({ "name": set.name, "cells": set.cells, "measure": set.measure }));
        let description = json!({
            "dimension": self.dimension,
            "cells": self.cells,
            "kinds": self.kinds,
            "curved_cells": self.curved_cells,
            "measure": self.measure,
            "h_min": self.h_min,
            "h_max": self.h_max,
            "bounds": self.bounds,
            "boundary_facets": self.boundary_facets,
            "boundaries": boundaries.collect::<Vec<_>>(),
            "regions": regions.collect::<Vec<_>>(),
        });
        format!("{description:#}")
    }
}

/// Describes the mesh of a problem, after so many more `halvings` of its cells, as the potential cuts it.
///
/// # Errors
/// The mesh is refused, or too large.
pub fn describe_mesh(setup: &Setup, halvings: usize) -> Result<MeshReport> {
    in_dimension!(setup.dimension(), of_problem(setup, halvings))
}

/// Describes a Gmsh file, after so many `halvings` of its cells. If `periodic`, its `$Periodic` section counts.
///
/// # Errors
/// The file cannot be read, or the mesh is refused or too large.
pub fn describe_gmsh_file(path: impl AsRef<Path>, periodic: bool, halvings: usize) -> Result<MeshReport> {
    let file = GmshFile::read(path)?;
    in_dimension!(file.dimension(), of_gmsh_file(&file, periodic, halvings))
}

fn of_problem<const D: usize>(setup: &Setup, halvings: usize) -> Result<MeshReport> {
    let mesh = halved::<D>(setup.domain(0.0)?, halvings)?;
    Ok(describe(&setup.cut_by_potential(mesh)?))
}

fn of_gmsh_file<const D: usize>(file: &GmshFile, periodic: bool, halvings: usize) -> Result<MeshReport> {
    let mesh = if periodic { file.periodic_mesh()? } else { file.mesh()? };
    Ok(describe::<D>(&halved(mesh, halvings)?))
}

fn halved<const D: usize>(mut mesh: Mesh<D>, halvings: usize) -> Result<Mesh<D>> {
    for _ in 0..halvings {
        mesh = mesh.refined()?;
    }
    Ok(mesh)
}

fn describe<const D: usize>(mesh: &Mesh<D>) -> MeshReport {
    let [h_min, h_max] = mesh.diameter_range();
    let on_boundary = |&facet: &usize| matches!(mesh.facet_cells(facet), Ok((_, None)));
    MeshReport {
        dimension: D,
        cells: mesh.cell_count(),
        kinds: mesh.cell_kinds(),
        curved_cells: mesh.curved_cell_count(),
        measure: mesh.measure(),
        h_min,
        h_max,
        bounds: mesh.bounds().to_vec(),
        boundary_facets: (0..mesh.facet_count()).filter(on_boundary).count(),
        boundaries: mesh.boundaries(),
        regions: mesh.regions(),
    }
}
