//! Tells the runtime where a formula or a table may be too narrow for its samples.

use trefftz_expression::Expression;
use trefftz_runtime::{Feature, Neighbourhood};

use crate::table::Table;

/// Three axes and then time, of which those that the problem lacks have no width.
fn padded<T: Copy, const D: usize>(in_space: [T; D], in_time: T, absent: T) -> [T; 4] {
    [0, 1, 2, 3].map(|l| if l == 3 { in_time } else { in_space.get(l).copied().unwrap_or(absent) })
}

pub fn of_expression<const D: usize>(expression: &Expression, near: &Neighbourhood<D>) -> Vec<Feature<D>> {
    let places =
        expression.sharp_places(padded(near.bounds, near.times, [0.0; 2]), padded(near.spacing, near.interval, 0.0));
    let in_space = |all: [f64; 4]| std::array::from_fn(|l| all[l]);
    places
        .iter()
        .map(|place| Feature::new(in_space(place.at), place.at[3], in_space(place.widths), place.widths[3]))
        .collect()
}

pub fn of_table<const D: usize>(table: &Table, near: &Neighbourhood<D>) -> Vec<Feature<D>> {
    let [x, y, z, _] = padded(near.bounds, near.times, [0.0; 2]);
    let [dx, dy, dz, _] = padded(near.spacing, 0.0, 0.0);
    let feature = |(node, axis): ([f64; 3], usize)| {
        let widths = std::array::from_fn(|l| if l == axis { 0.0 } else { f64::INFINITY });
        Feature::new(std::array::from_fn(|l| node[l]), near.times[0], widths, f64::INFINITY)
    };
    Vec::from_iter(table.sharpest([x, y, z], [dx, dy, dz]).map(feature))
}
