//! The functions that the unknowns of a slab's linear system stand for.
//!
//! Every cell has as many unknowns as the family has functions. They are the coefficients themselves in
//! an explicit element, those of a [`Projection`] in a modal one, and held at zero in a wall.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::Arc;

use faer::Mat;
use num_complex::Complex64;
use rayon::prelude::*;

use super::adaptive::adaptive_rule;
use super::builder::SpaceBuilder;
use super::cellwise::for_each_cell;
use super::element::Role;
use super::modes::weighted_products;
use super::projection::{Projection, Tests};
use super::slab_space::SlabSpace;
use super::split_matrix::{Operation, SplitMatrix};
use super::splitting::{CellPotential, SubspaceLayout};
use crate::error::Result;
use crate::lists::Classes;
use crate::quadrature::Rule;

pub(crate) struct Subspace {
    pub layout: SubspaceLayout,
    /// The cells that this rank holds, grouped by their functions; and the same for those that it owns.
    pub classes: Classes,
    pub owned: Classes,
    /// Where each cell's unknowns start, and their total at the end. Cells that are not held have none.
    pub offsets: Vec<usize>,
    pub symmetric: bool,
    /// For each class of modal cells. There are none before [`Self::project`].
    projections: Vec<Option<Projection>>,
    /// For the cells on which V is rough, if there may be a W.
    pub rough_rules: BTreeMap<u32, Arc<Rule>>,
}

/// What the projections on one shape of cell share.
struct Shape {
    rule: Rule,
    /// The modes at its points.
    modes: Mat<f64>,
    half_laplacian: Mat<f64>,
}

impl Subspace {
    /// It needs no elements in `space`.
    pub fn new(space: &SlabSpace, layout: SubspaceLayout) -> Self {
        let partition = &space.partition;
        let key = |&cell: &u32| (cell, (space.class(cell as usize), layout.potentials[cell as usize]));
        let classes = Classes::new(partition.held.iter().map(key));
        Self {
            owned: classes.among(partition.owned.iter().copied()),
            classes,
            offsets: partition.offsets(|_| space.unknowns_per_cell),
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
            let shape = Shape { half_laplacian: 0.5 * modal.modes.laplacian(&rule, &modes), rule, modes };
            let on_class = |&class: &u32| {
                (class, self.projection_on(builder, space, &shape, self.classes.first(class as usize), t))
            };
            by_shape.members[group].par_iter().with_max_len(1).map(on_class).collect::<Vec<_>>()
        };
        let made: Vec<_> = (0..by_shape.len()).into_par_iter().flat_map_iter(on_shape).collect();
        let made = made.into_iter().map(|(class, result)| Ok((class, result?))).collect::<Result<Vec<_>>>();
        self.projections.resize_with(self.classes.len(), || None);
        for (class, (projection, rule)) in space.partition.team.agree(made)? {
            self.projections[class as usize] = Some(projection);
            if let Some(rule) = rule
                && self.layout.iterates
            {
                self.rough_rules.insert(self.classes.first(class as usize) as u32, Arc::new(rule));
            }
        }
        Ok(())
    }

    /// With the cell's own rule, if it needs one.
    fn projection_on(
        &self,
        builder: &SpaceBuilder,
        space: &SlabSpace,
        shape: &Shape,
        cell: usize,
        t: f64,
    ) -> Result<(Projection, Option<Rule>)> {
        let potential = &builder.potential;
        let times = if potential.is_steady_on(cell) { &self.layout.times[..1] } else { &self.layout.times };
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
                let rule = adaptive_rule(potential, cell, builder.potential_degree(), t)?.rule;
                for &t in times {
                    let values = space.felt_on(cell, &rule, potential.scaled(cell, &rule.points, t)?);
                    matrices.push(modal.modes.weighted_products(&rule, &values));
                }
                own_rule = Some(rule);
            }
        }
        let spatial = |v: SplitMatrix| SplitMatrix { re: &shape.half_laplacian - v.re, im: v.im.map(|im| -im) };
        let spatial = matrices.into_iter().map(spatial).collect();
        Ok((Projection::new(modal, spatial, self.layout.tests, self.layout.iterates), own_rule))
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

    pub fn projection(&self, cell: usize) -> Option<&Projection> {
        self.projections.get(self.class(cell) as usize)?.as_ref()
    }

    /// Whether the unknowns on this rank are just the coefficients.
    fn is_whole(&self, space: &SlabSpace) -> bool {
        space.roles.iter().all(|&role| role == Role::Explicit)
    }

    /// The load on the unknowns, from that on the coefficients.
    pub fn restrict<'a>(&self, space: &SlabSpace, load: &'a [Complex64]) -> Cow<'a, [Complex64]> {
        if self.is_whole(space) {
            return load.into();
        }
        let operation = if self.layout.tests == Tests::Galerkin { Operation::Adjoint } else { Operation::Transpose };
        let mut restricted = zeros(self.offsets[self.offsets.len() - 1]);
        for_each_cell(&space.partition.owned, &self.offsets, &mut restricted, |cell, out, scratch| {
            let load = &load[space.range(cell)];
            match self.projection(cell) {
                Some(projection) => projection.basis.add_product(out, operation, load.iter().copied(), scratch),
                None => out[..load.len()].copy_from_slice(load),
            }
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
            let unknowns = unknowns[self.offsets[cell]..self.offsets[cell + 1]].iter().copied();
            match self.projection(cell) {
                Some(projection) => projection.basis.add_product(sum, Operation::Plain, unknowns, scratch),
                None => sum.iter_mut().zip(unknowns).for_each(|(sum, c)| *sum += c),
            }
        });
    }

    /// The coefficients of S₀ψ on the owned modal cells. It is zero on the others.
    pub fn apply_operator(&self, space: &SlabSpace, psi: &[Complex64]) -> Vec<Complex64> {
        let mut image = zeros(psi.len());
        for_each_cell(&space.partition.owned, &space.offsets, &mut image, |cell, image, scratch| {
            if let Some(projection) = self.projection(cell) {
                projection.add_operator(space.modal(cell), &psi[space.range(cell)], true, image, scratch);
            }
        });
        image
    }

    /// On each owned modal cell, the least u for which S₀(ψ + u) agrees with `f` in P⁻.
    pub fn particular_solution(&self, space: &SlabSpace, psi: &[Complex64], f: &[Complex64]) -> Vec<Complex64> {
        let mut u = zeros(psi.len());
        for_each_cell(&space.partition.owned, &space.offsets, &mut u, |cell, u, scratch| {
            if let Some(projection) = self.projection(cell) {
                projection.add_particular_solution(
                    space.modal(cell),
                    [psi, f].map(|all| &all[space.range(cell)]),
                    u,
                    scratch,
                );
            }
        });
        u
    }
}

fn zeros(length: usize) -> Vec<Complex64> {
    vec![Complex64::ZERO; length]
}
