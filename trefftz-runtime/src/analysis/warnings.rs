//! Looks over the potential for what would spoil a run without stopping it.

use std::fmt;

use num_complex::Complex64;
use rayon::prelude::*;

use crate::error::Result;
use crate::point::Point;
use crate::problem::Potential;
use crate::solver::Solver;

/// Something about a problem that its author should know. It displays with a remedy.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Warning {
    /// Im V > 0 somewhere, so the norm may grow.
    #[non_exhaustive]
    Gain {
        /// One such place.
        x: Vec<f64>,
        /// The time.
        t: f64,
    },
    /// V jumps, or is singular, inside cells. That costs the high order of convergence.
    #[non_exhaustive]
    JumpInCell {
        /// Some places where a facet should be.
        places: Vec<Vec<f64>>,
        /// The number of such cells.
        cells: usize,
    },
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let point = |x: &Vec<f64>| {
            let named = x.iter().enumerate().map(|(l, &x)| format!("{} = {:?}", crate::mesh::axis_name(l), rounded(x)));
            named.collect::<Vec<_>>().join(", ")
        };
        match self {
            Self::Gain { x, t } => write!(
                f,
                "the potential has a positive imaginary part at {}, t = {:?}, so the norm may grow; an absorber has Im V < 0",
                point(x),
                rounded(*t)
            ),
            Self::JumpInCell { places, cells } => write!(
                f,
                "the potential has a jump or a singularity inside {cells} cell(s), which costs accuracy; put a facet at {}, or smooth the jump",
                places.iter().map(point).collect::<Vec<_>>().join(" and at ")
            ),
        }
    }
}

fn rounded(x: f64) -> f64 {
    format!("{x:.8e}").parse().unwrap_or(x)
}

impl<const D: usize> Solver<D> {
    /// Samples the potential along rays through each cell, at up to 33 times.
    ///
    /// # Errors
    /// A setting out of range, or an initial state or a potential that is not finite.
    pub fn warnings(&self) -> Result<Vec<Warning>> {
        Ok(survey(&self.potential()?))
    }
}

fn survey(potential: &Potential) -> Vec<Warning> {
    let (mesh, grid) = (&potential.problem.mesh, &potential.problem.time);
    if potential.is_zero() {
        return Vec::new();
    }
    let count = if potential.is_steady() { 1 } else { (30_000 / mesh.cells.len()).clamp(3, 33) };
    // Offset, so that a periodic drive is not always met at its nodes.
    let times: Vec<f64> =
        (0..count).map(|k| grid.start() + (grid.end() - grid.start()) * (k as f64 + 0.618) / count as f64).collect();
    let findings: Vec<Finding> =
        (0..mesh.cells.len()).into_par_iter().map(|cell| examine(potential, cell, &times)).collect();
    let gain = findings.iter().find_map(|finding| finding.gain.clone()).map(|(x, t)| Warning::Gain { x, t });
    let jumps: Vec<_> = findings.into_iter().filter_map(|finding| finding.jump).collect();
    let places = jumps.iter().step_by(jumps.len().div_ceil(4).max(1)).cloned().collect();
    gain.into_iter().chain((!jumps.is_empty()).then_some(Warning::JumpInCell { places, cells: jumps.len() })).collect()
}

#[derive(Default)]
struct Finding {
    gain: Option<(Vec<f64>, f64)>,
    jump: Option<Vec<f64>>,
}

/// The parts into which a ray is cut.
const PARTS: usize = 16;

fn examine(potential: &Potential, cell: usize, times: &[f64]) -> Finding {
    let (problem, mesh) = (&potential.problem, &potential.problem.mesh);
    let (centre, h) = (mesh.centroid(cell), mesh.cells[cell].diameter);
    let place = |x: Point| {
        (mesh.anchor(cell) + x).0[..mesh.dim].iter().map(|&x| if x.abs() < 1e-9 * h { 0.0 } else { x }).collect()
    };
    // A jump that could turn the phase by less than this over the whole run does not matter.
    let harmless = 1e-9 / (problem.rate() * (problem.time.end() - problem.time.start()));
    let mut targets: Vec<Point> = mesh.patches(cell).map(|patch| patch.centre()).collect();
    if (2..=3).contains(&mesh.dim) {
        targets.extend(mesh.subdivide(cell, 1).points);
    }
    let mut finding = Finding::default();
    for (&t, target) in times.iter().flat_map(|t| targets.iter().map(move |&target| (t, target))) {
        // From just behind the centre to just short of the outline, where V may jump freely.
        let ray = [-0.0137, 1.0 - 1e-6].map(|s| centre + (target - centre) * s);
        let sample = |[from, to]: [Point; 2]| {
            let points: Vec<Point> = (0..=PARTS).map(|k| from + (to - from) * (k as f64 / PARTS as f64)).collect();
            potential.scaled(cell, &points, t).ok().map(|values| (points, values))
        };
        let Some((points, values)) = sample(ray) else { continue };
        if let Some(k) = values.iter().position(|v| v.im > harmless.max(1e-14 * v.re.abs())) {
            finding.gain.get_or_insert_with(|| (place(points[k]), t));
        }
        if finding.jump.is_none() {
            finding.jump = find_jump((points, values), harmless, sample).map(place);
        }
    }
    finding
}

type Line = (Vec<Point>, Vec<Complex64>);

/// Zooms in on the largest third difference. It shrinks at a smooth place or a kink, but not at a jump.
fn find_jump(mut line: Line, harmless: f64, sample: impl Fn([Point; 2]) -> Option<Line>) -> Option<Point> {
    let floor = harmless.max(1e-9 * line.1.iter().map(|v| v.l1_norm()).fold(0.0, f64::max));
    let mut first = None;
    for zoom in 0..14 {
        let third = |v: &[Complex64]| (v[3] - v[0] - 3.0 * (v[2] - v[1])).l1_norm();
        let (k, size) = line.1.windows(4).map(third).enumerate().max_by(|a, b| a.1.total_cmp(&b.1))?;
        if size <= floor || size < 0.2 * *first.get_or_insert(size) {
            // What is sharp to a thousandth of the cell is as bad as a jump.
            return (zoom > 3).then_some(line.0[k + 1]);
        }
        line = match sample([line.0[k], line.0[k + 3]]) {
            Some(closer) => closer,
            None => return Some(line.0[k + 1]),
        };
    }
    Some(line.0[PARTS / 2])
}
