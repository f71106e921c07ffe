//! Any cell, divided along the edges of shapes for quadrature alone.

use std::sync::Arc;

use super::block::{Block, Lengths, widened};
use super::decompose::{decompose, decompose_along};
use super::division::Division;
use super::level::{Bounds, Level, Trace, greatest, lattice};
use super::prism::{Prism, Sampling};
use crate::mesh::geometry::Geometry;
use crate::mesh::parts::Part;
use crate::point::Point;
use crate::quadrature::Rule;

const UNIT_CUBE: [[f64; 3]; 2] = [[0.0; 3], [1.0; 3]];

pub(crate) enum Dissection {
    /// In the mesh's coordinates.
    OfBox { prisms: Vec<Prism>, anchor: Point },
    /// In the unit cube of each part.
    OfParts(Vec<(Arc<Part>, Vec<Prism>)>),
}

/// The edges are too intricate to follow.
pub(crate) struct TooIntricate;

impl Geometry {
    /// `None` if no edge of the `division`, and none of the `planes` across axes, passes through the cell.
    pub fn dissect(
        &self,
        cell: usize,
        division: &Division,
        planes: &[(usize, f64)],
    ) -> Result<Option<Dissection>, TooIntricate> {
        let dim = self.dim;
        let record = &self.cells[cell];
        // The bounds of a curved cell come from samples.
        let block = widened(self.cell_bounds(cell), dim, if record.is_curved() { 0.03 * record.diameter } else { 0.0 });
        let lengths = Lengths::new(block);
        if dim > 3 {
            return Err(TooIntricate);
        }
        let near = division.near(block, dim, lengths, true);
        if near.as_constant().is_some() && planes.is_empty() {
            return Ok(None);
        }
        if record.is_box() {
            let prisms = decompose(&near, block, dim, planes).map_err(|_| TooIntricate)?;
            return Ok((prisms.len() > 1).then_some(Dissection::OfBox { prisms, anchor: block[0] }));
        }
        let mut levels = near.levels(block);
        levels.extend(planes.iter().map(|&(axis, position)| Arc::new(Flat { axis, position }) as Arc<dyn Level>));
        let cube = [Point::ZERO, Point::from_fn(|l| f64::from(l < dim))];
        let mut parts = Vec::new();
        for part in self.parts(cell).into_iter().map(Arc::new) {
            let on_part = |level| on_part(level, &part, self.anchor(cell), [block, cube], dim);
            let traces: Vec<Trace> = levels.iter().filter_map(on_part).collect();
            parts.push((part, decompose_along(&traces, cube, dim).map_err(|_| TooIntricate)?));
        }
        Ok(parts.iter().any(|(_, prisms)| prisms.len() > 1).then_some(Dissection::OfParts(parts)))
    }
}

/// A level set on the unit cube of a part, whose cell lies in `block`, unless it plainly has one sign there.
fn on_part(
    level: &Arc<dyn Level>,
    part: &Arc<Part>,
    anchor: Point,
    [block, cube]: [Block; 2],
    dim: usize,
) -> Option<Trace> {
    let bounds = Trace::new(level.clone(), 0.0).bounds(block);
    let slope = bounds.slopes.into_iter().map(greatest).filter(|slope| slope.is_finite()).fold(0.0, f64::max);
    let noise = slope * Lengths::new(block).rounding;
    let trace = Trace::new(Arc::new(Mapped { level: level.clone(), part: part.clone(), anchor }), noise);
    let axes = &[0, 1, 2][..dim];
    let keeps_sign = |sign: f64| lattice(cube, axes, 9).all(|u| sign * trace.value(u) > -512.0 * noise);
    let is_flat = bounds.spread(axes) <= 1e-6 * bounds.least_slope();
    (!(is_flat && (keeps_sign(1.0) || keeps_sign(-1.0)))).then_some(trace)
}

impl Dissection {
    /// From the cell's anchor.
    pub fn rule(&self, degree: usize) -> Rule {
        let mut rule = Rule::default();
        match self {
            Self::OfBox { prisms, anchor } => {
                let sampling = Sampling { degree, cell_width: 0.0, margin: 0.0 };
                prisms.iter().for_each(|prism| prism.add_rule(&mut rule, *anchor, UNIT_CUBE, sampling));
            }
            Self::OfParts(parts) => {
                // A part's map raises the degree.
                let sampling = Sampling { degree: degree * 3 / 2 + 3, cell_width: 1.0, margin: 0.0 };
                for (part, prisms) in parts {
                    let mut in_cube = Rule::default();
                    prisms.iter().for_each(|prism| prism.add_rule(&mut in_cube, Point::ZERO, UNIT_CUBE, sampling));
                    for (&u, w) in in_cube.points.iter().zip(&in_cube.weights) {
                        let (x, jacobian) = part.at(u);
                        rule.points.push(x);
                        rule.weights.push(w * jacobian);
                    }
                }
            }
        }
        rule
    }
}

struct Mapped {
    level: Arc<dyn Level>,
    part: Arc<Part>,
    anchor: Point,
}

impl Level for Mapped {
    fn value(&self, u: Point) -> f64 {
        self.level.value(self.anchor + self.part.at(u).0)
    }

    fn bounds(&self, _: Block) -> Option<Bounds> {
        None
    }
}

struct Flat {
    axis: usize,
    position: f64,
}

impl Level for Flat {
    fn value(&self, x: Point) -> f64 {
        x[self.axis] - self.position
    }

    fn bounds(&self, _: Block) -> Option<Bounds> {
        None
    }
}
