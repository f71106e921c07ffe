//! Places explicit functions on the cells of one shape.

use std::sync::{Arc, OnceLock};

use super::custom::Extent;
use super::explicit::Explicit;
use super::family::Family;
use super::frame::Frame;
use super::functions::Functions;
use super::orthonormal::{by_modes, by_values};
use super::samples::{Fitter, Samples};
use super::scaling::{BasisTransform, Scaling};
use super::slab_rules::Integrand;
use super::slab_space::SlabSpace;
use crate::error::{Error, Result};
use crate::problem::Potential;
use crate::quadrature::{Rule, TimeRule};

/// The largest relative error from rounding that is accepted in a space of the user's.
const MAX_DOUBT: f64 = 1e-6;

/// What the explicit elements on one shape of cell share.
pub(super) struct Site<'a> {
    potential: &'a Potential,
    family: &'a Family,
    space: &'a SlabSpace,
    /// The cell that stands for the shape.
    cell: usize,
    scaling: Scaling,
    /// The length of a sub-step.
    step: f64,
    frame: Frame,
    rule: Rule,
    pub time: TimeRule,
    /// For a potential that is constant during the slab, and for one that is not.
    fitters: [OnceLock<Fitter>; 2],
}

impl<'a> Site<'a> {
    pub fn new(
        potential: &'a Potential,
        family: &'a Family,
        space: &'a SlabSpace,
        cell: usize,
        scaling: Scaling,
        step: f64,
    ) -> Self {
        Self {
            potential,
            family,
            space,
            cell,
            scaling,
            step,
            frame: Frame::new(&space.mesh, cell, scaling == Scaling::Orthonormal && family.kind.is_some()),
            rule: space.cell_rule(cell, Integrand::Products),
            time: space.substep_rule(cell, Integrand::Products),
            fitters: Default::default(),
        }
    }

    /// The element on `cell`, with the potential at `times`, if there are any.
    pub fn place(&self, cell: usize, times: &[f64]) -> Result<Explicit> {
        let potential =
            if times.is_empty() { None } else { Samples::take(self.potential, cell, &self.rule.points, times)? };
        let functions = self.functions(potential.as_ref())?;
        let solves = self.family.is_trefftz() && potential.is_none();
        let transform = match self.scaling {
            Scaling::Orthonormal if solves && self.time.time_symmetric => by_modes(
                &*functions,
                &self.frame,
                self.family.order,
                |degree| self.space.mesh.cell_rule(self.cell, degree),
                &self.time,
            ),
            Scaling::Orthonormal => by_values(&*functions, &self.frame, &self.rule, &self.time),
            Scaling::Unit => BasisTransform::diagonal(&vec![1.0; functions.count()]),
            Scaling::Balanced => {
                let degrees = graded_degrees(self.space.mesh.dim).take(functions.count());
                BasisTransform::diagonal(&degrees.map(|n| self.frame.diameter.powi(n as i32 / 2)).collect::<Vec<_>>())
            }
        };
        self.checked(Explicit { frame: self.frame.clone(), functions, transform, potential, solves })
    }

    /// The family's functions, which follow a polynomial fit of the potential if they have a recurrence.
    fn functions(&self, potential: Option<&Samples>) -> Result<Arc<dyn Functions>> {
        let h = self.frame.diameter;
        if let Some(samples) = potential
            && let Some(recurrence) = self.family.recurrence(self.space.mesh.dim)?
        {
            let time = if samples.varies() { self.time.clone() } else { TimeRule::at(0.0) };
            let fitter = self.fitters[usize::from(samples.varies())]
                .get_or_init(|| Fitter::new(&recurrence.monomials, &self.frame, &self.rule, &time));
            let fit: Vec<_> =
                fitter.fit(&recurrence.monomials, samples).into_iter().map(|(at, c)| (at, c * h * h)).collect();
            return Ok(Arc::new(recurrence.solve(&fit)));
        }
        Ok(self.family.place(Extent { diameter: h, step: self.step }))
    }

    fn checked(&self, element: Explicit) -> Result<Explicit> {
        let cell = self.cell;
        // A smooth solution needs little of a polynomial that rounding spoils, but that is not so for other functions.
        if self.family.kind.is_none() {
            return match element.doubt(&self.rule, &self.time) {
                doubt if doubt > MAX_DOUBT && self.space.step > 0.0 => Err(Error::IllConditioned { cell, doubt }),
                _ => Ok(element),
            };
        }
        if !element.transform.matrix.is_all_finite() || element.transform.is_left_out(0) {
            return Err(Error::SolveFailed(format!(
                "the basis overflows on cell {cell}, where ħΔt/(mh²) = {:.1e}; use shorter steps or a lower p, and check the units of the potential",
                self.step / self.frame.diameter / self.frame.diameter
            )));
        }
        Ok(element)
    }
}

/// The total degree of each monomial in `dim` variables, in graded order and without end.
fn graded_degrees(dim: usize) -> impl Iterator<Item = usize> {
    (0..).flat_map(move |degree| std::iter::repeat_n(degree, (1..dim).fold(1, |count, k| count * (degree + k) / k)))
}
