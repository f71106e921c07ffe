//! The nodes of a graph as straight-line code, with registers that are reused once their value is dead.

use std::sync::Arc;

use num_complex::Complex64;

use crate::graph::{Graph, Id, Subexpression};
use crate::operation::Operation;
use crate::polygon::Corners;
use crate::table::Tables;

/// The registers of a batch should fit in a first-level cache of this many bytes.
const CACHE: usize = 32 * 1024;

/// Where a value is kept.
#[derive(Clone, Copy, Debug)]
pub enum Slot {
    /// A value that all points share.
    Scalar {
        index: usize,
        is_complex: bool,
    },
    Real(usize),
    Complex(usize),
}

/// The index of the scalar that holds `t`.
pub const TIME: usize = 0;

#[derive(Debug)]
pub struct Program {
    /// The scalars before a call, with the constants in place.
    pub scalars: Vec<Complex64>,
    /// The steps that do not depend on position, run once a call.
    pub prelude: Vec<(Operation<Slot>, Slot)>,
    /// Each axis in use, and the real register that receives it.
    pub axes: Vec<(usize, usize)>,
    /// The steps that are run for each batch. No step writes to one of its operands.
    pub body: Vec<(Operation<Slot>, Slot)>,
    pub results: Vec<Slot>,
    pub real_registers: usize,
    pub complex_registers: usize,
    /// The most points in a batch.
    pub batch: usize,
    pub tables: Option<Arc<dyn Tables>>,
    pub polygons: Vec<Corners>,
}

#[derive(Default)]
struct Registers {
    count: usize,
    free: Vec<usize>,
}

impl Registers {
    fn take(&mut self) -> usize {
        self.free.pop().unwrap_or_else(|| {
            self.count += 1;
            self.count - 1
        })
    }
}

impl Program {
    pub fn new(graph: &Graph, roots: &[Id]) -> Self {
        let mut order = graph.needed(roots);
        // The axes are loaded before the body runs, so they must not inherit a register.
        order.sort_by_key(|&id| !matches!(graph[id].subexpression, Subexpression::Axis(_)));
        let mut uses = vec![0_usize; graph.size()];
        for id in order.iter().flat_map(|&id| graph[id].operands()).chain(roots.iter().copied()) {
            uses[id] += 1;
        }

        let mut slots = vec![Slot::Scalar { index: TIME, is_complex: false }; graph.size()];
        let mut scalars = vec![Complex64::ZERO];
        let (mut prelude, mut axes, mut body) = (Vec::new(), Vec::new(), Vec::new());
        let (mut real, mut complex) = (Registers::default(), Registers::default());
        for id in order {
            let (node, is_complex) = (graph[id], graph.is_complex(id));
            slots[id] = match node.subexpression {
                Subexpression::Time => continue,
                Subexpression::Axis(axis) => {
                    let register = real.take();
                    axes.push((axis, register));
                    Slot::Real(register)
                }
                _ if !node.in_space => {
                    scalars.push(graph.value(id).unwrap_or_default());
                    Slot::Scalar { index: scalars.len() - 1, is_complex }
                }
                _ if is_complex => Slot::Complex(complex.take()),
                _ => Slot::Real(real.take()),
            };
            if let Subexpression::Apply(operation) = node.subexpression {
                let steps = if node.in_space { &mut body } else { &mut prelude };
                steps.push((operation.map(|operand| slots[operand]), slots[id]));
            }
            for operand in node.operands() {
                uses[operand] -= 1;
                match (uses[operand], slots[operand]) {
                    (0, Slot::Real(register)) => real.free.push(register),
                    (0, Slot::Complex(register)) => complex.free.push(register),
                    _ => {}
                }
            }
        }

        let bytes_a_point = real.count * size_of::<f64>() + complex.count * size_of::<Complex64>();
        Self {
            scalars,
            prelude,
            axes,
            body,
            results: roots.iter().map(|&root| slots[root]).collect(),
            real_registers: real.count,
            complex_registers: complex.count,
            batch: (CACHE / bytes_a_point.max(1)).clamp(32, 256),
            tables: graph.tables.clone(),
            polygons: graph.polygons.clone(),
        }
    }
}
