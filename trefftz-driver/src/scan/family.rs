//! Finds the runs of a scan that differ in their initial state alone.

use std::collections::{BTreeMap, BTreeSet};

use super::axes::ScanAxes;
use crate::setup::Setup;

/// Equal for runs that can share their matrices.
#[derive(PartialEq)]
pub struct Family {
    /// For each axis, the position of the run's value, unless only the initial state depends on it.
    positions: Vec<Option<usize>>,
    /// A checksum of all other keys.
    rest: u32,
}

impl Family {
    /// `None` for a run with an accuracy, whose cells follow its own wave.
    pub fn of(setup: &Setup, axes: &ScanAxes, run: usize) -> Option<Self> {
        let identity = setup.identity();
        let mut rest = identity.clone();
        let mut positions = Vec::new();
        // The exact solution is scaled with the initial state.
        let may_differ =
            |key: &&str| key.starts_with("define.") || (is_of_initial_state(key) && !setup.has_exact_walls());
        for (axis, position) in axes.of_run(run) {
            let is_initial = dependents(&identity, &axis.key).iter().all(may_differ);
            if is_initial {
                rest.retain(|key, _| !key.contains(&axis.key));
            }
            positions.push((!is_initial).then_some(position));
        }
        let rest = crc32fast::hash(format!("{rest:?}").as_bytes());
        setup.accuracy.is_none().then_some(Self { positions, rest })
    }
}

/// Whether a key is more than a definition that nothing needs.
pub fn is_used(setup: &Setup, key: &str) -> bool {
    dependents(&setup.identity(), key).iter().any(|key| !key.starts_with("define."))
}

fn is_of_initial_state(key: &str) -> bool {
    key.starts_with("equation.initial") || key == "equation.exact" || key == "equation.normalize"
}

/// A `key`, and all whose text may refer to it, however indirectly.
fn dependents<'a>(identity: &'a BTreeMap<String, String>, key: &'a str) -> BTreeSet<&'a str> {
    let mut found = BTreeSet::from([key]);
    let mut open = vec![key];
    while let Some(key) = open.pop() {
        let ["define", name, ..] = key.split('.').collect::<Vec<_>>()[..] else { continue };
        for (user, text) in identity {
            if mentions(text, name) && found.insert(user) {
                open.push(user);
            }
        }
    }
    found
}

/// The `text` has its line breaks and tabs escaped.
fn mentions(text: &str, name: &str) -> bool {
    let text = text.replace("\\n", " ").replace("\\r", " ").replace("\\t", " ");
    text.match_indices(name).any(|(start, _)| {
        let continues_word = text[..start].ends_with(|c: char| c.is_ascii_alphabetic() || c == '_');
        let goes_on = text[start + name.len()..].starts_with(|c: char| c.is_ascii_alphanumeric() || c == '_');
        !continues_word && !goes_on
    })
}
