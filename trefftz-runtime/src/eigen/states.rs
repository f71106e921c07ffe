//! The public way to eigenstates.

use std::ops::Range;
use std::sync::Arc;

use faer::Mat;
use num_complex::Complex64;

use super::basis;
use super::hamiltonian::sizes;
use super::matrix::offsets_of;
use super::request::Levels;
use super::search::{Finished, highest_order, on_given_cells, to_accuracy};
use super::stationary::hermitian_part;
use super::task::Solved;
use crate::accuracy::{Accuracy, Progress};
use crate::analysis::{Probes, Warning, stationary_warnings};
use crate::error::{Error, Result};
use crate::form::Form;
use crate::mesh::{Mesh, check_index};
use crate::problem::{Field, Problem, Units};
use crate::solver::{Ledger, Slab, Solver, State, Step};
use crate::space::{Choice, Polynomials, Role};

/// Levels of a Hamiltonian in rising order, with their states. Clones share their storage.
///
/// Each state has norm 1, and is real if there is no vector potential or Bloch phase. Its phase, and the basis of a
/// degenerate set, do not depend on the cells: a state is positive on the first high lobe from the left.
#[derive(Clone)]
pub struct Eigenstates<const D: usize>(Arc<Spectrum>);

struct Spectrum {
    form: Arc<Form>,
    /// The coefficients of each cell's modes, with a column for each state.
    vectors: Mat<Complex64>,
    energies: Vec<f64>,
    error_estimates: Vec<f64>,
    absolute_errors: Vec<f64>,
    state_errors: Vec<f64>,
    sets: Vec<Range<usize>>,
    first: usize,
    chemical_potential: Option<f64>,
    warnings: Vec<Warning>,
    passes: usize,
}

impl<const D: usize> Problem<D> {
    /// Finds levels of the Hamiltonian at the problem's first time, on cells that divide its own. One cell will do.
    ///
    /// The `accuracy` is each energy's relative error; for one near zero, relative to the gap to the next. If it is out of
    /// reach, [`Eigenstates::warnings`] says so. With a nonlinearity there is just the ground state of norm 1.
    ///
    /// ```
    /// use trefftz_runtime::prelude::*;
    ///
    /// let trap = Problem::stationary(Mesh::grid([[-9.0, 9.0]], [1])?).potential(Field::steady(|[x]: [f64; 1]| x * x / 2.0));
    /// let states = trap.eigenstates(3, 1e-9)?;
    /// assert!((states.energies()[2] - 2.5).abs() < 2.5e-9);
    ///
    /// let solution = trap.evolving(TimeGrid::even(0.0, 1.0, 1)?, states.state(1)?)?.solve_to(1e-4)?;
    /// let population = solution.slab_at(1.0).overlap(&states.state(1)?, 1.0)?.norm_sqr();
    /// assert!((population - 1.0).abs() < 1e-4);
    /// # Ok::<(), trefftz_runtime::Error>(())
    /// ```
    ///
    /// # Errors
    /// Those of [`Solver::eigenstates`], or an accuracy out of range.
    pub fn eigenstates(&self, levels: impl Into<Levels>, accuracy: impl Into<Accuracy>) -> Result<Eigenstates<D>> {
        let solver = Solver::polynomial(self, Polynomials::Trefftz, highest_order(D));
        Ok(eigenstates_watching(&solver, levels.into(), Some(&accuracy.into()), &mut |_| false)?
            .expect("nothing stops it"))
    }
}

impl<const D: usize> Solver<D> {
    /// Finds levels of the Hamiltonian at the problem's first time, with the polynomials of degree 2p on the cells of the
    /// first slab. A run with this solver starts from such a state without loss. Each rank does all of the work.
    ///
    /// Absorbers, Im V and boundary data are left out, and a Robin wall counts as a Neumann one.
    ///
    /// # Errors
    /// A setting out of range, another space than the Trefftz polynomials, more levels than the cells or the memory hold,
    /// data that are not finite, or a condensate that collapses.
    pub fn eigenstates(&self, levels: impl Into<Levels>) -> Result<Eigenstates<D>> {
        Ok(eigenstates_watching(self, levels.into(), None, &mut |_| false)?.expect("nothing stops it"))
    }
}

/// As [`Solver::eigenstates`], or with an accuracy as [`Problem::eigenstates`]. `watch` hears of each pass, often, and
/// says whether to stop, which gives `None`.
///
/// # Errors
/// Those of the two.
pub fn eigenstates_watching<const D: usize>(
    solver: &Solver<D>,
    levels: Levels,
    accuracy: Option<&Accuracy>,
    watch: &mut dyn FnMut(Progress) -> bool,
) -> Result<Option<Eigenstates<D>>> {
    if !matches!(solver.options.space, Choice::Polynomials(Polynomials::Trefftz, ..)) {
        return Err(Error::BadSetting("eigenstates need the Trefftz space, for its degree 2p; use that one".into()));
    }
    levels.check(&solver.options.problem)?;
    let (options, mut warnings) = hermitian_part(&solver.options)?;
    options.check()?;
    let finished = match accuracy {
        Some(accuracy) => {
            let accuracy = accuracy.clone().at_times([]);
            accuracy.check(&options)?;
            to_accuracy(&options, levels, &accuracy, watch)?
        }
        None => {
            on_given_cells(&options, levels, &mut || watch(Progress { pass: 1, done: 1, steps: 1, estimate: None }))?
        }
    };
    let Some(Finished { mut solved, obstacle, passes }) = finished else { return Ok(None) };
    let form = solved.form.clone();
    basis::fix(&form, &mut solved.vectors, &solved.sets)?;
    warnings.extend(warnings_on_data(&solved));

    let in_units = |energy: f64| form.potential.unscale(energy.into()).re;
    let energies: Vec<f64> = solved.energies.iter().map(|&energy| in_units(energy)).collect();
    let kinetic_scale = form.problem.kinetic_scale();
    let absolute = |k: usize| solved.errors[k].total() * kinetic_scale + f64::EPSILON * energies[k].abs();
    let absolute_errors: Vec<f64> = (0..energies.len()).map(absolute).collect();
    let error_estimates: Vec<f64> =
        absolute_errors.iter().zip(&solved.scales).map(|(error, scale)| error / (scale * kinetic_scale)).collect();
    if let Some((obstacle, accuracy)) = obstacle.zip(accuracy) {
        let worst = |errors: &[f64]| errors.iter().copied().fold(0.0, f64::max);
        let of_states = levels.state_error.map(|allowed| (allowed, worst(&solved.state_errors)));
        let of_energies = (accuracy.error, worst(&error_estimates));
        if let Some((accuracy, estimate)) =
            of_states.into_iter().chain([of_energies]).find(|(allowed, error)| error > allowed)
        {
            warnings.push(Warning::OutOfReach { accuracy, estimate, obstacle });
        }
    }
    if solved.is_unclear {
        warnings.push(Warning::UnresolvedLevels);
    }
    if solved.condensate.is_some_and(|state| state.may_be_local) {
        warnings.push(Warning::LocalMinimum);
    }
    Ok(Some(Eigenstates(Arc::new(Spectrum {
        chemical_potential: solved.condensate.map(|state| in_units(state.chemical_potential)),
        form,
        vectors: solved.vectors,
        energies,
        error_estimates,
        absolute_errors,
        state_errors: solved.state_errors,
        sets: solved.sets,
        first: solved.first.unwrap_or(0),
        warnings,
        passes,
    }))))
}

fn warnings_on_data(solved: &Solved) -> Vec<Warning> {
    let space = &solved.form.space;
    let walls: Vec<u32> =
        (0..space.mesh.cells.len() as u32).filter(|&cell| space.role(cell as usize) == Role::Wall).collect();
    let offsets = offsets_of(sizes(&solved.form, 0).into_iter());
    let is_occupied = |cell: usize| solved.vectors.get(offsets[cell]..offsets[cell + 1], ..).squared_norm_l2() > 1e-16;
    stationary_warnings(&solved.plan, &walls, is_occupied)
}

impl<const D: usize> Eigenstates<D> {
    /// In rising order. With a nonlinearity, the one entry is the energy functional.
    pub fn energies(&self) -> &[f64] {
        &self.0.energies
    }

    /// The relative error of each energy; for one near zero, relative to the gap to the next.
    /// They come from comparing two orders, and are meant to err on the high side.
    pub fn error_estimates(&self) -> &[f64] {
        &self.0.error_estimates
    }

    /// The same in units of energy.
    pub fn absolute_errors(&self) -> &[f64] {
        &self.0.absolute_errors
    }

    /// Likewise the L² error of each state, or of its degenerate set.
    pub fn state_errors(&self) -> &[f64] {
        &self.0.state_errors
    }

    /// The levels that are degenerate with level `n` to within their errors, itself included. It is empty past the last.
    pub fn degenerate_set(&self, n: usize) -> Range<usize> {
        self.0.sets.iter().find(|set| set.contains(&n)).cloned().unwrap_or(n..n)
    }

    /// The number of levels below these. It is zero unless they are those [nearest](Levels::nearest) to an energy.
    pub fn levels_below(&self) -> usize {
        self.0.first
    }

    /// μ, with a nonlinearity.
    pub fn chemical_potential(&self) -> Option<f64> {
        self.0.chemical_potential
    }

    /// What was left out, what is out of reach, and other reasons for doubt.
    pub fn warnings(&self) -> &[Warning] {
        &self.0.warnings
    }

    /// The cells on which they were found.
    pub fn mesh(&self) -> Mesh<D> {
        Mesh { geometry: self.0.form.space.mesh.clone() }
    }

    /// State `n` of these, counted from 0, as a steady field with its gradient. It is zero outside the mesh.
    ///
    /// # Errors
    /// No such state.
    pub fn state(&self, n: usize) -> Result<Field<D>> {
        // It has nothing that is narrower than its cells can hold.
        Ok(self.slab(n)?.to_field(0.0)?.with_features(|_| Vec::new()))
    }

    /// Some of the states at each of the `probes`, which are made from [`Self::mesh`]; `None` outside it.
    ///
    /// # Errors
    /// No such states, or the probes have another mesh.
    pub fn values(&self, probes: &Probes<D>, states: Range<usize>) -> Result<Vec<Vec<Option<Complex64>>>> {
        if states.is_empty() {
            return Ok(Vec::new());
        }
        check_index("state", states.end - 1, self.0.energies.len())?;
        basis::sample(&self.0.form, self.0.vectors.get(.., states), &probes.0)
    }

    /// State `n` as a slab that has it at t = 0, for its observables and for [`write_vtu`](crate::io::write_vtu).
    /// The slab's other times mean nothing.
    ///
    /// # Errors
    /// No such state.
    pub fn slab(&self, n: usize) -> Result<Slab<D>> {
        check_index("state", n, self.0.energies.len())?;
        let form = &self.0.form;
        let mut coefficients = vec![Complex64::ZERO; form.space.size()];
        let mut rest = self.0.vectors.col_as_slice(n);
        // The functions that are constant in time come first in each cell.
        for (cell, size) in sizes(form, 0).into_iter().enumerate() {
            coefficients[form.space.offsets[cell]..][..size]
                .copy_from_slice(rest.split_off(..size).unwrap_or_default());
        }
        let state = State { form: form.clone(), index: 0, coefficients: coefficients.into() };
        Ok(Slab(Step::restored(state, Ledger::default())))
    }

    /// The number of passes that the search has made.
    #[doc(hidden)]
    pub fn passes(&self) -> usize {
        self.0.passes
    }

    pub(crate) fn units(&self) -> Option<Units> {
        self.0.form.problem.units
    }
}

impl<const D: usize> std::fmt::Debug for Eigenstates<D> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Eigenstates with the energies {:?}", self.energies())
    }
}
