//! Shrinks a box to one side of the planes in a formula.

use crate::graph::{Graph, Id, Subexpression};
use crate::interval::Interval;
use crate::jet::Cell;
use crate::logic::{Formula, Junction, Logic, Set};
use crate::operation::{Binary, Operation};

/// A box around the part of `cell` in which `set` has the value `holds`.
pub fn narrow(graph: &Graph, logic: &Logic, mut cell: Cell, set: Set, holds: bool) -> Cell {
    match &logic[set].formula {
        Formula::Not(part) => cell = narrow(graph, logic, cell, *part, !holds),
        Formula::Join(junction, parts) if holds == (*junction == Junction::All) => {
            cell = parts.iter().fold(cell, |cell, &part| narrow(graph, logic, cell, part, holds));
        }
        Formula::Negative(level) => {
            if let Some((axis, position)) = plane(graph, *level) {
                let far = if holds { f64::NEG_INFINITY } else { f64::INFINITY };
                cell[axis] = Interval::new(position, far).clamp(cell[axis]);
            }
        }
        _ => {}
    }
    cell
}

/// The axis and the position, if `level` is a coordinate minus a constant.
fn plane(graph: &Graph, level: Id) -> Option<(usize, f64)> {
    let axis = |id: Id| if let Subexpression::Axis(axis) = graph[id].subexpression { Some(axis) } else { None };
    let shifted = |a, b| Some((axis(a)?, -graph.real_value(b)?));
    match graph[level].subexpression {
        Subexpression::Apply(Operation::Binary(Binary::Add, a, b)) => shifted(a, b).or(shifted(b, a)),
        _ => Some((axis(level)?, 0.0)),
    }
}
