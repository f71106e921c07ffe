//! A smooth level-set function, with its values at points and its bounds over boxes.

use std::sync::Arc;

use num_complex::Complex64;

use crate::graph::{Graph, Id};
use crate::interval::Interval;
use crate::program::Program;
use crate::tape::Tape;
use crate::{copy, jet, machine};

/// A real function of position with no branches. Clones share their code.
#[derive(Clone, Debug)]
pub struct Level(Arc<Code>);

#[derive(Debug)]
struct Code {
    id: usize,
    tape: Option<Tape>,
    /// For the points at which a part may be complex.
    program: Option<Program>,
}

/// Bounds over a box, each as `[low, high]`. They are never NaN, and are not rounded outwards.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LevelBounds {
    /// Infinite both ways if the function may be undefined on a real part of the box, or has a pole in it.
    pub value: [f64; 2],
    /// The derivatives along x, y and z. Exactly zero along an axis that the function does not use.
    pub slopes: [[f64; 2]; 3],
}

impl Level {
    /// The last of `nodes`, each of which follows its operands.
    pub(crate) fn new(id: usize, graph: &Graph, nodes: &[Id]) -> Self {
        let tape = Tape::new(graph, nodes);
        let needs_program = tape.is_none() || nodes.iter().any(|&id| graph.is_complex(id));
        Self(Arc::new(Code { id, tape, program: needs_program.then(|| program(graph, nodes)) }))
    }

    /// Equal for equal functions among those from one call of `condition` or `jumps`.
    pub fn id(&self) -> usize {
        self.0.id
    }

    /// The value at `x`, or NaN where it is not a real number.
    pub fn value(&self, x: &[f64]) -> f64 {
        let real = self.0.tape.as_ref().map_or(f64::NAN, |tape| tape.value(x));
        let Some(program) = self.0.program.as_ref().filter(|_| real.is_nan()) else { return real };
        let point = [0, 1, 2].map(|axis| x.get(axis).copied().unwrap_or(0.0));
        let mut out = [Complex64::ZERO];
        machine::run(program, point.len(), &point, 0.0, &mut out);
        if out[0].im == 0.0 { out[0].re } else { f64::NAN }
    }

    /// Bounds over the box with one `[low, high]` for each axis.
    ///
    /// None for every box if the function reads a table or has an imaginary constant, and otherwise for none.
    pub fn bounds(&self, cell: &[[f64; 2]]) -> Option<LevelBounds> {
        let tape = self.0.tape.as_ref()?;
        let entire = Interval::ENTIRE.ends();
        Some(match tape.bounds(&jet::cell(cell)) {
            Some(jet) => LevelBounds { value: jet.value.ends(), slopes: jet.slopes.map(Interval::ends) },
            None => {
                LevelBounds { value: entire, slopes: [0, 1, 2].map(|l| if tape.uses(l) { entire } else { [0.0; 2] }) }
            }
        })
    }
}

/// The program of the last of `nodes`. It is made from a copy of them, so its cost is free of the size of `graph`.
fn program(graph: &Graph, nodes: &[Id]) -> Program {
    let (graph, last) = copy::of_nodes(graph, nodes, Graph::time);
    Program::new(&graph, &[last])
}
