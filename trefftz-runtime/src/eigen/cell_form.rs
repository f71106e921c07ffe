//! ½ ∫ c conj(Ds)·Dψ + ∫ V s̄ ψ on each cell, and the constants that keep the facets' terms below it.

use faer::{Mat, MatRef};
use num_complex::Complex64;

use super::dense::{Noise, Number, combinations, from_fn, overlaps};
use crate::error::Result;
use crate::form::Form;
use crate::parallel::ParallelMap;
use crate::point::Point;
use crate::problem::Coefficients;
use crate::space::{Integrand, ModeGradients, Role, RoughnessTest, SplitMatrix, adaptive_rule, weighted_products};

/// What the Hamiltonian has on one cell.
pub(super) struct CellForm<T> {
    /// On its modes. A wall has none.
    pub block: Mat<T>,
    /// For each of its sides, a number τ such that Σ ‖q‖²/τ over the sides is at most ‖q‖² over the cell, for every
    /// polynomial q of its space.
    pub trace_constants: Vec<f64>,
    pub medium: Medium,
}

/// What the waves on a cell depend on.
#[derive(Clone, Copy, Debug)]
pub(super) struct Medium {
    /// Of V′ and of c.
    pub least_potential: f64,
    pub least_c: f64,
    /// The mean of |a|.
    pub drift: f64,
    /// Where V is far greater than at any point of the usual rule, if it is anywhere.
    pub pole: Option<Point>,
}

impl Medium {
    /// The highest wavenumber at an energy, which is zero if the cell lies in a tail.
    pub fn wavenumber(self, energy: f64) -> f64 {
        let kinetic = energy - self.least_potential;
        if kinetic > 0.0 { (2.0 * kinetic / self.least_c).sqrt() + self.drift } else { 0.0 }
    }
}

/// For each cell of the mesh.
pub(super) fn cell_forms<T: Number>(form: &Form) -> Result<Vec<CellForm<T>>> {
    let of_classes: Vec<_> = (0..form.space.classes.len()).par_map(|class| of_class(form, class)).collect();
    let mut all = Vec::new();
    for (cells, forms) in form.space.classes.members.iter().zip(of_classes) {
        all.extend(cells.iter().zip(forms?));
    }
    all.sort_by_key(|&(&cell, _)| cell);
    Ok(all.into_iter().map(|(_, form)| form).collect())
}

fn of_class<T: Number>(form: &Form, class: usize) -> Result<Vec<CellForm<T>>> {
    let space = &form.space;
    let potential = &form.potential;
    let cells = &space.classes.members[class];
    let standard = space.standards[class];
    if space.roles[class] == Role::Wall {
        let medium = Medium { least_potential: f64::INFINITY, least_c: 1.0, drift: 0.0, pole: None };
        return Ok(cells.iter().map(|_| CellForm { block: Mat::new(), trace_constants: Vec::new(), medium }).collect());
    }
    let first = cells[0] as usize;
    let modes = &space.modal(first).modes;
    let is_laplacian = form.problem.operator.is_laplacian();
    let is_flat = cells.iter().all(|&cell| potential.piece(cell as usize).is_constant());
    let integrand = if is_laplacian && is_flat { Integrand::Products } else { Integrand::Data };
    // The rule must have no point at the centre, where a singularity is likely.
    let degree = integrand.degree(space.degree(first)) + if integrand == Integrand::Data { 2 } else { 0 };
    let test = (!is_flat).then(|| RoughnessTest::new(potential, standard, degree));
    let rule = test.as_ref().map_or_else(|| space.mesh.cell_rule(standard, degree), |test| test.rule.clone());
    let gradients = ModeGradients::new(modes, &rule.points);
    let plain = is_laplacian.then(|| gradients.kinetic_energy(&rule.weights, &vec![Coefficients::PLAIN; rule.len()]));
    let trace_constants = trace_constants(form, first);

    let on_cell = |&cell: &u32| {
        let cell = cell as usize;
        let coefficients = potential.kinetic.at(cell, &rule.points, 0.0)?;
        let kinetic = plain.clone().unwrap_or_else(|| gradients.kinetic_energy(&rule.weights, &coefficients));
        let values = potential.scaled(cell, &rule.points, 0.0)?;
        let least_potential = values.iter().map(|v| v.re).fold(f64::INFINITY, f64::min);
        let mut pole = None;
        let of_potential = match &test {
            Some(test) if test.is_rough(potential, cell, &values, 0.0)? => {
                let rule = adaptive_rule(potential, cell, degree, 0.0)?.rule;
                let adapted = potential.scaled(cell, &rule.points, 0.0)?;
                let usual = values.iter().map(|v| v.re.abs()).fold(0.0, f64::max);
                let peak = (0..rule.len()).max_by(|&a, &b| adapted[a].re.abs().total_cmp(&adapted[b].re.abs()));
                pole = peak
                    .filter(|&q| adapted[q].re.abs() > 20.0 * usual)
                    .map(|q| space.mesh.anchor(cell) + rule.points[q]);
                modes.weighted_products(&rule, &space.felt_on(cell, &rule, adapted))
            }
            _ if values.iter().all(|&v| v == values[0]) => SplitMatrix::real(
                Mat::<f64>::identity(modes.count(), modes.count()) * least_potential.min(space.ceiling(cell)),
            ),
            _ => weighted_products(&gradients.values, &rule.weights, &space.felt(cell, values)),
        };
        let sum = SplitMatrix::sum(&[(Complex64::ONE, &kinetic), (Complex64::ONE, &of_potential)]);
        let drift: f64 = coefficients.iter().zip(&rule.weights).map(|(at, w)| w * at.a.norm()).sum();
        let least_c = coefficients.iter().map(|at| at.c).fold(f64::INFINITY, f64::min);
        Ok(CellForm {
            block: from_fn(sum.nrows(), sum.ncols(), |i, j| sum[(i, j)]),
            trace_constants: trace_constants.clone(),
            medium: Medium { least_potential, least_c, drift: drift / rule.measure(), pole },
        })
    };
    cells.iter().par_map(on_cell).collect::<Vec<Result<_>>>().into_iter().collect()
}

/// They are computed and not bounded by a formula, so they are sharp on cut, thin and curved cells alike.
fn trace_constants(form: &Form, cell: usize) -> Vec<f64> {
    let space = &form.space;
    let modes = &space.modal(cell).modes;
    let on_side = |&side| {
        let rule = space.side_rule(side, Integrand::Products);
        let values = modes.values(&rule.points);
        Mat::from_fn(rule.len(), modes.count(), |q, j| rule.weights[q].abs().sqrt() * values[(q, j)])
    };
    let traces: Vec<Mat<f64>> = space.mesh.cell_sides[cell].iter().map(on_side).collect();
    let alone: Vec<f64> = traces.iter().map(|trace| largest_eigenvalue(&[(trace.as_ref(), 1.0)])).collect();
    let together: Vec<_> = traces.iter().zip(&alone).map(|(trace, alone)| (trace.as_ref(), alone.recip())).collect();
    let overlap = largest_eigenvalue(&together);
    alone.iter().map(|alone| overlap * alone).collect()
}

/// Of Σ factor · tableᵀ table, by the power method. It may be a few percent too low.
fn largest_eigenvalue(tables: &[(MatRef<'_, f64>, f64)]) -> f64 {
    let mut vector: Mat<f64> = Noise::new().matrix(tables[0].0.ncols(), 1);
    let mut norm = vector.norm_l2();
    for _ in 0..24 {
        let image = |&(table, factor): &(MatRef<'_, f64>, f64)| {
            overlaps(table, combinations(table, vector.as_ref()).as_ref()) * (factor / norm)
        };
        vector = tables.iter().map(image).reduce(|sum, image| sum + image).unwrap_or(vector);
        norm = vector.norm_l2().max(f64::MIN_POSITIVE);
    }
    norm
}
