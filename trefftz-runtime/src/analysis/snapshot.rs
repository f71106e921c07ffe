//! A solution at one time, as a field that another problem can start from.

use std::sync::Arc;

use num_complex::Complex64;

use crate::error::Result;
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
        let of_values = Arc::new(Snapshot::of_slab(self, t, None)?);
        let of_gradients = of_values.clone();
        let field = Field::batched(move |points: &[[f64; D]], _, out| {
            of_values.evaluate(points.as_flattened(), false, Complex64::ZERO, out);
        });
        Ok(field.assume_steady().with_batched_gradient(move |points, _, out| {
            of_gradients.evaluate(points.as_flattened(), true, Complex64::ZERO, out.as_flattened_mut());
        }))
    }
}
