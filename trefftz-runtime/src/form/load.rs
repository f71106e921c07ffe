//! The right-hand side of a slab, with an entry for each function of the elements.

use faer::Mat;
use num_complex::Complex64;

use super::apply::{Part, weigh};
use super::slab_form::Form;
use super::terms::UPWIND;
use crate::error::Result;
use crate::mesh::Side;
use crate::parallel::ParallelMap;
use crate::quadrature::{Rule, TimeRule};
use crate::space::{Integrand, Role};

/// ψ at one time, on cells of one class.
pub(crate) struct Sampled {
    pub cells: Vec<u32>,
    /// From each cell's anchor.
    pub rule: Rule,
    /// A column for each cell.
    pub values: Mat<Complex64>,
}

impl Form {
    /// i ∫ ψ s̄ at the slab's first time, where `state(cells)` gives ψ on some cells of one class.
    pub fn load_from(&self, state: impl Fn(&[u32]) -> Result<Vec<Sampled>> + Sync) -> Result<Vec<Complex64>> {
        let space = &self.space;
        let time = TimeRule::at(-0.5 * space.step);
        let part = |Sampled { cells, rule, mut values }: Sampled| {
            weigh(&mut values, &rule.weights, UPWIND);
            let pairs = space.values(cells[0] as usize, &rule.points, &time).test(&values);
            (cells, pairs)
        };
        let mut batches = space.owned.batches();
        batches.retain(|cells| space.role(cells[0] as usize) != Role::Wall);
        let parts: Vec<Result<Vec<Part>>> =
            batches.into_iter().par_map(|cells| Ok(state(cells)?.into_iter().map(part).collect())).collect();
        let parts = space.partition.team.agree(parts.into_iter().collect::<Result<Vec<_>>>())?;
        let mut load = vec![Complex64::ZERO; space.size()];
        self.add_parts(parts.into_iter().flatten().collect(), &mut load);
        Ok(load)
    }

    /// The initial state on cells of one class.
    pub fn initial_on(&self, cells: &[u32]) -> Result<Sampled> {
        let rule = self.space.cell_rule(self.space.standard(cells[0] as usize), Integrand::Data);
        let problem = &self.problem;
        let values = self.field_at(&problem.initial, "the initial state", cells, &rule.points, problem.time.start())?;
        Ok(Sampled { cells: cells.to_vec(), rule, values })
    }

    /// Applies the kicks at the start of slab `index` to ψ.
    pub fn kick(&self, index: usize, Sampled { cells, rule, values }: &mut Sampled) -> Result<()> {
        const WHAT: &str = "the kick in the potential";
        let t = self.problem.time.point(index);
        for action in self.problem.kicks(index) {
            for (k, &cell) in cells.iter().enumerate() {
                let actions = action.values(WHAT, self.space.mesh.anchor(cell as usize), &rule.points, t)?;
                for (psi, action) in values.col_as_slice_mut(k).iter_mut().zip(actions) {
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
        let parts = |facets: &[u32]| {
            let facet = facets[0] as usize;
            let rule = self.space.side_rule(Side::new(facet, false), Integrand::Data);
            let time = self.space.facet_time_rule(facet, Integrand::Data);
            let data = self.wall_data(facets, &rule, &time, middle)?;
            Ok(self.test_residuals(facets, &self.terms(facet), &[data], 1.0))
        };
        let mut batches = self.facets.batches();
        batches.retain(|facets| self.integrand(facets[0] as usize) == Integrand::Data);
        let parts: Vec<Result<Vec<Part>>> = batches.into_iter().par_map(parts).collect();
        let parts = self.space.partition.team.agree(parts.into_iter().collect::<Result<Vec<_>>>())?;
        self.add_parts(parts.into_iter().flatten().collect(), load);
        Ok(())
    }
}
