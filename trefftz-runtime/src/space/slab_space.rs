//! The discrete space of one slab: an element on every cell.

use std::ops::Range;
use std::sync::Arc;

use faer::Mat;
use num_complex::Complex64;

use super::cellwise::for_each_cell;
use super::element::{Element, Role};
use super::modal::Modal;
use super::resolution::ElementSize;
use super::split_matrix::{Scratch, add_pairs, to_pairs};
use crate::error::Result;
use crate::lists::Classes;
use crate::mesh::{Geometry, Side};
use crate::parallel::ParallelMap;
use crate::quadrature::Rule;
use crate::team::{Halo, Partition};

pub(crate) struct SlabSpace {
    pub mesh: Arc<Geometry>,
    pub partition: Arc<Partition>,
    /// The slab's length in the solver's time, ħt/m. It is zero in a snapshot, which has one time.
    pub step: f64,
    /// Whether conj b(x, t_K + s) = b(x, t_K − s) for every function.
    pub time_symmetric: bool,
    /// Whether the potential that explicit elements hold is real.
    pub real: bool,
    /// Whether it changes during the slab.
    pub varies: bool,
    /// Equal for slabs that have the same elements.
    pub signature: u64,
    /// The cells that this rank holds, grouped by their element; and the same for those that it owns.
    pub classes: Classes,
    pub owned: Classes,
    /// For each class, the cell whose facets and rules stand for all of its shape.
    pub standards: Vec<usize>,
    /// For each class.
    pub roles: Vec<Role>,
    /// On one sub-step.
    pub elements: Vec<Element>,
    /// Where each cell's coefficients start, and their total at the end. Cells that are not held have none.
    pub offsets: Vec<usize>,
    /// All cells of the mesh, grouped by their shape and resolution.
    pub shapes: Arc<Classes>,
    /// For each shape.
    pub sizes: Vec<ElementSize>,
}

impl SlabSpace {
    pub fn class(&self, cell: usize) -> u32 {
        self.classes.of[cell]
    }

    pub fn element(&self, cell: usize) -> &Element {
        &self.elements[self.class(cell) as usize]
    }

    pub fn role(&self, cell: usize) -> Role {
        self.roles[self.class(cell) as usize]
    }

    pub fn standard(&self, cell: usize) -> usize {
        self.standards[self.class(cell) as usize]
    }

    pub fn size_of(&self, cell: usize) -> ElementSize {
        self.sizes[self.shapes.of[cell] as usize]
    }

    /// Of a cell's functions in space.
    pub fn degree(&self, cell: usize) -> usize {
        self.size_of(cell).degrees[0]
    }

    pub fn substeps(&self, cell: usize) -> usize {
        self.size_of(cell).substeps
    }

    /// The length of a cell's sub-steps.
    pub fn substep(&self, cell: usize) -> f64 {
        self.step / self.substeps(cell) as f64
    }

    /// Whether `other` has the same cells with the same resolutions, on the same ranks.
    pub fn has_cells_of(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.shapes, &other.shapes)
    }

    /// The element of a cell whose role is [`Role::Modal`].
    pub fn modal(&self, cell: usize) -> &Modal {
        self.element(cell).modal().expect("the cell's role is modal")
    }

    /// The number of coefficients on this rank.
    pub fn size(&self) -> usize {
        self.offsets[self.offsets.len() - 1]
    }

    /// The unknowns of all ranks.
    pub fn all_unknowns(&self) -> usize {
        self.sizes.iter().zip(self.shapes.members.iter()).map(|(size, cells)| size.unknowns() * cells.len()).sum()
    }

    /// On the owned modal cells, adds `factor` ∫ ψ s̄ to a load, with ψ at a slab's last time and s at its first.
    pub fn add_modal_carry(&self, psi: &[Complex64], factor: Complex64, load: &mut [Complex64]) {
        self.on_modal_cells(psi, load, |modal, psi, load, scratch| {
            let count = modal.count();
            modal.add_end_term(&psi[psi.len() - count..], true, factor, &mut load[..count], scratch);
        });
    }

    /// Likewise `factor` ∫ (ψ − ψ⁻) s̄ at the first time of each sub-step, where ψ⁻ is the sub-step before, or zero.
    pub fn add_modal_upwind(&self, psi: &[Complex64], factor: Complex64, load: &mut [Complex64]) {
        self.on_modal_cells(psi, load, |modal, psi, load, scratch| {
            let count = modal.count();
            for (k, load) in load.chunks_exact_mut(count).enumerate() {
                modal.add_end_term(&psi[k * count..][..count], false, factor, load, scratch);
                if k > 0 {
                    modal.add_end_term(&psi[(k - 1) * count..][..count], true, -factor, load, scratch);
                }
            }
        });
    }

    /// Calls `f` with the element and the parts of the two vectors, for each owned modal cell.
    fn on_modal_cells(
        &self,
        psi: &[Complex64],
        load: &mut [Complex64],
        f: impl Fn(&Modal, &[Complex64], &mut [Complex64], &mut Scratch) + Sync,
    ) {
        if !self.roles.contains(&Role::Modal) {
            return;
        }
        for_each_cell(&self.partition.owned, &self.offsets, load, |cell, load, scratch| {
            if let Some(modal) = self.element(cell).modal() {
                f(modal, &psi[self.range(cell)], load, scratch);
            }
        });
    }

    /// The highest V′ that a modal cell feels. ψ falls there a hundred times faster than its polynomials can,
    /// and its phase turns as much faster than they can follow, so a higher one would change nothing but the rounding errors.
    pub fn ceiling(&self, cell: usize) -> f64 {
        let record = &self.mesh.cells[self.standard(cell)];
        let width = record.measure / record.diameter.powi(self.mesh.dim as i32 - 1);
        let degrees = self.size_of(cell).degrees;
        let in_space = (100.0 * (degrees[0] + 1).pow(2) as f64 / width).powi(2);
        let in_time = if self.step > 0.0 { 100.0 * (degrees[1] + 1) as f64 / self.substep(cell) } else { 0.0 };
        in_space.max(in_time)
    }

    /// Values of V′ as a cell feels them.
    pub fn felt(&self, cell: usize, mut values: Vec<Complex64>) -> Vec<Complex64> {
        if self.role(cell) == Role::Modal {
            let ceiling = self.ceiling(cell);
            values.iter_mut().for_each(|v| v.re = v.re.min(ceiling));
        }
        values
    }

    /// The same on a modal cell's own `rule`, whose tiny weights leave a singularity its height.
    pub fn felt_on(&self, cell: usize, rule: &Rule, mut values: Vec<Complex64>) -> Vec<Complex64> {
        let ceiling = self.ceiling(cell);
        let small = 1e-4 * self.mesh.cells[cell].measure;
        for (v, w) in values.iter_mut().zip(rule.weights.iter().cycle()) {
            v.re = v.re.min(ceiling * (small / w.abs()).max(1.0));
        }
        values
    }

    /// The facets of the cells that this rank owns.
    pub fn nearby_facets(&self) -> impl Iterator<Item = usize> {
        let owns = |side| self.partition.owns(self.mesh.cell_of(side) as u32);
        (0..self.mesh.facets.len()).filter(move |&facet| owns(Side::new(facet, false)) || owns(Side::new(facet, true)))
    }

    /// Fills the ghosts of vectors of coefficients.
    pub fn halo(&self) -> Halo {
        Halo::new(&self.partition, |cell| self.range(cell as usize))
    }

    /// The coefficients on cells of one class, as pairs.
    pub fn pairs(&self, coefficients: &[Complex64], cells: &[u32]) -> Mat<f64> {
        let length = self.range(cells[0] as usize).len();
        to_pairs(length, cells.iter().map(|&cell| &coefficients[self.range(cell as usize)]))
    }

    /// The same with a vector for each sub-step of each cell.
    pub fn pairs_by_substep(&self, coefficients: &[Complex64], cells: &[u32]) -> Mat<f64> {
        let count = self.element(cells[0] as usize).count();
        let vectors = cells.iter().flat_map(|&cell| coefficients[self.range(cell as usize)].chunks(count));
        to_pairs(count, vectors.collect::<Vec<_>>().into_iter())
    }

    /// Adds `pairs` to the coefficients of those of the cells that this rank owns.
    pub fn add_to(&self, sum: &mut [Complex64], cells: &[u32], pairs: &Mat<f64>) {
        for (k, &cell) in cells.iter().enumerate() {
            if self.partition.owns(cell) {
                add_pairs(&mut sum[self.range(cell as usize)], pairs, k);
            }
        }
    }

    /// Sums `f` over batches of cells or of facets, and over the ranks. The order of the additions
    /// is fixed, so that runs repeat exactly.
    pub fn total<const N: usize>(
        &self,
        items: &Classes,
        f: impl Fn(&[u32]) -> Result<[f64; N]> + Sync,
    ) -> Result<[f64; N]> {
        let parts: Vec<_> = items.batches().into_iter().par_map(&f).collect();
        let sums = parts
            .into_iter()
            .try_fold([0.0; N], |sum, part| part.map(|part| std::array::from_fn(|k| sum[k] + part[k])));
        let mut sums = self.partition.team.agree(sums)?;
        self.partition.team.sum_all(&mut sums);
        Ok(sums)
    }

    pub fn range(&self, cell: usize) -> Range<usize> {
        self.offsets[cell]..self.offsets[cell + 1]
    }
}
