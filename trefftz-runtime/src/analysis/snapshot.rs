//! A solution at one time, as a field that another problem can start from.

use std::sync::Arc;

use faer::Mat;
use num_complex::Complex64;
use rayon::prelude::*;

use crate::error::Result;
use crate::lists::Classes;
use crate::mesh::Geometry;
use crate::point::Point;
use crate::problem::Field;
use crate::solver::{Slab, State};
use crate::space::{Derivatives, Integrand, Modes};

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
        let snapshot = Arc::new(Snapshot::new(&self.0.state, t)?);
        let of_gradients = snapshot.clone();
        let field = Field::batched(move |points, _, out| snapshot.evaluate(points.as_flattened(), false, out));
        Ok(field.assume_steady().with_batched_gradient(move |points, _, out| {
            of_gradients.evaluate(points.as_flattened(), true, out.as_flattened_mut());
        }))
    }
}

/// ψ on every cell of the mesh, in the cells' modes.
struct Snapshot {
    mesh: Arc<Geometry>,
    shapes: Classes,
    /// For each shape.
    modes: Vec<Modes>,
    /// Cell by cell.
    coefficients: Vec<Complex64>,
}

impl Snapshot {
    fn new(state: &State, t: f64) -> Result<Self> {
        let space = &state.form.space;
        let time = state.instant(t)?;
        let shapes = space.mesh.shapes();
        let of_shape = |shape| Modes::new(&space.mesh, shapes.first(shape), space.degrees[0]);
        let modes = (0..shapes.len()).into_par_iter().map(of_shape).collect::<Result<Vec<_>>>()?;
        let count = modes[0].count();
        let phase = state.form.potential.phase(t);
        let project = |cells: &[u32]| {
            let rule = space.cell_rule(cells[0] as usize, Integrand::Products);
            let table = modes[shapes.of[cells[0] as usize] as usize].values(&rule.points);
            let tests = Mat::from_fn(count, rule.len(), |j, q| phase * rule.weights[q] * table[(q, j)]);
            tests * &state.sample(cells, &rule.points, &time, Derivatives::None)[0]
        };
        let batches = space.owned.batches();
        let parts: Vec<_> = batches.par_iter().map(|cells| project(cells)).collect();
        let mut coefficients = vec![Complex64::ZERO; count * space.mesh.cells.len()];
        for (cells, part) in batches.into_iter().zip(parts) {
            for (k, &cell) in cells.iter().enumerate() {
                coefficients[cell as usize * count..][..count].copy_from_slice(part.col_as_slice(k));
            }
        }
        space.partition.team.sum_all(&mut coefficients);
        Ok(Self { mesh: space.mesh.clone(), shapes, modes, coefficients })
    }

    /// Fills `out` with the value at each point, or with each point's gradient.
    fn evaluate(&self, coordinates: &[f64], gradient: bool, out: &mut [Complex64]) {
        let dim = self.mesh.dim;
        let locate = |(k, x)| Some((k, Point::new(x), self.mesh.locate(Point::new(x))?));
        let located: Vec<(usize, Point, usize)> = coordinates.chunks(dim).enumerate().filter_map(locate).collect();
        out.fill(Complex64::ZERO);
        for run in located.chunk_by(|a, b| a.2 == b.2) {
            let cell = run[0].2;
            let modes = &self.modes[self.shapes.of[cell] as usize];
            let coefficients = &self.coefficients[cell * modes.count()..][..modes.count()];
            let points: Vec<Point> = run.iter().map(|&(_, x, _)| x - self.mesh.anchor(cell)).collect();
            let values = modes.values(&points);
            let tables = if gradient {
                (0..dim).map(|l| modes.derivatives(&points, &values, |_| Point::unit(l))).collect()
            } else {
                vec![values]
            };
            for (q, &(k, ..)) in run.iter().enumerate() {
                for (l, table) in tables.iter().enumerate() {
                    out[k * tables.len() + l] = table.row(q).iter().zip(coefficients).map(|(mode, c)| mode * c).sum();
                }
            }
        }
    }
}
