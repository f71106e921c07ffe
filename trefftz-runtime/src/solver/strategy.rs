//! Chooses the linear solver from estimates of time and memory, before anything large is allocated.

use super::Plan;
use super::estimate::{Estimate, memory_limit};
use crate::error::Result;
use crate::linear::ordering::Ordering;
use crate::linear::{LinearSolver, Method, Policy, history, red_cells};
use crate::lists::graph;
use crate::space::{Scaling, SlabSpace};

// A nominal machine. Only ratios matter, and fixed numbers make the choice repeatable.
/// Real operations a second in products of large blocks, in double precision.
const FLOPS: f64 = 1.5e11;
/// Bytes a second from memory.
const BANDWIDTH: f64 = 3.5e10;
/// Seconds to start a block product, and an iteration.
const PER_BLOCK: f64 = 1e-7;
const PER_ITERATION: f64 = 3e-5;
/// Seconds within which the direct solver is kept, for its accuracy.
const INSTANT: f64 = 0.03;

/// The sizes that the costs follow from. Blocks are counted in complex n × n matrices.
struct CostModel {
    /// Of the mesh, and of this rank. The stored blocks are this rank's too.
    cells: f64,
    held: f64,
    n: f64,
    /// Blocks of the matrix, with repeats and without.
    entries: f64,
    stored: f64,
    /// Blocks that hold the bases, the carry and the boundary's traces.
    beside: f64,
    /// 1 for a symmetric matrix, and otherwise 2.
    sides: f64,
    /// How often the matrix is made.
    stages: f64,
    steps: f64,
    /// Expected for each slab.
    iterations: f64,
}

impl CostModel {
    fn new(plan: &Plan, space: SlabSpace) -> Self {
        let (mesh, time, family) = (&plan.problem.mesh, &plan.problem.time, &plan.builder.family);
        let (n, p, sides) = (family.count as f64, family.order as f64, if space.time_symmetric { 1.0 } else { 2.0 });
        let lengths = time.changes_of_length();
        let stages = if space.varies { time.steps() } else { lengths } as f64;
        // Coefficient tables have about (p + 2)/3 times as many monomials as functions.
        let adapted = if plan.builder.potential.is_zero() { 0.0 } else { sides * (p + 2.0) / 6.0 };
        let (elements, held) = (space.classes.len() as f64, space.partition.held.len() as f64);
        let thinness = |cell: &crate::mesh::Cell| {
            (cell.diameter / (mesh.dim as f64).sqrt()).powi(mesh.dim as i32 - 1) / cell.measure
        };
        let typical =
            (mesh.cells.iter().map(|cell| thinness(cell).powi(2)).sum::<f64>() / mesh.cells.len() as f64).sqrt();
        // Fitted to runs with the default penalty. The prediction supplies about three digits.
        let (digits, is_grid) = ((-plan.tolerance.log10() - 3.0).max(1.0), mesh.cells.iter().all(|cell| cell.is_box()));
        let iterations =
            digits * (0.7 + 1.1 * (p + 1.0) * space.step.sqrt() * typical) * if is_grid { 1.0 } else { 2.0 };
        let form = plan.form_on(space);
        let [diagonals, across, loaded] = form.block_counts().map(|count| count as f64);
        let interior = mesh.facets.iter().filter(|facet| facet.outer.is_some()).count();
        let trace = (2.0 * p + 3.0).powi(mesh.dim as i32 - 1) * (p + 4.0) * sides / n;
        Self {
            cells: mesh.cells.len() as f64,
            held,
            n,
            entries: (mesh.cells.len() + 2 * interior) as f64,
            stored: diagonals + sides * across,
            // Two spaces are alive while the matrix changes.
            beside: elements * (1.0 + (0.5 + adapted) * stages.min(2.0)) + loaded * trace,
            sides,
            stages,
            steps: time.steps() as f64,
            iterations,
        }
    }

    /// The seconds for `count` block products of `columns` columns each.
    fn products(&self, count: f64, columns: f64, speed: f64) -> f64 {
        count * (PER_BLOCK + 8.0 * self.n * (self.n + 20.0) * columns / (speed * FLOPS))
    }

    fn streaming(&self, blocks: f64) -> f64 {
        16.0 * self.n * self.n * blocks / BANDWIDTH
    }

    /// Seconds for the factorisation, and for one substitution.
    fn direct_seconds(&self, ordering: &Ordering) -> [f64; 2] {
        let (made, read) = (self.cells + self.sides * ordering.fill, self.cells + 2.0 * ordering.fill);
        let factor = self.products(made + self.sides * ordering.updates, self.n, 1.0) + 8.0 * self.streaming(made);
        [factor, self.streaming(read) + PER_BLOCK * read]
    }

    fn iteration_seconds(&self) -> f64 {
        PER_ITERATION + self.products(self.entries, 1.0, 2.0).max(0.9 * self.streaming(self.stored))
    }

    /// `blocks` are the method's own.
    fn bytes(&self, blocks: f64, vectors: f64) -> f64 {
        // Columns are padded to whole cache lines.
        let block = 16.0 * self.n * (self.n / 4.0).ceil() * 4.0 + 200.0;
        let scratch = 2e7 + 200.0 * rayon::current_num_threads() as f64 * block.min(1e6);
        1.1 * block * (self.stored + self.beside + blocks)
            + 16.0 * self.held * self.n * vectors
            + 200.0 * self.entries
            + scratch
    }
}

/// How a run will solve its slabs.
pub(super) struct Strategy {
    pub estimate: Estimate,
    pub policy: Policy,
}

impl Plan {
    /// What the sparse LU would need beside the matrix.
    pub(super) fn sparse_bytes(&self) -> Result<f64> {
        // Row pivoting can fill in whatever the Cholesky factor of AᵀA does.
        let near = self.problem.mesh.graph();
        let within_two = |cell: u32| {
            near[cell as usize]
                .iter()
                .flat_map(|&k| near[k as usize].iter().copied().chain([k]))
                .map(move |k| (cell, k))
        };
        let fill = Ordering::new(&graph(near.len(), (0..near.len() as u32).flat_map(within_two)))?.fill;
        let entries = near.len() + near.iter().map(<[u32]>::len).sum::<usize>();
        Ok(16.0 * self.builder.family.count.pow(2) as f64 * (3.0 * fill + 5.0 * entries as f64))
    }

    pub(super) fn strategy(&self) -> Result<Strategy> {
        let (costs, graph) = (CostModel::new(self, self.builder.layout(0)?.space), self.problem.mesh.graph());
        let (partition, team, ordering) =
            (&self.builder.partition, &self.builder.partition.team, Ordering::new(&graph)?);
        // Every rank must make the same choices, so they go by the tightest limit and the greatest need.
        let limit = -team.max(-memory_limit().min(f64::MAX) / team.housemates() as f64);
        // A team factorises on its first rank, which then holds the whole matrix twice.
        let gathered = if team.is_alone() { 0.0 } else { 2.0 * costs.entries };
        let unknowns = graph.len() * self.builder.family.count;
        let depth = history::depth(unknowns);
        let factor_blocks = costs.cells + costs.sides * ordering.fill;
        let direct = team.max(costs.bytes(factor_blocks + gathered, 8.0));
        // From a good guess, one pass with a rough factor reaches a loose tolerance.
        let blocks = if self.tolerance >= 1e-8 { Method::RoughBlocks } else { Method::Blocks };
        let bytes = |method| {
            match method {
                Method::Single => Ok(costs.bytes(0.6 * costs.stored, 2.0 * depth as f64 + 16.0)),
                Method::Double => Ok(costs.bytes(1.2 * costs.stored, 2.0 * depth as f64 + 19.0)),
                Method::RoughBlocks => Ok(costs.bytes(0.5 * factor_blocks + gathered, 2.0 * depth as f64 + 10.0)),
                Method::Blocks => Ok(direct),
                Method::Sparse if direct > limit => Ok(3.0 * direct),
                Method::Sparse => self.sparse_bytes().map(|bytes| bytes + costs.bytes(gathered, 8.0)),
            }
            .map(|bytes| team.max(bytes))
        };
        let ([factor, substitution], iteration) = (costs.direct_seconds(&ordering), costs.iteration_seconds());
        let direct_total = costs.stages * factor + costs.steps * substitution;
        // Each slab also pays for a few residuals in double precision.
        let overhead = 6.0;
        let iterative_total =
            (costs.steps + 8.0f64.min(costs.steps)) * costs.iterations * iteration + costs.steps * overhead * iteration;
        let well_scaled = self.builder.scaling == Scaling::Orthonormal;
        let is_affordable = team.is_alone() && direct <= 0.8 * limit;
        let first = match self.linear_solver {
            LinearSolver::Iterative => Method::Single,
            LinearSolver::Direct => blocks,
            LinearSolver::SparseLu => Method::Sparse,
            LinearSolver::Auto if !well_scaled => Method::Sparse,
            LinearSolver::Auto if is_affordable && direct_total <= iterative_total.max(INSTANT) => blocks,
            LinearSolver::Auto => Method::Single,
        };
        let mut methods = vec![first];
        for method in
            Method::ALL.into_iter().filter(|&method| method > first && (method.iterates() || method >= blocks))
        {
            methods.extend((bytes(method)? <= limit).then_some(method));
        }
        let may_switch = self.linear_solver == LinearSolver::Auto && is_affordable;
        let each_step = substitution + factor * (costs.stages - 1.0) / costs.steps;
        // The first slabs have no history to start from, which must not count against the iterations.
        let break_even = [factor / iteration + 10.0 * costs.iterations, (each_step / iteration - overhead).max(0.0)];
        let halo = team.max((partition.held.len() - partition.owned.len()) as f64) as usize * self.builder.family.count;
        Ok(Strategy {
            estimate: Estimate { unknowns, bytes: bytes(first)?, solver: first.solver(), halo, limit },
            policy: Policy {
                methods,
                tolerance: self.tolerance,
                break_even: may_switch.then_some(break_even),
                fixed: self.builder.potential.is_steady() && self.problem.time.changes_of_length() == 1,
                red: red_cells(&graph),
                depth,
            },
        })
    }
}
