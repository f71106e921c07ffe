//! Errors against an exact solution.

use super::misfit::Misfit;
use crate::error::{Error, Result};
use crate::problem::{DynField, Field};
use crate::solver::{Jumps, Slab, Solution, Step};

/// The distance from an exact solution, in the paper's norms.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Errors {
    /// The DG norm of the error over space and time.
    pub dg: f64,
    /// The stronger DG⁺ norm, if it was measured. It needs the exact gradient, the kinetic term −ħ²Δ/2m,
    /// and periodic sides, if any, that are shifted without a turn or a Bloch phase.
    pub dg_plus: Option<f64>,
    /// The L² norm of the error at the last time.
    pub l2: f64,
}

/// Measures the errors of slabs as they stream past.
///
/// ```
/// use trefftz_runtime::prelude::*;
///
/// let wave = |[x]: [f64; 1], t: f64| Complex64::cis(x - t / 2.0);
/// let problem = Problem::new(Mesh::grid([[0.0, 1.0]], [4])?, TimeGrid::even(0.0, 1.0, 8)?, wave).dirichlet(wave);
/// let mut meter = ErrorMeter::new(wave);
/// for slab in Solver::new(&problem, trefftz_basis!(d = 1, p = 3)).march()? {
///     meter.add(&slab?)?;
/// }
/// assert!(meter.errors()?.l2 < 1e-6);
/// # Ok::<(), trefftz_runtime::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct ErrorMeter<const D: usize>(pub(crate) Meter);

impl<const D: usize> ErrorMeter<D> {
    /// Measures the DG and L² errors against `exact`.
    pub fn new(exact: impl Into<Field<D>>) -> Self {
        Self(Meter { exact: exact.into().0, dg: 0.0, beyond_dg: None, latest: None })
    }

    /// Also measures the DG⁺ error, which evaluates the exact gradient on every facet.
    /// It has no effect once a slab has been added.
    pub fn with_dg_plus(mut self) -> Self {
        if self.0.latest.is_none() {
            self.0.beyond_dg = Some(0.0);
        }
        self
    }

    /// Takes in the next slab.
    ///
    /// # Errors
    /// The slab is out of order, or the exact solution is not finite or lacks a needed gradient.
    pub fn add(&mut self, slab: &Slab<D>) -> Result<()> {
        self.0.add(&slab.0)
    }

    /// The errors up to the end of the latest slab.
    ///
    /// # Errors
    /// No slab has been added, or the exact solution is not finite.
    pub fn errors(&self) -> Result<Errors> {
        self.0.errors()
    }
}

impl<const D: usize> std::fmt::Debug for ErrorMeter<D> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "ErrorMeter after {} slabs", self.0.count())
    }
}

impl<const D: usize> Slab<D> {
    /// The L² distance from `other` at the slab's last time. With [`Self::to_field`] it compares two runs.
    ///
    /// # Errors
    /// `other` is not finite.
    pub fn l2_distance(&self, other: &Field<D>) -> Result<f64> {
        Ok(Misfit { state: &self.0.state, exact: &other.0 }.at_end(true)?.sqrt())
    }
}

impl<const D: usize> Solution<D> {
    /// The errors against `exact`; DG⁺ among them if `exact` has a gradient.
    ///
    /// # Errors
    /// The exact solution is not finite.
    pub fn errors(&self, exact: impl Into<Field<D>>) -> Result<Errors> {
        let mut meter = ErrorMeter::new(exact);
        if meter.0.exact.has_gradient() {
            meter = meter.with_dg_plus();
        }
        self.slabs().iter().try_for_each(|slab| meter.add(slab))?;
        meter.errors()
    }
}

/// An [`ErrorMeter`] with its dimension known at run time.
#[derive(Clone)]
pub(crate) struct Meter {
    exact: DynField,
    /// The squared DG error so far, without its final-time term.
    pub dg: f64,
    /// What the squared DG⁺ error adds to that.
    pub beyond_dg: Option<f64>,
    pub latest: Option<Step>,
}

impl Meter {
    pub fn count(&self) -> usize {
        self.latest.as_ref().map_or(0, |step| step.state.index + 1)
    }

    fn misfit<'a>(&'a self, step: &'a Step) -> Misfit<'a> {
        Misfit { state: &step.state, exact: &self.exact }
    }

    fn add(&mut self, step: &Step) -> Result<()> {
        let (index, wanted) = (step.state.index, self.count());
        if index != wanted {
            return Err(Error::BadSetting(format!(
                "the error meter got slab {index} in place of {wanted}; add every slab, in order"
            )));
        }
        let operator = &step.state.form.problem.operator;
        if step.state.form.space.mesh.turned || operator.bloch.is_some() || !operator.is_laplacian() {
            self.beyond_dg = None;
        }
        let misfit = self.misfit(step);
        let jumps = step
            .jumps
            .map_or_else(|| Jumps::measure(&step.state, self.latest.as_ref().map(|before| &*before.state)), Ok)?;
        let bottom = if index == 0 { 0.5 * misfit.at_end(false)? } else { jumps.bottom };
        let dg = bottom + jumps.interior + misfit.walls(false)?;
        if let Some(sum) = self.beyond_dg {
            let below = self.latest.as_ref().map_or(Ok(0.0), |before| self.misfit(before).at_end(true))?;
            let space_like = 0.5 * below + misfit.between_substeps()?;
            self.beyond_dg = Some(sum + space_like + misfit.averages()? + misfit.walls(true)?);
        }
        self.dg += dg;
        self.latest = Some(step.clone());
        Ok(())
    }

    fn errors(&self) -> Result<Errors> {
        let empty = || Error::BadSetting("the error meter is empty; add a slab first".into());
        let last = self.misfit(self.latest.as_ref().ok_or_else(empty)?).at_end(true)?;
        let dg = self.dg + 0.5 * last;
        if !dg.is_finite() {
            return Err(Error::BadSetting("the error overflows; scale the exact solution down".into()));
        }
        Ok(Errors { dg: dg.sqrt(), dg_plus: self.beyond_dg.map(|more| (dg + more).sqrt()), l2: last.sqrt() })
    }
}
