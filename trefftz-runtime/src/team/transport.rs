//! How the ranks reach each other.

use crate::error::Result;
use crate::lists::Lists;

/// Bytes for, or from, a rank.
pub(super) type Message<B> = (usize, B);

/// Every method but the first three is collective.
pub(crate) trait Transport: Send + Sync {
    fn rank(&self) -> usize;
    fn size(&self) -> usize;
    /// The ranks that share this one's memory, itself included.
    fn housemates(&self) -> usize;
    /// The rank that owns each vertex of a graph without loops; the same on all ranks. They share the vertices' `work`.
    fn partition(&self, graph: &Lists, work: &[f64]) -> Result<Vec<u32>>;
    /// Sums over the ranks, with the same bits on each.
    fn sum(&self, values: &mut [f64]);
    /// Starts the messages, calls `meanwhile`, and waits for them.
    fn exchange(&self, sends: &[Message<&[u8]>], receives: Vec<Message<&mut [u8]>>, meanwhile: &mut dyn FnMut());
}
