//! Finds thin cells that are bent. Polynomials are nearly dependent on an arc, so such a cell must be short.

use crate::mesh::geometry::Geometry;
use crate::point::Point;

impl Geometry {
    /// How many times its thickness a cut cell reaches across its flattest direction: 1 for a straight layer,
    /// and about 2 for a compact cell.
    pub(super) fn bend(&self, cell: usize) -> f64 {
        let Some(cut) = self.cut_cell(cell) else { return 1.0 };
        let rule = cut.rule(2);
        let moment = |a: usize, b: usize| {
            let offsets = rule.points.iter().map(|&x| (x - cut.centroid) * cut.diameter.recip());
            offsets.zip(&rule.weights).map(|(x, w)| w * x[a] * x[b]).sum::<f64>() / cut.measure
        };
        // Axes that the mesh lacks get a variance above all others.
        let entry = |a: usize, b: usize| if a.max(b) < self.dim { moment(a, b) } else { f64::from(a == b) * 1e3 };
        let rows = [0, 1, 2].map(|a| Point::new(&[0, 1, 2].map(|b| entry(a, b))));
        // The determinant over the sum of the principal minors is close to the least eigenvalue, where that is small.
        let minors: f64 = (0..3).map(|a| rows[(a + 1) % 3].cross(rows[(a + 2) % 3])[a]).sum();
        let variance = rows[0].dot(rows[1].cross(rows[2])) / minors;
        let reach = (12.0 * variance.max(0.0)).sqrt() * cut.diameter;
        reach / self.thickness(cell)
    }

    /// That of a layer with the measure and the outline of a cell.
    pub(super) fn thickness(&self, cell: usize) -> f64 {
        self.least_width(cell) / self.dim as f64
    }
}
