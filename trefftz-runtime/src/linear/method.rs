//! The solvers that a user chooses from, and the methods behind them.

/// How each slab's linear system is solved. A solver that fails hands over to the next in this
/// list that fits in memory, from iterative to direct to sparse LU.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum LinearSolver {
    /// Whichever is estimated to be fastest and fits in memory.
    #[default]
    Auto,
    /// A preconditioned Krylov method, started from the earlier slabs. It needs little memory.
    Iterative,
    /// Block elimination on the cell graph: LDLᵀ where the matrix is complex symmetric.
    Direct,
    /// faer's sparse LU with pivoting. It is the slowest, and copes with any basis.
    SparseLu,
}

/// The methods, in the order in which one falls back on the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd)]
pub(crate) enum Method {
    /// Iterations in single precision, corrected in double.
    Single,
    /// Iterations in double precision.
    Double,
    /// Block elimination in single precision, kept in 16 bits, and corrected in double.
    RoughBlocks,
    /// Block elimination in double precision.
    Blocks,
    /// faer's sparse LU.
    Sparse,
}

impl Method {
    pub const ALL: [Self; 5] = [Self::Single, Self::Double, Self::RoughBlocks, Self::Blocks, Self::Sparse];

    pub fn solver(self) -> LinearSolver {
        match self {
            Self::Single | Self::Double => LinearSolver::Iterative,
            Self::RoughBlocks | Self::Blocks => LinearSolver::Direct,
            Self::Sparse => LinearSolver::SparseLu,
        }
    }

    pub fn iterates(self) -> bool {
        self < Self::RoughBlocks
    }

    /// Whether it starts from the earlier slabs.
    pub(super) fn predicts(self) -> bool {
        self < Self::Blocks
    }
}
