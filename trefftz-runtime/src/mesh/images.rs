//! The shifts that take a place to its copies across periodic seams.

use super::geometry::Geometry;
use crate::point::Point;

/// More independent periods than this are not combined.
const MAX_PERIODS: usize = 3;

impl Geometry {
    /// Zero first, and then every sum of the periods, each forwards or backwards. Seams that turn have none.
    pub fn image_shifts(&self) -> Vec<Point> {
        let mut shifts = vec![Point::ZERO];
        for period in self.periods() {
            shifts = [0.0, 1.0, -1.0].iter().flat_map(|&k| shifts.iter().map(move |&x| x + period * k)).collect();
        }
        shifts
    }

    fn periods(&self) -> Vec<Point> {
        if let Some(cutting) = &self.cutting {
            return cutting.grid.periods();
        }
        let mut periods: Vec<Point> = Vec::new();
        for facet in (0..self.facets.len()).filter(|_| !self.turned) {
            let Some((far, _)) = self.far_sides.get(&(facet as u32)) else { continue };
            let period = self.node(far[0]) - self.node(self.facet_nodes[facet][0]);
            let is_known = |&known: &Point| (known - period).norm().min((known + period).norm()) < 1e-6 * period.norm();
            if periods.len() < MAX_PERIODS && !periods.iter().any(is_known) {
                periods.push(period);
            }
        }
        periods
    }
}
