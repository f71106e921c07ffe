//! Says which run of a scan a warning or an error belongs to.

use crate::error::{Error, ErrorKind};
use crate::keep::Kept;
use crate::observer::Observer;

pub struct Member {
    pub index: usize,
    pub name: String,
}

impl Member {
    pub fn observer<'a>(&'a self, inner: &'a mut dyn Observer) -> MemberObserver<'a> {
        inner.turned_to(self.index, &self.name);
        MemberObserver { name: &self.name, inner, stops: None }
    }

    pub fn blame(&self, error: Error) -> Error {
        if matches!(error.kind(), ErrorKind::Stopped | ErrorKind::OnAnotherRank) {
            return error;
        }
        let message = format!("{error}\n  note: in the run {}", self.name);
        error.with_message(message)
    }
}

pub struct MemberObserver<'a> {
    name: &'a str,
    inner: &'a mut dyn Observer,
    /// Runs that step together get one answer.
    pub stops: Option<bool>,
}

impl Observer for MemberObserver<'_> {
    fn searching(&mut self, pass: usize, done: usize, steps: usize, estimate: Option<f64>) {
        self.inner.searching(pass, done, steps, estimate);
    }

    fn started(&mut self, done: usize, steps: usize) {
        self.inner.started(done, steps);
    }

    fn solved(&mut self, done: usize) {
        self.inner.solved(done);
    }

    fn warning(&mut self, text: &str) {
        self.inner.warning(&format!("{}: {text}", self.name));
    }

    fn note(&mut self, text: &str) {
        self.inner.note(&format!("{}: {text}", self.name));
    }

    fn keep(&mut self, part: Kept) {
        self.inner.keep(part);
    }

    fn should_stop(&mut self) -> bool {
        self.stops.unwrap_or_else(|| self.inner.should_stop())
    }
}
