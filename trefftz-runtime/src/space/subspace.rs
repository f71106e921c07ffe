//! The functions that the unknowns of a slab's linear system stand for.
//!
//! Each sub-step of a cell has as many functions as its family. They are those of the element itself if that is
//! explicit, and those of a [`Projection`] if it is modal. The unknowns are a [`Combination`] of them. In a wall they are held at zero.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::Arc;

use faer::Mat;
use num_complex::Complex64;

use super::adaptive::adaptive_rule;
use super::builder::SpaceBuilder;
use super::cellwise::for_each_cell;
use super::combination::Combination;
use super::element::Role;
use super::kinetic_matrix::{KineticMatrix, ModeGradients};
use super::modes::weighted_products;
use super::projection::{Projection, Tests};
use super::slab_space::SlabSpace;
use super::split_matrix::{Operation, SplitMatrix};
use super::splitting::{CellPotential, SubspaceLayout};
use super::tiny_cells::combinations;
use crate::error::Result;
use crate::lists::Classes;
use crate::parallel::ParallelMap;
use crate::quadrature::Rule;

pub(crate) struct Subspace {
    pub layout: SubspaceLayout,
    /// The cells that this rank holds, grouped by their functions; and the same for those that it owns.
    pub classes: Classes,
    pub owned: Classes,
    /// Where each cell's unknowns start, and their total at the end. Cells that are not held have none.
    pub offsets: Vec<usize>,
    pub symmetric: bool,
    /// For each class.
    combinations: Vec<Combination>,
    /// For each class of modal cells: one for each sub-step, or one for all. There are none before [`Self::project`].
    projections: Vec<Vec<Projection>>,
    /// For the cells on which V is rough, if there may be a W.
    pub rough_rules: BTreeMap<u32, Arc<Rule>>,
}

/// What the projections on one shape of cell share.
struct Shape {
    rule: Rule,
    /// The modes at its points.
    modes: Mat<f64>,
    kinetic: ShapeKinetic,
}

enum ShapeKinetic {
    HalfLaplacian(SplitMatrix),
    /// Each cell makes its own matrix from these.
    Varying(ModeGradients),
}

impl Subspace {
    /// It needs no elements in `space`.
    pub fn new(space: &SlabSpace, layout: SubspaceLayout) -> Self {
        let partition = &space.partition;
        let key = |&cell: &u32| (cell, (space.class(cell as usize), layout.potentials[cell as usize]));
        let classes = Classes::new(partition.held.iter().map(key));
        Self {
            owned: classes.among(partition.owned.iter().copied()),
            combinations: combinations(space, &classes),
            classes,
            offsets: partition.offsets(|cell| space.size_of(cell as usize).unknowns()),
            symmetric: space.time_symmetric && layout.symmetric,
            projections: Vec::new(),
            rough_rules: BTreeMap::new(),
            layout,
        }
    }

    /// Makes the projections. `t` is the time at which a rough V decides on its rule.
    pub fn project(&mut self, builder: &SpaceBuilder, space: &SlabSpace, t: f64) -> Result<()> {
        let modal = (0..self.classes.len()).filter(|&class| space.role(self.classes.first(class)) == Role::Modal);
        let by_shape = Classes::new(modal.map(|class| (class as u32, space.class(self.classes.first(class)))));
        let on_shape = |group: usize| {
            let cell = self.classes.first(by_shape.first(group));
            let modal = space.modal(cell);
            let rule = builder.potential_rule(cell);
            let modes = modal.modes.values(&rule.points);
            let kinetic = if builder.potential.problem.operator.is_laplacian() {
                ShapeKinetic::HalfLaplacian(SplitMatrix::real(0.5 * modal.modes.laplacian(&rule, &modes)))
            } else {
                ShapeKinetic::Varying(ModeGradients::new(&modal.modes, &rule.points))
            };
            let shape = Shape { rule, modes, kinetic };
            let on_class = |&class: &u32| {
                (class, self.projections_on(builder, space, &shape, self.classes.first(class as usize), t))
            };
            by_shape.members[group].iter().par_map(on_class).collect::<Vec<_>>()
        };
        let made: Vec<_> = (0..by_shape.len()).par_map(on_shape).flatten().collect();
        let made = made.into_iter().map(|(class, result)| Ok((class, result?))).collect::<Result<Vec<_>>>();
        self.projections.resize_with(self.classes.len(), Vec::new);
        for (class, (projections, rule)) in space.partition.team.agree(made)? {
            self.projections[class as usize] = projections;
            if let Some(rule) = rule
                && self.layout.iterates
            {
                self.rough_rules.insert(self.classes.first(class as usize) as u32, Arc::new(rule));
            }
        }
        Ok(())
    }

    /// With the cell's own rule, if it needs one.
    fn projections_on(
        &self,
        builder: &SpaceBuilder,
        space: &SlabSpace,
        shape: &Shape,
        cell: usize,
        t: f64,
    ) -> Result<(Vec<Projection>, Option<Rule>)> {
        let potential = &builder.potential;
        let mut times = builder.times(cell, self.layout.when);
        let kinetic = match &shape.kinetic {
            ShapeKinetic::HalfLaplacian(matrix) => Cow::Borrowed(std::slice::from_ref(matrix)),
            ShapeKinetic::Varying(gradients) => {
                let matrix = KineticMatrix::new(&potential.kinetic, space, cell, &shape.rule, gradients);
                let times = if potential.problem.operator.is_steady() { &times[..1] } else { &times };
                Cow::Owned(times.iter().map(|&t| matrix.at(t)).collect::<Result<Vec<_>>>()?)
            }
        };
        if potential.is_steady_on(cell) {
            times.truncate(1);
        }
        let modal = space.modal(cell);
        let usual = |&t: &f64| potential.scaled(cell, &shape.rule.points, t).map(|values| space.felt(cell, values));
        let mut own_rule = None;
        let mut matrices = Vec::new();
        match self.layout.potentials[cell] {
            CellPotential::Zero => {
                matrices.push(SplitMatrix::real(Mat::zeros(modal.modes.count(), modal.modes.count())))
            }
            CellPotential::Smooth(_) => {
                let mut by_time = times.iter().map(usual).collect::<Result<Vec<_>>>()?;
                if by_time.iter().all(|values| *values == by_time[0]) {
                    by_time.truncate(1);
                }
                matrices
                    .extend(by_time.iter().map(|values| weighted_products(&shape.modes, &shape.rule.weights, values)));
            }
            CellPotential::Rough(_) => {
                let rule = adaptive_rule(potential, cell, builder.potential_degree(cell), t)?.rule;
                for t in times {
                    let values = space.felt_on(cell, &rule, potential.scaled(cell, &rule.points, t)?);
                    matrices.push(modal.modes.weighted_products(&rule, &values));
                }
                own_rule = Some(rule);
            }
        }
        // Either list has one matrix for all times, or one for each.
        let count = matrices.len().max(kinetic.len());
        let per_substep = count.div_ceil(space.substeps(cell));
        let mut spatial =
            (0..count).map(|k| kinetic[k % kinetic.len()].minus(&matrices[k % matrices.len()])).peekable();
        let mut projections = Vec::new();
        while spatial.peek().is_some() {
            let of_substep = spatial.by_ref().take(per_substep).collect();
            projections.push(Projection::new(modal, of_substep, self.layout.tests, self.layout.iterates));
        }
        Ok((projections, own_rule))
    }

    /// Frees what only the assembly needs.
    pub fn drop_volume_terms(&mut self) {
        for projection in self.projections.iter_mut().flatten() {
            projection.volume = SplitMatrix::real(Mat::new());
        }
    }

    pub fn class(&self, cell: usize) -> u32 {
        self.classes.of[cell]
    }

    /// On one of a cell's sub-steps, if the cell is modal.
    pub fn projection(&self, cell: usize, substep: usize) -> Option<&Projection> {
        let all = self.projections.get(self.class(cell) as usize)?;
        all.get(substep).or(all.first())
    }

    /// Whether all sub-steps of a cell have the same functions.
    pub fn has_equal_substeps(&self, cell: usize) -> bool {
        self.projections.get(self.class(cell) as usize).is_none_or(|all| all.len() <= 1)
    }

    pub fn combination(&self, cell: usize) -> Combination {
        self.combinations[self.class(cell) as usize]
    }

    /// Whether the unknowns on this rank are just the coefficients.
    fn is_whole(&self, space: &SlabSpace) -> bool {
        space.roles.iter().all(|&role| role == Role::Explicit)
            && self.combinations.iter().all(|&combination| combination == Combination::IDENTITY)
    }

    /// The load on the unknowns, from that on the coefficients.
    pub fn restrict<'a>(&self, space: &SlabSpace, load: &'a [Complex64]) -> Cow<'a, [Complex64]> {
        if self.is_whole(space) {
            return load.into();
        }
        let operation = if self.layout.tests == Tests::Galerkin { Operation::Adjoint } else { Operation::Transpose };
        let mut restricted = zeros(self.offsets[self.offsets.len() - 1]);
        for_each_cell(&space.partition.owned, &self.offsets, &mut restricted, |cell, out, scratch| {
            let functions = space.size_of(cell).functions;
            for (k, load) in by_substep(space, cell, load).enumerate() {
                let out = &mut out[k * functions..][..functions];
                match self.projection(cell, k) {
                    Some(projection) => projection.basis.add_product(out, operation, load.iter().copied(), scratch),
                    None => out.copy_from_slice(load),
                }
            }
            self.combination(cell).restrict(out);
        });
        restricted.into()
    }

    /// The coefficients of the function that has these unknowns, ghosts included.
    pub fn expand(&self, space: &SlabSpace, unknowns: Arc<Vec<Complex64>>) -> Arc<Vec<Complex64>> {
        if self.is_whole(space) {
            return unknowns;
        }
        let mut coefficients = zeros(space.size());
        self.add_expansion(space, &space.partition.held, &unknowns, &mut coefficients);
        coefficients.into()
    }

    /// Adds those coefficients to `sum` on some sorted `cells`.
    pub fn add_expansion(&self, space: &SlabSpace, cells: &[u32], unknowns: &[Complex64], sum: &mut [Complex64]) {
        for_each_cell(cells, &space.offsets, sum, |cell, sum, scratch| {
            let mut factors = std::mem::take(&mut scratch.vector);
            factors.clear();
            factors.extend_from_slice(&unknowns[self.offsets[cell]..self.offsets[cell + 1]]);
            self.combination(cell).expand(&mut factors);
            let of_substeps = factors.chunks_exact(space.size_of(cell).functions);
            for (k, (sum, factors)) in by_substep_mut(space, cell, sum).zip(of_substeps).enumerate() {
                let factors = factors.iter().copied();
                match self.projection(cell, k) {
                    Some(projection) => projection.basis.add_product(sum, Operation::Plain, factors, scratch),
                    None => sum.iter_mut().zip(factors).for_each(|(sum, c)| *sum += c),
                }
            }
            scratch.vector = factors;
        });
    }

    /// ∫ (f − S₀ψ) s̄ for each function s of the owned modal cells, from the coefficients of f. It is zero on the others.
    pub fn volume_residual(&self, space: &SlabSpace, psi: &[Complex64], f: &[Complex64]) -> Vec<Complex64> {
        let mut residual = zeros(psi.len());
        for_each_cell(&space.partition.owned, &space.offsets, &mut residual, |cell, residual, scratch| {
            let Some(modal) = space.element(cell).modal() else { return };
            for (k, (image, psi)) in by_substep_mut(space, cell, residual).zip(by_substep(space, cell, psi)).enumerate()
            {
                if let Some(projection) = self.projection(cell, k) {
                    projection.add_operator(modal, psi, true, image, scratch);
                }
            }
            residual.iter_mut().zip(&f[space.range(cell)]).for_each(|(image, f)| *image = modal.step * (f - *image));
        });
        residual
    }

    /// On each owned modal cell, the least u for which S₀(ψ + u) agrees with `f` in P⁻.
    pub fn particular_solution(&self, space: &SlabSpace, psi: &[Complex64], f: &[Complex64]) -> Vec<Complex64> {
        let mut u = zeros(psi.len());
        for_each_cell(&space.partition.owned, &space.offsets, &mut u, |cell, u, scratch| {
            let data = by_substep(space, cell, psi).zip(by_substep(space, cell, f));
            for (k, (u, (psi, f))) in by_substep_mut(space, cell, u).zip(data).enumerate() {
                if let Some(projection) = self.projection(cell, k) {
                    projection.add_particular_solution(space.modal(cell), [psi, f], u, scratch);
                }
            }
        });
        u
    }
}

/// A cell's coefficients within a whole vector, for each sub-step. A wall has none.
fn by_substep<'a>(space: &SlabSpace, cell: usize, vector: &'a [Complex64]) -> impl Iterator<Item = &'a [Complex64]> {
    vector[space.range(cell)].chunks_exact(space.element(cell).count().max(1))
}

/// The same within the cell's own `part` of a vector.
fn by_substep_mut<'a>(
    space: &SlabSpace,
    cell: usize,
    part: &'a mut [Complex64],
) -> impl Iterator<Item = &'a mut [Complex64]> {
    part.chunks_exact_mut(space.element(cell).count().max(1))
}

fn zeros(length: usize) -> Vec<Complex64> {
    vec![Complex64::ZERO; length]
}
