//! What a field can tell about the places where samples might miss something.

use std::sync::Arc;

use crate::point::Point;

/// A cell or a facet during a run, and how closely the solver samples it.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Neighbourhood<const D: usize> {
    /// `[low, high]` along each axis.
    pub bounds: [[f64; 2]; D],
    /// The first and the last time, which may be equal.
    pub times: [f64; 2],
    /// About the distance between samples along each axis.
    pub spacing: [f64; D],
    /// About the time between samples.
    pub interval: f64,
}

/// A place at which a field may vary faster than its samples can follow.
#[derive(Clone, Copy, Debug)]
pub struct Feature<const D: usize>(DynFeature);

impl<const D: usize> Feature<D> {
    /// At `x` and `t`, with about these `widths` and this `duration`. Each of them is infinite if the
    /// field is smooth in that direction, and zero across a jump or a kink.
    pub fn new(x: [f64; D], t: f64, widths: [f64; D], duration: f64) -> Self {
        Self(DynFeature { x: Point::new(&x), t, widths: Point::new(&widths), duration })
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct DynFeature {
    pub x: Point,
    pub t: f64,
    pub widths: Point,
    pub duration: f64,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct DynNeighbourhood {
    pub bounds: [Point; 2],
    pub times: [f64; 2],
    pub spacing: Point,
    pub interval: f64,
}

pub(crate) type FeatureFinder = Arc<dyn Fn(&DynNeighbourhood) -> Vec<DynFeature> + Send + Sync>;

pub(super) fn finder<const D: usize>(
    find: impl Fn(&Neighbourhood<D>) -> Vec<Feature<D>> + Send + Sync + 'static,
) -> FeatureFinder {
    Arc::new(move |&DynNeighbourhood { bounds: [low, high], times, spacing, interval }| {
        let bounds = std::array::from_fn(|l| [low[l], high[l]]);
        let features = find(&Neighbourhood { bounds, times, spacing: spacing.to_array(), interval });
        features.into_iter().map(|feature| feature.0).collect()
    })
}
