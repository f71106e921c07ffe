//! Carries the end of a slab to the cells of the next, when the mesh or the orders have changed.
//!
//! Both meshes refine the problem's, so a new cell lies within an old one, or is filled by old ones. Its rule is that of
//! the smaller cells, and integrates products of old and new functions exactly. Only along the edge of a shape, where
//! cut cells merge anew, do old and new cells overlap in part. The rule is then the new cell's own.

use std::sync::Arc;

use num_complex::Complex64;

use super::snapshot::Snapshot;
use super::state::State;
use crate::error::Result;
use crate::lists::{Lists, graph};
use crate::mesh::Geometry;
use crate::parallel::ParallelMap;
use crate::point::Point;
use crate::quadrature::{Rule, TimeRule};
use crate::space::{Integrand, SlabSpace};

pub(super) struct Transfer<'a> {
    old: Snapshot,
    space: &'a SlabSpace,
    /// For each new cell, the old ones whose inner points it holds. Absent if the mesh is the same.
    within: Option<Lists>,
}

impl<'a> Transfer<'a> {
    pub fn new(before: &State, space: &'a SlabSpace) -> Result<Self> {
        let old = Snapshot::new(before, &TimeRule::at(0.5 * before.form.space.step), Complex64::ONE, None)?;
        let within = (!Arc::ptr_eq(old.mesh(), &space.mesh)).then(|| {
            let holder = |cell: usize| Some((space.mesh.locate(old.mesh().inner_point(cell))? as u32, cell as u32));
            let pairs: Vec<_> = (0..old.mesh().cells.len()).par_map(holder).flatten().collect();
            graph(space.mesh.cells.len(), pairs.into_iter())
        });
        Ok(Self { old, space, within })
    }

    /// A rule on a new cell, and the old ψ at its points.
    pub fn on(&self, cell: usize) -> (Rule, Vec<Complex64>) {
        let mesh = &self.space.mesh;
        let Some(within) = &self.within else {
            let rule = mesh.cell_rule(self.space.standard(cell), self.degree(cell, cell));
            let values = self.old.values(cell, &rule.points);
            return (rule, values);
        };
        let measure: f64 = within[cell].iter().map(|&old| self.old.mesh().cells[old as usize].measure).sum();
        if (measure / mesh.cells[cell].measure - 1.0).abs() < 1e-7 {
            self.on_old_cells(cell, &within[cell])
        } else {
            self.on_new_cell(cell)
        }
    }

    /// Of the rule where a new and an old cell meet.
    fn degree(&self, cell: usize, old: usize) -> usize {
        Integrand::Data.degree(self.space.degree(cell).max(self.old.degree(old)))
    }

    fn on_old_cells(&self, cell: usize, old_cells: &[u32]) -> (Rule, Vec<Complex64>) {
        let mut rule = Rule::default();
        let mut values = Vec::new();
        for old in old_cells.iter().map(|&old| old as usize) {
            let part = self.old.mesh().cell_rule(old, self.degree(cell, old));
            let shift = self.old.mesh().anchor(old) - self.space.mesh.anchor(cell);
            values.extend(self.old.values(old, &part.points));
            rule.points.extend(part.points.iter().map(|&x| x + shift));
            rule.weights.extend(part.weights);
        }
        (rule, values)
    }

    fn on_new_cell(&self, cell: usize) -> (Rule, Vec<Complex64>) {
        let mesh = &self.space.mesh;
        let old_mesh: &Geometry = self.old.mesh();
        let anchor = mesh.anchor(cell);
        // The old mesh may have left out a speck of the shape.
        let Some(host) = old_mesh.locate(mesh.inner_point(cell)) else {
            let rule = self.space.cell_rule(cell, Integrand::Data);
            let zeros = vec![Complex64::ZERO; rule.len()];
            return (rule, zeros);
        };
        let rule = mesh.cell_rule(cell, self.degree(cell, host));
        let holder = |x: Point| {
            let may_overlap = old_mesh.cutting.is_some() && old_mesh.excess(host, x) > 0.0;
            if may_overlap { old_mesh.locate(x).unwrap_or(host) } else { host }
        };
        let located: Vec<(usize, Point)> = rule.points.iter().map(|&x| (holder(anchor + x), x)).collect();
        let mut values = Vec::with_capacity(rule.len());
        for run in located.chunk_by(|a, b| a.0 == b.0) {
            let old = run[0].0;
            let shift = anchor - old_mesh.anchor(old);
            values.extend(self.old.values(old, &run.iter().map(|&(_, x)| x + shift).collect::<Vec<_>>()));
        }
        (rule, values)
    }
}
