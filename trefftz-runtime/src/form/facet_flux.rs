//! How the flux c (∂ₙ − i aₙ) ψ on a facet follows from the value and the normal derivative.

use num_complex::Complex64;

use super::terms::{Pair, Term};
use crate::error::Result;
use crate::mesh::Side;
use crate::problem::Kinetic;
use crate::quadrature::Rule;

/// On one side of a facet, at one point and time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct FluxFactors {
    pub c: f64,
    /// Along the side's outward normal.
    pub a: f64,
    /// Bloch's, which multiplies both traces.
    pub phase: Complex64,
}

impl FluxFactors {
    pub const PLAIN: Self = Self { c: 1.0, a: 0.0, phase: Complex64::ONE };

    /// From the factors of the value and the flux to those of the value and the normal derivative.
    pub fn on_traces(self, [of_value, of_flux]: Pair) -> Pair {
        [of_value - Complex64::I * self.c * self.a * of_flux, self.c * of_flux].map(|factor| self.phase * factor)
    }

    /// The same for a function that is conjugated.
    fn on_conjugated_traces(self, pair: Pair) -> Pair {
        Self { a: -self.a, phase: self.phase.conj(), ..self }.on_traces(pair)
    }
}

/// The factors on a facet's inner and outer side: at each point of its rule and each of some times, with the points running
/// fastest. There may be one time for all, or one entry for all.
#[derive(Clone, Debug)]
pub(crate) struct FacetFlux(pub Vec<[FluxFactors; 2]>);

impl FacetFlux {
    pub fn plain() -> Self {
        Self(vec![[FluxFactors::PLAIN; 2]])
    }

    /// Each of the `sides` comes with its rule. A side that is not among them gets plain factors.
    pub fn measure(kinetic: &Kinetic, sides: &[(Side, Rule)], times: &[f64]) -> Result<Self> {
        let points = sides[0].1.len();
        let mut rows = vec![[FluxFactors::PLAIN; 2]; points * times.len()];
        for (side, rule) in sides {
            let phase = if side.is_outer() { kinetic.phase(side.facet()) } else { Complex64::ONE };
            for (rows, &t) in rows.chunks_exact_mut(points).zip(times) {
                for ((row, at), &normal) in rows.iter_mut().zip(kinetic.on_side(*side, rule, t)?).zip(&rule.normals) {
                    row[usize::from(side.is_outer())] = FluxFactors { c: at.c, a: at.a.dot(normal), phase };
                }
            }
        }
        if rows.iter().all(|row| *row == rows[0]) {
            rows.truncate(1);
        }
        Ok(Self(rows))
    }

    pub fn at(&self, row: usize, side: Side) -> FluxFactors {
        self.0[row % self.0.len()][usize::from(side.is_outer())]
    }

    /// Tells facets apart.
    pub fn bits(&self) -> Vec<[u64; 4]> {
        self.0.iter().flatten().map(|at| [at.c, at.a, at.phase.re, at.phase.im].map(f64::to_bits)).collect()
    }

    /// A term between two cells at each row. `term(row, c)` gives it for the value and the flux, where c is the sides' mean.
    pub(super) fn across(&self, rows: usize, term: impl Fn(usize, f64) -> Term) -> Vec<Term> {
        let at_row = |row: usize| {
            let sides = self.0[row % self.0.len()];
            let term = term(row, 0.5 * (sides[0].c + sides[1].c));
            Term {
                residual: [0, 1].map(|k| sides[k].on_traces(term.residual[k])),
                test: [0, 1].map(|k| sides[k].on_conjugated_traces(term.test[k])),
                penalty: term.penalty,
            }
        };
        (0..rows.max(self.0.len())).map(at_row).collect()
    }

    /// A term on one `side` at each row. `term(row)` gives it for c = 1, and for the value and Dₙ.
    pub(super) fn beside(&self, side: Side, rows: usize, term: impl Fn(usize) -> Term) -> Vec<Term> {
        let at_row = |row: usize| {
            let FluxFactors { c, a, .. } = self.at(row, side);
            let covariant = FluxFactors { a, ..FluxFactors::PLAIN };
            let mut term = term(row);
            term.residual[0] = covariant.on_traces(term.residual[0]);
            term.test[0] = covariant.on_conjugated_traces(term.test[0]).map(|factor| c * factor);
            term.penalty *= c;
            term
        };
        (0..rows.max(self.0.len())).map(at_row).collect()
    }
}
