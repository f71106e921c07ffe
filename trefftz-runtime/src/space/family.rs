//! The kind of functions that every element gets.

use std::sync::{Arc, OnceLock};

use super::custom::{AnySpace, Extent};
use super::functions::Functions;
use super::polynomials::{Polynomials, Recurrence};
use crate::error::{Error, Result};
use crate::quadrature::points_for;

/// A space as the user names it.
#[derive(Clone)]
pub(crate) enum Choice {
    /// Generated kernels, and their order.
    Kernels(Arc<dyn Functions>, usize),
    Polynomials(Polynomials, usize),
    Custom(Arc<dyn AnySpace>),
}

#[derive(Clone)]
enum Source {
    Everywhere(Arc<dyn Functions>),
    Custom(Arc<dyn AnySpace>),
}

/// A [`Choice`] that is checked and ready to be placed.
#[derive(Clone)]
pub(crate) struct Family {
    /// Absent for a space of the user's.
    pub kind: Option<Polynomials>,
    /// The convergence order p; for a space of the user's, the least p at which the Trefftz space is as large.
    pub order: usize,
    /// The number of functions on an element.
    pub count: usize,
    /// Whether conj b(ξ, τ) = b(ξ, −τ) for every function.
    pub time_symmetric: bool,
    source: Source,
    /// Made when a cell first has a potential.
    recurrence: Arc<OnceLock<Recurrence>>,
}

impl Family {
    pub fn new(choice: &Choice, dim: usize) -> Result<Self> {
        let polynomial = |kind, order, functions: Arc<dyn Functions>| Self {
            kind: Some(kind),
            order,
            count: functions.count(),
            time_symmetric: true,
            source: Source::Everywhere(functions),
            recurrence: Arc::default(),
        };
        match *choice {
            Choice::Kernels(ref kernels, p) => Ok(polynomial(Polynomials::Trefftz, p, kernels.clone())),
            Choice::Polynomials(kind, p) => {
                Ok(polynomial(kind, p, Arc::new(Recurrence::new(kind, dim, p)?.solve(&[]))))
            }
            Choice::Custom(ref space) => match space.count() {
                count @ 1..=2000 => Ok(Self {
                    kind: None,
                    order: (0..count).take_while(|&p| Polynomials::Trefftz.dimension(dim, p) < Some(count)).count(),
                    count,
                    time_symmetric: false,
                    source: Source::Custom(space.clone()),
                    recurrence: Arc::default(),
                }),
                count => Err(Error::BadSetting(format!("the space has {count} functions; give it 1 to 2000"))),
            },
        }
    }

    /// Tells spaces apart in checkpoints.
    pub fn name(&self) -> String {
        self.kind.map_or(format!("Custom {}", self.count), |kind| format!("{kind:?}"))
    }

    /// The order by which checkpoints know the space.
    pub fn stored_order(&self) -> usize {
        if self.kind.is_some() { self.order } else { self.count / 2 }
    }

    pub fn is_trefftz(&self) -> bool {
        self.kind == Some(Polynomials::Trefftz)
    }

    /// The degree in space and in time, on elements up to `extent`.
    pub fn degrees(&self, extent: Extent, dim: usize) -> Result<[usize; 2]> {
        let Source::Custom(space) = &self.source else {
            return Ok([if self.is_trefftz() { 2 } else { 1 } * self.order, self.order]);
        };
        let degree = space.degree(extent);
        if degree > 200 || (points_for(2 * degree) as f64).powi(dim as i32 + 1) * self.count as f64 > 1e8 {
            return Err(Error::BadSetting(format!(
                "the space needs quadrature for degree {degree}, past the limits of degree 200 and 1e8 values an element; \
                 use smaller cells and steps, or smoother functions"
            )));
        }
        Ok([degree; 2])
    }

    /// How the space adapts to a potential, if it does.
    pub fn recurrence(&self, dim: usize) -> Result<Option<&Recurrence>> {
        let Some(kind) = self.kind.filter(|&kind| kind != Polynomials::Full) else { return Ok(None) };
        if self.recurrence.get().is_none() {
            let _ = self.recurrence.set(Recurrence::new(kind, dim, self.order)?);
        }
        Ok(self.recurrence.get())
    }

    /// The functions where there is no potential, or where they ignore it.
    pub fn place(&self, extent: Extent) -> Arc<dyn Functions> {
        match &self.source {
            Source::Everywhere(functions) => functions.clone(),
            Source::Custom(space) => space.place(extent),
        }
    }
}
