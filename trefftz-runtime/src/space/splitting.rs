//! Splits V into the part V₀ that the matrix holds and a rest W, and says what that makes of each cell.

use std::collections::HashSet;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use num_complex::Complex64;

use super::adaptive::RoughnessTest;
use super::builder::{SpaceBuilder, When};
use super::element::Role;
use super::projection::Tests;
use crate::error::Result;
use crate::mesh::Side;
use crate::parallel::ParallelMap;
use crate::point::Point;
use crate::problem::Coefficients;

/// The largest |Im V′|Δt for which adjoint test functions are used. Steps were contractions up to it in all trials.
const MILD_ABSORPTION: f64 = 2.0;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Splitting {
    /// V₀ is V at this time.
    pub time: f64,
    /// Unless V₀ is all of V(x, t) during this one slab.
    pub slab: Option<usize>,
    /// Whether W may appear wherever V depends on time.
    pub driven: bool,
    /// On a large grid, V₀ = 0 where |V′|Δt is at most this, so that the cells share their blocks.
    pub weak: f64,
    /// The test functions to use if the absorption is mild.
    pub tests: Tests,
    /// The cells of the whole mesh that are walls, in increasing order.
    pub walls: Arc<[u32]>,
}

/// V₀ on one cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum CellPotential {
    /// Zero, whatever V is.
    Zero,
    /// The fingerprint of its samples, and of those of the kinetic term.
    Smooth(u64),
    /// It needs a rule of its own on this cell.
    Rough(u32),
}

/// What a [`Splitting`] makes of the cells that this rank holds. Lists run over the whole mesh.
pub(crate) struct SubspaceLayout {
    pub roles: Vec<Role>,
    pub potentials: Vec<CellPotential>,
    /// V₀ is sampled then.
    pub when: When,
    pub is_real: bool,
    /// Whether there may be a W, or the iteration must mend the rounding errors of the matrix.
    pub iterates: bool,
    pub tests: Tests,
    /// Whether the matrix is symmetric if the space is time-symmetric.
    pub symmetric: bool,
}

/// What the samples of V₀ on a cell show.
struct Finding {
    cell: u32,
    potential: CellPotential,
    /// The largest |V′|.
    size: f64,
    /// The least and the greatest Im V′.
    imaginary: [f64; 2],
    varies: bool,
    /// Whether the kinetic term is −½Δ.
    is_laplacian: bool,
}

impl SubspaceLayout {
    /// With an explicit element on each of so many cells.
    pub fn without_potential(cells: usize) -> Self {
        Self {
            roles: vec![Role::Explicit; cells],
            potentials: vec![CellPotential::Zero; cells],
            when: When::At(0.0),
            is_real: true,
            iterates: false,
            tests: Tests::Galerkin,
            symmetric: true,
        }
    }

    /// For a slab of length `step`.
    pub fn new(builder: &SpaceBuilder, splitting: &Splitting, step: f64) -> Result<Self> {
        let potential = &builder.potential;
        let mut layout = Self::without_potential(potential.problem.mesh.cells.len());
        layout.when = splitting.slab.map_or(When::At(splitting.time), When::During);
        let operator = &potential.problem.operator;
        layout.symmetric = operator.is_reversible();
        if builder.families.is_trefftz() {
            for cells in builder.shapes.members.iter() {
                if !operator.is_linear() || builder.is_too_long_for_kernels(cells[0] as usize, step) {
                    cells.iter().for_each(|&cell| layout.roles[cell as usize] = Role::Modal);
                }
            }
        }
        for &cell in &*splitting.walls {
            layout.roles[cell as usize] = Role::Wall;
        }
        if !builder.families.is_trefftz() {
            return Ok(layout);
        }
        layout.iterates = !operator.is_linear() || (splitting.weak > 0.0 && builder.loses_digits(step));
        if potential.is_zero() && operator.is_laplacian() {
            return Ok(layout);
        }
        let findings = layout.examine(builder, splitting.time)?;
        let team = &builder.partition.team;
        let is_weak = |found: &Finding| {
            let is_smooth = matches!(found.potential, CellPotential::Smooth(_));
            is_smooth && found.is_laplacian && found.imaginary == [0.0; 2] && found.size * step <= splitting.weak
        };
        let weak = findings.iter().filter(|found| is_weak(found) && builder.partition.owns(found.cell));
        let distinct = weak.map(|found| found.potential).collect::<HashSet<_>>().len();
        let shares_blocks = splitting.slab.is_none() && builder.is_worth_sharing(team.sum(distinct as f64));
        for found in &findings {
            let cell = found.cell as usize;
            if found.potential != CellPotential::Zero || (splitting.driven && !potential.is_steady_on(cell)) {
                layout.roles[cell] = Role::Modal;
            }
            if !(shares_blocks && is_weak(found)) {
                layout.potentials[cell] = found.potential;
            }
        }
        let loss = team.max(findings.iter().map(|found| -found.imaginary[0]).fold(0.0, f64::max));
        let varies = team.any(findings.iter().any(|found| found.varies));
        let has_gain = team.any(findings.iter().any(|found| found.imaginary[1] > 0.0));
        layout.is_real = loss == 0.0 && !has_gain;
        layout.iterates |= splitting.driven || shares_blocks;
        if layout.symmetric && !varies && !layout.is_real && !has_gain && loss * step <= MILD_ABSORPTION {
            layout.tests = splitting.tests;
        }
        layout.symmetric &= !varies && (layout.is_real || layout.tests == Tests::Adjoint);
        Ok(layout)
    }

    /// Samples V₀ on each cell that is no wall, and looks whether it is rough at time `t`.
    fn examine(&self, builder: &SpaceBuilder, t: f64) -> Result<Vec<Finding>> {
        let potential = &builder.potential;
        let negligible = potential.negligible();
        let on_cell = |cell: u32, at_reference: &[Complex64], is_rough: bool, test: &RoughnessTest, times: &[f64]| {
            let sample = |t| potential.scaled(cell as usize, &test.rule.points, t);
            let values = match times {
                [_] => at_reference.to_vec(),
                _ => times.iter().map(|&t| sample(t)).collect::<Result<Vec<_>>>()?.concat(),
            };
            let size = values.iter().map(|v| v.l1_norm()).fold(0.0, f64::max);
            let kinetic = kinetic_fingerprint(builder, cell as usize, &test.rule.points, times)?;
            let is_laplacian = kinetic.is_none();
            let potential = if is_rough {
                CellPotential::Rough(cell)
            } else if size > negligible || !is_laplacian {
                CellPotential::Smooth(fingerprint(&values) ^ kinetic.unwrap_or(0))
            } else {
                let potential = CellPotential::Zero;
                return Ok(Finding { cell, potential, size, imaginary: [0.0; 2], varies: false, is_laplacian });
            };
            let imaginary = values.iter().fold([0.0; 2], |[low, high], v| [v.im.min(low), v.im.max(high)]);
            let varies = values.chunks(at_reference.len()).any(|values| values != at_reference);
            Ok(Finding { cell, potential, size, imaginary, varies, is_laplacian })
        };
        let open = builder.partition.held.iter().copied().filter(|&cell| self.roles[cell as usize] != Role::Wall);
        let shapes = builder.shapes.among(open);
        let on_batch = |cells: &[u32]| {
            let standard = builder.standard(cells[0] as usize);
            let test = RoughnessTest::new(potential, standard, builder.potential_degree(standard));
            let times = builder.times(standard, self.when);
            let at_reference = potential.scaled_on(cells, &test.rule.points, t)?;
            let are_rough = test.are_rough(potential, cells, &at_reference, t)?;
            let values = |k: usize| &at_reference[k * test.rule.len()..][..test.rule.len()];
            (0..cells.len())
                .map(|k| on_cell(cells[k], values(k), are_rough[k], &test, &times))
                .collect::<Result<Vec<_>>>()
        };
        let found: Vec<_> = shapes.batches().into_iter().par_map(on_batch).collect();
        Ok(builder.partition.team.agree(found.into_iter().collect::<Result<Vec<_>>>())?.into_iter().flatten().collect())
    }
}

fn fingerprint(values: &[Complex64]) -> u64 {
    let mut hasher = DefaultHasher::new();
    values.iter().for_each(|v| [v.re, v.im].map(f64::to_bits).hash(&mut hasher));
    hasher.finish()
}

/// Of the kinetic term at some points of a cell and some times. `None` if it is −½Δ at all of them.
fn kinetic_fingerprint(builder: &SpaceBuilder, cell: usize, points: &[Point], times: &[f64]) -> Result<Option<u64>> {
    let problem = &builder.potential.problem;
    if problem.operator.is_laplacian() {
        return Ok(None);
    }
    let mut hasher = DefaultHasher::new();
    let mut is_plain = true;
    let mut is_uniform = true;
    for &t in if problem.operator.is_steady() { &times[..1] } else { times } {
        let samples = builder.potential.kinetic.at(cell, points, t)?;
        is_plain &= samples.iter().all(|&at| at == Coefficients::PLAIN);
        is_uniform &= samples.iter().all(|&at| at == samples[0]);
        for at in samples {
            [at.c].iter().chain(&at.a.0[..problem.mesh.dim]).for_each(|x| x.to_bits().hash(&mut hasher));
        }
    }
    // The rules on its facets follow its neighbours' orders, and are no longer all exact.
    if !is_uniform {
        for side in &problem.mesh.cell_sides[cell] {
            builder.size(problem.mesh.cell_of(Side::new(side.facet(), !side.is_outer()))).order.hash(&mut hasher);
        }
    }
    Ok((!is_plain).then(|| hasher.finish()))
}
