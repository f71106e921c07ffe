//! Named sets of facets and of cells.

use crate::error::{Error, Result};

/// Names, each with its sorted members.
pub(crate) type Sets = Vec<(String, Vec<u32>)>;

/// Adds members to the set of that name, which is made if need be.
pub(crate) fn add(sets: &mut Sets, name: &str, members: impl IntoIterator<Item = u32>) {
    let at = sets.iter().position(|(known, _)| known == name).unwrap_or_else(|| {
        sets.push((name.into(), Vec::new()));
        sets.len() - 1
    });
    let set = &mut sets[at].1;
    set.extend(members);
    set.sort_unstable();
    set.dedup();
}

/// `what` is "boundary" or "region".
pub(crate) fn find<'a>(sets: &'a Sets, what: &'static str, name: &str) -> Result<&'a [u32]> {
    let unknown =
        || Error::UnknownName { what, name: name.into(), known: sets.iter().map(|(name, _)| name.clone()).collect() };
    sets.iter().find(|(known, _)| known == name).map(|(_, set)| &set[..]).ok_or_else(unknown)
}
