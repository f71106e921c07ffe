//! A Hermitian matrix of dense blocks on the cell graph.

use std::ops::Range;

use faer::{Mat, MatRef};

use super::dense::{Number, add_overlaps, add_product, by_columns};

#[derive(Clone)]
pub(super) struct Hermitian<T> {
    /// Where each cell's unknowns start, and their total at the end. A wall has none.
    pub offsets: Vec<usize>,
    /// For each cell.
    pub diagonal: Vec<Mat<T>>,
    /// Each stands for its adjoint too. A pair of cells may have several.
    pub couplings: Vec<Coupling<T>>,
}

/// Between two different cells.
#[derive(Clone)]
pub(super) struct Coupling<T> {
    pub row: usize,
    pub column: usize,
    pub block: Mat<T>,
}

/// Where the parts of these `sizes` start, and their total at the end.
pub(super) fn offsets_of(sizes: impl Iterator<Item = usize>) -> Vec<usize> {
    let mut offsets = vec![0];
    for size in sizes {
        offsets.push(offsets[offsets.len() - 1] + size);
    }
    offsets
}

impl<T: Number> Hermitian<T> {
    pub fn size(&self) -> usize {
        self.offsets[self.diagonal.len()]
    }

    pub fn range(&self, cell: usize) -> Range<usize> {
        self.offsets[cell]..self.offsets[cell + 1]
    }

    pub fn times(&self, x: MatRef<'_, T>) -> Mat<T> {
        let mut product = Mat::zeros(x.nrows(), x.ncols());
        by_columns(product.as_mut(), |first, mut sum| {
            let x = x.subcols(first, sum.ncols());
            for (cell, block) in self.diagonal.iter().enumerate() {
                let rows = self.range(cell);
                add_product(sum.as_mut().get_mut(rows.clone(), ..), 1.0, block.as_ref(), x.get(rows, ..));
            }
            for Coupling { row, column, block } in &self.couplings {
                let [rows, columns] = [*row, *column].map(|cell| self.range(cell));
                add_product(sum.as_mut().get_mut(rows.clone(), ..), 1.0, block.as_ref(), x.get(columns.clone(), ..));
                add_overlaps(sum.as_mut().get_mut(columns, ..), 1.0, block.as_ref(), x.get(rows, ..));
            }
        });
        product
    }

    /// On the first so many unknowns of each cell.
    pub fn truncated(&self, sizes: &[usize]) -> Self {
        let leading = |block: &Mat<T>, row: usize, column: usize| block.get(..sizes[row], ..sizes[column]).to_owned();
        let coupling = |&Coupling { row, column, ref block }: &Coupling<T>| Coupling {
            row,
            column,
            block: leading(block, row, column),
        };
        Self {
            offsets: offsets_of(sizes.iter().copied()),
            diagonal: self.diagonal.iter().enumerate().map(|(cell, block)| leading(block, cell, cell)).collect(),
            couplings: self.couplings.iter().map(coupling).collect(),
        }
    }

    /// Vectors of an `other` matrix on the same cells, cut off or filled up with zeros in each.
    pub fn adopt(&self, other: &Self, vectors: MatRef<'_, T>) -> Mat<T> {
        let mut adopted = Mat::zeros(self.size(), vectors.ncols());
        for cell in 0..self.diagonal.len() {
            let common = self.range(cell).len().min(other.range(cell).len());
            adopted.subrows_mut(self.offsets[cell], common).copy_from(vectors.subrows(other.offsets[cell], common));
        }
        adopted
    }
}
