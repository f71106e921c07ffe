//! The discrete solution on one slab, with its dimension known at run time.

use std::sync::Arc;

use faer::Mat;
use num_complex::Complex64;
use rayon::prelude::*;

use super::jumps::square;
use crate::error::{Error, Result};
use crate::form::Form;
use crate::point::Point;
use crate::quadrature::TimeRule;
use crate::space::{Extra, Integrand};

pub(crate) struct State {
    pub form: Arc<Form>,
    /// The slab's place in the time grid.
    pub index: usize,
    /// Of the cells that this rank holds, ghosts included.
    pub unknowns: Arc<Vec<Complex64>>,
}

impl State {
    pub fn start(&self) -> f64 {
        self.form.model.time.point(self.index)
    }

    pub fn end(&self) -> f64 {
        self.form.model.time.point(self.index + 1)
    }

    pub fn middle(&self) -> f64 {
        self.form.model.time.middle(self.index)
    }

    /// The rule for the single time `t`, if the slab covers it.
    pub fn instant(&self, t: f64) -> Result<TimeRule> {
        let slack = self.form.model.time.slack();
        let fraction = ((t - self.start()) / (self.end() - self.start())).clamp(0.0, 1.0);
        let covered = self.start() - slack <= t && t <= self.end() + slack;
        covered.then(|| TimeRule::at((fraction - 0.5) * self.form.layer.step)).ok_or(Error::OutsideTime { t })
    }

    /// ‖ψ‖² at a single time.
    pub fn mass(&self, time: &TimeRule) -> f64 {
        let layer = &self.form.layer;
        let part = |cells: &[u32]| {
            let rule = layer.cell_rule(cells[0] as usize, Integrand::Products);
            square(self.sample(cells, &rule.points, time, Extra::Nothing)[0].as_ref(), &rule.weights)
        };
        layer.share.team.sum(layer.owned.batches().into_par_iter().map(part).collect::<Vec<_>>().iter().sum())
    }

    /// See [`Layer::sample`](crate::space::Layer::sample). The results lack the potential's phase.
    pub fn sample(&self, cells: &[u32], points: &[Point], time: &TimeRule, extra: Extra<'_>) -> Vec<Mat<Complex64>> {
        self.form.layer.sample(&self.unknowns, cells, points, time, extra)
    }

    /// The values at the slab's last time.
    pub fn top(&self, cells: &[u32], points: &[Point]) -> Mat<Complex64> {
        self.sample(cells, points, &TimeRule::at(0.5 * self.form.layer.step), Extra::Nothing).remove(0)
    }

    /// The value at one point, followed by the parts of `extra`.
    pub fn probe(&self, x: &[f64], t: f64, extra: Extra<'_>) -> Result<Vec<Complex64>> {
        let (mesh, point) = (&self.form.layer.mesh, Point::new(x));
        let time = self.instant(t)?;
        let cell = mesh.locate(point).ok_or_else(|| Error::OutsideMesh { x: x.to_vec() })?;
        let (share, mut values) = (&self.form.layer.share, vec![Complex64::ZERO; 1 + mesh.dim]);
        if share.owns(cell as u32) {
            let parts = self.sample(&[cell as u32], &[point - mesh.anchor(cell)], &time, extra);
            values.iter_mut().zip(parts).for_each(|(value, part)| *value = self.form.potential.phase(t) * part[(0, 0)]);
        }
        share.team.sum_all(&mut values);
        Ok(values)
    }
}
