//! Quadrature for a user's function that is not smooth on a cell.

use std::sync::{Arc, OnceLock};

use num_complex::Complex64;

use crate::error::Result;
use crate::mesh::{Dissection, Division, Geometry};
use crate::point::Point;
use crate::problem::{DynField, DynNeighbourhood, Treatment, Treatments};
use crate::quadrature::Rule;
use crate::space::{Integrand, SlabSpace, adaptive_rule_for};

/// The degree of the rule for an edge that nothing describes, in 1, 2 and 3 dimensions.
const FINE: [usize; 3] = [190, 122, 50];
/// The most points to which the rule of a dissected cell is raised.
const MAX_POINTS: usize = 100_000;

/// The root mean square of a field at a point of each cell, or zero if it has no value at one.
fn typical_size(mesh: &Geometry, field: &DynField, t: f64) -> f64 {
    let inside = |cell: usize| mesh.anchor(cell) + mesh.cell_rule(cell, 2).points.first().copied().unwrap_or_default();
    let points: Vec<Point> = (0..mesh.cells.len()).map(inside).collect();
    let values = field.values("", Point::ZERO, &points, t).unwrap_or_default();
    (values.iter().map(|value| value.norm_sqr()).sum::<f64>() / points.len() as f64).sqrt()
}

pub(super) struct ObservableRules<'a> {
    space: &'a SlabSpace,
    field: &'a DynField,
    what: &'static str,
    t: f64,
    division: Division,
    treatments: Arc<Treatments>,
}

impl<'a> ObservableRules<'a> {
    /// A steady field keeps what is found, for later times.
    pub fn new(space: &'a SlabSpace, field: &'a DynField, what: &'static str, t: f64) -> Result<Self> {
        let degrees = || (0..space.mesh.cells.len()).map(|cell| space.degree(cell));
        let fresh = || Treatments {
            mesh: Arc::downgrade(&space.mesh),
            degrees: degrees().collect(),
            scale: typical_size(&space.mesh, field, t),
            of_cells: (0..space.mesh.cells.len()).map(|_| OnceLock::new()).collect(),
        };
        let serves = |kept: &Arc<Treatments>| {
            field.steady && std::ptr::eq(kept.mesh.as_ptr(), &*space.mesh) && kept.degrees.iter().copied().eq(degrees())
        };
        let mut kept = field.treatments.lock().unwrap_or_else(std::sync::PoisonError::into_inner);
        let treatments = kept.take().filter(serves).unwrap_or_else(|| Arc::new(fresh()));
        *kept = field.steady.then(|| treatments.clone());
        Ok(Self { space, field, what, t, division: Division::of_edges(&field.edges)?, treatments })
    }

    /// `None` if the usual rule serves.
    pub fn on(&self, cell: usize) -> Result<Option<Rule>> {
        let mesh = &self.space.mesh;
        Ok(match self.kept_treatment(cell)? {
            Treatment::Usual => None,
            Treatment::Dissected(dissection, degree) => Some(dissection.rule(*degree)),
            Treatment::Adapted(rule) => Some(rule.clone()),
            Treatment::Fine => FINE.get(mesh.dim - 1).map(|&degree| mesh.cell_rule(cell, degree)),
        })
    }

    /// How much the field's integral on a cell changes with a somewhat coarser rule, and the integral of its size.
    /// Both are zero where it is known to have settled.
    pub fn doubt(&self, cell: usize) -> Result<[f64; 2]> {
        let mesh = &self.space.mesh;
        let rules = match (self.kept_treatment(cell)?, FINE.get(mesh.dim - 1)) {
            (Treatment::Dissected(dissection, degree), _) => [0, 4].map(|less| dissection.rule(degree - less)),
            (Treatment::Fine, Some(degree)) => [0, 12].map(|less| mesh.cell_rule(cell, degree - less)),
            _ => return Ok([0.0; 2]),
        };
        self.difference(cell, &rules)
    }

    fn difference(&self, cell: usize, rules: &[Rule; 2]) -> Result<[f64; 2]> {
        let mut sums = [Complex64::ZERO; 2];
        let mut size = 0.0;
        for (sum, rule) in sums.iter_mut().zip(rules) {
            let values = self.field.values(self.what, self.space.mesh.anchor(cell), &rule.points, self.t)?;
            *sum = values.iter().zip(&rule.weights).map(|(value, w)| w * value).sum();
            size += 0.5 * values.iter().zip(&rule.weights).map(|(value, w)| w.abs() * value.norm()).sum::<f64>();
        }
        Ok([(sums[0] - sums[1]).norm(), size])
    }

    fn kept_treatment(&self, cell: usize) -> Result<&Treatment> {
        let slot = &self.treatments.of_cells[cell];
        if let Some(treatment) = slot.get() {
            return Ok(treatment);
        }
        let treatment = self.treatment(cell)?;
        Ok(slot.get_or_init(|| treatment))
    }

    /// The degree at which the rule of a dissection settles, or grows too large.
    fn settled_degree(&self, cell: usize, dissection: &Dissection) -> Result<usize> {
        let mut degree = Integrand::Data.degree(self.space.degree(cell));
        loop {
            let rules = [degree, degree - 4].map(|degree| dissection.rule(degree));
            let [error, size] = self.difference(cell, &rules)?;
            let least_size = 1e-3 * self.treatments.scale * self.space.mesh.cells[cell].measure;
            let is_large = degree > 200 || rules[0].len() << self.space.mesh.dim > MAX_POINTS;
            if error <= 1e-7 * size.max(least_size) || is_large {
                return Ok(degree);
            }
            degree *= 2;
        }
    }

    fn treatment(&self, cell: usize) -> Result<Treatment> {
        let mesh = &*self.space.mesh;
        if self.field.is_constant() {
            return Ok(Treatment::Usual);
        }
        if let Ok(Some(dissection)) = mesh.dissect(cell, &self.division, &self.planes(mesh, cell)) {
            let degree = self.settled_degree(cell, &dissection)?;
            return Ok(Treatment::Dissected(Box::new(dissection), degree));
        }
        // Like that for V, it has no point at the centre, where a pole is likely.
        let degree = Integrand::Potential.degree(self.space.degree(cell)) + 4;
        let sample = |points: &[_]| self.field.values(self.what, mesh.anchor(cell), points, self.t);
        // A field that tells its features needs no search for them.
        let searches = self.field.features.is_none() && self.field.steady;
        Ok(match adaptive_rule_for(mesh, cell, degree, searches, self.treatments.scale, &sample)? {
            None => Treatment::Usual,
            Some(adapted) if adapted.has_converged => Treatment::Adapted(adapted.rule),
            Some(_) => Treatment::Fine,
        })
    }

    /// Axes and positions that close in on the field's narrow features.
    fn planes(&self, mesh: &Geometry, cell: usize) -> Vec<(usize, f64)> {
        let Some(find) = &self.field.features else { return Vec::new() };
        let bounds = mesh.cell_bounds(cell);
        let spacing = (bounds[1] - bounds[0]) * ((self.space.degree(cell) + 2) as f64).recip();
        let mut planes = Vec::new();
        for feature in find(&DynNeighbourhood { bounds, times: [self.t; 2], spacing, interval: 0.0 }) {
            for axis in (0..mesh.dim).filter(|&l| feature.widths[l] > 0.0 && feature.widths[l] < spacing[l]) {
                let distances = [1.0, 2.0, 4.0].into_iter().chain((0..20).map(|k| 8.0 * 4f64.powi(k)));
                let distances = distances.map(|multiple| multiple * feature.widths[axis]);
                let positions = distances.flat_map(|distance| [feature.x[axis] - distance, feature.x[axis] + distance]);
                planes.extend(positions.filter(|&x| bounds[0][axis] < x && x < bounds[1][axis]).map(|x| (axis, x)));
            }
        }
        planes
    }
}
