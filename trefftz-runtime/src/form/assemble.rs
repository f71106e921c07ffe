//! The dense blocks of a slab's matrix. Equal blocks are computed and stored once.

use faer::Mat;
use num_complex::Complex64;
use rayon::prelude::*;

use super::facet_blocks::FacetBlocks;
use super::slab_form::Form;
use super::terms::{self, UPWIND};
use crate::linear::{BlockMatrix, Entry};
use crate::lists::Classes;
use crate::mesh::Side;
use crate::quadrature::TimeRule;
use crate::space::{Derivatives, Element, Explicit, Integrand, Role, SplitMatrix, Subspace};

type Block = Mat<Complex64>;

/// What an element adds to the matrix, and to the carry.
struct CellBlocks {
    own: Block,
    carry: Option<Block>,
}

pub(crate) struct Matrices {
    /// On the unknowns.
    pub matrix: BlockMatrix,
    /// On the coefficients of explicit elements: what turns those of an equal slab before this one
    /// into its load. It is absent if there are none, or if they hold a potential that varies.
    pub carry: Option<BlockMatrix>,
    /// Likewise their upwind term, if an iteration on the rest of V needs it.
    pub upwind: Option<BlockMatrix>,
}

/// How many different blocks there are.
pub(crate) struct BlockCounts {
    pub diagonal: usize,
    /// Of interior facets.
    pub across: usize,
    /// Of boundary facets with data.
    pub with_data: usize,
}

/// The form on the unknowns of a subspace.
pub(crate) struct Assembly<'a> {
    form: &'a Form,
    subspace: &'a Subspace,
    /// The facets that have terms, grouped by their blocks.
    facets: Classes,
}

impl<'a> Assembly<'a> {
    pub fn new(form: &'a Form, subspace: &'a Subspace) -> Self {
        let mesh = &form.space.mesh;
        let key = |(facet, &class): (usize, &u32)| {
            (facet as u32, (class, [false, true].map(|outer| subspace.class(mesh.cell_of(Side::new(facet, outer))))))
        };
        let facets = Classes::new(form.facets.of.iter().enumerate().filter(|&(_, &class)| class != u32::MAX).map(key));
        Self { form, subspace, facets }
    }

    /// The class of each of a cell's facets, and whether the cell is on its outer side.
    fn parts(&self, cell: usize) -> impl Iterator<Item = (u32, bool)> {
        let space = &self.form.space;
        let sides = if space.role(cell) == Role::Wall { &[] } else { &space.mesh.cell_sides[cell] };
        sides.iter().map(|side| (self.facets.of[side.facet()], side.is_outer()))
    }

    /// Cells that have the same diagonal block.
    fn diagonals(&self) -> Classes {
        let owned = self.form.space.partition.owned.iter();
        Classes::new(owned.map(|&cell| (cell, self.parts(cell as usize).collect::<Vec<_>>())))
    }

    /// It needs no elements.
    pub fn block_counts(&self) -> BlockCounts {
        let facets = || (0..self.facets.len()).map(|class| self.facets.first(class));
        BlockCounts {
            diagonal: self.diagonals().len(),
            across: facets().filter(|&facet| self.form.space.mesh.facets[facet].outer.is_some()).count(),
            with_data: facets().filter(|&facet| self.form.integrand(facet) == Integrand::Data).count(),
        }
    }

    pub fn assemble(&self) -> Matrices {
        let space = &self.form.space;
        let subspace = self.subspace;
        // A few classes of facets at a time bound the scratch memory; adding in order keeps the sums reproducible.
        let classes: Vec<usize> = (0..self.facets.len()).collect();
        let chunks = classes.chunks(8 * rayon::current_num_threads());
        // A grid has a single element, so the first facets keep the other threads busy.
        let (cells, mut ready) =
            rayon::join(|| self.cell_blocks(), || chunks.clone().next().map(|chunk| self.blocks_of_classes(chunk)));
        let (own, carries): (Vec<_>, Vec<_>) = cells.into_iter().map(|cell| (cell.own, cell.carry)).unzip();
        // Made at once, so that the facets' blocks can reuse the memory that packing frees.
        let mut upwind = None;
        if subspace.layout.iterates {
            let explicit = carries.iter().zip(&own).map(|(carry, own)| carry.as_ref().map(|_| own.clone()));
            upwind = self.block_diagonal(explicit.collect(), false);
        }
        let carry = self.block_diagonal(carries, space.time_symmetric);

        let diagonals = self.diagonals();
        let mut blocks =
            spread(own, (0..diagonals.len()).map(|k| subspace.owned.of[diagonals.first(k)] as usize).collect());
        let users = self.users_of_facets(&diagonals);
        let mut entries: Vec<_> =
            space.partition.owned.iter().map(|&cell| Entry::pivot(cell, diagonals.of[cell as usize])).collect();
        for chunk in chunks {
            let found = ready.take().unwrap_or_else(|| self.blocks_of_classes(chunk));
            let parts = chunk.iter().zip(&found).flat_map(|(&class, found)| {
                users[class]
                    .iter()
                    .filter_map(|&(diagonal, outer)| Some((diagonal, found.own[usize::from(outer)].as_ref()?)))
            });
            add_all(&mut blocks, parts.collect());
            for (&class, found) in chunk.iter().zip(found) {
                self.push_entries(class, blocks.len() as u32, found.across.len(), &mut entries);
                blocks.extend(found.across);
            }
        }
        blocks[..diagonals.len()].par_iter_mut().enumerate().for_each(|(k, block)| {
            finish_diagonal(block, space.element(diagonals.first(k)), subspace.symmetric);
        });
        let matrix = BlockMatrix::new(&space.partition, subspace.offsets.clone(), blocks, entries, subspace.symmetric);
        Matrices { matrix, carry, upwind }
    }

    /// For each class of facets, the diagonal blocks that it adds to, and whether from its outer side.
    fn users_of_facets(&self, diagonals: &Classes) -> Vec<Vec<(usize, bool)>> {
        let mut users = vec![Vec::new(); self.facets.len()];
        for diagonal in 0..diagonals.len() {
            for (class, outer) in self.parts(diagonals.first(diagonal)) {
                users[class as usize].push((diagonal, outer));
            }
        }
        users
    }

    /// Places the `count` blocks across a class of facets, which start at `first`, in this rank's rows.
    fn push_entries(&self, class: usize, first: u32, count: usize, entries: &mut Vec<Entry>) {
        if count == 0 {
            return;
        }
        let space = &self.form.space;
        for facet in self.facets.members[class].iter().map(|&facet| &space.mesh.facets[facet as usize]) {
            let Some(outer) = facet.outer else { continue };
            let forward = Entry::new(facet.inner, outer, first);
            let back = if count == 1 { forward.transposed() } else { Entry::new(outer, facet.inner, first + 1) };
            entries.extend([forward, back].into_iter().filter(|entry| space.partition.owns(entry.row)));
        }
    }

    /// For each class of owned cells.
    fn cell_blocks(&self) -> Vec<CellBlocks> {
        let space = &self.form.space;
        let of_class = |class: usize| {
            let cell = self.subspace.owned.first(class);
            match space.element(cell) {
                Element::Explicit(explicit) => self.explicit_blocks(explicit, space.standard(cell)),
                Element::Modal(_) => CellBlocks { own: self.projected_block(cell), carry: None },
                // Its unknowns are held at zero.
                Element::Wall => {
                    let identity = Block::identity(space.unknowns_per_cell, space.unknowns_per_cell);
                    CellBlocks { own: identity * faer::Scale(Complex64::I), carry: None }
                }
            }
        };
        (0..self.subspace.owned.len()).into_par_iter().map(of_class).collect()
    }

    /// The upwind term, for ψ of this slab and of an equal slab before it, and the volume term.
    fn explicit_blocks(&self, element: &Explicit, cell: usize) -> CellBlocks {
        let space = &self.form.space;
        let rule = space.cell_rule(cell, Integrand::Data);
        let at = |offset| element.tabulate(&rule.points, &TimeRule::at(offset), Derivatives::None).remove(0);
        let upwind = |products: SplitMatrix| SplitMatrix::sum(&[(UPWIND, &products)]);
        let bottom = at(-0.5 * space.step);
        let test = bottom.weighted(&rule.weights);
        let mut blocks = if space.time_symmetric {
            // The functions at the last time are the conjugates of those at the first.
            let [own, carry] = test.against_itself_and_conjugate(&bottom).map(upwind);
            CellBlocks { own, carry: Some(carry) }
        } else {
            let carry = if space.varies { None } else { Some(upwind(test.against(&at(0.5 * space.step), false))) };
            CellBlocks { own: upwind(test.against_itself(&bottom, false)), carry }
        };
        if !element.solves && space.step > 0.0 {
            self.add_volume_term(element, cell, &mut blocks.own);
        }
        blocks
    }

    fn add_volume_term(&self, element: &Explicit, cell: usize, block: &mut Block) {
        let rule = self.form.space.cell_rule(cell, Integrand::Products);
        let time = self.form.space.time_rule(Integrand::Products);
        let places = 1024usize.div_ceil(time.offsets.len());
        for (k, (points, weights)) in rule.points.chunks(places).zip(rule.weights.chunks(places)).enumerate() {
            let [values, residuals] = element.tabulate_residuals(points, k * places, &time);
            let trial = residuals.weighted(&time.tabulated_weights(weights));
            let with_value = values.against(&trial, time.time_symmetric);
            let with_residual = trial.against_itself(&residuals, time.time_symmetric);
            *block += terms::volume(self.form.mu(element.frame.diameter), &with_value, &with_residual);
        }
    }

    /// The upwind and the volume term on a modal cell.
    fn projected_block(&self, cell: usize) -> Block {
        let space = &self.form.space;
        let projection = self.subspace.projection(cell).expect("a modal cell has a projection");
        let at_first_time = space.modal(cell).at(&TimeRule::at(-0.5 * space.step));
        let parts: Vec<_> = projection.basis.parts().map(|part| at_first_time.combinations(part.as_ref())).collect();
        let mut products = Vec::new();
        for (test, of_test) in parts.iter().zip(self.subspace.layout.tests.part_factors()) {
            for (trial, of_trial) in parts.iter().zip([Complex64::ONE, Complex64::I]) {
                let upwind =
                    if parts.len() == 1 { test.against_itself(trial, false) } else { test.against(trial, false) };
                products.push((UPWIND * of_test * of_trial, upwind));
            }
        }
        let terms = products.iter().map(|(factor, products)| (*factor, products));
        SplitMatrix::sum(&terms.chain([(Complex64::ONE, &projection.volume)]).collect::<Vec<_>>())
    }

    /// i ∫ ψ s̄ on a snapshot.
    pub fn mass_matrix(&self) -> Option<BlockMatrix> {
        let finish = |(class, mut cell): (usize, CellBlocks)| {
            finish_diagonal(&mut cell.own, self.form.space.element(self.subspace.owned.first(class)), false);
            Some(cell.own)
        };
        self.block_diagonal(self.cell_blocks().into_iter().enumerate().map(finish).collect(), false)
    }

    /// On the coefficients, from a block for some of the classes of owned cells.
    fn block_diagonal(&self, of_classes: Vec<Option<Block>>, symmetric: bool) -> Option<BlockMatrix> {
        let space = &self.form.space;
        let mut blocks = Vec::new();
        let mut entries = Vec::new();
        for (cells, block) in self.subspace.owned.members.iter().zip(of_classes) {
            let Some(block) = block else { continue };
            entries.extend(cells.iter().map(|&cell| Entry::pivot(cell, blocks.len() as u32)));
            blocks.push(block);
        }
        entries.sort_by_key(|entry| entry.row);
        (!blocks.is_empty())
            .then(|| BlockMatrix::new(&space.partition, space.offsets.clone(), blocks, entries, symmetric))
    }

    fn blocks_of_classes(&self, classes: &[usize]) -> Vec<FacetBlocks> {
        let of_class = |&class: &usize| FacetBlocks::new(self.form, self.subspace, self.facets.first(class));
        classes.par_iter().with_max_len(1).map(of_class).collect()
    }
}

/// Adds each part to the block of its index.
fn add_all(blocks: &mut [Block], mut parts: Vec<(usize, &Block)>) {
    parts.sort_by_key(|&(index, _)| index);
    let runs = parts.chunk_by(|a, b| a.0 == b.0);
    let mut sums: Vec<_> = runs.map(|run| (std::mem::replace(&mut blocks[run[0].0], Mat::new()), run)).collect();
    sums.par_iter_mut().for_each(|(sum, run)| run.iter().for_each(|&(_, part)| *sum += part));
    sums.into_iter().for_each(|(sum, run)| blocks[run[0].0] = sum);
}

/// `blocks[k]` for each k of `picks`, cloning only those that are picked again.
fn spread(mut blocks: Vec<Block>, picks: Vec<usize>) -> Vec<Block> {
    let mut left = vec![0usize; blocks.len()];
    picks.iter().for_each(|&k| left[k] += 1);
    let pick = |k: usize| {
        left[k] -= 1;
        if left[k] == 0 { std::mem::replace(&mut blocks[k], Mat::new()) } else { blocks[k].clone() }
    };
    picks.into_iter().map(pick).collect()
}

/// Pins the unknowns of functions that are left out, and makes a symmetric block exactly so.
///
/// Of two opposite entries, the one in the row of the noisier function is kept. The other then
/// changes only in the column of that function, whose coefficient in a smooth solution is small.
fn finish_diagonal(block: &mut Block, element: &Element, symmetric: bool) {
    let mut noise = &vec![0.0; block.nrows()];
    if let Element::Explicit(Explicit { transform, .. }) = element {
        noise = &transform.noise;
        for i in (0..block.nrows()).filter(|&i| transform.is_left_out(i)) {
            block[(i, i)] = Complex64::I;
        }
    }
    if !symmetric {
        return;
    }
    for i in 0..block.nrows() {
        for j in 0..i {
            let kept = if noise[i] >= noise[j] { block[(i, j)] } else { block[(j, i)] };
            block[(i, j)] = kept;
            block[(j, i)] = kept;
        }
    }
}
