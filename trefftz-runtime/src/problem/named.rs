//! Decides which of several named settings holds on each facet or cell.

use crate::error::{Error, Result};

/// For each of `count` members, 1 + the position of its set, or 0 if it is in none.
///
/// Where one sorted set lies within another, the smaller decides. Other overlaps are refused
/// unless the two settings `agree`.
pub(super) fn assign(
    count: usize,
    sets: &[(&str, Vec<u32>)],
    agree: impl Fn(usize, usize) -> bool,
) -> Result<Vec<u32>> {
    let mut order: Vec<usize> = (0..sets.len()).collect();
    order.sort_by_key(|&k| std::cmp::Reverse(sets[k].1.len()));
    let mut assigned = vec![0; count];
    for k in order {
        let (name, set) = &sets[k];
        let mut earlier: Vec<u32> = set.iter().map(|&member| assigned[member as usize]).collect();
        earlier.sort_unstable();
        earlier.dedup();
        for other in earlier.into_iter().filter_map(|index| (index as usize).checked_sub(1)) {
            let (other_name, larger) = &sets[other];
            let within = set.len() < larger.len() && set.iter().all(|member| larger.binary_search(member).is_ok());
            if !within && !agree(k, other) {
                return Err(Error::BadSetting(format!(
                    "\"{other_name}\" and \"{name}\" overlap and have different settings; give one of them up, or make it the default"
                )));
            }
        }
        set.iter().for_each(|&member| assigned[member as usize] = k as u32 + 1);
    }
    Ok(assigned)
}
