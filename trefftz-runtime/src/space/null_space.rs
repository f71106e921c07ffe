//! The null space and the pseudo-inverse of a wide matrix that is block upper triangular.
//!
//! The last equations involve only the last unknowns. So the solutions are found from the end: each level
//! takes one small QR factorisation, of its own unknowns beside the solutions so far.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::householder::{
    apply_block_householder_sequence_on_the_left_in_place_scratch as reflect_scratch,
    apply_block_householder_sequence_on_the_left_in_place_with_conj as reflect,
};
use faer::linalg::qr::no_pivoting::factor::{qr_in_place, qr_in_place_scratch};
use faer::linalg::triangular_inverse::invert_lower_triangular;
use faer::traits::ComplexField;
use faer::traits::math_utils::one;
use faer::{Accum, Conj, Mat, MatRef, Par};

use crate::products::matmul;

pub(super) struct Solutions<T> {
    /// An orthonormal basis of the null space.
    pub null_space: Mat<T>,
    /// The least solution for each equation's unit right-hand side. It has no columns unless it is asked for.
    pub inverse: Mat<T>,
}

/// Each of the `levels` holds some equations, on all unknowns from the first that they involve. The first
/// level involves every unknown, and each later one fewer.
pub(super) fn solve<T: ComplexField>(levels: &[Mat<T>], with_inverse: bool) -> Solutions<T> {
    let mut solutions = Solutions { null_space: Mat::new(), inverse: Mat::new() };
    for equations in levels.iter().rev() {
        solutions = extend(&solutions, equations.as_ref(), with_inverse);
    }
    solutions
}

/// From the solutions of the `later` levels to those that obey one more.
fn extend<T: ComplexField>(later: &Solutions<T>, equations: MatRef<'_, T>, with_inverse: bool) -> Solutions<T> {
    let (rank, size) = equations.shape();
    let (later_size, kept) = later.null_space.shape();
    let new = size - later_size;
    let (on_new, on_later) = equations.split_at_col(new);
    // The earlier solutions come first, as they follow from the new unknowns. So the basis keeps the
    // symmetries of a cell, which the iterative solver exploits.
    let mut adjoint = Mat::<T>::zeros(kept + new, rank);
    matmul(
        adjoint.subrows_mut(0, kept),
        Accum::Replace,
        later.null_space.adjoint(),
        on_later.adjoint(),
        one::<T>(),
        Par::Seq,
    );
    adjoint.subrows_mut(kept, new).copy_from(on_new.adjoint());
    let local = factorise(adjoint, with_inverse);
    let lift = |local: MatRef<'_, T>, columns: usize| {
        let mut lifted = Mat::<T>::zeros(size, columns);
        let (mut top, bottom) = lifted.subcols_mut(0, local.ncols()).split_at_row_mut(new);
        top.copy_from(local.subrows(kept, new));
        matmul(bottom, Accum::Replace, &later.null_space, local.subrows(0, kept), one::<T>(), Par::Seq);
        lifted
    };
    let (null_space, inverse) = local.split_at_col(kept + new - rank);
    let null_space = lift(null_space, null_space.ncols());
    if !with_inverse {
        return Solutions { null_space, inverse: Mat::new() };
    }
    // A solution of a later equation upsets this level's, which its own inverse mends.
    let mut inverse = lift(inverse, rank + later.inverse.ncols());
    let mut upset = Mat::<T>::zeros(rank, later.inverse.ncols());
    matmul(&mut upset, Accum::Replace, on_later, &later.inverse, -one::<T>(), Par::Seq);
    let (own, mut of_later) = inverse.split_at_col_mut(rank);
    of_later.as_mut().subrows_mut(new, later_size).copy_from(&later.inverse);
    matmul(of_later, Accum::Add, own, &upset, one::<T>(), Par::Seq);
    Solutions { null_space, inverse }
}

/// For the wide matrix C whose `adjoint` is given: an orthonormal basis of its null space, followed
/// `with_inverse` by the columns of its pseudo-inverse.
fn factorise<T: ComplexField>(mut adjoint: Mat<T>, with_inverse: bool) -> Mat<T> {
    let (size, rank) = adjoint.shape();
    let count = size - rank;
    let mut solutions = Mat::<T>::zeros(size, if with_inverse { size } else { count });
    solutions.submatrix_mut(rank, 0, count, count).diagonal_mut().fill(one::<T>());
    if rank == 0 {
        return solutions;
    }
    let block = rank.min(16);
    let mut factors = Mat::<T>::zeros(block, rank);
    let scratch = qr_in_place_scratch::<T>(size, rank, block, Par::Seq, Default::default());
    let mut memory = MemBuffer::new(scratch.or(reflect_scratch::<T>(size, block, size)));
    let stack = MemStack::new(&mut memory);
    qr_in_place(adjoint.as_mut(), factors.as_mut(), Par::Seq, stack, Default::default());
    // Cᴴ = Q [R; 0], so the null space is Q [0; I], and the pseudo-inverse is Q [R⁻ᴴ; 0].
    if with_inverse {
        let triangle: Mat<T> = adjoint.subrows(0, rank).adjoint().to_owned();
        invert_lower_triangular(solutions.submatrix_mut(0, count, rank, rank), triangle.as_ref(), Par::Seq);
    }
    reflect(adjoint.as_ref(), factors.as_ref(), Conj::No, solutions.as_mut(), Par::Seq, stack);
    solutions
}
