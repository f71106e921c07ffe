//! A part of a box between graphs, as an image of the unit cube.

use std::sync::Arc;

use super::block::{Block, GENERIC, between, hull, range};
use super::chebyshev::{Series, indices};
use crate::point::Point;
use crate::quadrature::{Rule, gauss, points_for};

/// Its coordinate number j runs with uⱼ from a lower to an upper bound, which depend on the u before it.
/// It is given in the mesh's coordinates.
#[derive(Clone, Debug, Default)]
pub(crate) struct Prism {
    pub extents: Vec<Extent>,
}

#[derive(Clone, Debug)]
pub(crate) struct Extent {
    pub axis: usize,
    /// Neighbours share the series of the surface between them.
    pub bounds: [Arc<Series>; 2],
}

impl Extent {
    fn range(&self, u: [f64; 3]) -> [f64; 2] {
        [self.bounds[0].at(u), self.bounds[1].at(u)]
    }
}

/// How a rule on a prism is made.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sampling {
    pub degree: usize,
    /// Polynomials of that degree matter only as far as they vary on a cell of this width.
    pub cell_width: f64,
    /// Points closer than this to the prism's outline are left out, as they might lie beyond the true surface.
    pub margin: f64,
}

impl Sampling {
    /// For measures and centres.
    pub const COARSE: Self = Self { degree: 1, cell_width: 0.0, margin: 0.0 };
}

impl Prism {
    pub(super) fn of_block(block: Block, axes: &[usize]) -> Self {
        let constant = |axis: usize| range(block, axis).map(|end| Arc::new(Series::constant(end)));
        Self { extents: axes.iter().map(|&axis| Extent { axis, bounds: constant(axis) }).collect() }
    }

    /// With one more dimension.
    pub(super) fn extruded(&self, axis: usize, bounds: [Arc<Series>; 2]) -> Self {
        Self { extents: self.extents.iter().cloned().chain([Extent { axis, bounds }]).collect() }
    }

    pub fn dim(&self) -> usize {
        self.extents.len()
    }

    /// The highest degree of a bound in uⱼ.
    pub fn degree(&self, j: usize) -> usize {
        self.extents.iter().flat_map(|extent| &extent.bounds).map(|bound| bound.degree(j)).max().unwrap_or(0)
    }

    pub fn at(&self, u: [f64; 3]) -> Point {
        let mut x = Point::ZERO;
        for (j, extent) in self.extents.iter().enumerate() {
            x[extent.axis] = between(extent.range(u), u[j]);
        }
        x
    }

    /// Its length along each of its coordinates, through the point at `u`.
    pub fn widths(&self, u: [f64; 3]) -> impl Iterator<Item = f64> {
        self.extents.iter().map(move |extent| extent.range(u)).map(|[low, high]| high - low)
    }

    /// The u of a point well inside.
    pub fn middle(&self) -> [f64; 3] {
        let thickness = |u: &[f64; 3]| self.widths(*u).product::<f64>();
        let last = self.dim() - 1;
        let candidates =
            [0.0, -0.27, 0.27].map(|shift| [0, 1, 2].map(|j| GENERIC[j] + if j < last { shift } else { 0.0 }));
        candidates.into_iter().max_by(|a, b| thickness(a).total_cmp(&thickness(b))).unwrap_or(GENERIC)
    }

    /// How far `x` is outside along each coordinate; not positive inside.
    pub fn excesses(&self, x: Point) -> impl Iterator<Item = f64> {
        let mut u = [0.0; 3];
        self.extents.iter().enumerate().map(move |(j, extent)| {
            let [low, high] = extent.range(u);
            let here = x[extent.axis];
            u[j] = if high > low { ((here - low) / (high - low)).clamp(0.0, 1.0) } else { 0.5 };
            (low - here).max(here - high)
        })
    }

    /// Points on its outline between the corners of a box of u, enough to follow its curves.
    pub(super) fn outline(&self, [low, high]: [[f64; 3]; 2]) -> impl Iterator<Item = Point> {
        let count = |j: usize| if self.degree(j) > 1 { (self.degree(j) + 1).clamp(5, 17) } else { 2 };
        let sizes = [0, 1, 2].map(|j| if j < self.dim() && low[j] < high[j] { count(j) } else { 1 });
        (0..sizes.iter().product()).map(move |at| {
            let index = indices(at, sizes);
            self.at([0, 1, 2].map(|j| between([low[j], high[j]], index[j] as f64 / (sizes[j] - 1).max(1) as f64)))
        })
    }

    /// From samples: a curved prism may reach a little further.
    pub fn bounds(&self) -> Block {
        self.outline([[0.0; 3], [1.0; 3]]).map(|x| [x; 2]).reduce(hull).unwrap_or_default()
    }

    pub(super) fn measure(&self) -> f64 {
        let mut rule = Rule::default();
        self.add_rule(&mut rule, Point::ZERO, [[0.0; 3], [1.0; 3]], Sampling::COARSE);
        rule.measure()
    }

    /// The number of Gauss points along uⱼ that integrate polynomials in x to about rounding.
    ///
    /// n points err by ρ⁻²ⁿ times the size of the integrand on a Bernstein ellipse ρ. A polynomial grows there
    /// by no more than the power of the coordinates' own growth.
    pub(super) fn points_along(&self, j: usize, sampling: Sampling) -> usize {
        let later = &self.extents[j + 1..];
        let of_jacobian: usize =
            later.iter().map(|extent| extent.bounds[0].degree(j).max(extent.bounds[1].degree(j))).sum();
        let exact = points_for(sampling.degree * self.degree(j).max(1) + of_jacobian);
        let mut amplitudes = vec![0.0; self.degree(j).max(1) + 1];
        for bound in later.iter().flat_map(|extent| &extent.bounds) {
            amplitudes.iter_mut().zip(bound.amplitudes(j)).for_each(|(most, amplitude)| *most = amplitude.max(*most));
        }
        let width_at = |s: f64| self.widths([s; 3]).nth(j).unwrap_or(0.0).abs();
        amplitudes[1] += 0.5 * [0.0, 0.5, 1.0].map(width_at).into_iter().fold(0.0, f64::max);

        // Products of the highest degree hardly occur, so they need fewer digits than the measure does.
        let digits = 15.0 - sampling.degree.min(16) as f64 / 4.0;
        let needed = |rho: f64| {
            let radius = amplitudes[1..].iter().rev().fold(0.0, |sum, amplitude| (sum + amplitude) * rho);
            let own_growth = radius / amplitudes[1];
            let beyond_cell = 2.0 * radius / sampling.cell_width;
            let growth = own_growth.min(1.0 + beyond_cell + (beyond_cell * (2.0 + beyond_cell)).sqrt());
            let size = sampling.degree as f64 * growth.log10() + later.len() as f64 * own_growth.log10();
            (digits + size) / (2.0 * rho.log10())
        };
        let ellipses = [1.4, 1.8, 2.3, 3.0, 4.0, 5.5, 8.0, 12.0, 20.0, 50.0, 1e3, 1e5];
        let estimate = ellipses.map(needed).into_iter().fold(f64::INFINITY, f64::min);
        exact.min((estimate.ceil() as usize).max(1))
    }

    /// Gauss points and weights along uⱼ between two values of it.
    pub(super) fn line(&self, j: usize, [low, high]: [f64; 2], sampling: Sampling) -> Vec<(f64, f64)> {
        let line = gauss(2 * self.points_along(j, sampling) - 1, 0);
        line.iter().map(|&(s, w)| (low + s * (high - low), w * (high - low))).collect()
    }

    /// Adds a rule, from `origin`, on the image of a box of u.
    pub fn add_rule(&self, rule: &mut Rule, origin: Point, [low, high]: [[f64; 3]; 2], sampling: Sampling) {
        let mut places = vec![([0.0; 3], Point::ZERO, 1.0)];
        for (j, extent) in self.extents.iter().enumerate() {
            let line = self.line(j, [low[j], high[j]], sampling);
            let mut next = Vec::with_capacity(places.len() * line.len());
            for (mut u, mut x, weight) in places {
                let [start, end] = extent.range(u);
                let is_clear = |s: f64| sampling.margin == 0.0 || s.min(1.0 - s) * (end - start) > sampling.margin;
                for &(s, w) in line.iter().filter(|&&(s, _)| is_clear(s)) {
                    u[j] = s;
                    x[extent.axis] = start - origin[extent.axis] + s * (end - start);
                    next.push((u, x, weight * w * (end - start)));
                }
            }
            places = next;
        }
        rule.points.extend(places.iter().map(|&(_, x, _)| x));
        rule.weights.extend(places.iter().map(|&(_, _, weight)| weight));
    }

    /// Whether its map turns the cube inside out.
    pub fn is_mirrored(&self) -> bool {
        let axes: Vec<usize> = self.extents.iter().map(|extent| extent.axis).collect();
        (0..axes.len()).flat_map(|b| (0..b).map(move |a| (a, b))).filter(|&(a, b)| axes[a] > axes[b]).count() % 2 == 1
    }
}
