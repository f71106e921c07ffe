//! The facet terms of the form.
//!
//! These are the paper's ultra-weak terms minus Green's identity on each element, which is zero
//! for Trefftz functions. Every term is then a *residual* of ψ, which vanishes for the exact
//! solution, times a combination of the test function's traces. So rounding in the test
//! functions cannot spoil consistency; `docs/method.md` has the details.

use faer::Mat;
use num_complex::Complex64;

use crate::mesh::Side;
use crate::problem::BoundaryKind;
use crate::space::{Derivatives, Integrand, Products, SlabSpace, Table};

const I: Complex64 = Complex64::I;

/// The factors of a function's value and of its outward normal derivative.
pub(crate) type Pair = [Complex64; 2];

/// `[test trace][trial trace]`, where trace 0 is the value and 1 the outward normal derivative.
pub(crate) type Coupling = [Pair; 2];

fn real(a: f64, b: f64) -> Pair {
    [a.into(), b.into()]
}

/// ∫ (residual · ψ) (test · s̄), as a coupling.
fn outer(test: Pair, residual: Pair) -> Coupling {
    test.map(|t| residual.map(|r| t * r))
}

/// The penalties on one facet.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Weights {
    pub alpha: f64,
    pub beta: f64,
}

impl Weights {
    /// ½ ∫ ⟦ψ⟧ (iα s̄ + ½ ∂ₙs̄) + ⟦∂ₙψ⟧ (iβ ∂ₙs̄ − ½ s̄) on an interior facet, for ψ on the test
    /// function's own side or on the far one.
    pub fn interior(self, far: bool) -> Coupling {
        let jump = outer([0.5 * I * self.alpha, 0.25.into()], real(if far { -1.0 } else { 1.0 }, 0.0));
        let flux_jump = outer([(-0.25).into(), 0.5 * I * self.beta], real(0.0, 1.0));
        [0, 1].map(|a| [0, 1].map(|b| jump[a][b] + flux_jump[a][b]))
    }

    /// The term of a boundary condition.
    pub fn wall(self, kind: BoundaryKind) -> WallTerm {
        /// How the Robin term is shared between the value and the normal derivative.
        const DELTA: f64 = 0.5;
        let Self { alpha, beta } = self;
        let (test, norm, beyond_norm, misfit) = match kind {
            BoundaryKind::Dirichlet => ([I * alpha, 1.0.into()], [alpha, 0.0], [0.0, 1.0 / alpha], alpha),
            BoundaryKind::Neumann => ([(-1.0).into(), I * beta], [0.0, beta], [1.0 / beta, 0.0], beta),
            BoundaryKind::Robin(theta) => (
                [(DELTA - 1.0).into(), I * DELTA / theta],
                [(1.0 - DELTA) * theta, DELTA / theta],
                [0.0; 2],
                DELTA / theta,
            ),
        };
        WallTerm { residual: kind.operator(), test: test.map(|factor| 0.5 * factor), norm, beyond_norm, misfit }
    }
}

/// ∫ (residual · ψ − g) (test · s̄) on a boundary facet.
#[derive(Clone, Copy, Debug)]
pub(crate) struct WallTerm {
    pub residual: Pair,
    pub test: Pair,
    /// The facet adds ½ ∫ `norm[0]` |w|² + `norm[1]` |∂ₙw|² to the squared DG norm.
    pub norm: [f64; 2],
    /// Likewise, what the squared DG⁺ norm adds to that.
    pub beyond_norm: [f64; 2],
    /// The facet adds ½ ∫ `misfit` |residual · ψ − g|² to the squared error indicator.
    pub misfit: f64,
}

impl WallTerm {
    pub fn coupling(&self) -> Coupling {
        outer(self.test, self.residual)
    }
}

/// An element's basis on one of its time-like facets.
pub(crate) struct Traces {
    /// The values and the outward normal derivatives.
    pub tables: Vec<Table>,
    /// The same times the weights of the rule.
    weighted: Vec<Table>,
    time_symmetric: bool,
}

impl Traces {
    pub fn new(space: &SlabSpace, side: Side, integrand: Integrand) -> Self {
        let (rule, time) = (space.side_rule(side, integrand), space.time_rule(integrand));
        let element = space.element(space.mesh.cell_of(side));
        let (tables, weights) = (
            element.tabulate(&rule.points, &time, Derivatives::Along(&rule.normals)),
            time.tabulated_weights(&rule.weights),
        );
        Self {
            weighted: tables.iter().map(|table| table.weighted(&weights)).collect(),
            tables,
            time_symmetric: time.time_symmetric,
        }
    }

    /// The block of `coupling` with these test functions, as rows, and the trial functions of the facet's other side.
    pub fn across(&self, coupling: Coupling, trial: &Self) -> Mat<Complex64> {
        let products = [0, 1].map(|a| [0, 1].map(|b| self.weighted[a].against(&trial.tables[b], self.time_symmetric)));
        Products::sum(&coupling.into_iter().flatten().zip(products.iter().flatten()).collect::<Vec<_>>())
    }

    /// The block of `coupling` with these functions as test and trial functions.
    pub fn own(&self, coupling: Coupling) -> Mat<Complex64> {
        let [value, flux] = [0, 1].map(|k| self.weighted[k].against_itself(&self.tables[k], self.time_symmetric));
        let mixed = self.weighted[0].against(&self.tables[1], self.time_symmetric);
        Products::sum(
            &coupling.into_iter().flatten().zip([&value, &mixed, &mixed.adjoint(), &flux]).collect::<Vec<_>>(),
        )
    }
}
