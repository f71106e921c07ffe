//! Solves a slab whose matrix holds only V₀, by iterating on the rest W.
//!
//! The solution obeys S₀ψ = Wψ in P⁻ on each cell, and the form with the load ∫ Wψ s̄ for every test
//! function. Each round mends the first with a local particular solution, and then the second with the
//! kept matrix. Both steps start from true residuals, so the matrix need only be solved roughly.
//! That also mends what rounding does to the matrix on very thin cells, where it runs even without a W.

use num_complex::Complex64;

use super::anderson::Anderson;
use super::stage::Stage;
use super::state::State;
use crate::error::Result;
use crate::form::Remainder;
use crate::linear::SlabSolver;
use crate::linear::vector::{build, dot, update, whole_norm};
use crate::team::Halo;

const MAX_ROUNDS: usize = 60;
/// By how much the linear solver reduces a residual in one round.
const REDUCTION: f64 = 1e-2;

pub(super) struct Iterated {
    pub coefficients: Vec<Complex64>,
    /// Half of the mass that the slab would have made from nothing, had it not been scaled.
    pub imbalance: f64,
    pub rounds: usize,
}

pub(super) struct Iteration<'a> {
    pub stage: &'a mut Stage,
    pub remainder: &'a Remainder,
    pub linear: &'a mut SlabSolver,
    /// On the coefficients.
    pub load: &'a [Complex64],
    pub tolerance: f64,
    /// Rounding can keep the residual this large.
    pub floor: f64,
}

/// One round's change to ψ.
struct Round {
    step: Vec<Complex64>,
    /// The relative size of the residuals that it has mended.
    residual: f64,
    /// The coefficients of Wψ before it.
    f: Vec<Complex64>,
}

impl Iteration<'_> {
    /// `None` if it does not converge.
    pub fn solve(&mut self, before: Option<&State>) -> Result<Option<Iterated>> {
        let form = self.stage.form.clone();
        let team = &form.space.partition.team;
        let halo = form.space.halo();
        let scale = whole_norm(team, &self.stage.subspace.restrict(&form.space, self.load));
        if scale == 0.0 {
            return Ok(Some(Iterated {
                coefficients: vec![Complex64::ZERO; self.load.len()],
                imbalance: 0.0,
                rounds: 0,
            }));
        }
        let mut psi =
            before.map_or_else(|| vec![Complex64::ZERO; self.load.len()], |before| before.predict(&form.space));
        let mut anderson = Anderson::new(form.problem.operator.is_linear());
        let mut residuals: Vec<f64> = Vec::new();
        let mut last_change = f64::INFINITY;
        for rounds in 1..=MAX_ROUNDS {
            let Round { step, residual, f } = self.round(&psi, &halo, scale)?;
            update(&mut psi, &step, |psi, step| psi + step);
            // The round has reduced the residual by about as much as the one before it did.
            let rate = residuals.last().map_or(1.0, |before| (2.0 * residual / before).clamp(REDUCTION, 1.0));
            // Rounding can hide in the residual what the changes still show.
            let is_at_floor = rate == 1.0 && rounds > 2 && residual <= self.floor;
            let change = whole_norm(team, &step);
            let has_settled = change >= 0.5 * std::mem::replace(&mut last_change, change);
            if residual * rate <= self.tolerance || (is_at_floor && has_settled) {
                halo.fill(&mut psi, |_| ());
                return Ok(self.balance(psi, &f, rounds));
            }
            let has_stalled = rounds > 8 && !is_at_floor && residual > 0.5 * residuals[rounds - 7];
            if has_stalled || !residual.is_finite() {
                break;
            }
            residuals.push(residual);
            psi = anderson.mix(team, step, psi);
        }
        Ok(None)
    }

    /// `scale` is the norm of the load on the unknowns.
    fn round(&mut self, psi: &[Complex64], halo: &Halo, scale: f64) -> Result<Round> {
        let form = self.stage.form.clone();
        let space = &form.space;
        let team = &space.partition.team;
        let f = self.remainder.times(&form, psi);
        let mut step = self.stage.subspace.particular_solution(space, psi, &f);

        let mut mended = build(psi.len(), |k| psi[k] + step[k]);
        halo.fill(&mut mended, |_| ());
        let residual = self.residual(&mended, &f);
        let residual = self.stage.subspace.restrict(space, &residual);
        let size = whole_norm(team, &residual) / scale + whole_norm(team, &step) / scale;

        let correction = self.linear.correct(&mut self.stage.system, &residual, REDUCTION)?;
        self.stage.subspace.add_expansion(space, &space.partition.owned, &correction, &mut step);
        Ok(Round { step, residual: size, f })
    }

    /// ℓ(s) + ∫ f s̄ − A₀(ψ, s) for every function s of the elements that this rank owns. The ghosts of ψ are filled.
    fn residual(&self, psi: &[Complex64], f: &[Complex64]) -> Vec<Complex64> {
        let Stage { form, subspace, upwind, .. } = &*self.stage;
        let mut residual = subspace.volume_residual(&form.space, psi, f);
        update(&mut residual, self.load, |sum, load| sum + load);
        form.subtract_modal_upwind(psi, &mut residual);
        if let Some(upwind) = upwind {
            update(&mut residual, &upwind.apply(psi), |sum, term| sum - term);
        }
        form.subtract_facet_terms(psi, &mut residual);
        residual
    }

    /// Scales ψ so that the form holds with ψ itself as the test function, as it does in a Galerkin method.
    /// The lost mass is then the sum of the squared jumps again, and the norm cannot grow. The factor differs from 1
    /// by less than the error; `None` if it is not near 1.
    fn balance(&self, mut psi: Vec<Complex64>, f: &[Complex64], rounds: usize) -> Option<Iterated> {
        let team = &self.stage.form.space.partition.team;
        // A real W adds nothing to the imaginary part, and `f` is only that of the round before.
        let f = if self.remainder.is_real { &vec![Complex64::ZERO; f.len()] } else { f };
        let imbalance = -team.sum(dot(&psi, &self.residual(&psi, f), true)).im;
        let supplied = team.sum(dot(&psi, self.load, true)).im;
        let change = -imbalance / (supplied + imbalance);
        if change.abs() > 0.1 {
            return None;
        }
        if change.is_finite() {
            psi.iter_mut().for_each(|c| *c += change * *c);
        }
        Some(Iterated { coefficients: psi, imbalance, rounds })
    }
}
