//! Finds the facets across which V jumps. A barrier that has cells of its own shows in this way, however thin it is.

use std::f64::consts::PI;
use std::ops::Range;
use std::sync::OnceLock;

use trefftz_picture::Segment;
use trefftz_runtime::{Mesh, Probes, Problem};

use crate::error::Result;
use crate::run::outline;
use crate::run::window::{ROUGH_DEGREE, Window};

/// The least jump that is drawn, as a share of the range of V in the picture.
const LEAST_JUMP: f64 = 1e-3;
/// The most points at which a facet is looked at. The rule of a cut one has many more.
const POINTS: usize = 4;
/// The length of the pieces of a line in a slice, as a share of the picture: about three pixels.
const PIECE: f64 = 0.01;
/// The highest degree of a rule on a facet in 3D.
const MAX_DEGREE: usize = 120;

pub struct JumpFinder<const D: usize> {
    window: Window<D>,
    facets: Vec<Facet>,
    /// Pairs of points on the two sides of the facets.
    probes: Probes<D>,
}

struct Facet {
    index: usize,
    /// Its points among the probes.
    points: Range<usize>,
    line: OnceLock<Vec<Segment>>,
}

/// Points just before and just behind a point of a facet, nearer than any cell is thin.
/// `cell_size` is the largest in the mesh.
pub fn either_side<const D: usize>(point: [f64; D], normal: [f64; D], cell_size: f64) -> [[f64; D]; 2] {
    let rounding = 16.0 * f64::EPSILON * point.iter().fold(0.0, |most, x| x.abs().max(most));
    let distance = rounding.max(1e-8 * cell_size);
    [-distance, distance].map(|step| std::array::from_fn(|l| point[l] + step * normal[l]))
}

impl<const D: usize> JumpFinder<D> {
    pub fn new(mesh: &Mesh<D>, window: &Window<D>) -> Result<Self> {
        let [_, cell_size] = mesh.diameter_range();
        let mut facets = Vec::new();
        let mut points = Vec::new();
        for index in 0..mesh.facet_count() {
            if mesh.facet_cells(index)?.1.is_some() && window.may_show(mesh, index)? {
                let rule = mesh.facet_quadrature(index, 2)?;
                let first = points.len();
                for (&point, &normal) in
                    rule.points.iter().zip(&rule.normals).step_by(rule.points.len().div_ceil(POINTS).max(1))
                {
                    points.extend(either_side(point, normal, cell_size));
                }
                facets.push(Facet { index, points: first..points.len(), line: OnceLock::new() });
            }
        }
        Ok(Self { window: window.clone(), facets, probes: Probes::new(mesh, &points) })
    }

    /// The lines along which V jumps at time `t`, in a picture that shows it from `low` to `high`.
    pub fn at(&self, problem: &Problem<D>, t: f64, [low, high]: [f64; 2]) -> Result<Vec<Segment>> {
        let is_jump = |a: f64, b: f64| {
            let lower = a.min(b);
            (a - b).abs() > (LEAST_JUMP * (high - low).max((lower - low).abs())).max(1e-12 * lower.abs())
        };
        let values = self.probes.bare_potential(problem, t)?;
        let mut segments = Vec::new();
        for facet in &self.facets {
            if values[facet.points.clone()].chunks(2).any(|pair| is_jump(pair[0].re, pair[1].re)) {
                let line = match facet.line.get() {
                    Some(line) => line,
                    None => {
                        let line = self.line_of(&problem.mesh(), facet.index)?;
                        facet.line.get_or_init(|| line)
                    }
                };
                segments.extend(line);
            }
        }
        Ok(segments)
    }

    fn line_of(&self, mesh: &Mesh<D>, facet: usize) -> Result<Vec<Segment>> {
        match self.window.hidden() {
            None => outline::of_facet(mesh, facet, self.window.pixel()),
            Some(hidden) => self.trace_in_slice(mesh, facet, hidden),
        }
    }

    /// Where a facet meets the slice: for each point of a fine rule that is near it, a piece of the tangent plane's trace.
    fn trace_in_slice(&self, mesh: &Mesh<D>, facet: usize, hidden: usize) -> Result<Vec<Segment>> {
        let points = mesh.facet_quadrature(facet, ROUGH_DEGREE)?.points;
        let distance = |x: &[f64; D]| (0..D).map(|l| (x[l] - points[0][l]).powi(2)).sum::<f64>().sqrt();
        let size = points.iter().map(distance).fold(0.0, f64::max);
        // Gauss points are about π size / degree apart, at most.
        let degree = ((PI * size / (PIECE * self.window.longest)).ceil() as usize).clamp(ROUGH_DEGREE, MAX_DEGREE);
        let spacing = PI * size / degree as f64;
        let rule = mesh.facet_quadrature(facet, degree)?;
        let shown = self.window.shown;
        let mut segments = Vec::new();
        for (point, normal) in rule.points.iter().zip(&rule.normals) {
            let height = point[hidden] - self.window.bounds[hidden][0];
            // The sine of the angle between the facet and the slice.
            let sine = normal[shown[0]].hypot(normal[shown[1]]);
            if height.abs() < 0.6 * spacing * sine && sine > 1e-3 {
                let across = [0, 1].map(|k| normal[shown[k]] / sine);
                let [x, y] = [0, 1].map(|k| point[shown[k]] + across[k] * height * normal[hidden] / sine);
                let along = |s: f64| [x - s * across[1], y + s * across[0]];
                segments.push(Segment { from: along(-0.5 * spacing), to: along(0.5 * spacing) });
            }
        }
        Ok(segments)
    }
}
