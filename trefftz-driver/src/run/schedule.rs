//! Which slab serves an output time.

use std::ops::Range;

use trefftz_runtime::Slab;

/// The positions of the `times` that a slab serves. Where two slabs meet, it is the earlier.
pub fn due<const D: usize>(times: &[f64], slab: &Slab<D>) -> Range<usize> {
    let up_to = |limit: f64| times.partition_point(|&t| t <= limit + 4.0 * f64::EPSILON * limit.abs());
    let first = if slab.index() == 0 { 0 } else { up_to(slab.start()) };
    first..up_to(slab.end())
}
