//! An expression that is ready to evaluate.

use std::collections::BTreeSet;
use std::sync::{Arc, OnceLock};

use num_complex::Complex64;

use crate::condition::Condition;
use crate::descent::SharpPlace;
use crate::graph::{Graph, Id, Subexpression};
use crate::jumps::Edges;
use crate::operation::Operation;
use crate::program::Program;
use crate::survey::Survey;
use crate::table::TableUse;
use crate::{copy, derivative, geometry, machine, miss, sharp, split, time_breaks};

/// A compiled function of space and time. Clones share their code, and any number of threads may evaluate it.
#[derive(Clone, Debug)]
pub struct Expression(Arc<Compiled>);

#[derive(Debug)]
struct Compiled {
    graph: Arc<Graph>,
    root: Id,
    dim: usize,
    table_uses: BTreeSet<TableUse>,
    values: Program,
    gradients: OnceLock<Program>,
    survey: OnceLock<Survey>,
}

impl Expression {
    pub(crate) fn new(graph: Arc<Graph>, root: Id, dim: usize) -> Self {
        let values = Program::new(&graph, &[root]);
        let table_use = |id: Id| match graph[id].subexpression {
            Subexpression::Apply(Operation::Lookup(lookup, _)) => Some(lookup.table),
            _ => None,
        };
        let table_uses = graph.needed(&[root]).into_iter().filter_map(table_use).collect();
        Self(Arc::new(Compiled {
            graph,
            root,
            dim,
            table_uses,
            values,
            gradients: OnceLock::new(),
            survey: OnceLock::new(),
        }))
    }

    #[cfg(test)]
    pub(crate) fn node(&self) -> (&Graph, Id) {
        (&self.0.graph, self.0.root)
    }

    /// The value, if it is free of `x`, `y`, `z`, `t` and tables.
    pub fn constant(&self) -> Option<Complex64> {
        self.0.graph.value(self.0.root)
    }

    /// Whether `t` occurs in it.
    pub fn depends_on_time(&self) -> bool {
        self.0.graph[self.0.root].in_time
    }

    /// The ways in which it reads tables.
    pub fn table_uses(&self) -> &BTreeSet<TableUse> {
        &self.0.table_uses
    }

    /// The message of a table that lacks a value, if that is why the expression is NaN at `point` and `t`. This is slow.
    pub fn miss(&self, point: &[f64], t: f64) -> Option<String> {
        miss::explain(&self.0.graph, self.0.root, point, t)
    }

    /// Writes one value a point. `points` holds `dim` coordinates a point.
    pub fn values(&self, points: &[f64], t: f64, out: &mut [Complex64]) {
        machine::run(&self.0.values, self.0.dim, points, t, out);
    }

    /// Writes the exact spatial gradient, `dim` components a point.
    pub fn gradients(&self, points: &[f64], t: f64, out: &mut [Complex64]) {
        let Compiled { graph, root, dim, gradients, .. } = &*self.0;
        let program = gradients.get_or_init(|| {
            let mut graph = Graph::clone(graph);
            let components: Vec<Id> = (0..*dim).map(|axis| derivative::partial(&mut graph, *root, axis)).collect();
            Program::new(&graph, &components)
        });
        machine::run(program, *dim, points, t, out);
    }

    /// The set where this is true, within the box with one `[low, high]` for each axis.
    ///
    /// A level counts only where the rest of the tree lets it decide, and may be undefined elsewhere. The error has
    /// the form "cause; remedy": this uses `t`, is no condition, or needs over 100,000 tree nodes or 200 nested ones.
    pub fn condition(&self, within: &[[f64; 2]]) -> Result<Condition, String> {
        geometry::condition(&self.0.graph, self.0.root, within)
    }

    /// Conditions free of `t`, on whose edges alone this may jump in space, within the box.
    ///
    /// All steps of one `floor`, `ceil`, `round` or `mod` are one condition, which holds on every other step. Jumps
    /// that move with `t`, poles, and the branch cuts of complex functions are left out.
    pub fn jumps(&self, within: &[[f64; 2]]) -> Result<Vec<Condition>, String> {
        geometry::jumps(&self.0.graph, self.0.root, within, Edges::Jumps)
    }

    /// As [`Self::jumps`], and also the conditions on whose edges it has a kink: `abs`, `min`, `max`, and the rows of
    /// each axis of a table that has at most `max_rows` kinks within reach. `abs` of a table is left out.
    pub fn breaks(&self, within: &[[f64; 2]], max_rows: usize) -> Result<Vec<Condition>, String> {
        geometry::jumps(&self.0.graph, self.0.root, within, Edges::Breaks { max_rows })
    }

    /// Increasing times strictly inside `times` at which it may jump or kink everywhere at once.
    ///
    /// They come from the steps, kinks and table rows whose switching function depends on `t` alone, in any branch.
    /// They are right to rounding, and a round number is preferred. A switching function that reads a table or is
    /// not real is only sampled, on 16,384 intervals. Beyond 100,000 times, the error has the form "cause; remedy".
    pub fn time_breaks(&self, times: [f64; 2], max_rows: usize) -> Result<Vec<f64>, String> {
        time_breaks::find(&self.0.graph, self.0.root, times, max_rows)
    }

    /// This with `t` fixed.
    pub fn at_time(&self, t: f64) -> Expression {
        let nodes = self.0.graph.needed(&[self.0.root]);
        let (graph, root) = copy::of_nodes(&self.0.graph, &nodes, |graph| graph.constant(t));
        Self::new(Arc::new(graph), root, self.0.dim)
    }

    /// Up to 4 places in a finite box of space and time where it may vary too fast for samples `spacing` apart.
    ///
    /// Index 3 is `t`, and an axis whose range has no width is ignored. The places are candidates, one at most for
    /// each operation. A smooth expression takes about one pass of interval arithmetic. After about 2,000 passes, the
    /// best guess is given for the next operation, and the rest are not searched.
    ///
    /// Left out are polynomials, polygons, branch cuts, switches on the rim or in `t` alone, and any operation that
    /// has a singularity within two spacings of the box. A core below 1e-8 spacings counts as a singularity.
    pub fn sharp_places(&self, within: [[f64; 2]; 4], spacing: [f64; 4]) -> Vec<SharpPlace> {
        sharp::places(self.0.survey.get_or_init(|| Survey::new(&self.0.graph, self.0.root)), within, spacing)
    }

    /// A finite constant and a rest whose sum is this expression.
    ///
    /// The constant terms of sums are gathered before anything is rounded, so `1e15 + x^2` leaves exactly `x^2`.
    pub fn split_constant(&self) -> (Complex64, Expression) {
        let mut graph = Graph::clone(&self.0.graph);
        let (constant, rest) = split::split(&mut graph, self.0.root);
        (constant, Self::new(Arc::new(graph), rest, self.0.dim))
    }
}
