//! What the ranks of a run do together: sums, gathers and agreement on errors.

use std::sync::Arc;

use pulp::bytemuck::{Pod, cast_slice, cast_slice_mut};

use super::transport::{Message, Transport};
use crate::error::{Error, Result};

#[derive(Clone, Default)]
pub(crate) struct Team(pub(super) Option<Arc<dyn Transport>>);

impl Team {
    #[cfg(any(test, feature = "mpi"))]
    pub fn new(transport: impl Transport + 'static) -> Self {
        Self((transport.size() > 1).then(|| Arc::new(transport) as _))
    }

    pub fn is_alone(&self) -> bool {
        self.0.is_none()
    }

    pub fn rank(&self) -> usize {
        self.0.as_ref().map_or(0, |transport| transport.rank())
    }

    pub fn size(&self) -> usize {
        self.0.as_ref().map_or(1, |transport| transport.size())
    }

    pub fn housemates(&self) -> usize {
        self.0.as_ref().map_or(1, |transport| transport.housemates())
    }

    /// Sums real or complex doubles over the ranks, in place.
    pub fn sum_all<T: Pod>(&self, values: &mut [T]) {
        self.0.iter().for_each(|transport| transport.sum(cast_slice_mut(values)));
    }

    pub fn sum<T: Pod>(&self, mut value: T) -> T {
        self.sum_all(std::slice::from_mut(&mut value));
        value
    }

    pub fn any(&self, flag: bool) -> bool {
        self.sum(f64::from(flag)) > 0.0
    }

    /// Each rank's value, on all ranks.
    pub fn each(&self, value: f64) -> Vec<f64> {
        let mut values = vec![0.0; self.size()];
        values[self.rank()] = value;
        self.sum_all(&mut values);
        values
    }

    pub fn max(&self, value: f64) -> f64 {
        self.each(value).into_iter().fold(value, f64::max)
    }

    /// Fails on all ranks if it has failed on any. The lowest of those keeps its error, and the others hear of it.
    pub fn agree<T>(&self, result: Result<T>) -> Result<T> {
        if self.is_alone() || !self.any(result.is_err()) {
            return result;
        }
        let text = result.as_ref().err().map(Error::to_string);
        let lengths = self.each(text.as_ref().map_or(-1.0, |text| text.len() as f64));
        let rank = lengths.iter().position(|&length| length >= 0.0).unwrap_or(0);
        let mut codes = vec![0.0; lengths[rank] as usize];
        text.iter()
            .filter(|_| rank == self.rank())
            .flat_map(|text| text.bytes())
            .zip(&mut codes)
            .for_each(|(byte, code)| *code = byte.into());
        self.sum_all(&mut codes);
        let message = String::from_utf8_lossy(&codes.iter().map(|&code| code as u8).collect::<Vec<_>>()).into_owned();
        if rank == self.rank() { result } else { Err(Error::OnAnotherRank { rank, message }) }
    }

    /// Runs `work` on rank 0 alone, and lets all know how it went.
    pub fn on_first(&self, work: impl FnOnce() -> Result<()>) -> Result<()> {
        self.agree(if self.rank() == 0 { work() } else { Ok(()) })
    }

    /// Every rank's items, on rank 0. The others get nothing.
    pub fn gather<T: Pod>(&self, items: Vec<T>) -> Vec<Vec<T>> {
        let lengths = self.each(items.len() as f64);
        if self.rank() > 0 {
            self.exchange(&[(0, items)], &mut [], || ());
            return Vec::new();
        }
        let mut parts: Vec<_> =
            (1..self.size()).map(|rank| (rank, vec![T::zeroed(); lengths[rank] as usize])).collect();
        self.exchange(&[], &mut parts, || ());
        [items].into_iter().chain(parts.into_iter().map(|(_, part)| part)).collect()
    }

    /// Sends items to some ranks, and fills buffers of the right length from some, while `meanwhile` runs.
    pub fn exchange<T: Pod>(
        &self,
        sends: &[Message<Vec<T>>],
        receives: &mut [Message<Vec<T>>],
        mut meanwhile: impl FnMut(),
    ) {
        let Some(transport) = &self.0 else { return meanwhile() };
        let sends: Vec<_> = sends.iter().map(|(rank, items)| (*rank, cast_slice(items))).collect();
        transport.exchange(
            &sends,
            receives.iter_mut().map(|(rank, items)| (*rank, cast_slice_mut(items))).collect(),
            &mut meanwhile,
        );
    }
}
