//! The symmetric interior penalty terms on a facet. F = c Dₙψ is the outward flux, and each term has the factor ½.
//!
//! | Facet | Term |
//! |---|---|
//! | Interior | η ⟦ψ⟧⟦s̄⟧ − {Fψ}⟦s̄⟧ − ⟦ψ⟧{F̄s} |
//! | ψ + εF = 0 | (ψ s̄ − γ Fψ s̄ − γ ψ F̄s − εγ Fψ F̄s)/(ε + γ), with γ = 1/η |
//! | Sheet λ | That of the interior, and the one above for {ψ} + ⟦F⟧/2λ = 0 |
//!
//! The second is Juntunen and Stenberg's form of Nitsche's method. Each η is twice what keeps the form positive.

use faer::{Mat, MatRef};
use num_complex::Complex64;

use super::cell_form::CellForm;
use super::dense::{Number, add_overlaps, from_fn};
use crate::form::{FacetKind, Form};
use crate::mesh::Side;
use crate::problem::BoundaryKind;
use crate::space::Integrand;

/// The penalty over the least that is safe.
const MARGIN: f64 = 2.0;

/// What the Hamiltonian has on one facet. Columns run over the modes of its cells, one cell after the other.
pub(super) struct FacetForm<T> {
    pub cells: Vec<usize>,
    pub block: Mat<T>,
    /// The squares of its product with ψ add up to the energy in the penalty.
    pub jumps: Mat<T>,
    pub tail: Option<Tail<T>>,
}

/// What is left out in a wall.
pub(super) struct Tail<T> {
    /// Its cell.
    pub wall: usize,
    /// The squares of its product with ψ add up to the mass.
    pub table: Mat<T>,
    /// See [`Form::bending_energy`].
    pub bending_energy: f64,
}

/// The traces of one cell's modes.
struct Traces {
    values: Mat<Complex64>,
    fluxes: Mat<Complex64>,
    /// The η that its side would need as a wall.
    penalty: f64,
}

/// The factors of ψ and of F on each side, in a function on the facet.
type Combination = [[f64; 2]; 2];

struct Assembler<'a, T> {
    sides: Vec<Traces>,
    weights: &'a [f64],
    block: Mat<T>,
}

impl<T: Number> Assembler<'_, T> {
    /// A row for each point, where `combination` may depend on the point.
    fn table(&self, combination: impl Fn(usize) -> Combination) -> Mat<T> {
        let combinations: Vec<Combination> = (0..self.weights.len()).map(combination).collect();
        let first = self.sides[0].values.ncols();
        from_fn(self.weights.len(), self.block.ncols(), |q, j| {
            let side = usize::from(j >= first);
            let [of_value, of_flux] = combinations[q][side];
            of_value * self.sides[side].values[(q, j - side * first)]
                + of_flux * self.sides[side].fluxes[(q, j - side * first)]
        })
    }

    /// Adds ½ ∫ (uu ū u + uf (ū f + f̄ u) + ff f̄ f), where `factors` gives `[uu, uf, ff]` at each point.
    fn add(&mut self, u: Combination, f: Combination, factors: impl Fn(usize) -> [f64; 3]) {
        let mixed = |q: usize, of_u: f64, of_f: f64| -> Combination {
            [0, 1].map(|side| [0, 1].map(|k| 0.5 * self.weights[q] * (of_u * u[side][k] + of_f * f[side][k])))
        };
        let pairs = [
            [self.table(|_| u), self.table(|q| mixed(q, factors(q)[0], factors(q)[1]))],
            [self.table(|_| f), self.table(|q| mixed(q, factors(q)[1], factors(q)[2]))],
        ];
        for [test, trial] in &pairs {
            add_overlaps(self.block.as_mut(), 1.0, test.as_ref(), trial.as_ref());
        }
    }

    /// The table whose squares add up to ∫ factor |function|².
    fn squares(&self, function: impl Fn(usize) -> Combination, factor: impl Fn(usize) -> f64) -> Mat<T> {
        self.table(|q| function(q).map(|side| side.map(|x| x * (self.weights[q] * factor(q)).abs().sqrt())))
    }
}

/// The factors of [`Assembler::add`] for u + εf = 0. A negative ε attracts, and needs no penalty.
fn robin(length: f64, penalty: f64) -> [f64; 3] {
    let gamma = penalty.recip();
    if length < 0.0 || length > 1e3 * gamma {
        return [length.recip(), 0.0, 0.0];
    }
    [1.0, -gamma, -length * gamma].map(|factor| factor / (length + gamma))
}

impl<T: Number> FacetForm<T> {
    /// `None` if the facet has no term.
    pub fn new(form: &Form, cells: &[CellForm<T>], facet: usize) -> Option<Self> {
        let kind = form.kind(facet);
        let sides = form.open_sides(facet);
        if sides.is_empty()
            || matches!(kind, FacetKind::Boundary(condition) if condition.kind != BoundaryKind::Dirichlet)
        {
            return None;
        }
        let mesh = &form.space.mesh;
        let weights = form.space.side_rule(sides[0], Integrand::Products).weights;
        let traces: Vec<Traces> = sides.iter().map(|&side| traces(form, &cells[mesh.cell_of(side)], side)).collect();
        let penalties = [traces[0].penalty, traces[traces.len() - 1].penalty];
        let size = traces.iter().map(|traces| traces.values.ncols()).sum();
        let mut assembler = Assembler { sides: traces, weights: &weights, block: Mat::zeros(size, size) };
        let jump = [[1.0, 0.0], [-1.0, 0.0]];
        let flux = [[0.0, 1.0]; 2];
        let mut tail = None;
        let jumps = match kind {
            FacetKind::Interior => {
                // The average leans to the side that needs less, so that a tiny neighbour does not raise the penalty.
                let penalty = (penalties[0].recip() + penalties[1].recip()).recip();
                let average = [[0.0, penalty / penalties[0]], [0.0, -penalty / penalties[1]]];
                assembler.add(jump, average, |_| [penalty, -1.0, 0.0]);
                assembler.squares(|_| jump, |_| 0.5 * penalty)
            }
            FacetKind::Sheet(strengths) => {
                let penalty = penalties[0].max(penalties[1]);
                let length = |q: usize| (2.0 * strengths[q % strengths.len()].re).recip();
                assembler.add(jump, [[0.0, 0.5], [0.0, -0.5]], |_| [0.5 * penalty, -1.0, 0.0]);
                assembler.add([[0.5, 0.0]; 2], flux, |q| robin(length(q), 2.0 * penalty));
                assembler.squares(|_| jump, |_| 0.25 * penalty)
            }
            FacetKind::BeforeWall { open, lengths } => {
                let factors = form.facet_flux(facet);
                let length = |q: usize| lengths[q % lengths.len()].re / factors.at(q, open).c;
                assembler.add(jump, flux, |q| robin(length(q), penalties[0]));
                let wall = mesh.cell_of(Side::new(facet, !open.is_outer()));
                let table = assembler.squares(|_| flux, |q| 0.5 * length(q).powi(3));
                tail = Some(Tail { wall, table, bending_energy: form.bending_energy(facet) });
                assembler.squares(|q| [[1.0, length(q)]; 2], |q| 0.5 / (length(q).abs() + penalties[0].recip()))
            }
            _ => {
                assembler.add(jump, flux, |_| robin(0.0, penalties[0]));
                assembler.squares(|_| jump, |_| 0.5 * penalties[0])
            }
        };
        Some(Self {
            cells: sides.iter().map(|&side| mesh.cell_of(side)).collect(),
            block: assembler.block,
            jumps,
            tail,
        })
    }

    /// For each of the `vectors`, the sum of the squares of a `table` times its part on the facet's cells.
    pub fn sum_of_squares(&self, table: &Mat<T>, offsets: &[usize], vectors: MatRef<'_, T>) -> Vec<f64> {
        let mut product = Mat::<T>::zeros(table.nrows(), vectors.ncols());
        let mut start = 0;
        for &cell in &self.cells {
            let own = vectors.get(offsets[cell]..offsets[cell + 1], ..);
            super::dense::add_product(product.as_mut(), 1.0, table.subcols(start, own.nrows()), own);
            start += own.nrows();
        }
        product.col_iter().map(|column| column.squared_norm_l2()).collect()
    }
}

fn traces<T>(form: &Form, cell: &CellForm<T>, side: Side) -> Traces {
    let space = &form.space;
    let modes = &space.modal(space.mesh.cell_of(side)).modes;
    let rule = space.side_rule(side, Integrand::Products);
    let values = modes.values(&rule.points);
    let slopes = modes.derivatives(&rule.points, &values, |q| rule.normals[q]);
    let factors = form.facet_flux(side.facet());
    let table = |pair: [Complex64; 2]| {
        let of_points: Vec<_> = (0..rule.len()).map(|q| factors.at(q, side).on_traces(pair)).collect();
        Mat::from_fn(rule.len(), modes.count(), |q, j| {
            of_points[q][0] * values[(q, j)] + of_points[q][1] * slopes[(q, j)]
        })
    };
    let greatest_c = (0..rule.len()).map(|q| factors.at(q, side).c).fold(0.0, f64::max);
    Traces {
        values: table([Complex64::ONE, Complex64::ZERO]),
        fluxes: table([Complex64::ZERO, Complex64::ONE]),
        penalty: MARGIN * cell.trace_constants[space.mesh.position_of(side)] * greatest_c.powi(2) / cell.medium.least_c,
    }
}
