//! The conditions and the jumps of a node, as trees for the caller.

use std::collections::HashMap;

use crate::condition::Condition;
use crate::expansion::Expansion;
use crate::graph::{Graph, Id};
use crate::jet::{self, Cell};
use crate::jumps::{self, Edges};
use crate::level::Level;
use crate::logic::{Formula, Junction, Set};

pub fn condition(graph: &Graph, root: Id, within: &[[f64; 2]]) -> Result<Condition, String> {
    if graph[root].in_time {
        return Err("the condition depends on t; use only x, y and z in it".to_owned());
    }
    let cell = checked_cell(within)?;
    let mut expansion = Expansion::new(graph.clone());
    let root = expansion.rewriter.simplify(root);
    if !expansion.rewriter.character(root).is_condition {
        return Err("this is a number, not a condition; write a comparison, such as `hypot(x, y) < 1`".to_owned());
    }
    let set = expansion.truth(root, &cell)?;
    Ok(tree(&mut expansion, &mut HashMap::new(), set))
}

pub fn jumps(graph: &Graph, root: Id, within: &[[f64; 2]], edges: Edges) -> Result<Vec<Condition>, String> {
    let cell = checked_cell(within)?;
    let mut expansion = Expansion::new(graph.clone());
    let root = expansion.rewriter.simplify(root);
    let sets = jumps::find(&mut expansion, root, &cell, edges)?;
    let mut levels = HashMap::new();
    Ok(sets.into_iter().map(|set| tree(&mut expansion, &mut levels, set)).collect())
}

fn checked_cell(within: &[[f64; 2]]) -> Result<Cell, String> {
    if within.iter().all(|[low, high]| low.is_finite() && high.is_finite() && low <= high) {
        Ok(jet::cell(within))
    } else {
        Err(format!("the box {within:?} is empty or not finite; give a finite [low, high] for each axis"))
    }
}

/// Writes out `set`, with one of the `levels` for each smooth node.
fn tree(expansion: &mut Expansion, levels: &mut HashMap<Id, Level>, set: Set) -> Condition {
    match expansion.logic[set].formula.clone() {
        Formula::Constant(holds) => Condition::Constant(holds),
        Formula::Negative(node) => {
            let id = levels.len();
            let level = levels.entry(node).or_insert_with(|| {
                let nodes = expansion.rewriter.nodes(node);
                Level::new(id, &expansion.rewriter.graph, &nodes)
            });
            Condition::Negative(level.clone())
        }
        Formula::Polygon(index) => Condition::Polygon(expansion.rewriter.graph.polygons[index].clone()),
        Formula::Not(part) => Condition::Not(Box::new(tree(expansion, levels, part))),
        Formula::Join(junction, parts) => {
            let parts = parts.into_iter().map(|part| tree(expansion, levels, part)).collect();
            if junction == Junction::All { Condition::All(parts) } else { Condition::Any(parts) }
        }
    }
}
