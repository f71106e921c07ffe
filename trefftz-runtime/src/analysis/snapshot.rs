//! A solution at one time, as a field that another problem can start from.

use std::sync::Arc;

use num_complex::Complex64;

use crate::error::Result;
use crate::point::Point;
use crate::problem::Field;
use crate::solver::{Slab, Snapshot};

impl<const D: usize> Slab<D> {
    /// ψ at time `t`, as a steady field with its gradient. It is zero outside the mesh.
    ///
    /// As the initial state of another problem it continues this run, on the same mesh or another.
    /// The field holds a copy of the state, all of it on every rank.
    ///
    /// ```
    /// use trefftz_runtime::prelude::*;
    ///
    /// let mesh = Mesh::grid([[0.0, 1.0]], [4])?;
    /// let before = Problem::new(mesh.clone(), TimeGrid::even(0.0, 1.0, 10)?, Field::steady(|[x]| x * (1.0 - x)));
    /// let solution = Solver::new(&before, trefftz_basis!(d = 1, p = 2)).solve()?;
    /// let after = Problem::new(mesh, TimeGrid::even(1.0, 2.0, 10)?, solution.slab_at(1.0).to_field(1.0)?);
    /// # Ok::<(), trefftz_runtime::Error>(())
    /// ```
    ///
    /// # Errors
    /// `t` is outside the slab.
    pub fn to_field(&self, t: f64) -> Result<Field<D>> {
        let state = &self.0.state;
        let snapshot = Arc::new(Snapshot::new(state, &state.instant(t)?, state.form.potential.phase(t))?);
        let of_gradients = snapshot.clone();
        let field = Field::batched(move |points, _, out| evaluate(&snapshot, points.as_flattened(), false, out));
        Ok(field.assume_steady().with_batched_gradient(move |points, _, out| {
            evaluate(&of_gradients, points.as_flattened(), true, out.as_flattened_mut());
        }))
    }
}

/// Fills `out` with the value at each point, or with each point's gradient.
fn evaluate(snapshot: &Snapshot, coordinates: &[f64], gradient: bool, out: &mut [Complex64]) {
    let mesh = &snapshot.mesh;
    let locate = |(k, x)| Some((k, Point::new(x), mesh.locate(Point::new(x))?));
    let located: Vec<(usize, Point, usize)> = coordinates.chunks(mesh.dim).enumerate().filter_map(locate).collect();
    out.fill(Complex64::ZERO);
    for run in located.chunk_by(|a, b| a.2 == b.2) {
        let cell = run[0].2;
        let points: Vec<Point> = run.iter().map(|&(_, x, _)| x - mesh.anchor(cell)).collect();
        let parts = if gradient { snapshot.gradients(cell, &points) } else { vec![snapshot.values(cell, &points)] };
        for (q, &(k, ..)) in run.iter().enumerate() {
            for (l, part) in parts.iter().enumerate() {
                out[k * parts.len() + l] = part[q];
            }
        }
    }
}
