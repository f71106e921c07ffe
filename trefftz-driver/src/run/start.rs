//! Whose run a folder holds, and so how a run in it begins.

use trefftz_runtime::io::Checkpoint;

use super::file_names::{CHECKPOINT, FINAL_STATE, SUMMARY};
use super::folder::Folder;
use super::missing;
use super::note::{Identity, Note, changed_keys, describe_changes, problem_id};
use super::options::StartMode;
use super::summary::Summary;
use crate::error::{Error, ErrorKind, Result};
use crate::observer::Observer;
use crate::ranks::Ranks;

const REMEDY: &str = "choose another folder with --out, or replace the results with --overwrite";

/// How a run begins.
pub enum Start {
    Afresh,
    Resume(Box<Stored>),
    /// Only rank 0 reads the summary.
    Finished(Option<Box<Summary>>),
}

/// What an earlier run has left to go on from.
pub struct Stored {
    pub checkpoint: Checkpoint,
    pub note: Note,
    /// Whether this is its final state.
    pub is_final: bool,
}

/// How to begin, as rank 0 decides.
pub fn choose(
    folder: &Folder<'_>,
    ranks: &Ranks,
    mode: StartMode,
    identity: &Identity,
    observer: &mut dyn Observer,
) -> Result<Start> {
    const AFRESH: u8 = 0;
    const FROM_CHECKPOINT: u8 = 1;
    const FROM_FINAL_STATE: u8 = 2;
    const FINISHED: u8 = 3;
    if ranks.is_first() {
        let start = inspect(folder, mode, identity, observer)?;
        ranks.max(match &start {
            Start::Afresh => AFRESH,
            Start::Resume(stored) if stored.is_final => FROM_FINAL_STATE,
            Start::Resume(_) => FROM_CHECKPOINT,
            Start::Finished(_) => FINISHED,
        });
        return Ok(start);
    }
    // The other ranks offer the least, so the largest is the choice of rank 0.
    match ranks.max(AFRESH) {
        AFRESH => Ok(Start::Afresh),
        FROM_CHECKPOINT => load(folder, CHECKPOINT).map(Start::Resume),
        FROM_FINAL_STATE => load(folder, FINAL_STATE).map(Start::Resume),
        _ => Ok(Start::Finished(None)),
    }
}

fn refusal(message: &str, help: &str) -> Error {
    Error::bad_input(format!("{message}\n  help: {help}"))
}

fn load(folder: &Folder<'_>, name: &str) -> Result<Box<Stored>> {
    let path = folder.file(name);
    let checkpoint = Checkpoint::load(&path).map_err(|error| {
        let message = format!("{error}\n  help: {REMEDY}");
        Error::from(error).with_kind(ErrorKind::BadInput).with_message(message)
    })?;
    let foreign = || refusal(&format!("{} was not written by this command", path.display()), REMEDY);
    let note = Note::from_bytes(checkpoint.note()).ok_or_else(foreign)?;
    Ok(Box::new(Stored { checkpoint, note, is_final: name == FINAL_STATE }))
}

/// Refuses to harm or mix with the files of another run.
fn inspect(folder: &Folder<'_>, mode: StartMode, identity: &Identity, observer: &mut dyn Observer) -> Result<Start> {
    let shown = folder.path.display();
    let resume = mode == StartMode::Resume;
    let Some(example) = folder.written().into_iter().find(|name| folder.holds(name)) else {
        if resume {
            observer.note(&format!("{shown} holds no checkpoint, so the run starts from the beginning"));
        }
        return Ok(Start::Afresh);
    };
    if mode == StartMode::Overwrite {
        return Ok(Start::Afresh);
    }
    if folder.holds(CHECKPOINT) {
        return inspect_stopped(folder, resume, identity);
    }
    let summary = folder.summary();
    if summary.as_ref().is_some_and(|summary| summary.problem_id == problem_id(identity)) {
        return if resume { finished(folder, observer) } else { Ok(Start::Afresh) };
    }
    if folder.holds(FINAL_STATE) {
        let mut stored = load(folder, FINAL_STATE)?;
        check_changes(folder, &stored, resume, identity)?;
        if !resume {
            return Ok(Start::Afresh);
        }
        if summary.is_some() && changed_keys(&stored.note.problem, identity).all(|key| key.starts_with("output.")) {
            observer.warning(
                "the run is finished, so the changed [output] keys write nothing; \
                 raise time.end and time.steps to go on with them, or run it again with --overwrite",
            );
            return finished(folder, observer);
        }
        stored.note.seconds = summary.map_or(0.0, |summary| summary.seconds);
        return Ok(Start::Resume(stored));
    }
    Err(if summary.is_some() {
        refusal(&format!("{shown} holds results of a different problem, and no {FINAL_STATE} to go on from"), REMEDY)
    } else {
        refusal(
            &format!("{shown} holds results, such as {example}, but their {CHECKPOINT} or {SUMMARY} is missing"),
            &format!("restore that file, {REMEDY}"),
        )
    })
}

fn inspect_stopped(folder: &Folder<'_>, resume: bool, identity: &Identity) -> Result<Start> {
    let stored = load(folder, CHECKPOINT)?;
    check_changes(folder, &stored, resume, identity)?;
    match stored.checkpoint.steps_done() {
        0 => Ok(Start::Afresh),
        _ if resume => Ok(Start::Resume(stored)),
        done => Err(refusal(
            &format!("{} holds this run, stopped after {done} steps", folder.path.display()),
            "continue it with --resume, or start again with --overwrite",
        )),
    }
}

fn finished(folder: &Folder<'_>, observer: &mut dyn Observer) -> Result<Start> {
    if let Some(warning) = missing::warning(folder, &missing::among(folder, |name| name != CHECKPOINT)) {
        observer.warning(&warning);
    }
    folder.remove_temporaries()?;
    Ok(Start::Finished(folder.summary().map(Box::new)))
}

/// A resumed run may change its output and its times. Whether the steps so far are the same is for the solver to say.
fn check_changes(folder: &Folder<'_>, stored: &Stored, resume: bool, identity: &Identity) -> Result {
    let then = &stored.note.problem;
    // A flux is integrated from the start, and its parts cut the cells.
    let may_change =
        |key: &str| (key.starts_with("output.") && !key.starts_with("output.flux")) || key.starts_with("time.");
    let can_go_on = changed_keys(then, identity).all(may_change);
    if then == identity || (resume && can_go_on) {
        return Ok(());
    }
    let file = folder.file(if stored.is_final { FINAL_STATE } else { CHECKPOINT });
    let message = format!("{} belongs to a different problem: {}", file.display(), describe_changes(then, identity));
    let go_on = if can_go_on { "go on from it with --resume if the steps so far are the same, " } else { "" };
    Err(refusal(&message, &format!("{go_on}{REMEDY}")))
}
