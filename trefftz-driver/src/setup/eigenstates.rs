//! The eigenstates that a run starts from, or projects on.

use std::collections::BTreeSet;
use std::sync::Arc;

use trefftz_runtime::internal::{Progress, eigenstates_watching};
use trefftz_runtime::{Accuracy, Eigenstates, Field, Levels, Solver, Warning};

use super::Setup;
use super::discretise::Discretisation;
use super::field_source::FieldSource;
use super::formula::Formula;
use crate::error::{Error, ErrorKind, Result};
use crate::observer::Observer;
use crate::ranks::Ranks;
use crate::warnings;

/// The part of a run's accuracy that its eigenstates may use up.
const SHARE: f64 = 0.05;

#[derive(Clone, Default)]
pub struct States<const D: usize> {
    /// Those of `output.populations`.
    pub fields: Vec<Field<D>>,
    /// The relative L² error that they add to the initial state, and to a projection.
    pub errors: [f64; 2],
    pub warnings: Vec<String>,
}

impl Setup {
    /// Each of the `ranks` finds them all.
    pub(crate) fn search_levels<const D: usize>(
        &self,
        solver: &Solver<D>,
        levels: Levels,
        request: Option<&Accuracy>,
        ranks: &Ranks,
        observer: &mut dyn Observer,
    ) -> Result<Eigenstates<D>> {
        let mut watch = |progress: Progress| {
            observer.searching(progress.pass, progress.done, progress.steps, progress.estimate);
            // With a time limit, ranks may differ in their passes, so they could not agree to stop.
            ranks.size() == 1 && observer.should_stop()
        };
        let states = eigenstates_watching(solver, levels, request, &mut watch).map_err(|error| self.explain(error))?;
        states.ok_or_else(|| {
            Error::new(ErrorKind::Stopped, "interrupted in the search for the levels; nothing was written")
        })
    }

    /// The numbers in each `eigenstate(n)` of the initial state and the exact solution.
    fn named_states(&self) -> BTreeSet<usize> {
        let initial = match &self.equation.initial {
            FieldSource::Formula(formula) => Some(formula),
            FieldSource::File(_) => None,
        };
        let expressions = initial.into_iter().chain(&self.equation.exact).filter_map(Formula::expression);
        let uses = expressions.flat_map(|expression| expression.table_uses());
        uses.filter_map(|usage| usage.eigenstate()).collect()
    }

    /// Finds those that the problem needs, and gives them to its expressions. `discretise` need not have the initial state.
    pub(super) fn find_states<const D: usize>(
        &self,
        discretise: impl FnOnce() -> Result<Discretisation<D>>,
        ranks: &Ranks,
        observer: &mut dyn Observer,
    ) -> Result<States<D>> {
        let named = self.named_states();
        let populations = self.output.populations;
        let count = named.last().map_or(0, |last| last + 1).max(populations);
        if count == 0 {
            return Ok(States::default());
        }
        let node = self.key("output", "populations").filter(|_| count == populations).unwrap_or(self.initial_key());
        if count > 1 && self.equation.operator.nonlinearity != 0.0 {
            return Err(node.fail("a nonlinearity leaves only the ground state", "use state 0 alone"));
        }
        let discrete = discretise()?;
        let terms = (named.len().max(1) as f64).sqrt();
        let mut levels = Levels::lowest(count);
        let mut request = None;
        if let Some(accuracy) = &self.accuracy {
            levels = levels.with_state_error(SHARE * accuracy.error / terms);
            request = Some(accuracy.for_states());
        }
        let states = self.search_levels(&discrete.solver, levels, request.as_ref(), ranks, observer)?;
        let is_worth_telling = |warning: &&Warning| {
            matches!(warning, Warning::OutOfReach { .. } | Warning::UnresolvedLevels | Warning::LocalMinimum)
        };
        let mut warnings: Vec<String> = states
            .warnings()
            .iter()
            .filter(is_worth_telling)
            .map(|warning| format!("eigenstates: {}", warnings::in_keys(warning)))
            .collect();
        let is_cut = |set: &std::ops::Range<usize>| set.len() > 1;
        if let Some((n, set)) = named.iter().map(|&n| (n, states.degenerate_set(n))).find(|(_, set)| is_cut(set)) {
            warnings.push(format!(
                "levels {} to {} are degenerate, so eigenstate({n}) is one of many choices; \
                 see it with `trefftz eigen`, or break the symmetry slightly to single one out",
                set.start,
                set.end - 1
            ));
        }
        if let Some(set) = (0..populations).map(|n| states.degenerate_set(n)).find(is_cut) {
            let remedy =
                if set.end > populations { format!("; set output.populations = {}", set.end) } else { String::new() };
            warnings.push(format!(
                "levels {} to {} are degenerate, so only the sum of their populations has a meaning{remedy}",
                set.start,
                set.end - 1
            ));
        }
        let mut fields = Vec::new();
        for n in named.iter().copied().chain(0..populations).collect::<BTreeSet<_>>() {
            let field = states.state(n)?;
            if n < populations {
                fields.push(field.clone());
            }
            self.tables.set_eigenstate(n, Arc::new(field));
        }
        let worst =
            |wanted: &mut dyn Iterator<Item = usize>| wanted.map(|n| states.state_errors()[n]).fold(0.0, f64::max);
        Ok(States {
            fields,
            errors: [terms * worst(&mut named.iter().copied()), worst(&mut (0..populations))],
            warnings,
        })
    }
}
