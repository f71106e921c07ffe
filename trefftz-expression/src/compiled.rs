//! An expression that is ready to evaluate.

use std::sync::{Arc, OnceLock};

use num_complex::Complex64;

use crate::graph::{Graph, Id};
use crate::program::Program;
use crate::{derivative, machine, split};

/// A compiled function of space and time. Clones share their code, and any number of threads may evaluate it.
#[derive(Clone, Debug)]
pub struct Expression(Arc<Compiled>);

#[derive(Debug)]
struct Compiled {
    graph: Graph,
    root: Id,
    dim: usize,
    values: Program,
    gradients: OnceLock<Program>,
}

impl Expression {
    pub(crate) fn new(graph: Graph, root: Id, dim: usize) -> Self {
        let values = Program::new(&graph, &[root]);
        Self(Arc::new(Compiled { graph, root, dim, values, gradients: OnceLock::new() }))
    }

    /// The value, if it is free of `x`, `y`, `z` and `t`.
    pub fn constant(&self) -> Option<Complex64> {
        self.0.graph.value(self.0.root)
    }

    /// Whether `t` occurs in it.
    pub fn depends_on_time(&self) -> bool {
        self.0.graph[self.0.root].in_time
    }

    /// Writes one value a point. `points` holds `dim` coordinates a point.
    pub fn values(&self, points: &[f64], t: f64, out: &mut [Complex64]) {
        machine::run(&self.0.values, self.0.dim, points, t, out);
    }

    /// Writes the exact spatial gradient, `dim` components a point.
    pub fn gradients(&self, points: &[f64], t: f64, out: &mut [Complex64]) {
        let Compiled { graph, root, dim, gradients, .. } = &*self.0;
        let program = gradients.get_or_init(|| {
            let mut graph = graph.clone();
            let components: Vec<Id> = (0..*dim).map(|axis| derivative::partial(&mut graph, *root, axis)).collect();
            Program::new(&graph, &components)
        });
        machine::run(program, *dim, points, t, out);
    }

    /// A finite constant and a rest whose sum is this expression.
    ///
    /// The constant terms of sums are gathered before anything is rounded, so `1e15 + x^2` leaves exactly `x^2`.
    pub fn split_constant(&self) -> (Complex64, Expression) {
        let mut graph = self.0.graph.clone();
        let (constant, rest) = split::split(&mut graph, self.0.root);
        (constant, Self::new(graph, rest, self.0.dim))
    }
}
