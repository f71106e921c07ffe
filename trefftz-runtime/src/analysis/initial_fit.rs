//! How well the space can hold the initial state, whatever the time step.

use std::sync::Arc;

use num_complex::Complex64;

use super::misfit::Misfit;
use super::observables::Moments;
use crate::error::Result;
use crate::form::{Assembly, Sampled, norm};
use crate::parallel::ParallelMap;
use crate::quadrature::TimeRule;
use crate::solver::{Plan, Solver, State};
use crate::space::{Derivatives, Subspace, SubspaceLayout};

/// The initial state beside its best approximation in the space.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct InitialFit {
    /// The L² norm of the initial state.
    pub norm: f64,
    /// Its L² distance from the space. No choice of time step brings the error below this.
    pub misfit: f64,
    /// The root mean square wavenumber of the approximation.
    pub wavenumber: f64,
}

impl<const D: usize> Solver<D> {
    /// Projects the initial state onto the space.
    ///
    /// # Errors
    /// A setting out of range, or an initial state that is not finite.
    pub fn initial_fit(&self) -> Result<InitialFit> {
        fit(&self.plan()?)
    }
}

/// The same cell by cell.
pub(crate) struct InitialCells {
    /// ∫ |ψ₀|².
    pub masses: Vec<f64>,
    /// The squared distances from the space.
    pub misfits: Vec<f64>,
    pub wavenumber: f64,
    /// The length of the mean wave vector.
    pub mean_wavenumber: f64,
}

impl InitialCells {
    pub fn new(plan: &Plan) -> Result<Self> {
        let state = projection(plan)?;
        let space = &state.form.space;
        let on_batch = |cells: &[u32]| {
            let Sampled { rule, values, .. } = state.form.initial_on(cells)?;
            let fitted = state.sample(cells, &rule.points, &TimeRule::at(0.0), Derivatives::None).remove(0);
            Ok([norm::squares(1.0, &values, &rule.weights), norm::squares(1.0, &(fitted - &values), &rule.weights)])
        };
        let batches = space.owned.batches();
        let parts: Vec<Result<_>> = batches.iter().par_map(|cells| on_batch(cells)).collect();
        let team = &space.partition.team;
        let parts = team.agree(parts.into_iter().collect::<Result<Vec<_>>>())?;
        let [masses, misfits] = [0, 1].map(|k| {
            let mut all = vec![0.0; space.mesh.cells.len()];
            for (cells, part) in batches.iter().zip(&parts) {
                cells.iter().zip(&part[k]).for_each(|(&cell, &value)| all[cell as usize] = value);
            }
            team.sum_all(&mut all);
            all
        });
        let moments = Moments::new(&state, state.start())?;
        Ok(Self {
            masses,
            misfits,
            wavenumber: moments.wavenumber_squared().sqrt(),
            mean_wavenumber: moments.mean_wavenumber(),
        })
    }
}

pub(super) fn initial_moments(plan: &Plan) -> Result<Moments> {
    let state = projection(plan)?;
    Moments::new(&state, state.start())
}

fn projection(plan: &Plan) -> Result<State> {
    let form = Arc::new(plan.snapshot()?);
    let load = form.load_from(|cells| Ok(vec![form.initial_on(cells)?]))?;
    let mut mass_matrix = None;
    if !plan.builder.families.time_symmetric {
        let subspace = Subspace::new(&form.space, SubspaceLayout::without_potential(form.space.mesh.cells.len()));
        mass_matrix = Assembly::new(&form, &subspace).mass_matrix();
    }
    let coefficients: Vec<_> = match mass_matrix {
        Some(matrix) => matrix.solve_diagonal(&load),
        // Real orthonormal functions have i times their coefficients as the load.
        None => load.iter().map(|load| -Complex64::I * load).collect(),
    };
    Ok(State { form, index: 0, coefficients: coefficients.into() })
}

fn fit(plan: &Plan) -> Result<InitialFit> {
    let state = projection(plan)?;
    let distance = |state: &State| Misfit { state, exact: &plan.problem.initial }.at_end(false).map(f64::sqrt);
    let zeros = vec![Complex64::ZERO; state.coefficients.len()];
    let zero = State { form: state.form.clone(), index: 0, coefficients: zeros.into() };
    let wavenumber = Moments::new(&state, state.start())?.wavenumber_squared().sqrt();
    Ok(InitialFit { norm: distance(&zero)?, misfit: distance(&state)?, wavenumber })
}
