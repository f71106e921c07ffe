//! The dense blocks of a slab's matrix. Equal blocks are computed and stored once.

use faer::Mat;
use num_complex::Complex64;
use rayon::prelude::*;

use super::cell_blocks::CellBlocks;
use super::facet_blocks::FacetBlocks;
use super::slab_form::Form;
use crate::linear::{BlockMatrix, Entry};
use crate::lists::Classes;
use crate::mesh::Side;
use crate::parallel::ParallelMap;
use crate::space::{Combination, Element, Explicit, Integrand, Role, Subspace};

type Block = Mat<Complex64>;

pub(crate) struct Matrices {
    /// On the unknowns.
    pub matrix: BlockMatrix,
    /// On the coefficients of explicit elements: what turns those of an equal slab before this one
    /// into its load. It is absent if there are none, or if they hold a potential that varies.
    pub carry: Option<BlockMatrix>,
    /// Likewise their upwind term, if an iteration on the rest of V needs it.
    pub upwind: Option<BlockMatrix>,
}

/// The entries of the different blocks.
pub(crate) struct BlockCounts {
    pub diagonal: f64,
    /// Of interior facets.
    pub across: f64,
    /// As many as the diagonal blocks of their cells have, for boundary facets with data.
    pub with_data: f64,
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
        let key = |cell: usize| (self.subspace.class(cell), self.parts(cell).collect::<Vec<_>>());
        Classes::new(owned.map(|&cell| (cell, key(cell as usize))))
    }

    /// It needs no elements.
    pub fn block_counts(&self) -> BlockCounts {
        let facets = || (0..self.facets.len()).map(|class| self.facets.first(class));
        let mesh = &self.form.space.mesh;
        let unknowns = |cell: usize| self.form.space.size_of(cell).unknowns() as f64;
        let entries = |facet: usize| {
            [false, true].map(|outer| unknowns(mesh.cell_of(Side::new(facet, outer)))).iter().product::<f64>()
        };
        let diagonals = self.diagonals();
        BlockCounts {
            diagonal: (0..diagonals.len()).map(|k| unknowns(diagonals.first(k)).powi(2)).sum(),
            across: facets().filter(|&facet| mesh.facets[facet].outer.is_some()).map(entries).sum(),
            with_data: facets().filter(|&facet| self.form.integrand(facet) == Integrand::Data).map(entries).sum(),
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
        let carry =
            self.block_diagonal(carries, space.time_symmetric && space.sizes.iter().all(|size| size.substeps == 1));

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
            let cell = diagonals.first(k);
            finish_diagonal(block, space.element(cell), subspace.combination(cell), subspace.symmetric);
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
        let of_class = |class: usize| CellBlocks::new(self.form, self.subspace, self.subspace.owned.first(class));
        (0..self.subspace.owned.len()).par_map(of_class).collect()
    }

    /// i ∫ ψ s̄ on a snapshot.
    pub fn mass_matrix(&self) -> Option<BlockMatrix> {
        let finish = |(class, mut cell): (usize, CellBlocks)| {
            finish_diagonal(
                &mut cell.own,
                self.form.space.element(self.subspace.owned.first(class)),
                Combination::IDENTITY,
                false,
            );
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
        classes.iter().par_map(of_class).collect()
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

/// Pins the functions that are left out, combines the sub-steps, and makes a symmetric block exactly so.
///
/// Of two opposite entries, the one in the row of the noisier function is kept. The other then
/// changes only in the column of that function, whose coefficient in a smooth solution is small.
fn finish_diagonal(block: &mut Block, element: &Element, combination: Combination, symmetric: bool) {
    let mut noise = &vec![0.0; block.nrows()];
    if let Element::Explicit(Explicit { transform, .. }) = element {
        noise = &transform.noise;
        for i in (0..block.nrows()).filter(|&i| transform.is_left_out(i % noise.len())) {
            block[(i, i)] = Complex64::I;
        }
    }
    Combination::transform(combination, combination, block);
    if !symmetric {
        return;
    }
    for i in 0..block.nrows() {
        for j in 0..i {
            let kept = if noise[i % noise.len()] >= noise[j % noise.len()] { block[(i, j)] } else { block[(j, i)] };
            block[(i, j)] = kept;
            block[(j, i)] = kept;
        }
    }
}
