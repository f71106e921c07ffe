//! The matrix of H′ on the modes of all cells. They are orthonormal, so there is no mass matrix.

use faer::Mat;

use super::cell_form::{Medium, cell_forms};
use super::dense::Number;
use super::facet_form::FacetForm;
use super::matrix::{Coupling, Hermitian, offsets_of};
use crate::error::Result;
use crate::form::Form;
use crate::parallel::ParallelMap;
use crate::point::Point;

pub(super) struct Hamiltonian<T> {
    pub matrix: Hermitian<T>,
    /// For each cell.
    pub media: Vec<Medium>,
    /// Their blocks are empty, as the matrix has them.
    pub facets: Vec<FacetForm<T>>,
}

/// For each cell, the number of its modes up to its degree less some `degrees`.
pub(super) fn sizes(form: &Form, degrees: usize) -> Vec<usize> {
    let of_cell = |cell: usize| {
        let modes = &form.space.element(cell).modal()?.modes;
        Some(modes.count_up_to(modes.degree().checked_sub(degrees)?))
    };
    (0..form.space.mesh.cells.len()).map(|cell| of_cell(cell).unwrap_or(0)).collect()
}

impl<T: Number> Hamiltonian<T> {
    pub fn new(form: &Form) -> Result<Self> {
        /// The facets whose blocks are held at once.
        const FACETS: usize = 64;
        let mut cells = cell_forms::<T>(form)?;
        let diagonal: Vec<Mat<T>> =
            cells.iter_mut().map(|cell| std::mem::replace(&mut cell.block, Mat::new())).collect();
        let offsets = offsets_of(diagonal.iter().map(Mat::nrows));
        let mut matrix = Hermitian { offsets, diagonal, couplings: Vec::new() };
        let mut facets = Vec::new();
        for some in Vec::from_iter(0..form.space.mesh.facets.len()).chunks(FACETS) {
            let forms: Vec<_> = some.iter().par_map(|&facet| FacetForm::new(form, &cells, facet)).flatten().collect();
            for mut facet in forms {
                add(&mut matrix, &facet.cells, &std::mem::replace(&mut facet.block, Mat::new()));
                facets.push(facet);
            }
        }
        Ok(Self { matrix, media: cells.iter().map(|cell| cell.medium).collect(), facets })
    }

    /// The cells on which V has a pole, each with its place.
    pub fn poles(&self) -> Vec<(usize, Point)> {
        self.media.iter().enumerate().filter_map(|(cell, medium)| Some((cell, medium.pole?))).collect()
    }
}

/// Adds a `block` on one or two `cells`. Across a periodic seam the two may be the same.
fn add<T: Number>(matrix: &mut Hermitian<T>, cells: &[usize], block: &Mat<T>) {
    let first = matrix.range(cells[0]).len();
    matrix.diagonal[cells[0]] += block.get(..first, ..first);
    let &[row, column] = cells else { return };
    matrix.diagonal[column] += block.get(first.., first..);
    if row == column {
        matrix.diagonal[row] += block.get(..first, first..);
        matrix.diagonal[row] += block.get(first.., ..first);
    } else {
        matrix.couplings.push(Coupling { row, column, block: block.get(..first, first..).to_owned() });
    }
}
