//! What the linear solvers would cost in time and memory, from counts of blocks.

use super::block_sizes::{SmallCells, largest_block, relative_sizes};
use super::control::Control;
use super::plan::Plan;
use super::stage::StageLayout;
use crate::error::Result;
use crate::form::Assembly;
use crate::linear::ordering::Ordering;
use crate::mesh::Cell;
use crate::space::{Role, SlabSpace, Splitting, Subspace};

// A nominal machine. Only ratios matter, and fixed numbers make the choice repeatable.
/// Real operations a second in products of large blocks, in double precision.
const FLOPS: f64 = 1.5e11;
/// Bytes a second from memory.
const BANDWIDTH: f64 = 3.5e10;
/// Seconds to start a block product, and an iteration.
const PER_BLOCK: f64 = 1e-7;
const PER_ITERATION: f64 = 3e-5;

/// The sizes that the costs follow from. Blocks are counted in complex n × n matrices, where n is the largest size.
pub(super) struct CostModel {
    /// The diagonal blocks of the mesh.
    cells: f64,
    /// The unknowns of this rank. The stored blocks are this rank's too.
    held: f64,
    n: f64,
    /// Blocks of the matrix, with repeats.
    pub entries: f64,
    /// The same without repeats.
    pub stored: f64,
    /// Blocks of the factorisation of the small cells.
    pub small_factor: f64,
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
    pub fn new(plan: &Plan, small: &SmallCells) -> Result<Self> {
        let builder = &plan.builder;
        let mesh = &plan.problem.mesh;
        let slabs = plan.cells.slabs.clone();
        let tolerance = plan.options.tolerance;
        let is_trefftz = builder.families.is_trefftz();
        let n = largest_block(plan);
        let p = builder.families.highest().order as f64;
        let layout = StageLayout::new(plan, slabs.start, Control::new(plan).first_splitting(plan)?)?;
        let form = plan.form_on(layout.space.space, layout.splitting.time)?;
        let space = &form.space;
        let subspace = Subspace::new(space, layout.subspace);
        let blocks = Assembly::new(&form, &subspace).block_counts();

        let sides = if subspace.symmetric { 1.0 } else { 2.0 };
        let lengths = plan.problem.time.changes_of_length(slabs.clone());
        let stages = if space.varies || (is_trefftz && layout.splitting.slab.is_some()) {
            slabs.len()
        } else if layout.splitting.driven {
            // A guess at how often V₀ is renewed.
            lengths + slabs.len() / 50
        } else {
            lengths
        } as f64;
        // Tables of coefficients have about (p + 2)/3 times as many monomials as functions.
        let adapted = if is_trefftz || builder.potential.is_zero() { 0.0 } else { sides * (p + 2.0) / 6.0 };
        let sizes = relative_sizes(plan);
        let explicit_cells = space.standards.iter().zip(&space.roles).filter(|&(_, &role)| role == Role::Explicit);
        let explicit: f64 = explicit_cells.map(|(&cell, _)| sizes[cell].powi(2)).sum();
        let diagonal: f64 = sizes.iter().map(|size| size * size).sum();
        let across =
            mesh.facets.iter().filter_map(|facet| Some(sizes[facet.inner as usize] * sizes[facet.outer? as usize]));
        let functions = builder.families.highest().count as f64;
        let trace = (2.0 * p + 3.0).powi(mesh.dim as i32 - 1) * (p + 4.0) * sides / functions;
        Ok(Self {
            cells: diagonal,
            held: builder.unknowns_on(space.partition.held.iter().copied()) as f64,
            n,
            entries: diagonal + 2.0 * across.sum::<f64>(),
            stored: (blocks.diagonal + sides * blocks.across) / (n * n),
            small_factor: sides * small.factor_blocks,
            // Two spaces are alive while the matrix changes.
            beside: explicit * (1.0 + (0.5 + adapted) * stages.min(2.0)) + blocks.with_data / (n * n) * trace,
            sides,
            stages,
            steps: slabs.len() as f64,
            iterations: expected_iterations(space, &small.cells, tolerance),
            rounds: subspace.layout.iterates.then(|| (-0.6 * tolerance.log10()).max(2.0)),
            other_bytes: form.stored_bytes() * stages.min(2.0) + modal_bytes(plan, space, &subspace, &layout.splitting),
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
        PER_ITERATION
            + self.products(self.entries, 1.0, 2.0).max(0.9 * self.streaming(self.stored))
            + self.streaming(2.0 * self.small_factor)
    }

    /// The memory of a run whose method keeps `blocks` and `vectors` of its own.
    pub fn bytes(&self, blocks: f64, vectors: f64) -> f64 {
        // Columns are padded to whole cache lines.
        let block = 16.0 * self.n * (self.n / 4.0).ceil() * 4.0 + 200.0;
        let scratch = 2e7 + 200.0 * rayon::current_num_threads() as f64 * block.min(1e6);
        1.1 * block * (self.stored + self.beside + blocks)
            + 16.0 * self.held * vectors
            + 200.0 * self.entries
            + self.other_bytes
            + scratch
    }
}

/// The memory of the projections, and of the vectors and the samples of V on modal cells.
fn modal_bytes(plan: &Plan, space: &SlabSpace, subspace: &Subspace, splitting: &Splitting) -> f64 {
    let iterates = subspace.layout.iterates;
    let parts = if subspace.layout.is_real && subspace.symmetric { 1.0 } else { 2.0 };
    let of_class = |cells: &[u32]| {
        let cell = cells[0] as usize;
        let size = space.size_of(cell);
        let n = size.functions as f64;
        let p = size.order as f64;
        let substeps = size.substeps as f64;
        let modes = plan.builder.coefficients_of(cell, Role::Modal) as f64 / substeps;
        let projection = 8.0 * parts * (modes * n + n * n + if iterates { modes * (modes - n) + n * n } else { 0.0 });
        let projections = if splitting.slab.is_some() { substeps } else { 1.0 };
        let samples = (2.0 * p + 2.0).powi(space.mesh.dim as i32) * if splitting.driven { 2.0 * p + 3.0 } else { 2.0 };
        let on_a_substep = 16.0 * if iterates { 22.0 * modes + samples } else { 6.0 * modes };
        projections * projection + cells.len() as f64 * substeps * on_a_substep
    };
    subspace.classes.members.iter().filter(|cells| space.role(cells[0] as usize) == Role::Modal).map(of_class).sum()
}

/// For one slab. It is fitted to runs with the default penalty.
fn expected_iterations(space: &SlabSpace, is_small: &[bool], tolerance: f64) -> f64 {
    let cells = &space.mesh.cells;
    let dim = space.mesh.dim as i32;
    let inverse_width = |cell: &Cell| (cell.diameter / f64::from(dim).sqrt()).powi(dim - 1) / cell.measure;
    let square = |cell: usize| ((space.size_of(cell).order + 1) as f64 * inverse_width(&cells[cell])).powi(2);
    let others = || (0..cells.len()).filter(|&cell| !is_small[cell]);
    let typical = (others().map(square).sum::<f64>() / others().count() as f64).sqrt();
    // The prediction supplies about three digits.
    let digits = (-tolerance.log10() - 3.0).max(1.0);
    let on_a_grid = digits * (0.7 + 1.1 * space.step.sqrt() * typical);
    let for_shapes = if cells.iter().all(Cell::is_box) { 1.0 } else { 2.0 };
    // The rim of the small cells takes that many more, however deep they go.
    let for_small_cells = if is_small.contains(&true) { 3.0 } else { 1.0 };
    on_a_grid * f64::max(for_shapes, for_small_cells)
}
