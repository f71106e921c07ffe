//! The kind of functions that the elements get, at each order.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::sync::{Arc, OnceLock};

use super::custom::{AnySpace, Extent};
use super::functions::Functions;
use super::polynomials::{Polynomials, Recurrence};
use crate::error::{Error, Result};
use crate::quadrature::points_for;

/// A space as the user names it.
#[derive(Clone)]
pub(crate) enum Choice {
    /// With the order of cells that have no other, and the generated kernels by their order.
    Polynomials(Polynomials, usize, BTreeMap<usize, Arc<dyn Functions>>),
    Custom(Arc<dyn AnySpace>),
}

impl Choice {
    /// Of cells that have no other. For a space of the user's, the least p at which the Trefftz space is as large.
    pub fn order(&self, dim: usize) -> usize {
        match self {
            Self::Polynomials(_, order, _) => *order,
            Self::Custom(space) => {
                let count = space.count().min(MAX_CUSTOM);
                (0..count).take_while(|&p| Polynomials::Trefftz.dimension(dim, p) < Some(count)).count()
            }
        }
    }

    /// The number of functions of an order.
    pub fn count(&self, dim: usize, order: usize) -> usize {
        match self {
            Self::Polynomials(kind, ..) => kind.dimension(dim, order).unwrap_or(usize::MAX),
            Self::Custom(space) => space.count(),
        }
    }

    /// The highest order that a cell may choose. A space of the user's has no choice of order.
    pub fn highest_order(&self) -> Option<usize> {
        let Self::Polynomials(_, order, kernels) = self else { return None };
        Some(kernels.keys().copied().fold(*order, usize::max))
    }
}

/// The most functions in a space of the user's.
const MAX_CUSTOM: usize = 2000;

/// A [`Choice`] at each of the orders that the cells have.
#[derive(Clone)]
pub(crate) struct Families {
    /// Whether conj b(ξ, τ) = b(ξ, −τ) for every function.
    pub time_symmetric: bool,
    /// Never empty.
    by_order: BTreeMap<usize, Family>,
}

impl Families {
    pub fn new(choice: &Choice, dim: usize, orders: impl Iterator<Item = usize>) -> Result<Self> {
        let mut by_order = BTreeMap::new();
        for order in orders {
            if let Entry::Vacant(slot) = by_order.entry(order) {
                slot.insert(Family::new(choice, dim, order)?);
            }
        }
        Ok(Self { time_symmetric: matches!(choice, Choice::Polynomials(..)), by_order })
    }

    pub fn of(&self, order: usize) -> &Family {
        &self.by_order[&order]
    }

    pub fn highest(&self) -> &Family {
        self.by_order.values().next_back().expect("a mesh has cells")
    }

    pub fn is_trefftz(&self) -> bool {
        self.highest().is_trefftz()
    }
}

#[derive(Clone)]
enum Source {
    Everywhere(Arc<dyn Functions>),
    Custom(Arc<dyn AnySpace>),
}

/// A [`Choice`] at one order, checked and ready to be placed.
#[derive(Clone)]
pub(crate) struct Family {
    /// Absent for a space of the user's.
    pub kind: Option<Polynomials>,
    /// The convergence order p.
    pub order: usize,
    /// The number of functions on an element.
    pub count: usize,
    source: Source,
    /// Made when a cell first has a potential.
    recurrence: Arc<OnceLock<Recurrence>>,
}

impl Family {
    fn new(choice: &Choice, dim: usize, order: usize) -> Result<Self> {
        let (kind, count, source) = match choice {
            Choice::Polynomials(kind, _, kernels) => {
                let functions: Arc<dyn Functions> = match kernels.get(&order) {
                    Some(kernel) => kernel.clone(),
                    None => Arc::new(Recurrence::new(*kind, dim, order)?.solve(&[])),
                };
                (Some(*kind), functions.count(), Source::Everywhere(functions))
            }
            Choice::Custom(space) => match space.count() {
                count @ 1..=MAX_CUSTOM => (None, count, Source::Custom(space.clone())),
                count => {
                    return Err(Error::BadSetting(format!(
                        "the space has {count} functions; give it 1 to {MAX_CUSTOM}"
                    )));
                }
            },
        };
        Ok(Self { kind, order, count, source, recurrence: Arc::default() })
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
