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
    anchor: Point,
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
        let anchor = mesh.anchor(cell as usize);
        (cell, Series { anchor, centre, scales, dim: mesh.dim, count: n, coefficients, least_size })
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
    /// At some points, as one column. `None` if they should be sampled directly.
    pub fn at<'a>(&self, points: impl ExactSizeIterator<Item = &'a [f64]>) -> Option<Mat<Complex64>> {
        let mut values = Mat::zeros(points.len(), 1);
        let mut scaled = [(); 3].map(|()| vec![0.0; values.nrows()]);
        for (k, point) in points.enumerate() {
            for (l, (scaled, x)) in scaled.iter_mut().zip(point).enumerate() {
                scaled[k] = (x - self.anchor[l] - self.centre[l]) * self.scales[l];
            }
        }
        pulp::Arch::new().dispatch(Evaluation { series: self, scaled: &scaled, values: values.col_as_slice_mut(0) });
        (self.least_size == 0.0 || size(values.col_as_slice(0)) >= self.least_size).then_some(values)
    }
}

struct Evaluation<'a> {
    series: &'a Series,
    /// The points along each axis, from −1 to 1 across the box.
    scaled: &'a [Vec<f64>; 3],
    values: &'a mut [Complex64],
}

impl pulp::WithSimd for Evaluation<'_> {
    type Output = ();

    /// Points that follow one another on a line along x share the sums over y and z.
    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, simd: S) {
        let Series { dim, count, ref coefficients, .. } = *self.series;
        let [xs, ys, zs] = self.scaled;
        let mut on_plane = vec![Complex64::ZERO; count * count];
        let mut on_line = vec![Complex64::ZERO; count];
        let mut start = 0;
        while start < xs.len() {
            let end = (start + 1..xs.len()).find(|&k| ys[k] != ys[start] || zs[k] != zs[start]).unwrap_or(xs.len());
            if dim == 3 && (start == 0 || zs[start] != zs[start - 1]) {
                sum_slowest_axis(coefficients, zs[start], &mut on_plane);
            }
            if dim > 1 {
                sum_slowest_axis(if dim == 3 { &on_plane } else { coefficients }, ys[start], &mut on_line);
            }
            sum_along_line(
                simd,
                if dim > 1 { &on_line } else { coefficients },
                &xs[start..end],
                &mut self.values[start..end],
            );
            start = end;
        }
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

/// A series in one variable at each of the `points`.
#[inline(always)]
fn sum_along_line<S: pulp::Simd>(simd: S, terms: &[Complex64], points: &[f64], values: &mut [Complex64]) {
    for (points, values) in points.chunks(S::F64_LANES).zip(values.chunks_mut(S::F64_LANES)) {
        let xi = simd.partial_load_f64s(points);
        let twice = simd.add_f64s(xi, xi);
        let mut before = xi;
        let mut now = simd.splat_f64s(1.0);
        let mut sums = [simd.splat_f64s(0.0); 2];
        for term in terms {
            sums[0] = simd.mul_add_e_f64s(simd.splat_f64s(term.re), now, sums[0]);
            sums[1] = simd.mul_add_e_f64s(simd.splat_f64s(term.im), now, sums[1]);
            (before, now) = (now, simd.mul_add_e_f64s(twice, now, simd.neg_f64s(before)));
        }
        let (re, im) = pulp::bytemuck::cast_slice::<_, f64>(&sums).split_at(S::F64_LANES);
        for (k, value) in values.iter_mut().enumerate() {
            *value = Complex64::new(re[k], im[k]);
        }
    }
}
