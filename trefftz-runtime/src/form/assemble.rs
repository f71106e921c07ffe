//! The dense blocks of a slab's matrix. Equal blocks are computed and stored once.

use faer::Mat;
use num_complex::Complex64;
use rayon::prelude::*;

use super::slab_form::Form;
use super::terms::{self, UPWIND};
use super::traces::Traces;
use crate::linear::{BlockMatrix, Entry};
use crate::lists::Classes;
use crate::mesh::Side;
use crate::quadrature::TimeRule;
use crate::space::{Derivatives, Element, Integrand, Products};

type Block = Mat<Complex64>;

/// What one class of facets adds to the matrix.
struct FacetBlocks {
    /// To the diagonal blocks of the inner and, if there is one, the outer cell.
    own: Vec<Block>,
    /// Rows of the inner cell and columns of the outer; then the reverse, unless that is its transpose.
    across: Vec<Block>,
}

/// What an element adds to the matrix, and to the carry.
struct CellBlocks {
    own: Block,
    carry: Option<Block>,
}

pub(crate) struct Matrices {
    pub matrix: BlockMatrix,
    /// The block-diagonal matrix that turns the unknowns of an equal slab before this one into
    /// its load. A potential that varies leaves no use for it.
    pub carry: Option<BlockMatrix>,
}

/// How many different blocks there are.
pub(crate) struct BlockCounts {
    pub diagonal: usize,
    /// Of interior facets.
    pub across: usize,
    /// Of boundary facets with data.
    pub with_data: usize,
}

impl Form {
    /// The class of each of a cell's facets, and whether the cell is on its outer side.
    fn parts(&self, cell: usize) -> impl Iterator<Item = (u32, bool)> {
        self.space.mesh.cell_sides[cell].iter().map(|side| (self.facets.of[side.facet()], side.is_outer()))
    }

    /// Cells that have the same diagonal block.
    fn diagonals(&self) -> Classes {
        let owned = self.space.partition.owned.iter();
        Classes::new(owned.map(|&cell| (cell, self.parts(cell as usize).collect::<Vec<_>>())))
    }

    /// It needs no elements.
    pub fn block_counts(&self) -> BlockCounts {
        let facets = || (0..self.facets.len()).map(|class| self.facets.first(class));
        BlockCounts {
            diagonal: self.diagonals().len(),
            across: facets().filter(|&facet| self.space.mesh.facets[facet].outer.is_some()).count(),
            with_data: facets().filter(|&facet| self.integrand(facet) == Integrand::Data).count(),
        }
    }

    pub fn assemble(&self) -> Matrices {
        let space = &self.space;
        // A few classes of facets at a time bound the scratch memory; adding in order keeps the sums reproducible.
        let classes: Vec<usize> = (0..self.facets.len()).collect();
        let chunks = classes.chunks(8 * rayon::current_num_threads());
        // A grid has a single element, so the first facets keep the other threads busy.
        let (cells, mut ready) = rayon::join(
            || self.owned_elements().map(|element| self.cell_blocks(element)).collect::<Vec<_>>(),
            || chunks.clone().next().map(|chunk| self.blocks_of_classes(chunk)),
        );
        let (own, carries): (Vec<_>, Vec<_>) = cells.into_iter().map(|cell| (cell.own, cell.carry)).unzip();
        // Made at once, so that the facets' blocks can reuse the memory that packing frees.
        let carry = carries.into_iter().collect::<Option<_>>().map(|blocks| self.block_diagonal(blocks));

        let diagonals = self.diagonals();
        let mut blocks =
            spread(own, (0..diagonals.len()).map(|k| space.owned.of[diagonals.first(k)] as usize).collect());
        let users = self.users_of_facets(&diagonals);
        let mut entries: Vec<_> =
            space.partition.owned.iter().map(|&cell| Entry::pivot(cell, diagonals.of[cell as usize])).collect();
        for chunk in chunks {
            let found = ready.take().unwrap_or_else(|| self.blocks_of_classes(chunk));
            let parts = chunk.iter().zip(&found).flat_map(|(&class, found)| {
                users[class].iter().map(|&(diagonal, outer)| (diagonal, &found.own[usize::from(outer)]))
            });
            add_all(&mut blocks, parts.collect());
            for (&class, found) in chunk.iter().zip(found) {
                self.push_entries(class, blocks.len() as u32, &mut entries);
                blocks.extend(found.across);
            }
        }
        blocks[..diagonals.len()].par_iter_mut().enumerate().for_each(|(k, block)| {
            finish_diagonal(block, space.element(diagonals.first(k)), space.time_symmetric);
        });
        let matrix = BlockMatrix::new(&space.partition, space.offsets.clone(), blocks, entries, space.time_symmetric);
        Matrices { matrix, carry }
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

    /// Places the blocks across a class of facets, which start at `first`, in this rank's rows.
    fn push_entries(&self, class: usize, first: u32, entries: &mut Vec<Entry>) {
        let space = &self.space;
        for facet in self.facets.members[class].iter().map(|&facet| &space.mesh.facets[facet as usize]) {
            let Some(outer) = facet.outer else { continue };
            let forward = Entry::new(facet.inner, outer, first);
            let back =
                if space.time_symmetric { forward.transposed() } else { Entry::new(outer, facet.inner, first + 1) };
            entries.extend([forward, back].into_iter().filter(|entry| space.partition.owns(entry.row)));
        }
    }

    /// The upwind term, for ψ of this slab and of an equal slab before it, and the volume term.
    fn cell_blocks(&self, element: &Element) -> CellBlocks {
        let space = &self.space;
        let rule = space.cell_rule(element.cell, Integrand::Data);
        let at = |offset| element.tabulate(&rule.points, &TimeRule::at(offset), Derivatives::None).remove(0);
        let upwind = |products: Products| Products::sum(&[(UPWIND, &products)]);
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
            self.add_volume_term(element, &mut blocks.own);
        }
        blocks
    }

    fn add_volume_term(&self, element: &Element, block: &mut Block) {
        let rule = self.space.cell_rule(element.cell, Integrand::Products);
        let time = self.space.time_rule(Integrand::Products);
        let places = 1024usize.div_ceil(time.offsets.len());
        for (k, (points, weights)) in rule.points.chunks(places).zip(rule.weights.chunks(places)).enumerate() {
            let tables = element.tabulate(points, &time, Derivatives::Residual { first: k * places });
            let trial = tables[1].weighted(&time.tabulated_weights(weights));
            let with_value = tables[0].against(&trial, time.time_symmetric);
            let with_residual = trial.against_itself(&tables[1], time.time_symmetric);
            *block += terms::volume(self.mu(element), &with_value, &with_residual);
        }
    }

    /// i ∫ ψ s̄ on a snapshot.
    pub fn mass_matrix(&self) -> BlockMatrix {
        let block = |element: &Element| {
            let mut block = self.cell_blocks(element).own;
            finish_diagonal(&mut block, element, false);
            block
        };
        self.block_diagonal(self.owned_elements().map(block).collect())
    }

    /// The element of each class of owned cells.
    fn owned_elements(&self) -> impl IndexedParallelIterator<Item = &Element> {
        (0..self.space.owned.len()).into_par_iter().map(|class| self.space.element(self.space.owned.first(class)))
    }

    /// From one block for each of [`Self::owned_elements`].
    fn block_diagonal(&self, blocks: Vec<Block>) -> BlockMatrix {
        let space = &self.space;
        let entries = space.partition.owned.iter().map(|&cell| Entry::pivot(cell, space.owned.of[cell as usize]));
        BlockMatrix::new(&space.partition, space.offsets.clone(), blocks, entries.collect(), space.time_symmetric)
    }

    fn blocks_of_classes(&self, classes: &[usize]) -> Vec<FacetBlocks> {
        classes.par_iter().with_max_len(1).map(|&class| self.facet_blocks(self.facets.first(class))).collect()
    }

    fn facet_blocks(&self, facet: usize) -> FacetBlocks {
        let traces = |outer| Traces::new(&self.space, Side::new(facet, outer), self.integrand(facet));
        let inner = traces(false);
        if let Some(wall) = self.wall(facet) {
            return FacetBlocks { own: vec![inner.own(wall.term.coupling())], across: Vec::new() };
        }
        let outer = traces(true);
        let [near, far] = [false, true].map(|far| terms::interior(self.weights(facet), far));
        let mut across = vec![inner.across(far, &outer)];
        if !self.space.time_symmetric {
            across.push(outer.across(far, &inner));
        }
        FacetBlocks { own: vec![inner.own(near), outer.own(near)], across }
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

/// Pins the unknowns of functions that are left out, and makes a time-symmetric block exactly symmetric.
///
/// Of two opposite entries, the one in the row of the noisier function is kept. The other then
/// changes only in the column of that function, whose coefficient in a smooth solution is small.
fn finish_diagonal(block: &mut Block, element: &Element, time_symmetric: bool) {
    let noise = &element.transform.noise;
    for i in 0..element.count() {
        if element.transform.is_left_out(i) {
            block[(i, i)] = Complex64::I;
        }
        if !time_symmetric {
            continue;
        }
        for j in 0..i {
            let kept = if noise[i] >= noise[j] { block[(i, j)] } else { block[(j, i)] };
            (block[(i, j)], block[(j, i)]) = (kept, kept);
        }
    }
}
