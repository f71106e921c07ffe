//! Runs of one [family](super::family), which take their steps together.

use trefftz_runtime::internal::{advance_together, runs_that_fit};

use super::Scanner;
use super::member::Member;
use crate::error::{Error, ErrorKind, Result};
use crate::observer::Observer;
use crate::ranks::Ranks;
use crate::run::{Beginning, Context, Run, Summary, begin};
use crate::setup::Discretisation;

/// More would gain little.
const MAX_TOGETHER: usize = 16;

/// Does the first of some `runs`, as many as fit in memory, and returns their summaries.
pub fn run_some<const D: usize>(
    scanner: &Scanner<'_>,
    runs: &[usize],
    observer: &mut dyn Observer,
) -> Result<Vec<Option<Summary>>> {
    let ranks = scanner.ranks;
    let mut summaries = Vec::new();
    let mut contexts = Vec::new();
    let mut courses = Vec::new();
    let mut room = MAX_TOGETHER;
    let mut failure = None;
    for (position, &index) in runs.iter().enumerate() {
        let member = scanner.member(index);
        let observer = &mut member.observer(observer);
        let options = scanner.options_of(&member);
        let mut prepare = || {
            let setup = (scanner.read)(index)?;
            let mut discrete: Discretisation<D> = setup.discretise(ranks, observer)?;
            match contexts.first().map(|first: &Context<'_, D>| &first.discrete) {
                Some(first) => discrete.share_cells_of(first),
                None if runs.len() > 1 => {
                    room = room.min(runs_that_fit(&discrete.solver.estimate().map_err(|error| setup.explain(error))?))
                }
                None => {}
            }
            begin(&setup, discrete, &options, ranks, observer)
        };
        match prepare().map_err(|error| member.blame(error)) {
            Ok(Beginning::Finished(summary)) => summaries.push(summary.map(|summary| *summary)),
            Ok(Beginning::Ready(context, course)) => {
                summaries.push(None);
                contexts.push(*context);
                courses.push((position, member, course));
            }
            Err(error) if error.kind() == ErrorKind::Stopped => return Err(error),
            Err(error) => {
                summaries.push(None);
                put_off(error, &mut failure, ranks)?;
            }
        }
        if contexts.len() >= room.max(1) {
            break;
        }
    }
    let mut active = Vec::new();
    for (context, (position, member, course)) in contexts.iter().zip(courses) {
        match Run::new(context, *course, &mut member.observer(observer)) {
            Ok(run) => active.push(Active { position, member, run }),
            Err(error) => put_off(member.blame(error), &mut failure, ranks)?,
        }
    }
    let marched = march(active, &mut summaries, ranks, observer);
    failure.map_or(marched, Err).map(|()| summaries)
}

/// Keeps the first `failure` until the other runs have ended. Not so on several ranks, as some may not know of it.
fn put_off(error: Error, failure: &mut Option<Error>, ranks: &Ranks) -> Result {
    if ranks.size() > 1 {
        return Err(error);
    }
    failure.get_or_insert(error);
    Ok(())
}

struct Active<'a, const D: usize> {
    /// Of its summary.
    position: usize,
    member: Member,
    run: Run<'a, D>,
}

/// If one run fails, the others still reach their end.
fn march<const D: usize>(
    mut active: Vec<Active<'_, D>>,
    summaries: &mut [Option<Summary>],
    ranks: &Ranks,
    observer: &mut dyn Observer,
) -> Result {
    if let Some(last) = active.iter().min_by_key(|one| one.run.steps_done()) {
        observer.started(last.run.steps_done(), last.run.steps());
    }
    let mut failure = None;
    // Resumed runs may be at different steps. Those that are behind catch up.
    while let Some(done) = active.iter().map(|one| one.run.steps_done()).min() {
        let mut due: Vec<_> = active.extract_if(.., |one| one.run.steps_done() == done).collect();
        if due.len() > 1 {
            advance_together(&mut Vec::from_iter(due.iter_mut().map(|one| &mut one.run.march)));
        }
        let stops = (due.len() > 1).then(|| ranks.any(observer.should_stop()));
        let mut stopped = None;
        for mut one in due {
            let mut own = one.member.observer(observer);
            own.stops = stops;
            let outcome = match one.run.step(&mut own) {
                Ok(true) => {
                    active.push(one);
                    continue;
                }
                Ok(false) => one.run.finish().map(|summary| summaries[one.position] = summary),
                Err(error) => Err(error),
            };
            match outcome.map_err(|error| one.member.blame(error)) {
                Ok(()) => {}
                Err(error) if error.kind() == ErrorKind::Stopped => stopped = Some(error),
                Err(error) => put_off(error, &mut failure, ranks)?,
            }
        }
        if let Some(stopped) = stopped {
            return Err(failure.unwrap_or(stopped));
        }
        active.sort_by_key(|one| one.position);
    }
    failure.map_or(Ok(()), Err)
}
