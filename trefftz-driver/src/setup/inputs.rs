//! What a problem reads beside its keys: files, which no result may replace, and functions.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use num_complex::Complex64;
use trefftz_runtime::{Mesh, TimeGrid};

use super::formula::Formula;
use crate::error::Result;
use crate::input::Node;

/// The files that keys called `file` name at any depth, without links.
pub fn named_files(root: &Node, folder: &Path) -> Vec<PathBuf> {
    let names = root.leaves().into_iter().filter(|node| node.key.ends_with(".file"));
    names.filter_map(|node| node.path(folder).ok()?.canonicalize().ok()).collect()
}

/// For each key that holds functions, a checksum of their values at some points of the `mesh` and some times.
pub fn function_checksums<const D: usize>(root: &Node, mesh: &Mesh<D>, time: &TimeGrid) -> Result<Vec<(String, u32)>> {
    const CELLS: usize = 200;
    const TIMES: u32 = 50;
    let mut points = Vec::new();
    let mut hashers: BTreeMap<&str, crc32fast::Hasher> = BTreeMap::new();
    for node in root.leaves() {
        let Some(formula) = node.function().map(Formula::of_function) else { continue };
        if points.is_empty() {
            for cell in (0..mesh.cell_count()).step_by(mesh.cell_count().div_ceil(CELLS)) {
                points.extend(mesh.cell_quadrature(cell, 6)?.points);
            }
        }
        let hasher = hashers.entry(&node.key).or_default();
        let mut values = vec![Complex64::ZERO; points.len()];
        for k in 0..if formula.depends_on_time() { TIMES } else { 1 } {
            let t = time.start() + (time.end() - time.start()) * (f64::from(k) + 0.382) / f64::from(TIMES);
            formula.evaluate(&points, t, &mut values).map_err(|error| node.fail_with(error))?;
            // The last digits may differ between machines.
            let rounded = |x: f64| if x.is_nan() { 0 } else { x.to_bits() >> 20 };
            values.iter().flat_map(|value| [value.re, value.im]).for_each(|x| hasher.update(&rounded(x).to_le_bytes()));
        }
    }
    Ok(hashers.into_iter().map(|(key, hasher)| (key.into(), hasher.finalize())).collect())
}
