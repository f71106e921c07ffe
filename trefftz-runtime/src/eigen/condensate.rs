//! The state of norm 1 with the least E = ⟨H′⟩ + ½g′ ∫ |ψ|⁴, by preconditioned conjugate gradients on the unit sphere.

use faer::{Mat, MatRef};
use num_complex::Complex64;

use super::dense::{Noise, Number, add_overlaps, combinations, from_fn, normalize_columns, overlaps};
use super::factor::Factor;
use super::matrix::Hermitian;
use super::spectrum::Spectrum;
use crate::error::Result;
use crate::form::Form;
use crate::parallel::ParallelMap;
use crate::solver::may_collapse;
use crate::space::{Integrand, Role};

/// The steps after which the preconditioner is first renewed, and the most between renewals.
const RENEWALS: [usize; 2] = [4, 60];
/// An attracting state is tried about so many cells, and followed down from so many of those.
const TRIALS: [usize; 2] = [256, 4];
const MAX_STEPS: usize = 4000;

/// Energies are in the solver's units, from V̄.
#[derive(Clone, Copy)]
pub(super) struct GroundState {
    pub energy: f64,
    pub chemical_potential: f64,
    /// About what more steps could gain.
    pub remaining: f64,
    /// Whether it is far narrower than the start, under an attraction that can make it collapse.
    pub has_concentrated: bool,
    /// Whether a repelling state is not the lowest of H′ + g′|ψ|². Only that would prove it the least of all.
    pub may_be_local: bool,
}

/// From a `start`. `gap` is about that between the lowest linear levels. With `shakes`, it makes sure not to end on a saddle,
/// and tries an attracting state in other places.
pub(super) fn ground_state<T: Number>(
    form: &Form,
    spectrum: Spectrum<'_, T>,
    mut start: Mat<T>,
    gap: f64,
    shakes: bool,
) -> Result<(GroundState, Mat<T>)> {
    let descent = Descent::new(form, spectrum, gap);
    normalize_columns(&mut start);
    let first = descent.at(start);
    let initial_interaction = first.interaction;
    let (mut best, mut remaining) = descent.minimize(first)?;
    // A repelling state without a field has just one minimum.
    let has_saddles = descent.strength < 0.0 || !form.problem.operator.is_reversible();
    if shakes && has_saddles {
        let matrix = descent.with_density(&best, 1.0);
        let factor = Spectrum { matrix: &matrix, ..spectrum }.factor_below(best.chemical_potential() - gap, gap)?;
        let mut shake = factor.solved(factor.solved(Noise::new().matrix(matrix.size(), 1)));
        normalize_columns(&mut shake);
        let mut shaken = sum(&best.vector, 1.0, &shake, 0.03);
        normalize_columns(&mut shaken);
        let (other, rest) = descent.minimize(descent.at(shaken))?;
        if other.energy() < best.energy() - 1e-6 * best.interaction.abs() {
            best = other;
            remaining = rest;
        }
    }
    if shakes && descent.strength < 0.0 {
        for start in descent.starts_elsewhere(&best)? {
            let (other, rest) = descent.minimize(start)?;
            // Where V is flat, the places differ only by the errors of their cells.
            if other.energy() < best.energy() - 1e-3 * best.interaction.abs() {
                best = other;
                remaining = rest;
            }
        }
    }
    let may_be_local = shakes && has_saddles && descent.strength > 0.0 && {
        let below = best.chemical_potential() - 1e-6 * (gap + best.interaction);
        Factor::new(&descent.with_density(&best, 1.0), spectrum.pattern, below).below > 0
    };
    let state = GroundState {
        energy: best.energy(),
        chemical_potential: best.chemical_potential(),
        remaining,
        has_concentrated: may_collapse(&form.problem) && best.interaction < 10.0 * initial_interaction,
        may_be_local,
    };
    Ok((state, best.vector))
}

fn sum<T: Number>(a: &Mat<T>, of_a: f64, b: &Mat<T>, of_b: f64) -> Mat<T> {
    from_fn(a.nrows(), 1, |i, _| of_a * a[(i, 0)].widen() + of_b * b[(i, 0)].widen())
}

/// Re aᴴb.
fn dot<T: Number>(a: &Mat<T>, b: &Mat<T>) -> f64 {
    overlaps(a.as_ref(), b.as_ref())[(0, 0)].widen().re
}

/// A state of norm 1, with what its energy is made of.
struct Point<T> {
    vector: Mat<T>,
    /// H′ψ.
    image: Mat<T>,
    /// ψ at the points of each cell.
    values: Vec<Mat<T>>,
    /// ⟨H′⟩ and ½g′ ∫ |ψ|⁴.
    linear: f64,
    interaction: f64,
}

impl<T> Point<T> {
    fn energy(&self) -> f64 {
        self.linear + self.interaction
    }

    fn chemical_potential(&self) -> f64 {
        self.linear + 2.0 * self.interaction
    }
}

struct Descent<'a, T> {
    form: &'a Form,
    spectrum: Spectrum<'a, T>,
    /// g′.
    strength: f64,
    gap: f64,
    /// For each class of cells, its modes at the points of a rule, and the weights.
    tables: Vec<(Mat<T>, Vec<f64>)>,
}

impl<'a, T: Number> Descent<'a, T> {
    fn new(form: &'a Form, spectrum: Spectrum<'a, T>, gap: f64) -> Self {
        let space = &form.space;
        let table = |class: usize| {
            let cell = space.classes.first(class);
            if space.role(cell) == Role::Wall {
                return (Mat::new(), Vec::new());
            }
            let rule = space.cell_rule(space.standard(cell), Integrand::Errors);
            let values = space.modal(cell).modes.values(&rule.points);
            (Mat::from_fn(rule.len(), spectrum.matrix.range(cell).len(), |q, j| T::from(values[(q, j)])), rule.weights)
        };
        let tables = (0..space.classes.len()).par_map(table).collect();
        Self { form, spectrum, strength: form.problem.scaled_nonlinearity(), gap, tables }
    }

    /// `f(cell, its modes, its weights)` for each cell.
    fn on_cells<R: Send>(&self, f: impl Fn(usize, MatRef<'_, T>, &[f64]) -> R + Sync) -> Vec<R> {
        let on_cell = |cell: usize| {
            let (modes, weights) = &self.tables[self.form.space.class(cell) as usize];
            f(cell, modes.as_ref(), weights)
        };
        (0..self.spectrum.matrix.diagonal.len()).par_map(on_cell).collect()
    }

    fn at(&self, vector: Mat<T>) -> Point<T> {
        let matrix = self.spectrum.matrix;
        let values = self.on_cells(|cell, modes, _| combinations(modes, vector.get(matrix.range(cell), ..)));
        let quartics = self.on_cells(|cell, _, weights| {
            weights.iter().enumerate().map(|(q, w)| w * values[cell][(q, 0)].widen().norm_sqr().powi(2)).sum::<f64>()
        });
        let image = matrix.times(vector.as_ref());
        let interaction = 0.5 * self.strength * quartics.iter().sum::<f64>();
        Point { linear: dot(&vector, &image), interaction, vector, image, values }
    }

    /// The lowest of some states that lie about single cells, with the tails of the one that was `found`.
    /// They overlap neither that nor one another.
    fn starts_elsewhere(&self, found: &Point<T>) -> Result<Vec<Point<T>>> {
        let matrix = self.spectrum.matrix;
        let factor = self.spectrum.factor_below(found.chemical_potential(), self.gap)?;
        let open: Vec<usize> = (0..matrix.diagonal.len()).filter(|&cell| !matrix.range(cell).is_empty()).collect();
        let rows: Vec<usize> =
            open.iter().step_by(open.len().div_ceil(TRIALS[0])).map(|&cell| matrix.range(cell).start).collect();
        let mut trials = factor.solved(from_fn(matrix.size(), rows.len(), |i, j| f64::from(i == rows[j]).into()));
        normalize_columns(&mut trials);
        let trial = |j: usize| self.at(trials.subcols(j, 1).to_owned());
        let mut by_energy: Vec<(f64, usize)> = (0..rows.len()).map(|j| (trial(j).energy(), j)).collect();
        by_energy.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut starts: Vec<Point<T>> = Vec::new();
        for (_, j) in by_energy {
            let is_apart = |other: &Point<T>| overlaps(other.vector.as_ref(), trials.subcols(j, 1)).norm_l2() < 0.1;
            if starts.len() < TRIALS[1] && is_apart(found) && starts.iter().all(is_apart) {
                starts.push(trial(j));
            }
        }
        Ok(starts)
    }

    /// H′ψ + g′|ψ|²ψ − μψ, which is half of the gradient on the sphere.
    fn residual(&self, at: &Point<T>) -> Mat<T> {
        let parts = self.on_cells(|cell, modes, weights| {
            let psi = |q: usize| at.values[cell][(q, 0)].widen();
            let cubes: Mat<T> =
                from_fn(weights.len(), 1, |q, _| self.strength * weights[q] * psi(q).norm_sqr() * psi(q));
            overlaps(modes, cubes.as_ref())
        });
        let mut residual = sum(&at.image, 1.0, &at.vector, -at.chemical_potential());
        for (cell, part) in parts.into_iter().enumerate() {
            let mut own = residual.get_mut(self.spectrum.matrix.range(cell), ..);
            own += part;
        }
        residual
    }

    /// H′ + `factor` g′|ψ|².
    fn with_density(&self, at: &Point<T>, factor: f64) -> Hermitian<T> {
        let matrix = self.spectrum.matrix;
        let diagonal = self.on_cells(|cell, modes, weights| {
            let density = |q: usize| weights[q] * at.values[cell][(q, 0)].widen().norm_sqr();
            let weighted: Mat<T> = from_fn(modes.nrows(), modes.ncols(), |q, j| density(q) * modes[(q, j)].widen());
            let mut block = matrix.diagonal[cell].clone();
            add_overlaps(block.as_mut(), factor * self.strength, modes, weighted.as_ref());
            block
        });
        Hermitian { offsets: matrix.offsets.clone(), diagonal, couplings: matrix.couplings.clone() }
    }

    /// The minimum that lies downhill, and about what more steps could gain.
    fn minimize(&self, mut at: Point<T>) -> Result<(Point<T>, f64)> {
        let mut steps = RENEWALS[0];
        let mut done = 0;
        let mut least = f64::INFINITY;
        loop {
            // The second derivative has the density three times along ψ, and once along iψ.
            let matrix = self.with_density(&at, if self.strength > 0.0 { 2.0 } else { 1.0 });
            let margin = 0.1 * self.gap + (-at.interaction).max(0.0);
            let factor =
                Spectrum { matrix: &matrix, ..self.spectrum }.factor_below(at.chemical_potential() - margin, margin)?;
            let scale = self.gap + at.interaction.abs();
            let energy = at.energy();
            let slope;
            (at, slope) = self.descend(at, &factor, steps, 1e-24 * scale);
            done += steps;
            let has_stalled = steps == RENEWALS[1] && slope > 0.5 * least && energy - at.energy() < 1e-12 * scale;
            if slope <= 1e-24 * scale || has_stalled || done >= MAX_STEPS {
                let gained = if done >= MAX_STEPS { energy - at.energy() } else { 0.0 };
                return Ok((at, 10.0 * slope.max(gained)));
            }
            least = least.min(slope);
            steps = (2 * steps).min(RENEWALS[1]);
        }
    }

    /// At most so many `steps`, until the squared gradient in the metric of the `factor` is below `goal`. Returns that too.
    fn descend(&self, mut at: Point<T>, factor: &Factor<'_, T>, steps: usize, goal: f64) -> (Point<T>, f64) {
        let mut earlier: Option<(Mat<T>, Mat<T>, f64)> = None;
        let mut slope = f64::INFINITY;
        for _ in 0..steps {
            let residual = self.residual(&at);
            let both = Mat::from_fn(residual.nrows(), 2, |i, j| [&residual, &at.vector][j][(i, 0)]);
            let both = factor.solved(both);
            let [of_residual, of_state] = [0, 1].map(|j| both.subcols(j, 1).to_owned());
            let along = dot(&at.vector, &of_residual) / dot(&at.vector, &of_state);
            let gradient = sum(&of_residual, 1.0, &of_state, -along);
            slope = dot(&residual, &gradient).abs();
            if slope <= goal {
                break;
            }
            // Polak and Ribière's choice.
            let mut direction = match &earlier {
                Some((direction, before, slope_before)) => {
                    sum(&gradient, -1.0, direction, ((slope - dot(&residual, before)) / slope_before).max(0.0))
                }
                None => sum(&gradient, -1.0, &gradient, 0.0),
            };
            direction = sum(&direction, 1.0, &at.vector, -dot(&at.vector, &direction));
            if dot(&residual, &direction) >= 0.0 {
                direction = sum(&gradient, -1.0, &gradient, 0.0);
            }
            let mut unit = direction.clone();
            normalize_columns(&mut unit);
            let initial_slope = 2.0 * dot(&residual, &unit);
            let towards = self.at(unit);
            let angle = self.best_angle(&at, &towards, initial_slope);
            let mut moved = sum(&at.vector, angle.cos(), &towards.vector, angle.sin());
            normalize_columns(&mut moved);
            at = self.at(moved);
            earlier = Some((direction, gradient, slope));
        }
        (at, slope)
    }

    /// The first minimum of E along cos θ ψ + sin θ d, where its derivative starts as `initial_slope`.
    fn best_angle(&self, psi: &Point<T>, d: &Point<T>, initial_slope: f64) -> f64 {
        // With x = 2θ, the density is mean + cos x · half_difference + sin x · mixed.
        let parts = self.on_cells(|cell, _, weights| {
            let mut sums = [0.0; 5];
            for (q, w) in weights.iter().enumerate() {
                let [psi, d]: [Complex64; 2] = [psi, d].map(|point| point.values[cell][(q, 0)].widen());
                let mean = 0.5 * (psi.norm_sqr() + d.norm_sqr());
                let half_difference = 0.5 * (psi.norm_sqr() - d.norm_sqr());
                let mixed = (psi.conj() * d).re;
                let terms = [
                    mean * half_difference,
                    mean * mixed,
                    half_difference.powi(2),
                    mixed.powi(2),
                    half_difference * mixed,
                ];
                sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += self.strength * w * term);
            }
            sums
        });
        let total = |k: usize| parts.iter().map(|sums| sums[k]).sum::<f64>();
        // E = constant + a cos x + b sin x + c cos 2x + e sin 2x
        let a = 0.5 * (psi.linear - d.linear) + total(0);
        let c = 0.25 * (total(2) - total(3));
        let e = 0.5 * total(4);
        // The residual gives b with fewer digits lost.
        let b = 0.5 * initial_slope - 2.0 * e;
        let derivative = |x: f64| {
            let change_of_cos = |x: f64| -2.0 * (0.5 * x).sin().powi(2);
            0.5 * initial_slope - a * x.sin() + b * change_of_cos(x) - 2.0 * c * (2.0 * x).sin()
                + 2.0 * e * change_of_cos(2.0 * x)
        };
        let mut high = 1e-18;
        while derivative(high) < 0.0 && high < 1.0 {
            high *= 1.5;
        }
        let mut low = high / 1.5;
        for _ in 0..30 {
            let middle = 0.5 * (low + high);
            if derivative(middle) < 0.0 {
                low = middle;
            } else {
                high = middle;
            }
        }
        0.5 * high
    }
}
