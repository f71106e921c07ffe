//! The *modes* of a cell: the polynomials that Gram–Schmidt makes of the monomials, in graded order.
//!
//! They are orthonormal in L² of the cell, and on a box they are products of Legendre polynomials.
//! Monomials of high degree are too nearly dependent to compute with, so each degree comes from the two
//! below it by a three-term recurrence, which is as accurate on a thin triangle as on a square.

use std::collections::HashMap;

use faer::{Accum, Mat, MatRef, Par};
use num_complex::Complex64;

use super::monomials::compositions;
use super::split_matrix::{SplitMatrix, product};
use super::table::Table;
use crate::error::Result;
use crate::mesh::Geometry;
use crate::point::Point;
use crate::products::matmul;
use crate::quadrature::Rule;
use crate::stream::{Reader, Stream};

pub(crate) struct Modes {
    /// The centroid, from the cell's anchor.
    centre: Point,
    /// ξₗ = `axes[l]` · (x − centre) are uncorrelated over the cell, with variance 1.
    axes: Vec<Point>,
    /// The mode of degree 0.
    constant: f64,
    /// The number of modes below each degree, and their total at the end.
    starts: Vec<usize>,
    /// For each degree m ≥ 1, its modes as combinations of the columns of [`Self::candidates`].
    recurrence: Vec<Mat<f64>>,
}

impl Modes {
    /// The modes up to `degree`. Translates of the cell have the same ones.
    pub fn new(mesh: &Geometry, cell: usize, degree: usize) -> Result<Self> {
        let rule = mesh.cell_rule(cell, (2 * degree).max(2));
        let measure = rule.measure();
        let centre = mesh.centroid(cell);
        let offsets = Mat::from_fn(rule.len(), mesh.dim, |q, l| rule.points[q][l] - centre[l]);
        let covariance = inner_products(offsets.as_ref(), offsets.as_ref(), &rule.weights) / measure;
        let whitening = inverse_cholesky(covariance.as_ref()).ok_or_else(|| mesh.degenerate(cell))?;
        let mut modes = Self {
            centre,
            axes: (0..mesh.dim).map(|l| Point::new(whitening.col_as_slice(l))).collect(),
            constant: measure.sqrt().recip(),
            starts: vec![0, 1],
            recurrence: Vec::new(),
        };
        let xi = modes.coordinates(&rule.points);
        let mut table = Mat::full(rule.len(), 1, modes.constant);
        for m in 1..=degree {
            let candidates = modes.candidates(m, &xi, &table);
            let next = next_degree(&candidates, &leading_products(mesh.dim, m), modes.below(m).len(), &rule.weights)
                .ok_or_else(|| mesh.degenerate(cell))?;
            let values = product(candidates.as_ref(), next.as_ref());
            let start = table.ncols();
            table.resize_with(rule.len(), start + values.ncols(), |q, j| values[(q, j - start)]);
            modes.starts.push(table.ncols());
            modes.recurrence.push(next);
        }
        Ok(modes)
    }

    /// The centre, the axes, the constant, the degree, and for each degree its number of modes and their matrix by columns.
    pub fn write(&self, stream: &mut Stream) {
        [&self.centre].into_iter().chain(&self.axes).for_each(|&x| stream.point(x, self.dim()));
        stream.reals.push(self.constant);
        stream.count(self.degree());
        for matrix in &self.recurrence {
            stream.count(matrix.ncols());
            (0..matrix.ncols()).for_each(|j| stream.reals.extend(matrix.col_as_slice(j)));
        }
    }

    pub fn read(reader: &mut Reader<'_>, dim: usize) -> Option<Self> {
        let centre = reader.point(dim)?;
        let axes = (0..dim).map(|_| reader.point(dim)).collect::<Option<_>>()?;
        let mut modes =
            Self { centre, axes, constant: reader.reals(1)?[0], starts: vec![0, 1], recurrence: Vec::new() };
        for m in 1..=reader.count(..=1000)? {
            let rows = modes.below(m).len() + dim * modes.of_degree(m - 1).len();
            let columns = reader.count(1..=rows)?;
            let entries = reader.reals(rows.checked_mul(columns)?)?;
            modes.recurrence.push(MatRef::from_column_major_slice(entries, rows, columns).to_owned());
            modes.starts.push(modes.count() + columns);
        }
        Some(modes)
    }

    pub fn count(&self) -> usize {
        self.starts[self.starts.len() - 1]
    }

    pub fn degree(&self) -> usize {
        self.recurrence.len()
    }

    pub fn count_up_to(&self, degree: usize) -> usize {
        self.starts[degree + 1]
    }

    pub fn dim(&self) -> usize {
        self.axes.len()
    }

    /// Column j holds Δφⱼ in the modes. They have these `values` on a `rule` that integrates their products.
    pub fn laplacian(&self, rule: &Rule, values: &Mat<f64>) -> Mat<f64> {
        let mut sum = Mat::zeros(self.count(), self.count());
        for axis in 0..self.dim() {
            let slopes = self.derivatives(&rule.points, values, |_| Point::unit(axis));
            let mut derivative = inner_products(values.as_ref(), slopes.as_ref(), &rule.weights);
            // A derivative has a lower degree: the rest is rounding.
            for m in 0..=self.recurrence.len() {
                derivative.get_mut(self.starts[m].., self.of_degree(m)).fill(0.0);
            }
            sum += product(derivative.as_ref(), derivative.as_ref());
        }
        sum
    }

    /// The coefficients of the functions that a `table` holds at the points of a rule, and at a single time.
    pub fn coefficients(&self, rule: &Rule, table: &Table) -> Table {
        let parts = MatRef::from_column_major_slice(&table.data, table.points, 2 * table.functions);
        let coefficients = inner_products(self.values(&rule.points).as_ref(), parts, &rule.weights);
        let data = (0..coefficients.ncols()).flat_map(|j| coefficients.col_as_slice(j)).copied().collect();
        Table { points: self.count(), functions: table.functions, data }
    }

    /// ∫ f φᵢ φⱼ, from the values of f on a rule that may be too large to tabulate at once.
    pub fn weighted_products(&self, rule: &Rule, f: &[Complex64]) -> SplitMatrix {
        const POINTS: usize = 500;
        let zeros = || Mat::zeros(self.count(), self.count());
        let mut sum = SplitMatrix::real(zeros());
        for ((points, weights), f) in rule.points.chunks(POINTS).zip(rule.weights.chunks(POINTS)).zip(f.chunks(POINTS))
        {
            let part = weighted_products(&self.values(points), weights, f);
            sum.re += part.re;
            if let Some(im) = part.im {
                *sum.im.get_or_insert_with(zeros) += im;
            }
        }
        sum
    }

    /// A row for each point, given from the cell's anchor, and a column for each mode.
    pub fn values(&self, points: &[Point]) -> Mat<f64> {
        let xi = self.coordinates(points);
        let mut table = Mat::zeros(points.len(), self.count());
        table.col_as_slice_mut(0).fill(self.constant);
        for m in 1..=self.recurrence.len() {
            let candidates = self.candidates(m, &xi, &table);
            self.combine(m, &candidates, &mut table);
        }
        table
    }

    /// The derivatives along `direction(q)` at each point q, where the modes have these `values`.
    pub fn derivatives(&self, points: &[Point], values: &Mat<f64>, direction: impl Fn(usize) -> Point) -> Mat<f64> {
        let xi = self.coordinates(points);
        let slope = |axis: &Point| (0..points.len()).map(|q| axis.dot(direction(q))).collect::<Vec<_>>();
        let slopes: Vec<_> = self.axes.iter().map(slope).collect();
        let mut table = Mat::zeros(points.len(), self.count());
        for m in 1..=self.recurrence.len() {
            // (ξφ)′ = ξφ′ + ξ′φ
            let mut candidates = self.candidates(m, &xi, &table);
            let products = slopes.iter().flat_map(|slope| self.of_degree(m - 1).map(move |j| (slope, j)));
            for (k, (slope, j)) in products.enumerate() {
                let column = candidates.col_as_slice_mut(self.below(m).len() + k);
                column.iter_mut().zip(slope).zip(values.col_as_slice(j)).for_each(|((sum, a), b)| *sum += a * b);
            }
            self.combine(m, &candidates, &mut table);
        }
        table
    }

    fn of_degree(&self, m: usize) -> std::ops::Range<usize> {
        self.starts[m]..self.starts[m + 1]
    }

    /// The modes of the two degrees below `m`.
    fn below(&self, m: usize) -> std::ops::Range<usize> {
        self.starts[m.saturating_sub(2)]..self.starts[m]
    }

    fn coordinates(&self, points: &[Point]) -> Vec<Vec<f64>> {
        self.axes.iter().map(|axis| points.iter().map(|&x| axis.dot(x - self.centre)).collect()).collect()
    }

    /// The columns of `table` for the two degrees below `m`, then each ξ times those of degree m − 1.
    fn candidates(&self, m: usize, xi: &[Vec<f64>], table: &Mat<f64>) -> Mat<f64> {
        let lower = self.below(m);
        let mut candidates = Mat::zeros(table.nrows(), lower.len() + xi.len() * self.of_degree(m - 1).len());
        candidates.subcols_mut(0, lower.len()).copy_from(table.subcols(lower.start, lower.len()));
        let products = xi.iter().flat_map(|xi| self.of_degree(m - 1).map(move |j| (xi, j)));
        for (k, (xi, j)) in products.enumerate() {
            let column = candidates.col_as_slice_mut(lower.len() + k);
            column.iter_mut().zip(xi).zip(table.col_as_slice(j)).for_each(|((out, a), b)| *out = a * b);
        }
        candidates
    }

    fn combine(&self, m: usize, candidates: &Mat<f64>, table: &mut Mat<f64>) {
        let columns = table.subcols_mut(self.starts[m], self.of_degree(m).len());
        matmul(columns, Accum::Replace, candidates, &self.recurrence[m - 1], 1.0, Par::Seq);
    }
}

/// For each monomial of degree m, a product of a ξ and a mode of degree m − 1 that leads with it.
fn leading_products(dim: usize, m: usize) -> Vec<usize> {
    let lower: HashMap<_, usize> = compositions(m - 1, dim).into_iter().zip(0..).collect();
    let leading = |mut exponents: super::monomials::Exponents| {
        let axis = (0..dim).max_by_key(|&l| exponents[l]).unwrap_or(0);
        exponents[axis] -= 1;
        axis * lower.len() + lower[&exponents]
    };
    compositions(m, dim).into_iter().map(leading).collect()
}

/// The combinations of `candidates` that are the next degree's modes. The first `lower` are modes already.
///
/// The `leading` products alone would do in exact arithmetic. Taking the least combination of all
/// products keeps rounding errors from growing with the degree.
fn next_degree(candidates: &Mat<f64>, leading: &[usize], lower: usize, weights: &[f64]) -> Option<Mat<f64>> {
    let gram = inner_products(candidates.as_ref(), candidates.as_ref(), weights);
    let products = candidates.ncols() - lower;
    let overlaps = gram.get(..lower, lower..);
    // The Gram matrix of the products, once their parts along the lower modes are taken out.
    let rest = gram.get(lower.., lower..) - product(overlaps.transpose(), overlaps);
    let count = leading.len();
    let among_leading = Mat::from_fn(count, count, |i, j| rest[(leading[i], leading[j])]);
    let with_leading = Mat::from_fn(products, count, |i, j| rest[(i, leading[j])]);
    let coordinates = product(with_leading.as_ref(), inverse_cholesky(among_leading.as_ref())?.as_ref());
    let root = inverse_cholesky(product(coordinates.transpose(), coordinates.as_ref()).as_ref())?;
    let least = product(coordinates.as_ref(), product(root.as_ref(), root.transpose()).as_ref());

    let mut next = Mat::zeros(candidates.ncols(), count);
    next.subrows_mut(lower, products).copy_from(&least);
    // The second pass takes out what rounding has left of the lower modes.
    for _ in 0..2 {
        let left_over = product(gram.subrows(0, lower), next.as_ref());
        let mut of_lower = next.subrows_mut(0, lower);
        of_lower -= &left_over;
    }
    let norms = product(next.transpose(), product(gram.as_ref(), next.as_ref()).as_ref());
    Some(product(next.as_ref(), inverse_cholesky(norms.as_ref())?.as_ref()))
}

/// ∫ f φᵢ φⱼ, from the modes and f at the points of a rule.
pub(crate) fn weighted_products(modes: &Mat<f64>, weights: &[f64], f: &[Complex64]) -> SplitMatrix {
    let part = |of: fn(&Complex64) -> f64| {
        let weights: Vec<f64> = weights.iter().zip(f).map(|(w, v)| w * of(v)).collect();
        inner_products(modes.as_ref(), modes.as_ref(), &weights)
    };
    let is_complex = f.iter().any(|v| v.im != 0.0);
    SplitMatrix { re: part(|v| v.re), im: is_complex.then(|| part(|v| v.im)) }
}

/// Σ_q `weights[q] a[q, i] b[q, j]`.
pub(crate) fn inner_products(a: MatRef<'_, f64>, b: MatRef<'_, f64>, weights: &[f64]) -> Mat<f64> {
    let mut weighted = b.to_owned();
    for j in 0..weighted.ncols() {
        weighted.col_as_slice_mut(j).iter_mut().zip(weights).for_each(|(x, w)| *x *= w);
    }
    product(a.transpose(), weighted.as_ref())
}

/// The upper triangular U with Uᵀ `gram` U = I, unless the matrix is not positive definite.
fn inverse_cholesky(gram: MatRef<'_, f64>) -> Option<Mat<f64>> {
    let factor = gram.llt(faer::Side::Lower).ok()?;
    let mut inverse = Mat::zeros(gram.nrows(), gram.ncols());
    faer::linalg::triangular_inverse::invert_upper_triangular(inverse.as_mut(), factor.L().transpose(), Par::Seq);
    Some(inverse)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mesh::Mesh;

    fn assert_sound(mesh: &Geometry, degree: usize) {
        let modes = Modes::new(mesh, 0, degree).unwrap();
        // Another rule than the one that made them.
        let rule = mesh.cell_rule(0, 2 * degree + 3);
        let values = modes.values(&rule.points);
        let gram = inner_products(values.as_ref(), values.as_ref(), &rule.weights);
        let error = (gram - Mat::<f64>::identity(modes.count(), modes.count())).norm_max();
        assert!(error < 1e-11, "degree {degree} in {}D: {error:e}", mesh.dim);

        // The divergence theorem: ∫ ∂ₓ(φᵢφⱼ) over the cell is ∫ nₓ φᵢφⱼ over its outline.
        let slopes = modes.derivatives(&rule.points, &values, |_| Point::unit(0));
        let half = inner_products(values.as_ref(), slopes.as_ref(), &rule.weights);
        let mut rest = &half + half.transpose();
        for rule in mesh.patches(0).map(|patch| patch.rule(2 * degree)) {
            let weights: Vec<f64> = rule.weights.iter().zip(&rule.normals).map(|(w, n)| w * n[0]).collect();
            let values = modes.values(&rule.points);
            rest -= inner_products(values.as_ref(), values.as_ref(), &weights);
        }
        assert!(rest.norm_max() < 1e-10 * half.norm_max(), "{:e}", rest.norm_max() / half.norm_max());
    }

    #[test]
    fn modes_are_orthonormal_at_high_degree_on_any_cell() {
        assert_sound(&Mesh::grid([[2.0, 2.0001]], [1]).unwrap().geometry, 60);
        assert_sound(&Mesh::grid([[0.0, 1.0], [0.0, 1e-3]], [1, 1]).unwrap().geometry, 20);
        let thin = [[0.0, 0.0], [1.0, 1.0], [0.3, 0.31]];
        assert_sound(&Mesh::triangles(&thin, &[[0, 1, 2]]).unwrap().geometry, 20);
        let arrow = [[0.0, 0.0], [2.0, 1.0], [0.0, 2.0], [0.9, 1.0]];
        assert_sound(&Mesh::polygons(&arrow, &[[0, 1, 2, 3]]).unwrap().geometry, 16);
        let corners = [[0.0, 0.0, 0.0], [1.0, 0.1, 0.0], [0.2, 1.0, 0.0], [0.3, 0.3, 0.2]];
        assert_sound(&Mesh::tetrahedra(&corners, &[[0, 1, 2, 3]]).unwrap().geometry, 10);
    }
}
