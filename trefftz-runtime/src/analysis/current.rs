//! The probability current density, j = (ħ/m) Im(ψ̄ Dψ).

use faer::Mat;
use num_complex::Complex64;

use crate::error::Result;
use crate::point::Point;
use crate::solver::{Slab, State};
use crate::space::Derivatives;

impl<const D: usize> Slab<D> {
    /// The probability current density Re(ψ̄ (−iħ∇ − qA) ψ)/m.
    ///
    /// # Errors
    /// `x` is outside the mesh, or `t` outside the slab.
    pub fn current(&self, x: [f64; D], t: f64) -> Result<[f64; D]> {
        let state = &self.0.state;
        let parts = state.probe(&x, t, Derivatives::Gradient)?;
        let parts: Vec<_> = parts.into_iter().map(|part| Mat::full(1, 1, part)).collect();
        let mesh = &state.form.space.mesh;
        let cell = mesh.locate(Point::new(&x)).expect("the point has been probed");
        Ok(currents(state, cell, &[Point::new(&x) - mesh.anchor(cell)], &parts, 0, t)?[0].to_array())
    }
}

/// At points given from a cell's anchor, from ψ and its gradient there, which are in a `column` of the `parts`.
pub(crate) fn currents(
    state: &State,
    cell: usize,
    points: &[Point],
    parts: &[Mat<Complex64>],
    column: usize,
    t: f64,
) -> Result<Vec<Point>> {
    let form = &state.form;
    let mesh = &form.space.mesh;
    // The points may lie on a facet at which the mass jumps.
    let inner = mesh.inner_point(cell) - mesh.anchor(cell);
    let within: Vec<Point> = points.iter().map(|&x| x + (inner - x) * 1e-9).collect();
    let coefficients = form.potential.kinetic.at(cell, &within, t)?;
    let at_point = |q: usize| {
        let psi = parts[0][(q, column)];
        let along = |axis: usize| match parts.get(axis + 1) {
            Some(slopes) => (psi.conj() * coefficients[q].covariant(axis, psi, slopes[(q, column)])).im,
            None => 0.0,
        };
        Point::from_fn(along) * (form.problem.rate() * coefficients[q].c)
    };
    Ok((0..points.len()).map(at_point).collect())
}
