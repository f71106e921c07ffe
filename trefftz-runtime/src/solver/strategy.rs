//! Chooses the linear solver from estimates of time and memory, before anything large is allocated.

use super::block_sizes::{SmallCells, largest_block, relative_sizes};
use super::cost::CostModel;
use super::estimate::{Estimate, Limit};
use super::plan::Plan;
use super::thin_cells::{check_cancellation, with_thinnest_cell};
use crate::error::Result;
use crate::linear::ordering::Ordering;
use crate::linear::{BreakEven, Colouring, LinearSolver, Method, Policy, history};
use crate::lists::graph;
use crate::space::Scaling;

/// Seconds within which the direct solver is kept, for its accuracy.
const INSTANT: f64 = 0.03;
/// What each slab pays for its residuals in double precision, in iterations.
const OVERHEAD: f64 = 6.0;

/// How a run will solve its slabs.
pub(super) struct Strategy {
    pub estimate: Estimate,
    pub policy: Policy,
}

impl Strategy {
    pub fn new(plan: &Plan) -> Result<Self> {
        let cancellation = plan.builder.cancellation(plan.builder.step(plan.cells.slabs.start));
        check_cancellation(cancellation, true).map_err(|error| with_thinnest_cell(plan, error))?;
        let partition = &plan.builder.partition;
        let team = &partition.team;
        let graph = plan.problem.mesh.graph();
        let unknowns = plan.builder.unknowns_on(0..graph.len() as u32);
        let limit = Limit::of(team);
        let small = SmallCells::find(plan, &graph)?;
        let choice = Choice {
            plan,
            costs: CostModel::new(plan, &small)?,
            ordering: Ordering::new(&graph)?.weighted(&graph, &relative_sizes(plan)),
            limit: limit.bytes,
            depth: history::depth(unknowns),
        };
        let can_factorise = team.is_alone() && choice.bytes(Method::Blocks)? <= 0.8 * choice.limit;
        let first = choice.first_method(can_factorise);
        let may_switch = plan.options.linear_solver == LinearSolver::Auto && can_factorise;
        let ghosts = plan.builder.unknowns_on(partition.held.iter().copied().filter(|&cell| !partition.owns(cell)));
        Ok(Self {
            estimate: Estimate {
                unknowns,
                bytes: choice.bytes(first)?,
                solver: first.solver(),
                halo: team.max(ghosts as f64) as usize,
                limit,
            },
            policy: Policy {
                methods: choice.with_fallbacks(first)?,
                tolerance: plan.options.tolerance,
                break_even: may_switch.then(|| choice.break_even()),
                fixed: plan.builder.potential.is_steady()
                    && plan.problem.time.changes_of_length(plan.cells.slabs.clone()) == 1,
                colouring: Colouring::new(&graph, small.cells),
                depth: choice.depth,
            },
        })
    }
}

/// What the choice of a method goes by.
struct Choice<'a> {
    plan: &'a Plan,
    costs: CostModel,
    ordering: Ordering,
    /// The bytes that a rank may use.
    limit: f64,
    /// Of the history.
    depth: usize,
}

impl Choice<'_> {
    /// The block factorisation to use. From a good guess, one pass with a rough factor reaches a loose tolerance.
    /// An iteration on the rest of V needs no better one.
    fn factorisation(&self) -> Method {
        let is_enough = self.plan.options.tolerance >= 1e-8 || self.costs.rounds.is_some();
        if is_enough && !self.loses_digits() { Method::RoughBlocks } else { Method::Blocks }
    }

    /// The iterations to start with.
    fn iterations(&self) -> Method {
        if self.loses_digits() { Method::Double } else { Method::Single }
    }

    fn loses_digits(&self) -> bool {
        self.plan.builder.loses_digits(self.plan.builder.step(self.plan.cells.slabs.start))
    }

    /// The memory of a run with `method`, on the rank that needs most.
    fn bytes(&self, method: Method) -> Result<f64> {
        let costs = &self.costs;
        let team = &self.plan.builder.partition.team;
        // A team factorises on its first rank, which then holds the whole matrix twice.
        let gathered = if team.is_alone() { 0.0 } else { 2.0 * costs.entries };
        let factor = costs.factor_blocks(&self.ordering);
        let history = if costs.rounds.is_some() { 0.0 } else { 2.0 * self.depth as f64 };
        let bytes = match method {
            Method::Single => costs.bytes(0.6 * costs.stored + 2.0 * costs.small_factor, history + 16.0),
            Method::Double => costs.bytes(1.2 * costs.stored + 2.0 * costs.small_factor, history + 19.0),
            Method::RoughBlocks => costs.bytes(0.5 * factor + gathered, history + 10.0),
            Method::Blocks => costs.bytes(factor + gathered, 8.0),
            Method::Sparse => {
                // It needs more than the block factorisation, and finding out how much is costly.
                let blocks = self.bytes(Method::Blocks)?;
                if blocks > self.limit { 3.0 * blocks } else { sparse_bytes(self.plan)? + costs.bytes(gathered, 8.0) }
            }
        };
        Ok(team.max(bytes))
    }

    fn first_method(&self, can_factorise: bool) -> Method {
        match self.plan.options.linear_solver {
            LinearSolver::Iterative => self.iterations(),
            LinearSolver::Direct => self.factorisation(),
            LinearSolver::SparseLu => Method::Sparse,
            LinearSolver::Auto if self.plan.builder.scaling != Scaling::Orthonormal => Method::Sparse,
            LinearSolver::Auto if can_factorise && self.is_direct_faster() => self.factorisation(),
            LinearSolver::Auto => self.iterations(),
        }
    }

    fn is_direct_faster(&self) -> bool {
        let costs = &self.costs;
        // A rough factor is a quarter of the size.
        let substitutions = costs.steps * costs.rounds.map_or(1.0, |rounds| 0.25 * rounds);
        let direct = costs.stages * costs.factor_seconds(&self.ordering)
            + substitutions * costs.substitution_seconds(&self.ordering);
        let iterations = match costs.rounds {
            // Each round starts the iterations anew.
            Some(_) => 3.0 * costs.steps * costs.iterations,
            // The first slabs have no history to start from, and count twice.
            None => (costs.steps + costs.steps.min(8.0)) * costs.iterations + costs.steps * OVERHEAD,
        };
        direct <= (iterations * costs.iteration_seconds()).max(INSTANT)
    }

    /// `first`, and the later methods that fit in memory.
    fn with_fallbacks(&self, first: Method) -> Result<Vec<Method>> {
        let mut methods = vec![first];
        for method in Method::ALL {
            let is_candidate = method > first && (method.iterates() || method >= self.factorisation());
            if is_candidate && self.bytes(method)? <= self.limit {
                methods.push(method);
            }
        }
        Ok(methods)
    }

    fn break_even(&self) -> BreakEven {
        let costs = &self.costs;
        let factor = costs.factor_seconds(&self.ordering);
        let each_step = costs.substitution_seconds(&self.ordering) + factor * (costs.stages - 1.0) / costs.steps;
        BreakEven {
            // The first slabs have no history to start from, which must not count against the iterations.
            setup: factor / costs.iteration_seconds() + 10.0 * costs.iterations,
            step: (each_step / costs.iteration_seconds() - OVERHEAD).max(0.0),
        }
    }
}

/// What the sparse LU would need beside the matrix.
pub(super) fn sparse_bytes(plan: &Plan) -> Result<f64> {
    // Row pivoting can fill in whatever the Cholesky factor of AᵀA does.
    let near = plan.problem.mesh.graph();
    let within_two = |cell: u32| {
        let cells = near[cell as usize].iter().flat_map(|&k| near[k as usize].iter().copied().chain([k]));
        cells.map(move |k| (cell, k))
    };
    let sizes = relative_sizes(plan);
    let pattern = graph(near.len(), (0..near.len() as u32).flat_map(within_two));
    let fill = Ordering::new(&pattern)?.weighted(&pattern, &sizes).fill;
    let in_row = |(near, size): (&[u32], &f64)| size * (size + near.iter().map(|&k| sizes[k as usize]).sum::<f64>());
    let entries: f64 = near.iter().zip(&sizes).map(in_row).sum();
    Ok(16.0 * largest_block(plan).powi(2) * (3.0 * fill + 5.0 * entries))
}
