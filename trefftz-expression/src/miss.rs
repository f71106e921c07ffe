//! Traces a NaN back to a table that was read where it has no value.

use num_complex::Complex64;

use crate::graph::{Graph, Id, Subexpression};
use crate::machine;
use crate::operation::Operation;
use crate::program::Program;

/// The message of the table that makes `root` NaN at `point` and `t`. Only the chosen branch of an `if` counts.
pub fn explain(graph: &Graph, root: Id, point: &[f64], t: f64) -> Option<String> {
    let tables = graph.tables.as_ref()?;
    let needed = graph.needed(&[root]);
    let mut results = vec![Complex64::ZERO; needed.len()];
    machine::run(&Program::new(graph, &needed), point.len(), point, t, &mut results);
    let mut values = vec![Complex64::ZERO; graph.size()];
    for (&id, result) in needed.iter().zip(results) {
        values[id] = result;
    }

    let mut id = root;
    while values[id].is_nan() {
        let Subexpression::Apply(operation) = graph[id].subexpression else { return None };
        id = match operation {
            Operation::Select(condition, _, b) if values[condition] == Complex64::ZERO => b,
            Operation::Select(condition, a, _) if !values[condition].is_nan() => a,
            Operation::Lookup(lookup, arguments) if arguments.iter().all(|&a| is_real(values[a])) => {
                return Some(tables.explain(lookup.table, arguments.map(|a| values[a].re)));
            }
            _ => operation.operands().find(|&operand| values[operand].is_nan())?,
        };
    }
    None
}

fn is_real(value: Complex64) -> bool {
    value.im == 0.0 && !value.re.is_nan()
}
