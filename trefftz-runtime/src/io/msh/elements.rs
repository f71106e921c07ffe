//! Compact lists of elements, without repetitions.

use super::{Element, Form};
use std::collections::hash_map::{Entry, HashMap};
use std::hash::BuildHasher;

/// A list of elements of any forms and orders.
#[derive(Debug, Default, PartialEq)]
pub struct Elements {
    forms: Vec<Form>,
    tags: Vec<u64>,
    ends: Vec<usize>,
    nodes: Vec<u32>,
}

impl Elements {
    /// The number of elements.
    pub fn len(&self) -> usize {
        self.forms.len()
    }

    /// The element at `index`, which must be less than [`len`](Self::len).
    pub fn get(&self, index: usize) -> Element<'_> {
        let start = index.checked_sub(1).map_or(0, |previous| self.ends[previous]);
        Element { form: self.forms[index], tag: self.tags[index], nodes: &self.nodes[start..self.ends[index]] }
    }

    /// The elements, in the order in which the file first lists them.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Element<'_>> + Clone {
        (0..self.len()).map(|index| self.get(index))
    }
}

/// Collects elements. Two of one form on the same nodes are one, whatever their tags and orientations.
#[derive(Default)]
pub(super) struct Distinct {
    pub elements: Elements,
    /// Indices by the hash of the sorted nodes. An element whose hash is taken has the next free key.
    seen: HashMap<u64, u32>,
    sorted: Vec<u32>,
}

impl Distinct {
    /// The element's index, or `None` if the indices have run out.
    pub fn insert(&mut self, element: Element) -> Option<u32> {
        let Self { elements, seen, sorted } = self;
        sorted.clear();
        sorted.extend(element.nodes);
        sorted.sort_unstable();
        let mut key = seen.hasher().hash_one(&sorted);
        loop {
            match seen.entry(key) {
                Entry::Occupied(entry) => {
                    let other = elements.get(*entry.get() as usize);
                    let mut nodes = other.nodes.to_vec();
                    nodes.sort_unstable();
                    if other.form == element.form && nodes == *sorted {
                        return Some(*entry.get());
                    }
                    key = key.wrapping_add(1);
                }
                Entry::Vacant(entry) => {
                    let index = *entry.insert(u32::try_from(elements.len()).ok()?);
                    elements.forms.push(element.form);
                    elements.tags.push(element.tag);
                    elements.nodes.extend(element.nodes);
                    elements.ends.push(elements.nodes.len());
                    return Some(index);
                }
            }
        }
    }
}
