//! A cell's functions at the points and times of a rule on the whole slab, which may span several sub-steps.
//!
//! A cell's coefficients run sub-step by sub-step, and every sub-step has the same element.

use std::sync::Arc;

use faer::{Mat, MatRef};
use num_complex::Complex64;

use super::tabulation::Tabulation;
use crate::quadrature::{Piece, TimeRule};

pub(crate) struct SlabTable {
    /// In the order of time.
    pub pieces: Vec<(Piece, Arc<Tabulation>)>,
    substeps: usize,
}

impl SlabTable {
    /// One for each table that `tabulate` makes of an element on a rule within its sub-step.
    pub fn each(pieces: Vec<Piece>, substeps: usize, tabulate: impl Fn(&TimeRule) -> Vec<Tabulation>) -> Vec<Self> {
        let mut all: Vec<Self> = Vec::new();
        for piece in pieces {
            let equal = all.first().and_then(|first| first.pieces.iter().position(|(known, _)| known.is_like(&piece)));
            let tables: Vec<Arc<Tabulation>> = match equal {
                Some(k) => all.iter().map(|table| table.pieces[k].1.clone()).collect(),
                None => tabulate(&piece.rule).into_iter().map(Arc::new).collect(),
            };
            all.resize_with(tables.len(), || Self { pieces: Vec::new(), substeps });
            for (whole, table) in all.iter_mut().zip(tables) {
                whole.pieces.push((piece.clone(), table));
            }
        }
        all
    }

    /// The values of the functions with coefficients `pairs` at every time of the rule, one column for each.
    pub fn sample(&self, pairs: MatRef<'_, f64>) -> Mat<Complex64> {
        let on_piece = |(piece, table): &(Piece, Arc<Tabulation>)| {
            table.sample(of_substep(pairs, piece.substep, self.substeps), &piece.rule)
        };
        stack(self.pieces.iter().map(on_piece).collect())
    }

    /// Σ_q conj(function[q]) · data[q, k] over every time of the rule, as pairs: the adjoint of [`Self::sample`].
    pub fn test(&self, data: &Mat<Complex64>) -> Mat<f64> {
        if let ([(piece, table)], 1) = (&self.pieces[..], self.substeps) {
            return table.test(data, &piece.rule);
        }
        let places = data.nrows() / self.pieces.iter().map(|(piece, _)| piece.rule.instants.len()).sum::<usize>();
        let mut pairs = Mat::new();
        let mut first_row = 0;
        for (piece, table) in &self.pieces {
            let rows = places * piece.rule.instants.len();
            let part = table.test(&data.subrows(first_row, rows).to_owned(), &piece.rule);
            pairs.resize_with(self.substeps * part.nrows(), part.ncols(), |_, _| 0.0);
            let mut sum = pairs.subrows_mut(piece.substep * part.nrows(), part.nrows());
            sum += part;
            first_row += rows;
        }
        pairs
    }
}

/// The rows of `pairs` that belong to one of a cell's `substeps`.
pub(crate) fn of_substep(pairs: MatRef<'_, f64>, substep: usize, substeps: usize) -> MatRef<'_, f64> {
    let count = pairs.nrows() / substeps;
    pairs.subrows(substep * count, count)
}

/// The matrices, each below the one before.
pub(super) fn stack(mut parts: Vec<Mat<Complex64>>) -> Mat<Complex64> {
    if parts.len() == 1 {
        return parts.remove(0);
    }
    let mut all = Mat::zeros(parts.iter().map(Mat::nrows).sum(), parts[0].ncols());
    let mut first_row = 0;
    for part in parts {
        all.subrows_mut(first_row, part.nrows()).copy_from(&part);
        first_row += part.nrows();
    }
    all
}
