//! The nodes and elements of version 2.2.

use super::cursor::{Cursor, WRITE_AGAIN};
use super::draft::{Draft, read_element_type};
use super::element_type::ElementType;
use super::groups::Owner;

pub(super) fn nodes(cursor: &mut Cursor, draft: &mut Draft, parametric: bool) -> Result<(), String> {
    let count = cursor.count_line("nodes")?;
    for _ in 0..count {
        let tag = cursor.size()?;
        draft.partitions.skips_nodes |= tag > count as u64;
        draft.nodes.read(cursor, tag)?;
        if parametric {
            let (dim, _entity) = (cursor.dimension()?, cursor.int()?);
            cursor.skip_reals(if dim == 3 { 0 } else { dim })?;
        }
    }
    Ok(())
}

pub(super) fn elements(cursor: &mut Cursor, draft: &mut Draft) -> Result<(), String> {
    let mut left = cursor.count_line("elements")?;
    while left > 0 {
        if cursor.binary.is_some() {
            let (element_type, count, labels) =
                (read_element_type(cursor)?, cursor.count("elements")?, cursor.count("tags")?);
            left = left
                .checked_sub(count)
                .ok_or_else(|| cursor.fault("the section holds more elements than it announces", WRITE_AGAIN))?;
            for _ in 0..count {
                let tag = cursor.size()?;
                element(cursor, draft, element_type, tag, labels)?;
            }
        } else {
            let (tag, element_type, labels) = (cursor.size()?, read_element_type(cursor)?, cursor.count("tags")?);
            element(cursor, draft, element_type, tag, labels)?;
            left -= 1;
        }
    }
    Ok(())
}

/// Reads an element's labels (its physical group, its entity, a count, then its partitions from its own on) and its nodes.
fn element(
    cursor: &mut Cursor,
    draft: &mut Draft,
    element_type: ElementType,
    tag: u64,
    labels: usize,
) -> Result<(), String> {
    let mut owner = Owner::default();
    for index in 0..labels {
        let label = cursor.int()?.unsigned_abs();
        match index {
            0 => owner.group = label,
            1 => owner.entity = label,
            2 => {}
            _ if label == 0 => {}
            _ => {
                draft.partitions.named.insert(label);
                if index == 3 {
                    draft.partitions.owners[element_type.dim()].insert(label);
                }
            }
        }
    }
    draft.read_element(cursor, element_type, tag, owner)
}
