//! The basis on a cell, and on every translate of that cell, during one slab.

use faer::{Mat, MatRef};
use num_complex::Complex64;

use super::derivatives::Derivatives;
use super::explicit::Explicit;
use super::modal::Modal;
use super::tabulation::Tabulation;
use crate::point::Point;
use crate::quadrature::TimeRule;

/// The kind of [`Element`] that a cell has. Checkpoints store the numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Role {
    Explicit = 0,
    Modal = 1,
    Wall = 2,
}

impl Role {
    pub const ALL: [Self; 3] = [Self::Explicit, Self::Modal, Self::Wall];
}

pub(crate) enum Element {
    /// Functions that are known before V is: the generated kernels, or those of another space.
    Explicit(Explicit),
    /// All the modes. A [`Projection`](super::projection::Projection) picks the combinations that suit V.
    Modal(Modal),
    /// V is so high that ψ = 0. There are no functions.
    Wall,
}

impl Element {
    pub fn count(&self) -> usize {
        match self {
            Self::Explicit(explicit) => explicit.count(),
            Self::Modal(modal) => modal.count(),
            Self::Wall => 0,
        }
    }

    pub fn modal(&self) -> Option<&Modal> {
        if let Self::Modal(modal) = self { Some(modal) } else { None }
    }

    /// The basis at points given from the cell's anchor: its values, and then `derivatives`.
    /// The same arguments give the same bits. A wall has no tables.
    pub fn tabulate(&self, points: &[Point], time: &TimeRule, derivatives: Derivatives<'_>) -> Vec<Tabulation> {
        match self {
            Self::Explicit(explicit) => {
                explicit.tabulate(points, time, derivatives).into_iter().map(Tabulation::Dense).collect()
            }
            Self::Modal(modal) => modal.tabulate(points, time, derivatives),
            Self::Wall => Vec::new(),
        }
    }

    /// The same tables for the functions with coefficients `pairs`, with a column for each function.
    pub fn sample(
        &self,
        pairs: MatRef<'_, f64>,
        points: &[Point],
        time: &TimeRule,
        derivatives: Derivatives<'_>,
        dim: usize,
    ) -> Vec<Mat<Complex64>> {
        match self {
            Self::Explicit(explicit) => explicit.sample(pairs, points, time, derivatives),
            Self::Modal(modal) => {
                modal.tabulate(points, time, derivatives).iter().map(|table| table.sample(pairs, time)).collect()
            }
            Self::Wall => {
                vec![Mat::zeros(points.len() * time.instants.len(), pairs.ncols() / 2); derivatives.tables(dim)]
            }
        }
    }
}
