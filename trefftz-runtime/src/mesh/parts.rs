//! A cell as images of the unit cube, on whose boxes quadrature can be refined.

use std::sync::Arc;

use super::cut::cell::CutCell;
use super::geometry::{CellKind, Geometry};
use super::patch::Patch;
use crate::point::Point;
use crate::quadrature::Rule;

/// In the local coordinates of its cell.
pub(crate) enum Part {
    /// From the origin to `size`.
    Box { dim: usize, size: Point },
    /// The first coordinate runs from the apex to the base, and the others over the base.
    Cone { apex: Point, base: Patch },
    /// One of the prisms of a cut cell.
    Prism { cell: Arc<CutCell>, index: usize },
}

impl Geometry {
    /// Parts that fill a cell.
    pub fn parts(&self, cell: usize) -> Vec<Part> {
        if self.cells[cell].kind == CellKind::Box {
            return vec![Part::Box { dim: self.dim, size: self.relative(&self.cell_nodes[cell])[1] }];
        }
        if let Some(cut) = self.cut_cell(cell) {
            return cut.solid_prisms().map(|index| Part::Prism { cell: cut.clone(), index }).collect();
        }
        let (apex, bases) = self.cone_bases(cell);
        bases.into_iter().map(|base| Part::Cone { apex, base }).collect()
    }
}

impl Part {
    /// The image of a point of the unit cube, and the Jacobian determinant there.
    pub fn at(&self, u: Point) -> (Point, f64) {
        match self {
            Self::Box { dim, size } => (Point::from_fn(|l| u[l] * size[l]), size.0[..*dim].iter().product()),
            Self::Prism { cell, index } => {
                let prism = &cell.prisms[*index];
                (prism.at(u.to_array()) - cell.bounds[0], prism.widths(u.to_array()).product())
            }
            Self::Cone { apex, base } => {
                let on_base = base.point_within([u[1], u[2]]);
                let ray = on_base.points[0] - *apex;
                let height = if on_base.weights[0] > 0.0 { ray.dot(on_base.normals[0]) } else { 0.0 };
                (*apex + ray * u[0], u[0].powi(base.dim as i32 - 1) * on_base.weights[0] * height)
            }
        }
    }

    /// A rule of `degree` on the image of the box between two corners within the unit cube.
    pub fn rule(&self, [low, high]: [Point; 2], degree: usize) -> Rule {
        match self {
            Self::Box { dim, size } => {
                let [low, high] = [low, high].map(|corner| Point::from_fn(|l| corner[l] * size[l]));
                Rule::tensor(low, high, 0..*dim, degree)
            }
            Self::Prism { cell, index } => cell.rule_within(*index, [low.to_array(), high.to_array()], degree),
            Self::Cone { apex, base } => {
                let dim = base.dim;
                let on_base = base.rule_within([[low[1], low[2]], [high[1], high[2]]], degree);
                let along = Rule::tensor(Point::new(&[low[0]]), high, 0..1, degree + dim - 1);
                let mut rule = Rule::default();
                for (s, w) in along.points.iter().map(|s| s[0]).zip(&along.weights) {
                    for ((&y, v), &normal) in on_base.points.iter().zip(&on_base.weights).zip(&on_base.normals) {
                        rule.points.push(*apex + (y - *apex) * s);
                        rule.weights.push(w * s.powi(dim as i32 - 1) * v * (y - *apex).dot(normal));
                    }
                }
                rule
            }
        }
    }
}
