//! The right-hand side of a slab, with an entry for each function of the elements.

use faer::Mat;
use num_complex::Complex64;
use rayon::prelude::*;

use super::apply::{Part, weigh};
use super::slab_form::Form;
use super::terms::UPWIND;
use crate::error::Result;
use crate::mesh::Side;
use crate::point::Point;
use crate::quadrature::TimeRule;
use crate::space::{Derivatives, Integrand, Role};

impl Form {
    /// i ∫ ψ s̄ at the slab's first time, where `state(cells, points)` gives ψ.
    pub fn load_from(
        &self,
        state: impl Fn(&[u32], &[Point]) -> Result<Mat<Complex64>> + Sync,
    ) -> Result<Vec<Complex64>> {
        let space = &self.space;
        let time = TimeRule::at(-0.5 * space.step);
        let part = |cells: &[u32]| {
            let cell = cells[0] as usize;
            let rule = space.cell_rule(space.standard(cell), Integrand::Data);
            let mut values = state(cells, &rule.points)?;
            weigh(&mut values, &rule.weights, UPWIND);
            let tests = space.element(cell).tabulate(&rule.points, &time, Derivatives::None);
            Ok((cells.to_vec(), tests[0].test(&values, &time)))
        };
        let mut batches = space.owned.batches();
        batches.retain(|cells| space.role(cells[0] as usize) != Role::Wall);
        let parts: Vec<Result<Part>> = batches.into_par_iter().map(part).collect();
        let mut load = vec![Complex64::ZERO; space.size()];
        self.add_parts(space.partition.team.agree(parts.into_iter().collect())?, &mut load);
        Ok(load)
    }

    /// The initial state, at the same points of each cell.
    pub fn initial_at(&self, cells: &[u32], points: &[Point]) -> Result<Mat<Complex64>> {
        self.field_at(&self.problem.initial, "the initial state", cells, points, self.problem.time.start())
    }

    /// Applies the kicks at the start of slab `index` to ψ at the same points of each cell.
    pub fn kick(&self, index: usize, cells: &[u32], points: &[Point], psi: &mut Mat<Complex64>) -> Result<()> {
        const WHAT: &str = "the kick in the potential";
        let t = self.problem.time.point(index);
        for action in self.problem.kicks(index) {
            for (k, &cell) in cells.iter().enumerate() {
                let actions = action.values(WHAT, self.space.mesh.anchor(cell as usize), points, t)?;
                for (psi, action) in psi.col_as_slice_mut(k).iter_mut().zip(actions) {
                    *psi *= (-Complex64::I * action / self.problem.hbar()).exp();
                }
            }
        }
        Ok(())
    }

    /// Adds ∫ g (test · s̄) over the boundary, during slab `index`.
    pub fn add_boundary_data(&self, index: usize, load: &mut [Complex64]) -> Result<()> {
        if self.problem.conditions.are_homogeneous() {
            return Ok(());
        }
        let middle = self.problem.time.middle(index);
        let time = self.space.time_rule(Integrand::Data);
        let parts = |facets: &[u32]| {
            let facet = facets[0] as usize;
            let rule = self.space.side_rule(Side::new(facet, false), Integrand::Data);
            let data = self.wall_data(facets, &rule, &time, middle)?;
            Ok(self.test_residuals(facets, &self.terms(facet), &[data], 1.0))
        };
        let mut batches = self.facets.batches();
        batches.retain(|facets| self.integrand(facets[0] as usize) == Integrand::Data);
        let parts: Vec<Result<Vec<Part>>> = batches.into_par_iter().map(parts).collect();
        let parts = self.space.partition.team.agree(parts.into_iter().collect::<Result<Vec<_>>>())?;
        self.add_parts(parts.into_iter().flatten().collect(), load);
        Ok(())
    }
}
