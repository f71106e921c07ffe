//! Physical groups: their names, and the elements they hold.

use super::cursor::{Cursor, WRITE_AGAIN};
use std::collections::{BTreeMap, HashMap};

/// What an element is listed under. Zero is no entity, or no group.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Owner {
    pub entity: u32,
    /// Only version 2 gives the group with the element.
    pub group: u32,
}

/// The indices of the elements of one dimension, by owner.
pub(super) type Listing = BTreeMap<Owner, Vec<u32>>;

pub(super) struct Entity {
    /// The entity of the model that this is a partition of, or else its own tag.
    pub parent: u32,
    pub groups: Vec<u32>,
}

#[derive(Default)]
pub(super) struct Groups {
    /// By dimension and tag.
    pub entities: HashMap<(usize, u32), Entity>,
    /// By dimension, which version 2.0 leaves out, and tag.
    names: HashMap<(Option<usize>, u32), String>,
    /// For the groups that are one partition's share of another, that other group.
    wholes: HashMap<(Option<usize>, u32), u32>,
}

/// With `Mesh.PartitionOldStyleMsh2 = 0`, Gmsh splits group G into groups named `_part{P}_physical{G}_dim{D}`. This
/// gives G, or zero for a cut between several partitions, whose G is that of the cells around it.
fn split_from(name: &[u8]) -> Option<u32> {
    let (partitions, rest) = str::from_utf8(name).ok()?.strip_prefix("_part{")?.split_once("}_physical{")?;
    let group: i32 = rest.split_once("}_dim{")?.0.parse().ok()?;
    Some(if partitions.contains(',') { 0 } else { group.unsigned_abs() })
}

impl Groups {
    pub fn read_names(&mut self, cursor: &mut Cursor) -> Result<(), String> {
        for _ in 0..cursor.count_line("names")? {
            let first: i32 = cursor.text("a dimension")?;
            let key = if cursor.accept(b"\"") {
                (None, first.unsigned_abs())
            } else if (0..=3).contains(&first) {
                let tag: i32 = cursor.text("the tag of a group")?;
                cursor.accept(b"\"");
                (Some(first as usize), tag.unsigned_abs())
            } else {
                return Err(cursor.fault(format_args!("a group has dimension {first}"), WRITE_AGAIN));
            };
            let line = cursor.line().unwrap_or_default();
            let name = &line[..line.iter().rposition(|&byte| byte == b'"').unwrap_or(line.len())];
            if let Some(whole) = split_from(name) {
                self.wholes.insert(key, whole);
            } else if !name.is_empty() {
                // What is not UTF-8 is taken for Latin-1.
                let latin = |_| name.iter().copied().map(char::from).collect();
                self.names.insert(key, String::from_utf8(name.to_vec()).unwrap_or_else(latin));
            }
        }
        Ok(())
    }

    /// The highest dimension of an entity or a named group.
    pub fn model_dim(&self) -> usize {
        self.entities.keys().map(|key| key.0).chain(self.names.keys().filter_map(|key| key.0)).max().unwrap_or(0)
    }

    /// The entity of the model that `entity` is, or is a partition of.
    pub fn parent(&self, dim: usize, entity: u32) -> u32 {
        self.entities.get(&(dim, entity)).map_or(entity, |entity| entity.parent)
    }

    fn whole(&self, dim: usize, group: u32) -> u32 {
        self.wholes.get(&(Some(dim), group)).copied().unwrap_or(group)
    }

    fn of_entity(&self, dim: usize, entity: u32) -> &[u32] {
        let listed = |tag| self.entities.get(&(dim, tag)).map_or(&[][..], |entity| &entity.groups);
        match listed(entity) {
            [] => listed(self.parent(dim, entity)),
            groups => groups,
        }
    }

    /// The groups of dimension `dim` in the order of their tags, unless they have more than `limit` members in all.
    pub fn collect(&self, dim: usize, listing: &Listing, mut limit: usize) -> Result<Vec<(String, Vec<u32>)>, String> {
        let mut by_tag = BTreeMap::<u32, Vec<u32>>::new();
        for (owner, members) in listing {
            let groups = if owner.group == 0 { self.of_entity(dim, owner.entity) } else { &[owner.group] };
            limit = limit
                .checked_sub(groups.len().saturating_mul(members.len()))
                .ok_or("$Entities: the elements are in too many physical groups each; keep only the groups in use")?;
            for group in groups.iter().map(|&group| self.whole(dim, group)).filter(|&group| group != 0) {
                by_tag.entry(group).or_default().extend(members);
            }
        }
        let mut groups: Vec<(String, Vec<u32>)> = Vec::new();
        let mut places = HashMap::new();
        for (tag, members) in by_tag {
            let name = self.names.get(&(Some(dim), tag)).or_else(|| self.names.get(&(None, tag)));
            let name = name.cloned().unwrap_or_else(|| tag.to_string());
            let place = *places.entry(name.clone()).or_insert(groups.len());
            match groups.get_mut(place) {
                Some((_, earlier)) => earlier.extend(members),
                None => groups.push((name, members)),
            }
        }
        for (_, members) in &mut groups {
            members.sort_unstable();
            members.dedup();
        }
        Ok(groups)
    }
}
