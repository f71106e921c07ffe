//! What rounding does on cells that are far smaller than √Δt, as those of a graded mesh are, and the remedies.

use super::builder::SpaceBuilder;
use super::combination::Combination;
use super::scaling::Scaling;
use super::slab_space::SlabSpace;
use crate::lists::Classes;

impl SpaceBuilder {
    /// Whether a slab of length `step` is too long for the Trefftz polynomials of a cell to be told apart.
    ///
    /// With τ = Δt/h², the top ones are about (2p − 1)!! (τ/2)ᵖ. The harmonic polynomials are differences of those, and
    /// only about 32⁻ᵖ, so rounding spoils them. In 1D there are no such differences, and only overflow limits τ.
    pub fn is_too_long_for_kernels(&self, cell: usize, step: f64) -> bool {
        let mesh = &self.potential.problem.mesh;
        let record = &mesh.cells[self.standard(cell)];
        let size = self.size(cell);
        let dim = mesh.dim as f64;
        // In more than two dimensions, some are harmonic across the two shortest axes.
        let width = match mesh.dim {
            1 | 2 => record.diameter,
            _ => record.diameter.min(dim * (record.measure / record.diameter).powf((dim - 1.0).recip())),
        };
        let tau = step / size.substeps as f64 / width / width;
        let growth: f64 = (1..=size.order).map(|k| (2 * k - 1) as f64 * 16.0 * tau).product();
        self.scaling == Scaling::Orthonormal && growth > if mesh.dim == 1 { 1e100 } else { 1e9 }
    }

    /// By how much the matrix of a slab of length `step` magnifies rounding errors on very thin cells.
    ///
    /// The penalties on a cell of width w are Δt/w² times its measure, and cancel for a smooth ψ. What rounding leaves of
    /// them acts as a potential. It is compared with the same on the largest cell, or with that cell's measure.
    pub fn cancellation(&self, step: f64) -> f64 {
        let mesh = &self.potential.problem.mesh;
        let standards = || self.shapes.members.iter().map(|cells| cells[0] as usize);
        let penalty = |cell: usize| step * mesh.cells[cell].measure / mesh.rough_width(cell).powi(2);
        let largest = standards().max_by(|&a, &b| mesh.cells[a].measure.total_cmp(&mesh.cells[b].measure)).unwrap_or(0);
        standards().map(penalty).fold(0.0, f64::max) / penalty(largest).max(mesh.cells[largest].measure)
    }

    /// Whether that is so much that residuals must be taken from the jumps, and not from the matrix.
    pub fn loses_digits(&self, step: f64) -> bool {
        self.cancellation(step) > 1e4
    }
}

/// For each class of cells.
///
/// The terms on a cell's facets are Δt/w² times its upwind term, where w is its width. On a graded mesh that spans many
/// powers of ten, and neither a residual's norm nor single precision could serve all cells at once.
pub(super) fn combinations(space: &SlabSpace, classes: &Classes) -> Vec<Combination> {
    /// A smaller ratio is left alone.
    const MILD: f64 = 64.0;
    let stiffness = |cell: usize| (space.substep(cell) / space.mesh.rough_width(cell).powi(2)).max(1.0);
    let least = space.shapes.members.iter().map(|cells| stiffness(cells[0] as usize)).fold(f64::INFINITY, f64::min);
    let of_class = |class: usize| {
        let cell = space.standard(classes.first(class));
        let ratio = stiffness(cell) / least;
        // A power of two changes no digits.
        let scale = if ratio < MILD { 1.0 } else { (-(0.5 * ratio.log2()).floor()).exp2() };
        Combination { substeps: space.substeps(cell), scale }
    };
    (0..classes.len()).map(of_class).collect()
}
