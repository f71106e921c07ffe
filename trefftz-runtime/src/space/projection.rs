//! The projected Trefftz space of a cell with a potential: { ψ ∈ P : ∫ (Sψ) q̄ = 0 for every q ∈ P⁻ }.
//!
//! It is a null space, which QR factorisations give in an orthonormal basis. At V = 0 it is the paper's space.

use faer::Mat;
use num_complex::Complex64;

use super::modal::Modal;
use super::null_space;
use super::split_matrix::{Operation, Scratch, SplitMatrix, product};
use crate::quadrature::TimeRule;

/// The test functions of a cell whose projected space is complex. On the other cells the two agree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tests {
    /// The trial functions. The norm then never grows, but the matrix is not symmetric.
    Galerkin,
    /// The trial functions run backwards in time, which solve the adjoint equation. The matrix stays symmetric.
    Adjoint,
}

impl Tests {
    /// The factors of the real and the imaginary part of a basis, in a conjugated test function.
    pub fn part_factors(self) -> [Complex64; 2] {
        [Complex64::ONE, if self == Self::Galerkin { -Complex64::I } else { Complex64::I }]
    }
}

pub(crate) struct Projection {
    /// Z: a column of coefficients for each function of the space.
    pub basis: SplitMatrix,
    /// ∫ Sψ s̄ over the element, with a row for each test function.
    pub volume: SplitMatrix,
    /// If the cell takes part in an iteration on the rest of V.
    iterated: Option<Iterated>,
}

struct Iterated {
    /// ½Δ − V on the cell's modes.
    spatial: SplitMatrix,
    /// The least u whose Su has given coefficients in P⁻.
    right_inverse: SplitMatrix,
    /// The functions of P⁻.
    lower: Vec<usize>,
}

impl Projection {
    /// `spatial` is ½Δ − V on the cell's modes: at each time of the slab's Gauss rule, or once if V is steady.
    pub fn new(modal: &Modal, mut spatial: Vec<SplitMatrix>, tests: Tests, iterated: bool) -> Self {
        let (lower, top) = modal.lower_and_top();
        let operator = if spatial.len() == 1 { None } else { Some(changing_operator(modal, &spatial)) };
        let levels = match &operator {
            None => (0..=modal.order()).map(|k| steady_equations(modal, &spatial[0], k)).collect(),
            Some(operator) => vec![rows_of(operator, &lower)],
        };
        let [basis, right_inverse] = solve(levels, iterated);
        // Sψ has no part in P⁻.
        let residuals = match &operator {
            None => steady_residuals(modal, &spatial[0], &basis),
            Some(operator) => multiply(&rows_of(operator, &top), &basis),
        };
        let mut test_functions = rows_of(&basis, &top).adjoint();
        if tests == Tests::Adjoint {
            test_functions.im = test_functions.im.map(|im| -im);
        }
        let mut volume = multiply(&test_functions, &residuals);
        volume.re *= modal.step;
        volume.im = volume.im.map(|im| im * modal.step);
        let iterated = iterated.then(|| Iterated { spatial: spatial.swap_remove(0), right_inverse, lower });
        Self { basis, volume, iterated }
    }

    /// Adds Sψ to `sum`: in P⁻ alone, or in `all` of P. It does nothing on a cell that is not iterated on.
    pub fn add_operator(
        &self,
        modal: &Modal,
        psi: &[Complex64],
        all: bool,
        sum: &mut [Complex64],
        scratch: &mut Scratch,
    ) {
        let Some(Iterated { spatial, .. }) = &self.iterated else { return };
        for k in 0..=modal.order() {
            let block = modal.block(k);
            let rows = if all { block.len() } else { modal.lower_count(k) };
            spatial.add_product(
                &mut sum[block.start..][..rows],
                Operation::Plain,
                psi[block.clone()].iter().copied(),
                scratch,
            );
            for &(m, factor) in modal.time_derivative(k) {
                sum[modal.block(m)].iter_mut().zip(&psi[block.clone()]).for_each(|(sum, c)| *sum += factor * c);
            }
        }
    }

    /// Adds the least u to `sum` for which S(ψ + u) agrees with f in P⁻.
    pub fn add_particular_solution(
        &self,
        modal: &Modal,
        [psi, f]: [&[Complex64]; 2],
        sum: &mut [Complex64],
        scratch: &mut Scratch,
    ) {
        let Some(Iterated { right_inverse, lower, .. }) = &self.iterated else { return };
        let mut image = std::mem::take(&mut scratch.vector);
        image.clear();
        image.resize(psi.len(), Complex64::ZERO);
        self.add_operator(modal, psi, false, &mut image, scratch);
        right_inverse.add_product(sum, Operation::Plain, lower.iter().map(|&i| f[i] - image[i]), scratch);
        scratch.vector = image;
    }
}

/// For a steady V, the rows of S for the functions of P⁻ that have Tₖ. They involve only Tₖ and the later ones.
fn steady_equations(modal: &Modal, spatial: &SplitMatrix, k: usize) -> SplitMatrix {
    let block = modal.block(k);
    let rows = modal.lower_count(k);
    let of_part = |part: &Mat<f64>| {
        let mut equations = Mat::zeros(rows, modal.count() - block.start);
        equations.subcols_mut(0, block.len()).copy_from(part.get(..rows, ..block.len()));
        equations
    };
    let mut equations = SplitMatrix { re: of_part(&spatial.re), im: spatial.im.as_ref().map(of_part) };
    for later in k + 1..=modal.order() {
        for &(_, factor) in modal.time_derivative(later).iter().filter(|&&(m, _)| m == k) {
            for (row, column) in modal.block(later).enumerate() {
                equations.re[(row, column - block.start)] = factor;
            }
        }
    }
    equations
}

/// For a steady V, the other rows of S applied to a basis. The time derivative does not reach them.
fn steady_residuals(modal: &Modal, spatial: &SplitMatrix, basis: &SplitMatrix) -> SplitMatrix {
    let count = basis.re.ncols();
    let mut residuals =
        SplitMatrix { re: Mat::zeros(count, count), im: basis.im.as_ref().map(|_| Mat::zeros(count, count)) };
    let mut first = 0;
    for k in 0..=modal.order() {
        let block = modal.block(k);
        let rows = modal.lower_count(k)..block.len();
        let part = multiply(&spatial.block(rows.clone(), 0..block.len()), &basis.block(block, 0..count));
        for (whole, part) in [&mut residuals.re].into_iter().chain(&mut residuals.im).zip(part.parts()) {
            whole.subrows_mut(first, rows.len()).copy_from(part);
        }
        first += rows.len();
    }
    residuals
}

/// The null space of some levels of equations, and `with_inverse` their pseudo-inverse.
fn solve(levels: Vec<SplitMatrix>, with_inverse: bool) -> [SplitMatrix; 2] {
    if levels[0].im.is_none() {
        let solutions = null_space::solve(&levels.into_iter().map(|level| level.re).collect::<Vec<_>>(), with_inverse);
        return [solutions.null_space, solutions.inverse].map(SplitMatrix::real);
    }
    let levels: Vec<_> = levels.iter().map(|level| SplitMatrix::sum(&[(Complex64::ONE, level)])).collect();
    let solutions = null_space::solve(&levels, with_inverse);
    [solutions.null_space, solutions.inverse].map(|matrix| SplitMatrix::from_complex(matrix.as_ref()))
}

/// The matrix of S on P, where ½Δ − V is given at each time of the slab's Gauss rule.
fn changing_operator(modal: &Modal, spatial: &[SplitMatrix]) -> SplitMatrix {
    let mut sums = [(); 2].map(|()| Mat::<f64>::zeros(modal.count(), modal.count()));
    for (instant, spatial) in TimeRule::gauss(modal.step, 2 * modal.order(), false).instants.iter().zip(spatial) {
        let factors = modal.time_factors(instant.offset);
        for (k, m) in (0..factors.len()).flat_map(|k| (0..factors.len()).map(move |m| (k, m))) {
            let factor = instant.weight / modal.step * factors[m].conj() * factors[k];
            for (part, factor) in spatial.parts().zip([factor, Complex64::I * factor]) {
                // One of the factor's parts is zero.
                let (sum, factor) =
                    if factor.im == 0.0 { (&mut sums[0], factor.re) } else { (&mut sums[1], factor.im) };
                for (j, column) in modal.block(k).enumerate() {
                    let rows = &mut sum.col_as_slice_mut(column)[modal.block(m)];
                    rows.iter_mut().zip(part.col_as_slice(j)).for_each(|(sum, x)| *sum += factor * x);
                }
            }
        }
    }
    let [mut re, im] = sums;
    for k in 0..=modal.order() {
        for &(m, factor) in modal.time_derivative(k) {
            for (row, column) in modal.block(m).zip(modal.block(k)) {
                re[(row, column)] += factor;
            }
        }
    }
    SplitMatrix { re, im: Some(im) }
}

fn rows_of(matrix: &SplitMatrix, rows: &[usize]) -> SplitMatrix {
    let pick = |part: &Mat<f64>| Mat::from_fn(rows.len(), part.ncols(), |i, j| part[(rows[i], j)]);
    SplitMatrix { re: pick(&matrix.re), im: matrix.im.as_ref().map(pick) }
}

/// The product of two matrices that are both real or both complex.
fn multiply(a: &SplitMatrix, b: &SplitMatrix) -> SplitMatrix {
    let re = product(a.re.as_ref(), b.re.as_ref());
    let (Some(a_im), Some(b_im)) = (&a.im, &b.im) else { return SplitMatrix::real(re) };
    SplitMatrix {
        re: re - product(a_im.as_ref(), b_im.as_ref()),
        im: Some(product(a.re.as_ref(), b_im.as_ref()) + product(a_im.as_ref(), b.re.as_ref())),
    }
}
