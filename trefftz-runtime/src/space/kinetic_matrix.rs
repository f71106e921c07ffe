//! The kinetic term with a vector potential or a mass that varies, as a matrix on a cell's modes.

use faer::Mat;

use super::modes::{Modes, inner_products};
use super::slab_rules::Integrand;
use super::slab_space::SlabSpace;
use super::split_matrix::SplitMatrix;
use crate::error::Result;
use crate::mesh::Side;
use crate::point::Point;
use crate::problem::{Coefficients, Kinetic};
use crate::quadrature::Rule;

/// A cell's modes and their derivatives along each axis, at the points of a rule.
pub(crate) struct ModeGradients {
    pub values: Mat<f64>,
    slopes: Vec<Mat<f64>>,
}

impl ModeGradients {
    pub fn new(modes: &Modes, points: &[Point]) -> Self {
        let values = modes.values(points);
        let slopes = (0..modes.dim()).map(|axis| modes.derivatives(points, &values, |_| Point::unit(axis))).collect();
        Self { values, slopes }
    }

    /// ½ ∫ c conj(Dφᵢ)·Dφⱼ, from the `weights` of the rule and the `coefficients` at its points.
    pub fn kinetic_energy(&self, weights: &[f64], coefficients: &[Coefficients]) -> SplitMatrix {
        let weighted = |factor: &dyn Fn(&Coefficients) -> f64| -> Vec<f64> {
            weights.iter().zip(coefficients).map(|(w, at)| 0.5 * w * at.c * factor(at)).collect()
        };
        let count = self.values.ncols();
        let mut re = Mat::zeros(count, count);
        for slopes in &self.slopes {
            re += inner_products(slopes.as_ref(), slopes.as_ref(), &weighted(&|_| 1.0));
        }
        if coefficients.iter().all(|at| at.a == Point::ZERO) {
            return SplitMatrix::real(re);
        }
        re += inner_products(self.values.as_ref(), self.values.as_ref(), &weighted(&|at| at.a.dot(at.a)));
        let along_a = |q: usize, j: usize| -> f64 {
            self.slopes.iter().enumerate().map(|(axis, slopes)| coefficients[q].a[axis] * slopes[(q, j)]).sum()
        };
        let along_a = Mat::from_fn(weights.len(), count, along_a);
        let half = inner_products(self.values.as_ref(), along_a.as_ref(), &weighted(&|_| 1.0));
        SplitMatrix { re, im: Some(&half - half.transpose()) }
    }
}

/// ∫ φᵢ ½ D·(c Dφⱼ) on one cell, at any time.
///
/// It is integrated by parts, which needs no derivatives of c and a. The facets have the rules of their own terms, so
/// the balance of mass holds whatever the error of the quadrature.
pub(super) struct KineticMatrix<'a> {
    kinetic: &'a Kinetic,
    cell: usize,
    rule: &'a Rule,
    inside: &'a ModeGradients,
    sides: Vec<SideTables>,
}

struct SideTables {
    side: Side,
    rule: Rule,
    values: Mat<f64>,
    normal_derivatives: Mat<f64>,
}

impl<'a> KineticMatrix<'a> {
    /// The modes are given `inside` the cell, on a `rule`.
    pub fn new(
        kinetic: &'a Kinetic,
        space: &SlabSpace,
        cell: usize,
        rule: &'a Rule,
        inside: &'a ModeGradients,
    ) -> Self {
        let modes = &space.modal(cell).modes;
        let on_side = |&side: &Side| {
            let rule = space.side_rule(side, Integrand::Products);
            let values = modes.values(&rule.points);
            let normal_derivatives = modes.derivatives(&rule.points, &values, |q| rule.normals[q]);
            SideTables { side, rule, values, normal_derivatives }
        };
        Self { kinetic, cell, rule, inside, sides: space.mesh.cell_sides[cell].iter().map(on_side).collect() }
    }

    pub fn at(&self, t: f64) -> Result<SplitMatrix> {
        let energy = self.inside.kinetic_energy(&self.rule.weights, &self.kinetic.at(self.cell, &self.rule.points, t)?);
        let mut matrix = SplitMatrix { re: -energy.re, im: energy.im.map(|im| -im) };
        for SideTables { side, rule, values, normal_derivatives } in &self.sides {
            // ½ ∮ φᵢ c (∂ₙφⱼ − i aₙ φⱼ)
            let coefficients = self.kinetic.on_side(*side, rule, t)?;
            let of_slope: Vec<f64> = rule.weights.iter().zip(&coefficients).map(|(w, at)| 0.5 * w * at.c).collect();
            matrix.re += inner_products(values.as_ref(), normal_derivatives.as_ref(), &of_slope);
            if let Some(im) = &mut matrix.im {
                let of_value = |q: usize| of_slope[q] * coefficients[q].a.dot(rule.normals[q]);
                *im -= inner_products(values.as_ref(), values.as_ref(), &Vec::from_iter((0..rule.len()).map(of_value)));
            }
        }
        Ok(matrix)
    }
}
