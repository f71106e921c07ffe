//! How well the space can hold the initial state, whatever the time step.

use std::sync::Arc;

use num_complex::Complex64;

use super::misfit::Misfit;
use super::observables::Moments;
use crate::error::Result;
use crate::form::Assembly;
use crate::solver::{Plan, Solver, State};
use crate::space::{Subspace, SubspaceLayout};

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
