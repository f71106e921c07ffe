//! Cells in which V is so high that they act as walls.
//!
//! Behind a step of height V, ψ falls as exp(−κx) with κ = √(2V). Where no polynomial of the space holds that
//! tail, the cell is left out, and its neighbours get the condition that the tail obeys: ψ + ε ∂ₙψ = 0, with ε = 1/κ.

use num_complex::Complex64;

use super::builder::SpaceBuilder;
use super::survey::Survey;
use crate::error::{Error, Result};
use crate::mesh::{Geometry, Side};
use crate::point::Point;
use crate::problem::Potential;
use crate::quadrature::Rule;

/// With n polynomials across a cell of width w, the wall is more accurate than they are beyond κw = `STEEP` n².
const STEEP: f64 = 0.25;
/// A wall has at least this κw, so that it would let less than 10⁻⁶ of the probability through.
const OPAQUE: f64 = 8.0;
/// A plateau that holds more than this part of the probability is no wall, if the steps can follow its phase.
const OCCUPIED: f64 = 1e-3;

/// The cells of the whole mesh that are walls on a slab, in increasing order. `masses` gives ∫ |ψ|² on every cell,
/// and `has_data` says whether boundary data can feed a facet.
pub(crate) fn find_walls(
    builder: &SpaceBuilder,
    survey: &Survey,
    slab: usize,
    masses: impl FnOnce() -> Result<Vec<f64>>,
    has_data: impl Fn(usize) -> bool,
) -> Result<Vec<u32>> {
    let problem = &builder.potential.problem;
    let step = problem.duration() / problem.time.steps() as f64;
    // A short step follows a strong pulse, which is over before any tail could form.
    let shortness = if builder.potential.is_steady() { 1.0 } else { (step / builder.step(slab)).max(1.0) };
    walls_among(builder, survey, step, |heights, plateaus| {
        let is_followed = |&cell: &u32| heights.level(cell as usize) <= shortness * heights.fastest(cell as usize);
        let can_follow = |plateau: &[u32]| plateau.iter().any(is_followed);
        if plateaus.iter().any(|plateau| can_follow(plateau)) {
            let masses = masses()?;
            let limit = OCCUPIED * masses.iter().sum::<f64>();
            let is_occupied = |plateau: &[u32]| plateau.iter().map(|&cell| masses[cell as usize]).sum::<f64>() > limit;
            let is_fed = |&cell: &u32| problem.mesh.cell_sides[cell as usize].iter().any(|side| has_data(side.facet()));
            plateaus.retain(|plateau| !(can_follow(plateau) && (is_occupied(plateau) || plateau.iter().any(is_fed))));
        }
        Ok(())
    })
}

/// The same for eigenstates, where no step limits the energies.
pub(crate) fn stationary_walls(builder: &SpaceBuilder, survey: &Survey) -> Result<Vec<u32>> {
    walls_among(builder, survey, 0.0, |_, _| Ok(()))
}

/// `step` is the mean length of a slab. `reopen` takes out the plateaus that must stay open.
fn walls_among(
    builder: &SpaceBuilder,
    survey: &Survey,
    step: f64,
    reopen: impl FnOnce(&Heights<'_>, &mut Vec<Vec<u32>>) -> Result<()>,
) -> Result<Vec<u32>> {
    let mesh = &*builder.potential.problem.mesh;
    let team = &builder.partition.team;
    let may_be_wall = |(cell, [level, _]): (u32, [f64; 2])| {
        (2.0 * level).sqrt() * mesh.cells[cell as usize].diameter >= steep(builder, cell as usize)
    };
    if !team.any(survey.ranges().any(may_be_wall)) {
        return Ok(Vec::new());
    }
    let mut ranges = vec![[0.0; 2]; mesh.cells.len()];
    for (cell, range) in survey.ranges().filter(|&(cell, _)| builder.partition.owns(cell)) {
        ranges[cell as usize] = range;
    }
    team.sum_all(&mut ranges);
    let heights = Heights { mesh, ranges, builder, step };
    let mut plateaus = heights.plateaus();
    reopen(&heights, &mut plateaus)?;
    let mut walls = plateaus.concat();
    walls.extend((0..mesh.cells.len()).filter(|&cell| heights.level(cell).is_infinite()).map(|cell| cell as u32));
    walls.sort_unstable();
    if walls.len() == mesh.cells.len() {
        return Err(Error::BadSetting("the potential is a wall on the whole mesh; leave some cells open".into()));
    }
    Ok(walls)
}

/// V′ on all cells, and what the space resolves.
struct Heights<'a> {
    mesh: &'a Geometry,
    /// The least and the greatest on each cell.
    ranges: Vec<[f64; 2]>,
    builder: &'a SpaceBuilder,
    /// The mean length of a slab.
    step: f64,
}

/// Across a cell.
fn polynomials(builder: &SpaceBuilder, cell: usize) -> f64 {
    (builder.size(cell).degrees[0] + 1) as f64
}

/// The κw beyond which they cannot hold a tail.
fn steep(builder: &SpaceBuilder, cell: usize) -> f64 {
    (STEEP * polynomials(builder, cell).powi(2)).max(OPAQUE)
}

/// A way by which a wave enters a high cell.
#[derive(Clone, Copy)]
struct Entry {
    /// Of that cell.
    side: Side,
    /// V′ before the step that the wave has come over, and the cell there with its width.
    foot: f64,
    cell_before: usize,
    width_before: f64,
}

#[derive(Clone, Copy, PartialEq)]
enum Verdict {
    Unreached,
    Open,
    /// A wall, which goes on into the cells behind it that are at least so high.
    Wall(f64),
}

impl Heights<'_> {
    fn level(&self, cell: usize) -> f64 {
        self.ranges[cell][0]
    }

    /// The highest frequency that a cell's sub-steps can follow.
    fn fastest(&self, cell: usize) -> f64 {
        let size = self.builder.size(cell);
        2.0 * ((size.degrees[1] + 1) * size.substeps) as f64 / self.step
    }

    fn across(&self, side: Side) -> Side {
        Side::new(side.facet(), !side.is_outer())
    }

    /// The connected sets of walls of finite V.
    fn plateaus(&self) -> Vec<Vec<u32>> {
        let mut verdicts = self.follow_steps();
        let mut plateaus = Vec::new();
        for first in 0..verdicts.len() {
            let Verdict::Wall(least) = verdicts[first] else { continue };
            // A cell that a plateau has taken counts as open, so that none takes it again.
            verdicts[first] = Verdict::Open;
            let mut plateau = vec![first as u32];
            let mut done = 0;
            while let Some(&cell) = plateau.get(done) {
                for &side in &self.mesh.cell_sides[cell as usize] {
                    let next = self.mesh.cell_of(self.across(side));
                    let is_behind =
                        verdicts[next] == Verdict::Unreached && (least..f64::INFINITY).contains(&self.level(next));
                    if is_behind || matches!(verdicts[next], Verdict::Wall(_)) {
                        verdicts[next] = Verdict::Open;
                        plateau.push(next as u32);
                    }
                }
                done += 1;
            }
            plateaus.push(plateau);
        }
        plateaus
    }

    /// Follows the waves over every step in V, layer by layer, through the cells that resolve their tails.
    fn follow_steps(&self) -> Vec<Verdict> {
        let mesh = self.mesh;
        let mut verdicts = vec![Verdict::Unreached; mesh.cells.len()];
        let sides = (0..mesh.facets.len()).flat_map(|facet| [false, true].map(|outer| Side::new(facet, outer)));
        let mut entries: Vec<Entry> = sides.filter_map(|side| self.step_into(side)).collect();
        while !entries.is_empty() {
            entries.sort_by_key(|entry| mesh.cell_of(entry.side));
            let mut onward = Vec::new();
            for ways in entries.chunk_by(|a, b| mesh.cell_of(a.side) == mesh.cell_of(b.side)) {
                let cell = mesh.cell_of(ways[0].side);
                verdicts[cell] = self.verdict(ways);
                if verdicts[cell] == Verdict::Open {
                    let lowest = *ways.iter().min_by(|a, b| a.foot.total_cmp(&b.foot)).unwrap_or(&ways[0]);
                    let as_high = 0.5 * (lowest.foot + self.level(cell))..f64::INFINITY;
                    let next = mesh.cell_sides[cell].iter().map(|&side| Entry { side: self.across(side), ..lowest });
                    onward.extend(next.filter(|entry| as_high.contains(&self.level(mesh.cell_of(entry.side)))));
                }
            }
            onward.retain(|entry| verdicts[mesh.cell_of(entry.side)] == Verdict::Unreached);
            entries = onward;
        }
        verdicts
    }

    /// The entry through a side, if V rises there by more than it varies in the cell before. A smooth V has none.
    fn step_into(&self, side: Side) -> Option<Entry> {
        let level = self.level(self.mesh.cell_of(side));
        let cell_before = self.mesh.cell_of(self.across(side));
        let [low, high] = self.ranges[cell_before];
        // The step counts from V̄ at least: the surroundings of a deep well are no wall.
        let foot = high.max(0.0);
        let is_step = level.is_finite() && level > foot && level - foot > foot - low.max(0.0);
        is_step.then(|| Entry { side, foot, cell_before, width_before: self.mesh.width_across(self.across(side)) })
    }

    /// On a cell with these `ways` into it.
    fn verdict(&self, ways: &[Entry]) -> Verdict {
        let cell = self.mesh.cell_of(ways[0].side);
        let level = self.level(cell);
        let kappa = |entry: &Entry| (2.0 * (level - entry.foot)).sqrt();
        let depth = |entry: &Entry| kappa(entry) * self.mesh.width_across(entry.side);
        // No wave that the cell before the step, or the time step, resolves comes near the step's energy.
        let is_out_of_reach = |entry: &Entry| {
            kappa(entry) * entry.width_before >= 2.0 * polynomials(self.builder, entry.cell_before)
                || level >= 2.0 * self.fastest(entry.cell_before)
        };
        match ways.iter().find(|entry| depth(entry) >= steep(self.builder, cell) && is_out_of_reach(entry)) {
            Some(entry) if ways.iter().all(|entry| depth(entry) >= OPAQUE) => Verdict::Wall(0.5 * (entry.foot + level)),
            _ => Verdict::Open,
        }
    }
}

/// ∫ |ψ₀|² on every cell of the mesh.
pub(crate) fn initial_masses(builder: &SpaceBuilder) -> Result<Vec<f64>> {
    builder.potential.problem.initial_masses(&|cell| builder.potential_rule(cell))
}

/// ε = −ψ/∂ₙψ of the tail in a wall's `cell`, at each point of the `rule` on one of its facets. It is complex if V is.
///
/// It follows ψ″ = 2Vψ from well inside the cell out to the facet, through ever thinner layers of constant V.
/// So a V that only rises steeply behind the facet gets its right ε too.
pub(crate) fn decay_lengths(potential: &Potential, cell: usize, rule: &Rule, t: f64) -> Result<Vec<Complex64>> {
    const LAYERS: i32 = 72;
    const RATIO: f64 = 0.8;
    let starts = potential.problem.mesh.points_behind(cell, rule);
    let inner_edges: Vec<f64> = (0..LAYERS).map(|layer| RATIO.powi(layer)).collect();
    let path = |(&x, &start): (&Point, &Point)| {
        inner_edges.iter().map(move |edge| x + (start - x) * (0.5 * (1.0 + RATIO) * edge))
    };
    let points: Vec<Point> = rule.points.iter().zip(&starts).flat_map(path).collect();
    let values = potential.without_absorbers(&[cell as u32], &points, &[t])?.remove(0);
    let mut lengths = Vec::new();
    for (q, values) in values.chunks(inner_edges.len()).enumerate() {
        let depth = (rule.points[q] - starts[q]).dot(rule.normals[q]).abs();
        let mut length = Complex64::ZERO;
        for (layer, (edge, v)) in inner_edges.iter().zip(values).enumerate() {
            let kappa = (2.0 * Complex64::new(v.re.max(0.0), v.im)).sqrt();
            let thickness = (1.0 - RATIO) * edge * depth;
            length = if v.re.is_infinite() {
                Complex64::ZERO
            } else if kappa == Complex64::ZERO {
                length + thickness
            } else if layer == 0 || kappa.re * thickness > 20.0 {
                kappa.finv()
            } else {
                let tanh = (kappa * thickness).tanh();
                (length + tanh * kappa.finv()) / (1.0 + length * kappa * tanh)
            };
        }
        lengths.push(length);
    }
    Ok(lengths)
}
