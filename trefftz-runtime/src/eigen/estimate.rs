//! The error of each level, from its distance to the level of the orders less one, and the cells where it arises.

use faer::MatRef;

use super::dense::Number;
use super::facet_form::Tail;
use super::hamiltonian::{Hamiltonian, sizes};
use super::stationary::unit;
use crate::form::Form;

/// The estimate over the error that is expected.
const SAFETY: f64 = 3.0;
/// No greater gain from one order is believed, and no smaller one.
const RATIOS: [f64; 2] = [0.03, 0.8];

/// What is known of the error of one level. Energies are in the solver's units.
#[derive(Clone)]
pub(super) struct LevelError {
    /// That of the cells and their orders.
    pub energy: f64,
    /// What the iteration on the matrix has left.
    pub iteration: f64,
    pub rounding: f64,
    /// Each cell's part of the error. They add up to 1.
    pub shares: Vec<f64>,
    /// For each cell, the factor by which one more order would lower its part.
    pub ratios: Vec<f64>,
    /// The same for the sum.
    pub ratio: f64,
    /// The mass of the tails in walls.
    pub tail: f64,
}

impl LevelError {
    pub fn total(&self) -> f64 {
        self.energy + self.iteration + self.rounding
    }

    /// The L² error of the state, which lies at a `distance` from that of the lower orders.
    pub fn of_state(&self, distance: f64) -> f64 {
        let ratio = self.ratio.sqrt();
        (2.0 * ratio / (1.0 - ratio)).max(0.12) * distance + 2.0 * self.tail.sqrt()
    }
}

/// For each of the `vectors`. Their `energies` are higher by `differences` with the lower orders.
///
/// On each cell the energy in the two highest degrees, over that in the two below, tells how fast the rest would fall.
pub(super) fn level_errors<T: Number>(
    form: &Form,
    hamiltonian: &Hamiltonian<T>,
    vectors: MatRef<'_, T>,
    energies: &[f64],
    differences: &[f64],
) -> Vec<LevelError> {
    let matrix = &hamiltonian.matrix;
    let cells = matrix.diagonal.len();
    let ends = [0, 2, 4, 6].map(|degrees| sizes(form, degrees));
    // For each level and each cell.
    let mut jumps = vec![vec![0.0; cells]; energies.len()];
    let mut tails = jumps.clone();
    let mut bending = jumps.clone();
    for facet in &hamiltonian.facets {
        for (level, energy) in facet.sum_of_squares(&facet.jumps, &matrix.offsets, vectors).into_iter().enumerate() {
            facet.cells.iter().for_each(|&cell| jumps[level][cell] += energy / facet.cells.len() as f64);
        }
        if let Some(Tail { wall, table, bending_energy }) = &facet.tail {
            for (level, mass) in facet.sum_of_squares(table, &matrix.offsets, vectors).into_iter().enumerate() {
                tails[level][*wall] += mass;
                bending[level][*wall] += bending_energy * mass;
            }
        }
    }
    let of_level = |level: usize| {
        let energy_in = |cell: usize, modes: std::ops::Range<usize>| -> f64 {
            let of_mode = |k: usize| {
                matrix.diagonal[cell][(k, k)].widen().re.abs()
                    * vectors[(matrix.offsets[cell] + k, level)].widen().norm_sqr()
            };
            modes.map(of_mode).sum()
        };
        // For each cell, the energy in its three highest pairs of degrees.
        let of_cell = |cell: usize| [0, 1, 2].map(|band| energy_in(cell, ends[band + 1][cell]..ends[band][cell]));
        let mut highest = Vec::new();
        let mut ratios = Vec::new();
        for [top, second, third] in (0..cells).map(of_cell) {
            highest.push(top);
            // One pair of degrees may be small by chance.
            ratios.push(if top > 0.0 { (top / second.max((top * third).sqrt())).min(RATIOS[1]) } else { RATIOS[1] });
        }
        let whole = highest.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        let rest = |ratio: f64| ratio / (1.0 - ratio);
        let beyond = (0..cells).map(|cell| highest[cell] / whole * rest(ratios[cell])).sum::<f64>();
        // The tails were measured for the energy V̄, and behind flat walls.
        let from_shift = energies[level].abs() + unit(&form.problem);
        let of_tail = |cell: usize| SAFETY * (tails[level][cell] * from_shift + bending[level][cell]);
        let on_cell = |cell: usize| {
            let of_modes = SAFETY * differences[level] * highest[cell] / whole * rest(ratios[cell].max(RATIOS[0]));
            of_modes + SAFETY * jumps[level][cell] + of_tail(cell)
        };
        let parts: Vec<f64> = (0..cells).map(on_cell).collect();
        let energy: f64 = parts.iter().sum();
        let size: f64 = (0..cells).map(|cell| energy_in(cell, 0..ends[0][cell])).sum();
        // The last diagonalisation, of all levels together, errs in proportion to their distance from V̄.
        let of_diagonalizing = 4.0 * (energies.len() as f64).sqrt() * energies[level].abs();
        LevelError {
            energy,
            iteration: 0.0,
            rounding: f64::EPSILON * (2.0 * size + of_diagonalizing),
            shares: parts.iter().map(|part| part / energy.max(f64::MIN_POSITIVE)).collect(),
            ratios,
            ratio: beyond / (1.0 + beyond),
            tail: tails[level].iter().sum(),
        }
    };
    (0..energies.len()).map(of_level).collect()
}
