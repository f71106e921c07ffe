//! Samples a state at very many points: on each cell through its Chebyshev series on the cell's box.
//!
//! A polynomial equals its series, which takes a small part of the time of tabulating every function at every point.

use std::collections::HashMap;
use std::f64::consts::PI;

use faer::{Accum, Mat, MatRef, Par};
use num_complex::Complex64;

use crate::parallel::ParallelMap;
use crate::point::Point;
use crate::products::matmul;
use crate::quadrature::TimeRule;
use crate::solver::State;
use crate::space::{Derivatives, Role};

/// The cells of one class whose nodes are sampled together.
const BATCH: usize = 32;
/// If ψ is so many times larger on the box than at the points, the series would lose too many digits.
const MAX_GROWTH: f64 = 1e3;

/// ψ on one cell at one time.
pub(super) struct Series {
    /// From the cell's anchor.
    bounds: [Point; 2],
    dim: usize,
    /// Of the real and the imaginary part. A row for each degree along x; along the columns, that along y runs fastest.
    coefficients: [Mat<f64>; 2],
    /// The least that ψ must reach at some of the points.
    least_size: f64,
}

/// For those owned cells for which it pays. `counts` has cells, each with its number of points.
pub(super) fn series(
    state: &State,
    time: &TimeRule,
    counts: impl Iterator<Item = (u32, usize)>,
) -> HashMap<u32, Series> {
    let space = &state.form.space;
    let nodes = |cell: u32| (space.degree(cell as usize) + 1).saturating_pow(space.mesh.dim as u32);
    let is_polynomial = |cell: u32| match space.role(cell as usize) {
        Role::Explicit => space.time_symmetric,
        Role::Modal => true,
        Role::Wall => false,
    };
    let is_candidate = |&(cell, count): &(u32, usize)| {
        space.mesh.dim <= 3 && space.partition.owns(cell) && is_polynomial(cell) && count > 16.max(nodes(cell) / 8)
    };
    let mut counts: Vec<(u32, usize)> = counts.filter(is_candidate).collect();
    let class = |&(cell, _): &(u32, usize)| space.class(cell as usize);
    counts.sort_by_key(class);
    let batches = counts.chunk_by(|a, b| class(a) == class(b)).flat_map(|run| run.chunks(BATCH));
    let pays = |batch: &&[(u32, usize)]| batch.iter().map(|&(_, count)| count).sum::<usize>() > 2 * nodes(batch[0].0);
    let on_batch = |batch: &[(u32, usize)]| on_cells(state, time, &Vec::from_iter(batch.iter().map(|&(cell, _)| cell)));
    Vec::from_iter(batches.filter(pays)).into_iter().par_map(on_batch).flatten().collect()
}

/// They are of one class.
fn on_cells(state: &State, time: &TimeRule, cells: &[u32]) -> Vec<(u32, Series)> {
    let mesh = &state.form.space.mesh;
    let first = cells[0] as usize;
    let n = state.form.space.degree(first) + 1;
    let bounds @ [low, high] = mesh.cell_bounds(first).map(|corner| corner - mesh.anchor(first));
    let angle = |k: usize| PI * (k as f64 + 0.5) / n as f64;
    let fractions: Vec<f64> = (0..n).map(|k| 0.5 + 0.5 * angle(k).cos()).collect();
    let node = |index: usize| {
        let along = |l: usize| low[l] + fractions[index / n.pow(l as u32) % n] * (high[l] - low[l]);
        Point::from_fn(|l| if l < mesh.dim { along(l) } else { 0.0 })
    };
    let nodes: Vec<Point> = (0..n.pow(mesh.dim as u32)).map(node).collect();
    let values = state.sample(cells, &nodes, time, Derivatives::None).remove(0);
    let transform = Mat::from_fn(n, n, |k, m| (m as f64 * angle(k)).cos() * if m == 0 { 1.0 } else { 2.0 } / n as f64);

    let on_cell = |(k, &cell): (usize, &u32)| {
        let values = values.col_as_slice(k);
        let of_part =
            |part: fn(&Complex64) -> f64| coefficients(values.iter().map(part).collect(), &transform, mesh.dim);
        let least_size = if mesh.cells[first].is_box() { 0.0 } else { size(values) / MAX_GROWTH };
        (cell, Series { bounds, dim: mesh.dim, coefficients: [of_part(|z| z.re), of_part(|z| z.im)], least_size })
    };
    cells.iter().enumerate().map(on_cell).collect()
}

fn size(values: &[Complex64]) -> f64 {
    values.iter().map(|z| z.l1_norm()).fold(0.0, f64::max)
}

/// Each round applies the cosine `transform` along the fastest axis, and makes that the slowest.
fn coefficients(mut numbers: Vec<f64>, transform: &Mat<f64>, dim: usize) -> Mat<f64> {
    let n = transform.nrows();
    let rest = numbers.len() / n;
    for _ in 0..dim {
        let mut turned = vec![0.0; numbers.len()];
        let out = faer::MatMut::from_column_major_slice_mut(&mut turned, rest, n);
        matmul(out, Accum::Replace, MatRef::from_row_major_slice(&numbers, rest, n), transform, 1.0, Par::Seq);
        numbers = turned;
    }
    MatRef::from_column_major_slice(&numbers, n, rest).to_owned()
}

impl Series {
    /// At points from the cell's anchor, as one column. `None` if they should be sampled directly.
    pub fn at(&self, points: &[Point]) -> Option<Mat<Complex64>> {
        let tables: Vec<Mat<f64>> = (0..self.dim).map(|axis| self.polynomials(points, axis)).collect();
        let [re, im] = self.coefficients.each_ref().map(|coefficients| {
            let mut sums = Mat::zeros(points.len(), coefficients.ncols());
            matmul(&mut sums, Accum::Replace, &tables[0], coefficients, 1.0, Par::Seq);
            tables[1..].iter().fold(sums, |sums, table| summed_along(&sums, table))
        });
        let values = Mat::from_fn(points.len(), 1, |q, _| Complex64::new(re[(q, 0)], im[(q, 0)]));
        (size(values.col_as_slice(0)) >= self.least_size).then_some(values)
    }

    /// A row for each point, and a column for each degree.
    fn polynomials(&self, points: &[Point], axis: usize) -> Mat<f64> {
        let [low, high] = self.bounds.map(|corner| corner[axis]);
        let scale = (high - low).recip();
        let xi: Vec<f64> = points.iter().map(|x| (2.0 * x[axis] - low - high) * scale).collect();
        let mut table = Mat::zeros(points.len(), self.coefficients[0].nrows());
        // Tₙ₊₁ = 2ξ Tₙ − Tₙ₋₁, where T₋₁ = ξ.
        let mut before = xi.clone();
        let mut now = vec![1.0; points.len()];
        for degree in 0..table.ncols() {
            table.col_as_slice_mut(degree).copy_from_slice(&now);
            before.iter_mut().zip(&now).zip(&xi).for_each(|((before, now), xi)| *before = 2.0 * xi * now - *before);
            std::mem::swap(&mut before, &mut now);
        }
        table
    }
}

/// Sums over the degree along the fastest axis of the columns, whose polynomials are in the `table`.
fn summed_along(terms: &Mat<f64>, table: &Mat<f64>) -> Mat<f64> {
    let n = table.ncols();
    let mut sums = Mat::zeros(terms.nrows(), terms.ncols() / n);
    for column in 0..terms.ncols() {
        let pairs = terms.col_as_slice(column).iter().zip(table.col_as_slice(column % n));
        sums.col_as_slice_mut(column / n).iter_mut().zip(pairs).for_each(|(sum, (a, b))| *sum += a * b);
    }
    sums
}
