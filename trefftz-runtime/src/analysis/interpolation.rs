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
/// The points of a line that are evaluated together.
const LANES: usize = 8;

/// ψ on one cell at one time.
pub(super) struct Series {
    /// Of the box, from the cell's anchor, and one over its half widths.
    centre: Point,
    scales: Point,
    dim: usize,
    /// Of the degrees along each axis.
    count: usize,
    /// The degree along x runs fastest.
    coefficients: Vec<Complex64>,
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
    let [low, high] = mesh.cell_bounds(first).map(|corner| corner - mesh.anchor(first));
    let angle = |k: usize| PI * (k as f64 + 0.5) / n as f64;
    let fractions: Vec<f64> = (0..n).map(|k| 0.5 + 0.5 * angle(k).cos()).collect();
    let node = |index: usize| {
        let along = |l: usize| low[l] + fractions[index / n.pow(l as u32) % n] * (high[l] - low[l]);
        Point::from_fn(|l| if l < mesh.dim { along(l) } else { 0.0 })
    };
    let nodes: Vec<Point> = (0..n.pow(mesh.dim as u32)).map(node).collect();
    let values = state.sample(cells, &nodes, time, Derivatives::None).remove(0);
    let transform = Mat::from_fn(n, n, |k, m| (m as f64 * angle(k)).cos() * if m == 0 { 1.0 } else { 2.0 } / n as f64);

    let centre = (low + high) * 0.5;
    let scales = Point::from_fn(|l| if l < mesh.dim { 2.0 / (high[l] - low[l]) } else { 0.0 });
    let on_cell = |(k, &cell): (usize, &u32)| {
        let values = values.col_as_slice(k);
        let of_part =
            |part: fn(&Complex64) -> f64| coefficients(values.iter().map(part).collect(), &transform, mesh.dim);
        let least_size = if mesh.cells[first].is_box() { 0.0 } else { size(values) / MAX_GROWTH };
        let parts = of_part(|z| z.re).into_iter().zip(of_part(|z| z.im));
        let coefficients = parts.map(|(re, im)| Complex64::new(re, im)).collect();
        (cell, Series { centre, scales, dim: mesh.dim, count: n, coefficients, least_size })
    };
    cells.iter().enumerate().map(on_cell).collect()
}

fn size(values: &[Complex64]) -> f64 {
    values.iter().map(|z| z.l1_norm()).fold(0.0, f64::max)
}

/// Each round applies the cosine `transform` along the fastest axis, and makes that the slowest.
fn coefficients(mut numbers: Vec<f64>, transform: &Mat<f64>, dim: usize) -> Vec<f64> {
    let n = transform.nrows();
    let rest = numbers.len() / n;
    for _ in 0..dim {
        let mut turned = vec![0.0; numbers.len()];
        let out = faer::MatMut::from_column_major_slice_mut(&mut turned, rest, n);
        matmul(out, Accum::Replace, MatRef::from_row_major_slice(&numbers, rest, n), transform, 1.0, Par::Seq);
        numbers = turned;
    }
    numbers
}

impl Series {
    /// At points from the cell's anchor, as one column. `None` if they should be sampled directly.
    pub fn at(&self, points: &[Point]) -> Option<Mat<Complex64>> {
        let mut values = Mat::zeros(points.len(), 1);
        pulp::Arch::new().dispatch(
            #[inline(always)]
            || self.fill(points, values.col_as_slice_mut(0)),
        );
        (self.least_size == 0.0 || size(values.col_as_slice(0)) >= self.least_size).then_some(values)
    }

    /// Points that follow one another on a line along x share the sums over y and z.
    #[inline(always)]
    fn fill(&self, points: &[Point], mut values: &mut [Complex64]) {
        let n = self.count;
        let mut on_plane = vec![Complex64::ZERO; n * n];
        let mut on_line = vec![Complex64::ZERO; n];
        for plane in points.chunk_by(|a, b| a[2] == b[2]) {
            if self.dim == 3 {
                sum_slowest_axis(&self.coefficients, self.scaled(plane[0], 2), &mut on_plane);
            }
            let on_plane = if self.dim == 3 { &on_plane } else { &self.coefficients };
            for line in plane.chunk_by(|a, b| a[1] == b[1]) {
                if self.dim > 1 {
                    sum_slowest_axis(on_plane, self.scaled(line[0], 1), &mut on_line);
                }
                let on_line = if self.dim > 1 { &on_line } else { &self.coefficients };
                for batch in line.chunks(LANES) {
                    let mut xi = [0.0; LANES];
                    xi.iter_mut().zip(batch).for_each(|(xi, &x)| *xi = self.scaled(x, 0));
                    let [re, im] = sums_at(on_line, xi);
                    for (k, value) in values.split_off_mut(..batch.len()).unwrap_or_default().iter_mut().enumerate() {
                        *value = Complex64::new(re[k], im[k]);
                    }
                }
            }
        }
    }

    /// From −1 to 1 across the box.
    #[inline(always)]
    fn scaled(&self, x: Point, axis: usize) -> f64 {
        (x[axis] - self.centre[axis]) * self.scales[axis]
    }
}

/// The sums of the `terms` over the degree along their slowest axis, where the coordinate is ξ.
#[inline(always)]
fn sum_slowest_axis(terms: &[Complex64], xi: f64, sums: &mut [Complex64]) {
    sums.fill(Complex64::ZERO);
    // Tₙ₊₁ = 2ξ Tₙ − Tₙ₋₁, where T₋₁ = ξ.
    let mut before = xi;
    let mut now = 1.0;
    for terms in terms.chunks_exact(sums.len()) {
        sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term * now);
        (before, now) = (now, 2.0 * xi * now - before);
    }
}

/// The real and the imaginary parts of a series in one variable, at several points.
#[inline(always)]
fn sums_at(terms: &[Complex64], xi: [f64; LANES]) -> [[f64; LANES]; 2] {
    let mut re = [0.0; LANES];
    let mut im = [0.0; LANES];
    let mut before = xi;
    let mut now = [1.0; LANES];
    for term in terms {
        for k in 0..LANES {
            re[k] += term.re * now[k];
            im[k] += term.im * now[k];
            (before[k], now[k]) = (now[k], 2.0 * xi[k] * now[k] - before[k]);
        }
    }
    [re, im]
}
