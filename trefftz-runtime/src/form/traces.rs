//! An element's functions on one of its time-like facets, and their products there.

use faer::Mat;
use num_complex::Complex64;

use super::terms::Coupling;
use crate::mesh::Side;
use crate::space::{Derivatives, Integrand, Products, SlabSpace, Table};

pub(super) struct Traces {
    /// The values and the outward normal derivatives.
    pub tables: Vec<Table>,
    /// The same times the weights of the rule.
    weighted: Vec<Table>,
    time_symmetric: bool,
}

impl Traces {
    pub fn new(space: &SlabSpace, side: Side, integrand: Integrand) -> Self {
        let rule = space.side_rule(side, integrand);
        let time = space.time_rule(integrand);
        let element = space.element(space.mesh.cell_of(side));
        let tables = element.tabulate(&rule.points, &time, Derivatives::Along(&rule.normals));
        let weights = time.tabulated_weights(&rule.weights);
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
        let products = [&value, &mixed, &mixed.adjoint(), &flux];
        Products::sum(&coupling.into_iter().flatten().zip(products).collect::<Vec<_>>())
    }
}
