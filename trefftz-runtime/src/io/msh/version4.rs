//! The entities, nodes and elements of version 4.1.

use super::cursor::{Cursor, WRITE_AGAIN};
use super::draft::{Draft, read_element_type};
use super::groups::{Entity, Owner};
use super::partitions::Part;

/// Reads a count and that many tags. A sign gives only an orientation.
fn tags(cursor: &mut Cursor) -> Result<Vec<u32>, String> {
    (0..cursor.count("tags")?).map(|_| cursor.int().map(i32::unsigned_abs)).collect()
}

pub(super) fn entities(cursor: &mut Cursor, draft: &mut Draft, partitioned: bool) -> Result<(), String> {
    if partitioned {
        let _partitions = cursor.size()?;
        for _ in 0..cursor.count("ghost entities")? {
            let (_tag, _partition) = (cursor.int()?, cursor.int()?);
        }
    }
    let counts =
        [cursor.count("points")?, cursor.count("curves")?, cursor.count("surfaces")?, cursor.count("volumes")?];
    for (dim, count) in counts.into_iter().enumerate() {
        for _ in 0..count {
            let tag = cursor.int()?.unsigned_abs();
            let (mut parent_dim, mut parent) = (dim, tag);
            let mut partitions = Vec::new();
            if partitioned {
                (parent_dim, parent) = (cursor.int()? as usize, cursor.int()?.unsigned_abs());
                partitions = tags(cursor)?;
                draft.skeleton.parents.insert((dim, tag), (parent_dim, parent));
            }
            cursor.skip_reals(if dim == 0 { 3 } else { 6 })?;
            let groups = tags(cursor)?;
            if partitioned {
                draft.partitions.parts.push(Part { dim, tag, partitions, has_groups: !groups.is_empty() });
            }
            if dim > 0 {
                draft.skeleton.bounds.insert((dim, tag), tags(cursor)?);
            }
            // A cut between partitions may carry the groups of the entity that it cuts, which has a higher dimension.
            let entity =
                if parent_dim == dim { Entity { parent, groups } } else { Entity { parent: tag, groups: vec![] } };
            draft.groups.entities.insert((dim, tag), entity);
        }
    }
    Ok(())
}

/// Reads the first line of `$Nodes` or `$Elements`, and returns the number of blocks.
fn blocks(cursor: &mut Cursor, things: &str) -> Result<usize, String> {
    let (blocks, _total) = (cursor.count("blocks")?, cursor.count(things)?);
    let (_least_tag, _greatest_tag) = (cursor.size()?, cursor.size()?);
    Ok(blocks)
}

pub(super) fn nodes(cursor: &mut Cursor, draft: &mut Draft) -> Result<(), String> {
    for _ in 0..blocks(cursor, "nodes")? {
        let (dim, entity) = (cursor.dimension()?, cursor.int()?.unsigned_abs());
        let parameters = match cursor.int()? {
            0 => 0,
            1 => dim,
            flag => return Err(cursor.fault(format_args!("the parametric flag is {flag}, not 0 or 1"), WRITE_AGAIN)),
        };
        let tags = (0..cursor.count("nodes")?).map(|_| cursor.size()).collect::<Result<Vec<_>, _>>()?;
        let first = draft.nodes.points.len();
        for tag in tags {
            draft.nodes.read(cursor, tag)?;
            cursor.skip_reals(parameters)?;
        }
        draft.skeleton.add_nodes((dim, entity), first..draft.nodes.points.len());
    }
    Ok(())
}

pub(super) fn elements(cursor: &mut Cursor, draft: &mut Draft) -> Result<(), String> {
    for _ in 0..blocks(cursor, "elements")? {
        let (dim, entity, element_type) =
            (cursor.dimension()?, cursor.int()?.unsigned_abs(), read_element_type(cursor)?);
        let owner = if dim == element_type.dim() { Owner { entity, group: 0 } } else { Owner::default() };
        for _ in 0..cursor.count("elements")? {
            let tag = cursor.size()?;
            draft.read_element(cursor, element_type, tag, owner)?;
        }
    }
    Ok(())
}
