//! Prepares a matrix for a method, once for all the slabs that share it.

use std::sync::Arc;
use std::time::Instant;

use faer::Mat;
use num_complex::{Complex32, Complex64};

use super::block_lu::BlockLu;
use super::colouring::Colouring;
use super::compact::Compact;
use super::corrector::{Corrector, Effort};
use super::gathered;
use super::matrix::BlockMatrix;
use super::method::Method;
use super::profile::Profile;
use super::refinement::Iterate;
use super::schur::Schur;
use super::sparse_lu::SparseLu;
use super::stored::Stored;
use super::vector::{whole_norm, zeros};
use crate::error::Result;

/// A matrix, and what a method has made of it. Its copies share both.
#[derive(Clone)]
pub(crate) struct System {
    pub(super) matrix: Arc<BlockMatrix>,
    inverse: Option<Arc<Inverse>>,
}

struct Inverse {
    method: Method,
    corrector: Box<dyn Corrector>,
    exact: bool,
}

/// A system that is ready to be solved.
pub(super) struct Prepared<'a> {
    pub matrix: &'a BlockMatrix,
    pub corrector: &'a dyn Corrector,
    /// Whether the corrector solved a trial load so well that residuals need not be checked.
    pub exact: bool,
}

impl System {
    pub fn new(matrix: BlockMatrix) -> Self {
        Self { matrix: Arc::new(matrix), inverse: None }
    }

    pub fn into_matrix(self) -> Arc<BlockMatrix> {
        self.matrix
    }

    /// Whether it is factorised by `method`.
    pub fn has_factor(&self, method: Method) -> bool {
        !method.iterates() && self.inverse.as_ref().is_some_and(|inverse| inverse.method == method)
    }

    pub fn shares_inverse_with(&self, other: &Self) -> bool {
        self.inverse.as_ref().zip(other.inverse.as_ref()).is_some_and(|(own, other)| Arc::ptr_eq(own, other))
    }

    pub(super) fn prepared(&self) -> Option<Prepared<'_>> {
        let inverse = self.inverse.as_ref()?;
        Some(Prepared { matrix: &self.matrix, corrector: &*inverse.corrector, exact: inverse.exact })
    }

    /// Sets `method` up, unless that is done.
    pub(super) fn prepare(
        &mut self,
        method: Method,
        colouring: &Colouring,
        profile: &mut Profile,
    ) -> Result<Prepared<'_>> {
        // Another method's memory is freed first.
        if self.inverse.as_ref().is_some_and(|inverse| inverse.method != method) {
            self.inverse = None;
        }
        let inverse = match self.inverse.take() {
            Some(inverse) => inverse,
            None => Arc::new(Inverse::new(&self.matrix, method, colouring, profile)?),
        };
        let inverse = self.inverse.insert(inverse);
        Ok(Prepared { matrix: &self.matrix, corrector: &*inverse.corrector, exact: inverse.exact })
    }
}

impl Inverse {
    fn new(matrix: &BlockMatrix, method: Method, colouring: &Colouring, profile: &mut Profile) -> Result<Self> {
        let started = Instant::now();
        let corrector: Box<dyn Corrector> = match method {
            Method::Single => Box::new(Schur::<Complex32>::new(matrix, colouring)?),
            Method::Double => Box::new(Schur::<Complex64>::new(matrix, colouring)?),
            Method::RoughBlocks => block_lu::<Compact>(matrix, profile)?,
            Method::Blocks => block_lu::<Mat<Complex64>>(matrix, profile)?,
            Method::Sparse => gathered::factorise(matrix, |whole| Ok(Box::new(SparseLu::new(whole)?)))?,
        };
        let exact = !method.predicts() && solves_trial_load(matrix, &*corrector);
        profile.setup_seconds += started.elapsed().as_secs_f64();
        Ok(Self { method, corrector, exact })
    }
}

fn block_lu<S: Stored + 'static>(matrix: &BlockMatrix, profile: &mut Profile) -> Result<Box<dyn Corrector>> {
    gathered::factorise(matrix, |whole| {
        let lu = BlockLu::<S>::new(whole)?;
        profile.setup_flops += lu.flops();
        Ok(Box::new(lu))
    })
}

/// Whether one correction solves a load of scattered phases nearly to rounding.
fn solves_trial_load(matrix: &BlockMatrix, corrector: &dyn Corrector) -> bool {
    let mut load = zeros(matrix.size());
    for &cell in &matrix.partition.owned {
        for k in matrix.range(cell) {
            load[k] = Complex64::cis((k % 4093).pow(2) as f64);
        }
    }
    let x = corrector.correct(&load, 0.0, 0, &mut Effort::default());
    Iterate::new(x, matrix, &load).residual_norm <= 1e-11 * whole_norm(&matrix.partition.team, &load)
}
