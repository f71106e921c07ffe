//! Cells in which V is so high that they act as walls.
//!
//! Behind a step of height V, ψ falls as exp(−κx) with κ = √(2V). Where no polynomial of the space holds that
//! tail, the cell is left out, and its neighbours get the condition that the tail obeys: ψ + ε ∂ₙψ = 0, with ε = 1/κ.

use rayon::prelude::*;

use super::builder::SpaceBuilder;
use super::survey::Survey;
use crate::error::{Error, Result};
use crate::lists::Lists;
use crate::mesh::{Geometry, Side};
use crate::point::Point;
use crate::problem::Potential;
use crate::quadrature::Rule;

/// With n polynomials across a cell of width w, the wall is more accurate than they are beyond κw = `STEEP` n².
const STEEP: f64 = 0.25;
/// A cell of a wall has at least this κw, so that it would let less than 10⁻⁶ of the probability through.
const OPAQUE: f64 = 8.0;
/// A plateau that holds more than this part of the probability is no wall, if the steps can follow its phase.
const OCCUPIED: f64 = 1e-3;

/// The cells of the whole mesh that are walls, in increasing order. `masses` gives ∫ |ψ|² on every cell.
pub(crate) fn find_walls(
    builder: &SpaceBuilder,
    survey: &Survey,
    masses: impl FnOnce() -> Result<Vec<f64>>,
) -> Result<Vec<u32>> {
    let problem = &builder.potential.problem;
    let mesh = &*problem.mesh;
    let team = &builder.partition.team;
    let steep = (STEEP * (builder.degrees[0] + 1).pow(2) as f64).max(OPAQUE);
    let may_be_wall =
        |(cell, [level, _]): (u32, [f64; 2])| (2.0 * level).sqrt() * mesh.cells[cell as usize].diameter >= steep;
    if !team.any(survey.ranges().any(may_be_wall)) {
        return Ok(Vec::new());
    }
    let mut ranges = vec![[0.0; 2]; mesh.cells.len()];
    for (cell, range) in survey.ranges().filter(|&(cell, _)| builder.partition.owns(cell)) {
        ranges[cell as usize] = range;
    }
    team.sum_all(&mut ranges);
    let (levels, highest): (Vec<f64>, Vec<f64>) = ranges.into_iter().map(|[low, high]| (low, high)).unzip();

    let graph = mesh.graph();
    let mut plateaus = plateaus(mesh, &graph, &levels, &highest, steep);
    let step = problem.rate() * (problem.time.end() - problem.time.start()) / problem.time.steps() as f64;
    let fastest = 2.0 * (builder.degrees[1] + 1) as f64 / step;
    let can_follow = |plateau: &[u32]| plateau.iter().any(|&cell| levels[cell as usize] <= fastest);
    if plateaus.iter().any(|plateau| can_follow(plateau)) {
        let masses = masses()?;
        let limit = OCCUPIED * masses.iter().sum::<f64>();
        let is_occupied = |plateau: &[u32]| plateau.iter().map(|&cell| masses[cell as usize]).sum::<f64>() > limit;
        plateaus.retain(|plateau| !(can_follow(plateau) && is_occupied(plateau)));
    }
    let mut walls = plateaus.concat();
    walls.extend((0..levels.len() as u32).filter(|&cell| levels[cell as usize].is_infinite()));
    walls.sort_unstable();
    if walls.len() == mesh.cells.len() {
        return Err(Error::BadSetting("the potential is a wall on the whole mesh; leave some cells open".into()));
    }
    Ok(walls)
}

/// The connected sets of cells of finite V that start behind a steep step, and are as high as that takes.
/// `levels` has the least V′ on each cell. A smooth V has no steps, however high it gets.
fn plateaus(mesh: &Geometry, graph: &Lists, levels: &[f64], highest: &[f64], steep: f64) -> Vec<Vec<u32>> {
    let mut is_taken = vec![false; levels.len()];
    let mut plateaus = Vec::new();
    for (facet, outer) in (0..mesh.facets.len()).flat_map(|facet| [(facet, false), (facet, true)]) {
        let side = Side::new(facet, outer);
        let seed = mesh.cell_of(side);
        // The step counts from V̄ at least: the surroundings of a deep well are no wall.
        let foot = highest[mesh.cell_of(Side::new(facet, !outer))].max(0.0);
        if is_taken[seed] || levels[seed] <= foot {
            continue;
        }
        let least = foot + 0.5 * (steep / mesh.width_across(side)).powi(2);
        let belongs = |cell: usize| {
            let level = levels[cell];
            level.is_finite() && level >= least && (2.0 * (level - foot)).sqrt() * mesh.least_width(cell) >= OPAQUE
        };
        if !belongs(seed) {
            continue;
        }
        is_taken[seed] = true;
        let mut plateau = vec![seed as u32];
        let mut done = 0;
        while done < plateau.len() {
            for &next in &graph[plateau[done] as usize] {
                if !is_taken[next as usize] && belongs(next as usize) {
                    is_taken[next as usize] = true;
                    plateau.push(next);
                }
            }
            done += 1;
        }
        plateaus.push(plateau);
    }
    plateaus
}

/// ∫ |ψ₀|² on every cell of the mesh.
pub(crate) fn initial_masses(builder: &SpaceBuilder) -> Result<Vec<f64>> {
    let problem = &builder.potential.problem;
    let on_cell = |cell| problem.initial_mass(cell, &builder.potential_rule(cell));
    (0..problem.mesh.cells.len()).into_par_iter().map(on_cell).collect::<Vec<_>>().into_iter().collect()
}

/// ε = −ψ/∂ₙψ of the tail in a wall's `cell`, at each point of the `rule` on one of its facets.
///
/// It follows ψ″ = 2Vψ from the cell's centre out to the facet, through ever thinner layers of constant V.
/// So a V that only rises steeply behind the facet gets its right ε too.
pub(crate) fn decay_lengths(potential: &Potential, cell: usize, rule: &Rule, t: f64) -> Result<Vec<f64>> {
    const LAYERS: i32 = 72;
    const RATIO: f64 = 0.8;
    let centre = potential.problem.mesh.centroid(cell);
    let inner_edges: Vec<f64> = (0..LAYERS).map(|layer| RATIO.powi(layer)).collect();
    let path = |&x: &Point| inner_edges.iter().map(move |edge| x + (centre - x) * (0.5 * (1.0 + RATIO) * edge));
    let points: Vec<Point> = rule.points.iter().flat_map(path).collect();
    let values = potential.without_absorbers(&[cell as u32], &points, &[t])?.remove(0);
    let mut lengths = Vec::new();
    for ((&x, &normal), values) in rule.points.iter().zip(&rule.normals).zip(values.chunks(inner_edges.len())) {
        let depth = (x - centre).dot(normal).abs();
        let mut length = 0.0;
        for (edge, v) in inner_edges.iter().zip(values) {
            let kappa = (2.0 * v.re.max(0.0)).sqrt();
            let thickness = (1.0 - RATIO) * edge * depth;
            length = if kappa == 0.0 {
                length + thickness
            } else if kappa * thickness > 20.0 || (length == 0.0 && *edge == 1.0) {
                kappa.recip()
            } else {
                let tanh = (kappa * thickness).tanh();
                (length + tanh / kappa) / (1.0 + length * kappa * tanh)
            };
        }
        lengths.push(length);
    }
    Ok(lengths)
}
