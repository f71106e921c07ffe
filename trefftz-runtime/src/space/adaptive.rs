//! Quadrature for a potential, or another function, that is rough on a cell: one with a kink, a jump or an integrable singularity.

use num_complex::Complex64;

use crate::error::{Error, Result};
use crate::mesh::{Geometry, Part};
use crate::point::Point;
use crate::problem::Potential;
use crate::quadrature::Rule;

/// The most boxes and the most points of a rule.
const MAX_LEAVES: usize = 400;
const MAX_POINTS: usize = 400_000;
/// Boxes stay wider than this part of the cell and of its coordinates, whose rounding would tell.
const THINNEST: f64 = 1e-13;

/// Compares two Gauss rules on the cells of one shape.
pub(crate) struct RoughnessTest {
    /// The usual rule for the potential.
    pub rule: Rule,
    finer: Rule,
    degree: usize,
}

impl RoughnessTest {
    /// `degree` is that of the usual rule.
    pub fn new(potential: &Potential, cell: usize, degree: usize) -> Self {
        let mesh = &potential.problem.mesh;
        Self { rule: mesh.cell_rule(cell, degree), finer: mesh.cell_rule(cell, degree + 4), degree }
    }

    /// For each of some `cells`, whether the usual rule is too coarse. V′ has these `values` at its points, cell after cell.
    pub fn are_rough(&self, potential: &Potential, cells: &[u32], values: &[Complex64], t: f64) -> Result<Vec<bool>> {
        let finer = potential.scaled_on(cells, &self.finer.points, t)?;
        let is_rough = |(k, &cell): (usize, &u32)| {
            let judge = Judge::new(potential, cell as usize, self.degree, t);
            let finer = judge.sum(&self.finer, &finer[k * self.finer.len()..]);
            let usual = judge.sum(&self.rule, &values[k * self.rule.len()..]);
            (usual.moment - finer.moment).norm() > judge.tolerance(finer.size)
        };
        Ok(cells.iter().enumerate().map(is_rough).collect())
    }

    /// The same for one cell.
    pub fn is_rough(&self, potential: &Potential, cell: usize, values: &[Complex64], t: f64) -> Result<bool> {
        Ok(self.are_rough(potential, &[cell as u32], values, t)?[0])
    }

    /// Whether it is too coarse for the change in V′ from the `reference` time to any of the `times`.
    pub fn is_change_rough(&self, potential: &Potential, cell: usize, reference: f64, times: &[f64]) -> Result<bool> {
        let error_at = |t| self.error(potential, cell, &potential.scaled(cell, &self.rule.points, t)?, t);
        let (before, tolerance) = error_at(reference)?;
        for &t in times {
            if (error_at(t)?.0 - before).norm() > tolerance {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether it is far too coarse on any of some cells that have one piece, given with V′ without absorbers.
    pub fn is_any_very_rough(&self, potential: &Potential, samples: &[(u32, &[Complex64])], t: f64) -> Result<bool> {
        /// A V that is only just resolved must not count, or it would at every few steps.
        const MARGIN: f64 = 1e3;
        let cells: Vec<u32> = samples.iter().map(|&(cell, _)| cell).collect();
        let finer = potential.without_absorbers(&cells, &self.finer.points, &[t])?.remove(0);
        Ok(samples.iter().zip(finer.chunks_exact(self.finer.len())).any(|(&(cell, usual), finer)| {
            let judge = Judge::new(potential, cell as usize, self.degree, t);
            let finer = judge.sum(&self.finer, finer);
            (judge.sum(&self.rule, usual).moment - finer.moment).norm() > MARGIN * judge.tolerance(finer.size)
        }))
    }

    /// The difference between the two rules, and how large it may be.
    fn error(&self, potential: &Potential, cell: usize, values: &[Complex64], t: f64) -> Result<(Complex64, f64)> {
        let judge = Judge::new(potential, cell, self.degree, t);
        let finer = judge.integrate(&self.finer)?;
        Ok((judge.sum(&self.rule, values).moment - finer.moment, judge.tolerance(finer.size)))
    }
}

pub(crate) struct AdaptiveRule {
    pub rule: Rule,
    /// A point, from the cell's anchor, at which V is too singular to integrate. The rule is then the usual one:
    /// where ψ vanishes at such a point, Vψ is smooth, and any Gauss rule is consistent.
    pub divergence: Option<Point>,
    /// Whether it is within a thousand times its tolerance.
    pub has_converged: bool,
}

/// A rule of `degree` on boxes that are halved towards the places where V is rough at time `t`.
///
/// Towards a point, or a plane along the axes of the cell, it converges geometrically. Along another
/// curve or surface it stops early, as no number of boxes would reach the tolerance there.
pub(crate) fn adaptive_rule(potential: &Potential, cell: usize, degree: usize, t: f64) -> Result<AdaptiveRule> {
    refine(&Judge::new(potential, cell, degree, t), 0)
}

/// The same for the function that `sample` gives, or `None` if the usual rule serves.
/// With `searches`, the cell is first sampled several times as closely. `scale` is the function's size on the whole mesh.
pub(crate) fn adaptive_rule_for(
    mesh: &Geometry,
    cell: usize,
    degree: usize,
    searches: bool,
    scale: f64,
    sample: &Sampler<'_>,
) -> Result<Option<AdaptiveRule>> {
    let least_size = 1e-3 * scale * mesh.cells[cell].measure;
    let judge = Judge { mesh, cell, degree, relative: 1e-8, least_size, rounding: 0.0, sample: Box::new(sample) };
    let halvings = if searches { [3, 1].get(mesh.dim - 1).copied().unwrap_or(0) } else { 0 };
    let usual = judge.integrate(&mesh.cell_rule(cell, degree))?;
    let finer = judge.integrate(&mesh.cell_rule(cell, ((degree + 4) << halvings) | 2))?;
    if (usual.moment - finer.moment).norm() <= judge.tolerance(finer.size) {
        return Ok(None);
    }
    refine(&judge, halvings).map(Some)
}

/// It starts with each part halved so many times along each axis.
fn refine(judge: &Judge<'_>, halvings: usize) -> Result<AdaptiveRule> {
    let Judge { mesh, cell, degree, .. } = *judge;
    let parts = mesh.parts(cell);
    let whole = [Point::ZERO, Point::from_fn(|_| 1.0)];
    let mut boxes = vec![whole];
    for axis in (0..halvings).flat_map(|_| 0..mesh.dim) {
        boxes = boxes.into_iter().flat_map(|corners| halves(corners, axis)).collect();
    }
    let leaves = parts.iter().flat_map(|part| boxes.iter().map(move |&corners| judge.leaf(part, corners)));
    let mut leaves = leaves.collect::<Result<Vec<_>>>()?;
    let tolerance = judge.tolerance(leaves.iter().map(|leaf| leaf.size).sum());
    let total_error = |leaves: &[Leaf<'_>]| leaves.iter().map(|leaf| leaf.error).sum::<f64>();
    let first_error = total_error(&leaves);
    let most = MAX_LEAVES.min(MAX_POINTS / parts[0].rule(whole, degree).len());
    let thinnest = THINNEST * (mesh.anchor(cell).norm() / mesh.cells[cell].diameter).max(1.0);
    let mut divergence = None;
    while leaves.len() < most {
        let error = total_error(&leaves);
        let worst = (0..leaves.len()).max_by(|&a, &b| leaves[a].error.total_cmp(&leaves[b].error)).unwrap_or(0);
        let Leaf { part, corners, axis, .. } = leaves[worst];
        let is_spread = leaves.len() >= parts.len() + 8 * mesh.dim && leaves[worst].error < error / 12.0;
        if error <= tolerance || is_spread {
            break;
        }
        let width = corners[1][axis] - corners[0][axis];
        let [low, high] = halves(corners, axis).map(|half| judge.leaf(part, half));
        let hits_singularity = [&low, &high].iter().any(|half| matches!(half, Err(Error::NotFinite { .. })));
        if width < thinnest || (hits_singularity && width < 1e-6) {
            if error > 1e-3 * first_error {
                divergence = Some(part.rule(corners, 0).points[0]);
            }
            break;
        }
        leaves[worst] = low?;
        leaves.push(high?);
    }
    if divergence.is_none() && total_error(&leaves) > 100.0 * first_error {
        let worst = leaves.iter().max_by(|a, b| a.error.total_cmp(&b.error));
        divergence = worst.filter(|leaf| leaf.is_tiny(mesh.dim)).map(|leaf| leaf.part.rule(leaf.corners, 0).points[0]);
    }
    if divergence.is_some() {
        return Ok(AdaptiveRule { rule: mesh.cell_rule(cell, degree), divergence, has_converged: false });
    }
    let mut rule = Rule::default();
    for more in leaves.iter().map(|leaf| leaf.part.rule(leaf.corners, degree)) {
        rule.points.extend(more.points);
        rule.weights.extend(more.weights);
    }
    Ok(AdaptiveRule { rule, divergence, has_converged: total_error(&leaves) <= 1e3 * tolerance })
}

/// A box in the coordinates of a part of the cell.
#[derive(Clone, Copy)]
struct Leaf<'a> {
    part: &'a Part,
    corners: [Point; 2],
    /// The axis along which halving changes the integral most, and by how much.
    axis: usize,
    error: f64,
    /// The integral of the function's size.
    size: f64,
}

impl Leaf<'_> {
    fn is_tiny(&self, dim: usize) -> bool {
        (0..dim).any(|l| self.corners[1][l] - self.corners[0][l] < 1e-4)
    }
}

fn halves([low, high]: [Point; 2], axis: usize) -> [[Point; 2]; 2] {
    let cut = |mut corner: Point| {
        corner[axis] = 0.5 * (low[axis] + high[axis]);
        corner
    };
    [[low, cut(high)], [cut(low), high]]
}

/// A function at points given from a cell's anchor.
type Sampler<'a> = dyn Fn(&[Point]) -> Result<Vec<Complex64>> + 'a;

/// Measures how well rules integrate a function on one cell.
struct Judge<'a> {
    mesh: &'a Geometry,
    cell: usize,
    degree: usize,
    sample: Box<Sampler<'a>>,
    /// The error that is accepted, over the integral of the function's size or over `least_size`, whichever is more.
    relative: f64,
    least_size: f64,
    /// It is accepted on top of that.
    rounding: f64,
}

struct Integrals {
    /// Of the function times the weight.
    moment: Complex64,
    /// Of its size.
    size: f64,
}

impl<'a> Judge<'a> {
    /// Of V′. The error that is accepted falls with the degree, as that of the space does.
    fn new(potential: &'a Potential, cell: usize, degree: usize, t: f64) -> Self {
        let problem = &potential.problem;
        let record = &problem.mesh.cells[cell];
        // Far below the kinetic energy of the cell, and too small to turn the phase within the run.
        let harmless = 0.01 / problem.duration().max(record.diameter.powi(2));
        Self {
            mesh: &problem.mesh,
            cell,
            degree,
            sample: Box::new(move |points| potential.scaled(cell, points, t)),
            relative: 0.1f64.powi(degree as i32 / 2 + 1).max(1e-12),
            least_size: harmless * record.measure,
            rounding: 1e-14 * potential.rounding_scale() * record.measure,
        }
    }

    /// The error that is accepted where the integral of the function's size is `size`.
    fn tolerance(&self, size: f64) -> f64 {
        self.relative * size.max(self.least_size) + self.rounding
    }

    fn sum(&self, rule: &Rule, values: &[Complex64]) -> Integrals {
        // Of a linear weight in general position, so that no symmetry of the function hides an error.
        let slope = Point::from_fn(|l| 0.61 / (1.37 + l as f64) / self.mesh.cells[self.cell].diameter);
        let mut sums = Integrals { moment: Complex64::ZERO, size: 0.0 };
        for ((&x, w), v) in rule.points.iter().zip(&rule.weights).zip(values) {
            sums.moment += w * (1.0 + slope.dot(x)) * v;
            sums.size += w.abs() * v.l1_norm();
        }
        sums
    }

    fn integrate(&self, rule: &Rule) -> Result<Integrals> {
        Ok(self.sum(rule, &(self.sample)(&rule.points)?))
    }

    fn leaf<'p>(&self, part: &'p Part, corners: [Point; 2]) -> Result<Leaf<'p>> {
        let whole = self.integrate(&part.rule(corners, self.degree))?;
        let mut leaf = Leaf { part, corners, axis: 0, error: 0.0, size: whole.size };
        for axis in 0..self.mesh.dim {
            let [low, high] = halves(corners, axis).map(|half| self.integrate(&part.rule(half, self.degree)));
            let error = (low?.moment + high?.moment - whole.moment).norm();
            if error > leaf.error {
                leaf.axis = axis;
                leaf.error = error;
            }
        }
        Ok(leaf)
    }
}
