//! The kinetic term as the solver sees it: −½ D·(c D), with D = ∇ − ia.
//!
//! Here a = qA/ħ, and c = m₀/m, where the least mass m₀ sets the solver's units. The flux across a facet is c Dₙψ.

use std::sync::Arc;

use num_complex::Complex64;

use super::definition::DynProblem;
use super::field::DynField;
use super::named;
use crate::error::{Error, Result};
use crate::mesh::{Geometry, Side, describe_point, names};
use crate::point::Point;
use crate::quadrature::Rule;

/// The kinetic term, resolved to the cells and the facets.
#[derive(Clone)]
pub(crate) struct Kinetic {
    problem: Arc<DynProblem>,
    /// For each cell, the index of its piece of the mass, if it has one.
    mass_pieces: Arc<[Option<usize>]>,
    /// For each facet, with a Bloch wave vector: see [`Self::phase`].
    phases: Arc<[Complex64]>,
}

/// The kinetic term's coefficients at one point.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Coefficients {
    pub c: f64,
    pub a: Point,
}

impl Coefficients {
    /// Those of −½Δ.
    pub const PLAIN: Self = Self { c: 1.0, a: Point::ZERO };

    /// Dψ along an axis, from ψ and its derivative along it.
    pub fn covariant(&self, axis: usize, psi: Complex64, slope: Complex64) -> Complex64 {
        slope - Complex64::I * self.a[axis] * psi
    }
}

impl Kinetic {
    pub fn new(problem: &Arc<DynProblem>) -> Result<Self> {
        let kinetic = Self {
            mass_pieces: mass_pieces(problem)?.into(),
            phases: problem.operator.bloch.map_or(Ok(Vec::new()), |k| bloch_phases(&problem.mesh, k))?.into(),
            problem: problem.clone(),
        };
        kinetic.check_periodic()?;
        Ok(kinetic)
    }

    pub fn mass_field(&self, cell: usize) -> Option<&DynField> {
        self.mass_pieces.get(cell).copied().flatten().map(|piece| &self.problem.operator.masses[piece].field)
    }

    /// c at points given from a cell's anchor.
    pub fn inverse_masses(&self, cell: usize, points: &[Point]) -> Result<Vec<f64>> {
        let least = self.problem.mass();
        let Some(field) = self.mass_field(cell) else {
            return Ok(vec![least / self.problem.constant_mass(); points.len()]);
        };
        Ok(checked_masses(field, &self.problem.mesh, cell, points)?.into_iter().map(|mass| least / mass).collect())
    }

    /// At points given from a cell's anchor.
    pub fn at(&self, cell: usize, points: &[Point], t: f64) -> Result<Vec<Coefficients>> {
        let problem = &self.problem;
        let without_field = |c| Coefficients { c, a: Point::ZERO };
        let mut all: Vec<Coefficients> = self.inverse_masses(cell, points)?.into_iter().map(without_field).collect();
        let factor = problem.charge() / problem.hbar();
        for (axis, component) in problem.operator.vector_potential.iter().enumerate() {
            let values = component.values("the vector potential", problem.mesh.anchor(cell), points, t)?;
            if let Some(q) = values.iter().position(|value| value.im != 0.0) {
                let place = describe_point(&problem.mesh.coordinates_of(cell, points[q]));
                return Err(Error::BadSetting(format!("the vector potential is complex at {place}; make it real")));
            }
            all.iter_mut().zip(values).for_each(|(at_point, value)| at_point.a[axis] = factor * value.re);
        }
        Ok(all)
    }

    /// Their limits from within a cell, at the points of a `rule` on one of its sides. They may jump there.
    pub fn on_side(&self, side: Side, rule: &Rule, t: f64) -> Result<Vec<Coefficients>> {
        let mesh = &self.problem.mesh;
        let cell = mesh.cell_of(side);
        let depth = (1e-7 * mesh.rough_width(cell)).max(8.0 * f64::EPSILON * mesh.anchor(cell).norm());
        let inside = |depth: f64| {
            let points: Vec<Point> = rule.points.iter().zip(&rule.normals).map(|(&x, &n)| x - n * depth).collect();
            self.at(cell, &points, t)
        };
        let extrapolated = |(near, far): (Coefficients, Coefficients)| {
            // Another jump may lie between the two, where the facet ends in a corner.
            if (near.c - far.c).abs() > 0.01 * near.c {
                return near;
            }
            Coefficients { c: 2.0 * near.c - far.c, a: near.a * 2.0 - far.a }
        };
        Ok(inside(depth)?.into_iter().zip(inside(2.0 * depth)?).map(extrapolated).collect())
    }

    /// The factor that takes ψ on the outer side of a facet to the inner side.
    pub fn phase(&self, facet: usize) -> Complex64 {
        self.phases.get(facet).copied().unwrap_or(Complex64::ONE)
    }

    /// A jump of A along a seam would stand for a sheet of magnetic flux there.
    fn check_periodic(&self) -> Result<()> {
        let mesh = &self.problem.mesh;
        if self.problem.operator.vector_potential.is_empty() {
            return Ok(());
        }
        let time = &self.problem.time;
        let size = (mesh.bounds()[1] - mesh.bounds()[0]).norm();
        for facet in (0..mesh.facets.len()).filter(|&facet| seam_shift(mesh, facet).norm() > 1e-9 * size) {
            let [inner, outer] = [false, true].map(|outer| Side::new(facet, outer));
            let [near, far] = [inner, outer].map(|side| mesh.patch(side).rule(3));
            for t in [0.0, 0.382, 0.809].map(|share| time.start() + share * (time.end() - time.start())) {
                let along = |side: Side, rule: &Rule| -> Result<Vec<Point>> {
                    let coefficients = self.on_side(side, rule, t)?;
                    Ok(coefficients.iter().zip(&rule.normals).map(|(at, &n)| at.a - n * at.a.dot(n)).collect())
                };
                let differs = |(a, b): (Point, Point)| {
                    let jump = if mesh.turned { (a.norm() - b.norm()).abs() } else { (a - b).norm() };
                    jump > 1e-6 * a.norm().max(size.recip())
                };
                if let Some(q) = along(inner, &near)?.into_iter().zip(along(outer, &far)?).position(differs) {
                    let place = describe_point(&mesh.coordinates_of(mesh.cell_of(inner), near.points[q]));
                    return Err(Error::BadSetting(format!(
                        "the vector potential differs between the periodic ends at {place}; \
                         choose a gauge in which it does not depend on the periodic coordinates"
                    )));
                }
            }
        }
        Ok(())
    }
}

/// A mass at points given from a cell's anchor.
pub(super) fn checked_masses(field: &DynField, mesh: &Geometry, cell: usize, points: &[Point]) -> Result<Vec<f64>> {
    let values = field.values("the mass", mesh.anchor(cell), points, 0.0)?;
    match values.iter().position(|mass| mass.im != 0.0 || mass.re <= 0.0) {
        None => Ok(values.into_iter().map(|mass| mass.re).collect()),
        Some(q) => Err(Error::BadSetting(format!(
            "the mass is not a positive number at {}; make it one everywhere",
            describe_point(&mesh.coordinates_of(cell, points[q]))
        ))),
    }
}

fn mass_pieces(problem: &DynProblem) -> Result<Vec<Option<usize>>> {
    let masses = &problem.operator.masses;
    if masses.is_empty() {
        return Ok(Vec::new());
    }
    let mut indices = Vec::new();
    let mut sets = Vec::new();
    for (index, piece) in masses.iter().enumerate() {
        if let Some(name) = &piece.region {
            indices.push(index);
            sets.push((&**name, names::find(&problem.mesh.regions, "region", name)?.to_vec()));
        }
    }
    let agree = |a: usize, b: usize| masses[indices[a]].field.is_same(&masses[indices[b]].field);
    let default = masses.iter().position(|piece| piece.region.is_none());
    let piece = |set: u32| set.checked_sub(1).map(|set| indices[set as usize]).or(default);
    Ok(named::assign(problem.mesh.cells.len(), &sets, agree)?.into_iter().map(piece).collect())
}

/// From a facet as its outer cell sees it to the same at its inner cell. It is about zero except on a periodic seam.
fn seam_shift(mesh: &Geometry, facet: usize) -> Point {
    if mesh.facets[facet].outer.is_none() {
        return Point::ZERO;
    }
    let place = |side: Side| mesh.anchor(mesh.cell_of(side)) + mesh.patch(side).centre();
    place(Side::new(facet, false)) - place(Side::new(facet, true))
}

fn bloch_phases(mesh: &Geometry, wave_vector: Point) -> Result<Vec<Complex64>> {
    let periods = mesh.image_shifts();
    if periods.len() == 1 {
        return Err(Error::BadSetting(
            "the Bloch phase needs periodic ends that are shifted and not turned; make the mesh periodic, or remove it"
                .into(),
        ));
    }
    let size = (mesh.bounds()[1] - mesh.bounds()[0]).norm();
    let on_facet = |facet: usize| {
        let shift = seam_shift(mesh, facet);
        // Equal seams must have equal phases to the last bit, or they would not share their blocks.
        let period = periods.iter().copied().find(|&period| (period - shift).norm() < 1e-7 * size);
        Complex64::cis(wave_vector.dot(period.unwrap_or(shift)))
    };
    Ok((0..mesh.facets.len()).map(on_facet).collect())
}
