//! The discrete solution on one slab, with its dimension known at run time.

use std::sync::Arc;

use faer::Mat;
use num_complex::Complex64;
use rayon::prelude::*;

use crate::error::{Error, Result};
use crate::form::{Form, norm};
use crate::point::Point;
use crate::quadrature::TimeRule;
use crate::space::{Derivatives, Integrand};

pub(crate) struct State {
    pub form: Arc<Form>,
    /// The slab's place in the time grid.
    pub index: usize,
    /// Of the cells that this rank holds, ghosts included.
    pub unknowns: Arc<Vec<Complex64>>,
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
        space.partition.team.sum(space.owned.batches().into_par_iter().map(part).collect::<Vec<_>>().iter().sum())
    }

    /// See [`SlabSpace::sample`](crate::space::SlabSpace::sample). The results lack the potential's phase.
    pub fn sample(
        &self,
        cells: &[u32],
        points: &[Point],
        time: &TimeRule,
        derivatives: Derivatives<'_>,
    ) -> Vec<Mat<Complex64>> {
        self.form.space.sample(&self.unknowns, cells, points, time, derivatives)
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
