//! A solution at one time, in the modes of its cells. Every rank has all of it.

use std::sync::Arc;

use faer::Mat;
use num_complex::Complex64;
use rayon::prelude::*;

use super::state::State;
use crate::error::Result;
use crate::lists::Classes;
use crate::mesh::Geometry;
use crate::point::Point;
use crate::quadrature::TimeRule;
use crate::space::{Derivatives, Integrand, Modes};

pub(crate) struct Snapshot {
    pub mesh: Arc<Geometry>,
    shapes: Arc<Classes>,
    /// For each shape.
    modes: Vec<Modes>,
    /// Where each cell's coefficients start, and their total at the end.
    offsets: Vec<usize>,
    coefficients: Vec<Complex64>,
}

impl Snapshot {
    /// Of `factor` times a state at a single time.
    pub fn new(state: &State, time: &TimeRule, factor: Complex64) -> Result<Self> {
        let space = &state.form.space;
        let shapes = space.shapes.clone();
        let of_shape = |shape| Modes::new(&space.mesh, shapes.first(shape), space.degree(shapes.first(shape)));
        let modes = (0..shapes.len()).into_par_iter().map(of_shape).collect::<Result<Vec<_>>>()?;
        let mut offsets = vec![0];
        for (cell, &shape) in shapes.of.iter().enumerate() {
            offsets.push(offsets[cell] + modes[shape as usize].count());
        }
        let project = |cells: &[u32]| {
            let rule = space.cell_rule(cells[0] as usize, Integrand::Products);
            let table = modes[shapes.of[cells[0] as usize] as usize].values(&rule.points);
            let tests = Mat::from_fn(table.ncols(), rule.len(), |j, q| factor * rule.weights[q] * table[(q, j)]);
            tests * &state.sample(cells, &rule.points, time, Derivatives::None)[0]
        };
        let batches = space.owned.batches();
        let parts: Vec<_> = batches.par_iter().map(|cells| project(cells)).collect();
        let mut coefficients = vec![Complex64::ZERO; offsets[offsets.len() - 1]];
        for (cells, part) in batches.into_iter().zip(parts) {
            for (k, &cell) in cells.iter().enumerate() {
                coefficients[offsets[cell as usize]..][..part.nrows()].copy_from_slice(part.col_as_slice(k));
            }
        }
        space.partition.team.sum_all(&mut coefficients);
        Ok(Self { mesh: space.mesh.clone(), shapes, modes, offsets, coefficients })
    }

    fn modes(&self, cell: usize) -> &Modes {
        &self.modes[self.shapes.of[cell] as usize]
    }

    /// Of the polynomial on a cell.
    pub fn degree(&self, cell: usize) -> usize {
        self.modes(cell).degree()
    }

    /// A cell's polynomial at points given from its anchor.
    pub fn values(&self, cell: usize, points: &[Point]) -> Vec<Complex64> {
        self.combine(cell, &self.modes(cell).values(points))
    }

    /// Likewise its derivative along each axis.
    pub fn gradients(&self, cell: usize, points: &[Point]) -> Vec<Vec<Complex64>> {
        let modes = self.modes(cell);
        let values = modes.values(points);
        (0..self.mesh.dim)
            .map(|l| self.combine(cell, &modes.derivatives(points, &values, |_| Point::unit(l))))
            .collect()
    }

    /// From a table of a cell's modes to the values of ψ.
    fn combine(&self, cell: usize, table: &Mat<f64>) -> Vec<Complex64> {
        let mut values = vec![Complex64::ZERO; table.nrows()];
        for (j, c) in self.coefficients[self.offsets[cell]..self.offsets[cell + 1]].iter().enumerate() {
            values.iter_mut().zip(table.col_as_slice(j)).for_each(|(sum, mode)| *sum += mode * c);
        }
        values
    }
}
