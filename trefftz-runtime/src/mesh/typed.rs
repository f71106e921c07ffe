//! The public mesh, whose dimension is part of its type.

use std::sync::Arc;

use super::geometry::{Geometry, Side, check_index};
use crate::error::{Error, Result};
use crate::point::Point;
use crate::quadrature::{Quadrature, points_for};

/// A partition of a domain in `D` dimensions into cells. Clones share their storage.
#[derive(Clone)]
pub struct Mesh<const D: usize> {
    pub(crate) geometry: Arc<Geometry>,
}

impl<const D: usize> Mesh<D> {
    pub(crate) fn wrap(geometry: Geometry) -> Self {
        Self { geometry: Arc::new(geometry) }
    }

    /// The number of cells.
    pub fn cell_count(&self) -> usize {
        self.geometry.cells.len()
    }

    /// The number of facets, inside and on the boundary.
    pub fn facet_count(&self) -> usize {
        self.geometry.facets.len()
    }

    /// The length, area or volume of the domain.
    pub fn measure(&self) -> f64 {
        self.geometry.measure()
    }

    /// The smallest and the largest cell diameter.
    pub fn diameter_range(&self) -> [f64; 2] {
        let diameters = self.geometry.cells.iter().map(|cell| cell.diameter);
        diameters.fold([f64::INFINITY, 0.0], |[low, high], h| [low.min(h), high.max(h)])
    }

    /// The lowest and highest coordinate along each axis; if a shape has cut a grid, of that grid.
    pub fn bounds(&self) -> [[f64; 2]; D] {
        let [low, high] = self.geometry.bounds();
        std::array::from_fn(|l| [low[l], high[l]])
    }

    /// A cell that holds `x`, or `None` outside the mesh. On a facet it is either neighbour.
    pub fn locate(&self, x: [f64; D]) -> Option<usize> {
        self.geometry.locate(Point::new(&x))
    }

    /// A rule that integrates polynomials of `degree` exactly over a cell; on the curves of a shape, to about rounding.
    ///
    /// # Errors
    /// No such cell, a degree above 2000, or more than 10⁷ points.
    pub fn cell_quadrature(&self, cell: usize, degree: usize) -> Result<Quadrature<D>> {
        check_index("cell", cell, self.cell_count())?;
        let points = self.geometry.cut_cell(cell).filter(|_| degree <= MAX_DEGREE).map(|cut| cut.rule_size(degree));
        check_degree(degree, D, points.unwrap_or(0.0))?;
        Ok(Quadrature::new(self.geometry.cell_rule(cell, degree), self.geometry.anchor(cell)))
    }

    /// A rule that integrates polynomials of `degree` exactly over a facet.
    ///
    /// # Errors
    /// No such facet, a degree above 2000, or more than 10⁷ points.
    pub fn facet_quadrature(&self, facet: usize, degree: usize) -> Result<Quadrature<D>> {
        let (cell, _) = self.facet_cells(facet)?;
        check_degree(degree, D - 1, 0.0)?;
        let rule = self.geometry.patch(Side::new(facet, false)).rule(degree);
        Ok(Quadrature::new(rule, self.geometry.anchor(cell)))
    }

    /// The cells on the two sides of a facet; on the boundary there is no second one.
    ///
    /// # Errors
    /// No such facet.
    pub fn facet_cells(&self, facet: usize) -> Result<(usize, Option<usize>)> {
        check_index("facet", facet, self.facet_count())?;
        let facet = &self.geometry.facets[facet];
        Ok((facet.inner as usize, facet.outer.map(|cell| cell as usize)))
    }
}

impl<const D: usize> std::fmt::Debug for Mesh<D> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Mesh<{D}> of {} cells", self.cell_count())
    }
}

const MAX_DEGREE: usize = 2000;

/// `points` is the size of the rule, if that is known.
fn check_degree(degree: usize, dim: usize, points: f64) -> Result<()> {
    if degree <= MAX_DEGREE && (points_for(degree) as f64).powi(dim as i32).max(points) <= 1e7 {
        return Ok(());
    }
    Err(Error::TooLarge(format!(
        "a rule of degree {degree} in {dim} dimensions; the limits are degree 2000 and 1e7 points, so lower the degree"
    )))
}
