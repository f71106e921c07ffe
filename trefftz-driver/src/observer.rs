//! How a caller follows the work, and stops it.

use crate::keep::Kept;

/// Hears of progress, warnings and notes, and is asked whether to stop. By default each method does nothing.
///
/// All calls come from the thread that called the driver. On several [`Ranks`](crate::Ranks), each has its own
/// observer, and only that of rank 0 is sure to hear every note.
pub trait Observer {
    /// A trial run of a `pass`, from 1, of the search for an accuracy has `done` some of its `steps`.
    /// `estimate` is the error that the passes so far have reached.
    fn searching(&mut self, _pass: usize, _done: usize, _steps: usize, _estimate: Option<f64>) {}

    /// What follows belongs to this run of a scan, by its number and its name.
    fn turned_to(&mut self, _run: usize, _name: &str) {}

    /// Marching begins, with `done` of its `steps` taken from a checkpoint.
    fn started(&mut self, _done: usize, _steps: usize) {}

    /// The first `done` steps are solved. The files of the last of them are yet to be written.
    fn solved(&mut self, _done: usize) {}

    /// A reason to doubt the result, with the remedy.
    fn warning(&mut self, _text: &str) {}

    /// Something that the user may not expect, and that does no harm.
    fn note(&mut self, _text: &str) {}

    /// A part of the results, if the options say that the caller keeps them.
    fn keep(&mut self, _part: Kept) {}

    /// Asked after each step. If any rank says yes, all end with [`ErrorKind::Stopped`](crate::ErrorKind::Stopped).
    fn should_stop(&mut self) -> bool {
        false
    }
}

/// An observer that ignores everything, and never stops the work.
#[derive(Clone, Copy, Debug)]
pub struct Silent;

impl Observer for Silent {}
