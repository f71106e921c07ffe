//! What the linear solvers would cost in time and memory, from counts of blocks.

use super::control::Control;
use super::plan::Plan;
use super::stage::StageLayout;
use crate::error::Result;
use crate::form::Assembly;
use crate::linear::ordering::Ordering;
use crate::mesh::{Cell, Geometry};
use crate::space::{Role, Subspace};

// A nominal machine. Only ratios matter, and fixed numbers make the choice repeatable.
/// Real operations a second in products of large blocks, in double precision.
const FLOPS: f64 = 1.5e11;
/// Bytes a second from memory.
const BANDWIDTH: f64 = 3.5e10;
/// Seconds to start a block product, and an iteration.
const PER_BLOCK: f64 = 1e-7;
const PER_ITERATION: f64 = 3e-5;

/// The sizes that the costs follow from. Blocks are counted in complex n × n matrices.
pub(super) struct CostModel {
    /// Of the mesh.
    cells: f64,
    /// The cells of this rank. The stored blocks are this rank's too.
    held: f64,
    n: f64,
    /// Blocks of the matrix, with repeats.
    pub entries: f64,
    /// The same without repeats.
    pub stored: f64,
    /// Blocks that hold the bases, the carry and the boundary's traces.
    beside: f64,
    /// 1 for a symmetric matrix, and otherwise 2.
    sides: f64,
    /// How often the matrix is made.
    pub stages: f64,
    pub steps: f64,
    /// Expected for each slab.
    pub iterations: f64,
    /// Likewise the rounds of the iteration on the rest of V, if there is one.
    pub rounds: Option<f64>,
    /// Tables, and vectors of coefficients.
    other_bytes: f64,
}

impl CostModel {
    pub fn new(plan: &Plan) -> Result<Self> {
        let mesh = &plan.problem.mesh;
        let time = &plan.problem.time;
        let family = &plan.builder.family;
        let n = family.count as f64;
        let p = family.order as f64;
        let layout = StageLayout::new(plan, 0, Control::new(plan).first_splitting(plan)?)?;
        let form = plan.form_on(layout.space.space, layout.splitting.time)?;
        let space = &form.space;
        let subspace = Subspace::new(space, layout.subspace);
        let blocks = Assembly::new(&form, &subspace).block_counts();

        let sides = if subspace.symmetric { 1.0 } else { 2.0 };
        let iterates = subspace.layout.iterates;
        let stages = if space.varies || (family.is_trefftz() && layout.splitting.slab.is_some()) {
            time.steps()
        } else if layout.splitting.driven {
            // A guess at how often V₀ is renewed.
            time.changes_of_length() + time.steps() / 50
        } else {
            time.changes_of_length()
        } as f64;
        // Tables of coefficients have about (p + 2)/3 times as many monomials as functions.
        let adapted =
            if family.is_trefftz() || plan.builder.potential.is_zero() { 0.0 } else { sides * (p + 2.0) / 6.0 };
        let is_modal = |&cell: &usize| space.role(cell) == Role::Modal;
        let projections =
            (0..subspace.classes.len()).map(|class| subspace.classes.first(class)).filter(is_modal).count() as f64;
        let explicit = space.roles.iter().filter(|&&role| role == Role::Explicit).count() as f64;
        let modes = if projections > 0.0 { plan.builder.coefficients_of(Role::Modal) as f64 } else { n };
        let parts = if subspace.layout.is_real && subspace.symmetric { 1.0 } else { 2.0 };
        let projection = 8.0 * parts * (modes * n + n * n + if iterates { modes * (modes - n) + n * n } else { 0.0 });
        let modal_cells = space.partition.held.iter().map(|&cell| cell as usize).filter(is_modal).count() as f64;
        let samples = (2.0 * p + 2.0).powi(mesh.dim as i32) * if layout.splitting.driven { 2.0 * p + 3.0 } else { 2.0 };
        let on_a_modal_cell = 16.0 * if iterates { 22.0 * modes + samples } else { 6.0 * modes };

        let interior = mesh.facets.iter().filter(|facet| facet.outer.is_some()).count();
        let trace = (2.0 * p + 3.0).powi(mesh.dim as i32 - 1) * (p + 4.0) * sides / n;
        Ok(Self {
            cells: mesh.cells.len() as f64,
            held: space.partition.held.len() as f64,
            n,
            entries: (mesh.cells.len() + 2 * interior) as f64,
            stored: blocks.diagonal as f64 + sides * blocks.across as f64,
            // Two spaces are alive while the matrix changes.
            beside: explicit * (1.0 + (0.5 + adapted) * stages.min(2.0)) + blocks.with_data as f64 * trace,
            sides,
            stages,
            steps: time.steps() as f64,
            iterations: expected_iterations(mesh, p, space.step, plan.tolerance),
            rounds: iterates.then(|| (-0.6 * plan.tolerance.log10()).max(2.0)),
            other_bytes: form.stored_bytes() * stages.min(2.0)
                + projections * projection
                + modal_cells * on_a_modal_cell,
        })
    }

    /// The seconds for `count` block products of `columns` columns each.
    fn products(&self, count: f64, columns: f64, speed: f64) -> f64 {
        count * (PER_BLOCK + 8.0 * self.n * (self.n + 20.0) * columns / (speed * FLOPS))
    }

    fn streaming(&self, blocks: f64) -> f64 {
        16.0 * self.n * self.n * blocks / BANDWIDTH
    }

    /// The blocks of a factorisation.
    pub fn factor_blocks(&self, ordering: &Ordering) -> f64 {
        self.cells + self.sides * ordering.fill
    }

    pub fn factor_seconds(&self, ordering: &Ordering) -> f64 {
        let made = self.factor_blocks(ordering);
        self.products(made + self.sides * ordering.updates, self.n, 1.0) + 8.0 * self.streaming(made)
    }

    pub fn substitution_seconds(&self, ordering: &Ordering) -> f64 {
        let read = self.cells + 2.0 * ordering.fill;
        self.streaming(read) + PER_BLOCK * read
    }

    pub fn iteration_seconds(&self) -> f64 {
        PER_ITERATION + self.products(self.entries, 1.0, 2.0).max(0.9 * self.streaming(self.stored))
    }

    /// The memory of a run whose method keeps `blocks` and `vectors` of its own.
    pub fn bytes(&self, blocks: f64, vectors: f64) -> f64 {
        // Columns are padded to whole cache lines.
        let block = 16.0 * self.n * (self.n / 4.0).ceil() * 4.0 + 200.0;
        let scratch = 2e7 + 200.0 * rayon::current_num_threads() as f64 * block.min(1e6);
        1.1 * block * (self.stored + self.beside + blocks)
            + 16.0 * self.held * self.n * vectors
            + 200.0 * self.entries
            + self.other_bytes
            + scratch
    }
}

/// For one slab. It is fitted to runs with the default penalty.
fn expected_iterations(mesh: &Geometry, p: f64, step: f64, tolerance: f64) -> f64 {
    let dim = mesh.dim as i32;
    let inverse_width = |cell: &Cell| (cell.diameter / f64::from(dim).sqrt()).powi(dim - 1) / cell.measure;
    let squares: f64 = mesh.cells.iter().map(|cell| inverse_width(cell).powi(2)).sum();
    let typical = (squares / mesh.cells.len() as f64).sqrt();
    // The prediction supplies about three digits.
    let digits = (-tolerance.log10() - 3.0).max(1.0);
    let on_a_grid = digits * (0.7 + 1.1 * (p + 1.0) * step.sqrt() * typical);
    if mesh.cells.iter().all(Cell::is_box) { on_a_grid } else { 2.0 * on_a_grid }
}
