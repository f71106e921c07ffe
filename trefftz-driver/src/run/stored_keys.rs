//! Reads the output of an earlier run from the keys that its checkpoint stores.

use super::note::Identity;
use crate::setup::subdivide;

/// Only plain numbers are understood, so an expression gives `None`.
pub struct StoredKeys<'a>(pub &'a Identity);

impl StoredKeys<'_> {
    /// Whether a format of `[output]` was asked for.
    pub fn is_on(&self, format: &str) -> bool {
        self.0.get(&format!("output.{format}")).is_some_and(|value| value.to_lowercase().contains("true"))
    }

    /// A list, or a lone number. `default` stands for a key that is absent.
    fn numbers(&self, key: &str, default: &[f64]) -> Option<Vec<f64>> {
        let Some(value) = self.0.get(key) else { return Some(default.into()) };
        value.trim_matches(['[', ']']).split(", ").map(|number| number.parse().ok()).collect()
    }

    pub fn end(&self) -> Option<f64> {
        self.numbers("time.points", &[])?.pop().or_else(|| self.numbers("time.end", &[])?.pop())
    }

    pub fn frame_count(&self) -> Option<usize> {
        match self.0.get("output.times") {
            Some(list) => Some(list.split(", ").count()),
            None => Some(self.numbers("output.frames", &[21.0])?.pop()? as usize),
        }
    }

    /// The times of the frames of a run from `start`.
    pub fn frame_times(&self, start: f64) -> Option<Vec<f64>> {
        let mut times = self.numbers("output.times", &[])?;
        if times.is_empty() {
            return Some(subdivide(&[start, self.end()?], self.frame_count()?.checked_sub(1)?));
        }
        times.sort_by(f64::total_cmp);
        times.dedup();
        Some(times)
    }
}
