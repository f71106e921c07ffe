//! Compact lists of elements, without repetitions.

use super::shape::ElementShape;
use std::collections::hash_map::{Entry, HashMap};
use std::hash::BuildHasher;

/// A cell or a facet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Element<'a> {
    /// Its shape.
    pub shape: ElementShape,
    /// Its number in the file.
    pub tag: u64,
    /// Indices into the file's nodes, in Gmsh's order. Their count tells the order of the element.
    pub nodes: &'a [u32],
}

/// A list of elements of any shapes and orders.
#[derive(Debug, Default, PartialEq)]
pub struct Elements {
    shapes: Vec<ElementShape>,
    tags: Vec<u64>,
    ends: Vec<usize>,
    nodes: Vec<u32>,
}

impl Elements {
    /// The number of elements.
    pub fn len(&self) -> usize {
        self.shapes.len()
    }

    /// The element at `index`, which must be less than [`len`](Self::len).
    pub fn get(&self, index: usize) -> Element<'_> {
        let start = index.checked_sub(1).map_or(0, |previous| self.ends[previous]);
        Element { shape: self.shapes[index], tag: self.tags[index], nodes: &self.nodes[start..self.ends[index]] }
    }

    /// The elements, in the order in which the file first lists them.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Element<'_>> + Clone {
        (0..self.len()).map(|index| self.get(index))
    }
}

/// Collects elements. Two of one shape on the same nodes are one, whatever their tags and orientations.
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
                    if other.shape == element.shape && nodes == *sorted {
                        return Some(*entry.get());
                    }
                    key = key.wrapping_add(1);
                }
                Entry::Vacant(entry) => {
                    let index = *entry.insert(u32::try_from(elements.len()).ok()?);
                    elements.shapes.push(element.shape);
                    elements.tags.push(element.tag);
                    elements.nodes.extend(element.nodes);
                    elements.ends.push(elements.nodes.len());
                    return Some(index);
                }
            }
        }
    }
}
