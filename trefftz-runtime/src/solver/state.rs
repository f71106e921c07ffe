//! The discrete solution on one slab, with its dimension known at run time.

use std::collections::BTreeMap;
use std::sync::Arc;

use faer::Mat;
use num_complex::Complex64;

use crate::error::{Error, Result};
use crate::form::{Form, norm};
use crate::mesh::Geometry;
use crate::parallel::ParallelMap;
use crate::point::Point;
use crate::quadrature::TimeRule;
use crate::space::{Derivatives, Integrand, Role, SlabSpace, of_substep};

pub(crate) struct State {
    pub form: Arc<Form>,
    /// The slab's place in the time grid.
    pub index: usize,
    /// Of the cells that this rank holds, ghosts included.
    pub coefficients: Arc<Vec<Complex64>>,
}

impl State {
    pub fn start(&self) -> f64 {
        self.form.problem.time.point(self.index)
    }

    pub fn end(&self) -> f64 {
        self.form.problem.time.point(self.index + 1)
    }

    pub fn middle(&self) -> f64 {
        self.form.problem.time.middle(self.index)
    }

    /// The rule for the single time `t`, if the slab covers it.
    pub fn instant(&self, t: f64) -> Result<TimeRule> {
        let slack = self.form.problem.time.slack();
        let fraction = ((t - self.start()) / (self.end() - self.start())).clamp(0.0, 1.0);
        if !(self.start() - slack..=self.end() + slack).contains(&t) {
            return Err(Error::OutsideTime { t });
        }
        Ok(TimeRule::at((fraction - 0.5) * self.form.space.step))
    }

    /// ‖ψ‖² at a single time.
    pub fn mass(&self, time: &TimeRule) -> f64 {
        let space = &self.form.space;
        let part = |cells: &[u32]| {
            let rule = space.cell_rule(cells[0] as usize, Integrand::Products);
            norm::total(norm::squares(
                1.0,
                &self.sample(cells, &rule.points, time, Derivatives::None)[0],
                &rule.weights,
            ))
        };
        space.partition.team.sum(space.owned.batches().into_iter().par_map(part).collect::<Vec<_>>().iter().sum())
    }

    /// ‖ψ‖² at the slab's last time.
    pub fn final_mass(&self) -> f64 {
        let space = &self.form.space;
        let parts: Vec<f64> =
            space.owned.batches().into_iter().par_map(|cells| norm::total(self.masses_on(cells))).collect();
        space.partition.team.sum(parts.iter().sum())
    }

    /// The same on each cell of a `mesh`. On another than the state's own, it is rough.
    pub fn final_masses(&self, mesh: &Arc<Geometry>) -> Vec<f64> {
        let space = &self.form.space;
        let mut masses = vec![0.0; space.mesh.cells.len()];
        for cells in space.owned.batches() {
            cells.iter().zip(self.masses_on(cells)).for_each(|(&cell, mass)| masses[cell as usize] = mass);
        }
        space.partition.team.sum_all(&mut masses);
        if Arc::ptr_eq(mesh, &space.mesh) {
            return masses;
        }
        let density = |own: usize| masses[own] / space.mesh.cells[own].measure;
        let on_cell = |cell| space.mesh.locate(mesh.inner_point(cell)).map_or(0.0, density) * mesh.cells[cell].measure;
        (0..mesh.cells.len()).map(on_cell).collect()
    }

    /// The same on some cells together.
    pub fn final_mass_on(&self, cells: &[usize]) -> f64 {
        let partition = &self.form.space.partition;
        let count = self.form.space.mesh.cells.len();
        let owned =
            cells.iter().map(|&cell| cell as u32).filter(|&cell| (cell as usize) < count && partition.owns(cell));
        partition.team.sum(owned.map(|cell| self.masses_on(&[cell])[0]).sum())
    }

    fn masses_on(&self, cells: &[u32]) -> Vec<f64> {
        let form = &self.form;
        if form.stores(cells[0] as usize) {
            return norm::squares(1.0, &self.stored_end(form, cells, true), &form.end_table(cells[0] as usize).weights);
        }
        let rule = form.space.cell_rule(cells[0] as usize, Integrand::Products);
        norm::squares(1.0, &self.top(cells, &rule.points), &rule.weights)
    }

    /// ψ at the slab's first or `last` time, from the tables that a `form` with the same elements stores.
    pub fn stored_end(&self, form: &Form, cells: &[u32], last: bool) -> Mat<Complex64> {
        let stored = form.end_table(cells[0] as usize);
        let substeps = form.space.substeps(cells[0] as usize);
        let pairs = form.space.pairs(&self.coefficients, cells);
        let substep = if last { substeps - 1 } else { 0 };
        let ends = stored.table.sample(of_substep(pairs.as_ref(), substep, substeps), &stored.time);
        let count = stored.weights.len();
        ends.subrows(if last { count } else { 0 }, count).to_owned()
    }

    /// A column for each sub-step of each cell: ψ at its first time above ψ at its last. With the weights of those rows.
    pub fn substep_ends(&self, cells: &[u32]) -> (Mat<Complex64>, Vec<f64>) {
        let space = &self.form.space;
        let cell = cells[0] as usize;
        let pairs = space.pairs_by_substep(&self.coefficients, cells);
        if self.form.stores(cell) {
            let stored = self.form.end_table(cell);
            return (stored.table.sample(pairs.as_ref(), &stored.time), stored.weights.clone());
        }
        let rule = space.cell_rule(cell, Integrand::Products);
        let time = TimeRule::ends(space.substep(cell), space.time_symmetric);
        let mut ends =
            space.element(cell).sample(pairs.as_ref(), &rule.points, &time, Derivatives::None, space.mesh.dim);
        (ends.remove(0), rule.weights)
    }

    /// Whether slab `index` of `form` starts from this state as it is, in the same elements.
    pub fn continues_into(&self, form: &Form, index: usize) -> bool {
        let space = &self.form.space;
        space.has_cells_of(&form.space) && space.signature == form.space.signature && !form.problem.is_kicked(index)
    }

    /// A guess at the coefficients in the `next` slab, on the cells that this rank owns.
    pub fn predict(&self, next: &SlabSpace) -> Vec<Complex64> {
        let space = &self.form.space;
        let mut guess = vec![Complex64::ZERO; next.size()];
        if !space.has_cells_of(next) {
            return guess;
        }
        // By order.
        let mut continuations = BTreeMap::new();
        for cell in next.partition.owned.iter().map(|&cell| cell as usize) {
            let before = &self.coefficients[space.range(cell)];
            match (space.role(cell), next.role(cell)) {
                (Role::Modal, Role::Modal) if next.substeps(cell) == 1 => {
                    let modal = next.modal(cell);
                    let continuation =
                        continuations.entry(modal.order()).or_insert_with(|| modal.continuation(space.modal(cell)));
                    modal.extrapolate(Mat::as_ref(continuation), before, &mut guess[next.range(cell)]);
                }
                (then, now) if then == now => guess[next.range(cell)].copy_from_slice(before),
                _ => {}
            }
        }
        guess
    }

    /// See [`SlabSpace::sample`]. The results lack the potential's phase.
    pub fn sample(
        &self,
        cells: &[u32],
        points: &[Point],
        time: &TimeRule,
        derivatives: Derivatives<'_>,
    ) -> Vec<Mat<Complex64>> {
        self.form.space.sample(&self.coefficients, cells, points, time, derivatives)
    }

    /// The values at the slab's last time.
    pub fn top(&self, cells: &[u32], points: &[Point]) -> Mat<Complex64> {
        self.sample(cells, points, &TimeRule::at(0.5 * self.form.space.step), Derivatives::None).remove(0)
    }

    /// The value at one point, followed by the parts of `derivatives`.
    pub fn probe(&self, x: &[f64], t: f64, derivatives: Derivatives<'_>) -> Result<Vec<Complex64>> {
        let mesh = &self.form.space.mesh;
        let point = Point::new(x);
        let time = self.instant(t)?;
        let cell = mesh.locate(point).ok_or_else(|| Error::OutsideMesh { x: x.to_vec() })?;
        let partition = &self.form.space.partition;
        let mut values = vec![Complex64::ZERO; 1 + mesh.dim];
        if partition.owns(cell as u32) {
            let parts = self.sample(&[cell as u32], &[point - mesh.anchor(cell)], &time, derivatives);
            values.iter_mut().zip(parts).for_each(|(value, part)| *value = self.form.potential.phase(t) * part[(0, 0)]);
        }
        partition.team.sum_all(&mut values);
        Ok(values)
    }
}
