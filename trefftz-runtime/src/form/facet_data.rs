//! What the potential puts on facets: the strength λ of a sheet, and the length ε of the tail in a wall.

use std::collections::BTreeMap;

use num_complex::Complex64;

use crate::error::{Error, Result};
use crate::mesh::{Side, describe_point};
use crate::parallel::ParallelMap;
use crate::problem::Potential;
use crate::space::{Integrand, Role, SlabSpace, decay_lengths};

/// For each facet that has one, ε before a wall and otherwise λ, in the solver's units: at each point of
/// the facet's rule, or once if it is the same at all.
pub(super) type FacetData = BTreeMap<u32, Vec<Complex64>>;

/// At time `t`, on the facets of this rank's cells. `sheets` has the sorted facets of each sheet.
pub(super) fn measure(potential: &Potential, space: &SlabSpace, sheets: &[Vec<u32>], t: f64) -> Result<FacetData> {
    let on_sheet = |facet: usize| sheets.iter().any(|facets| facets.binary_search(&(facet as u32)).is_ok());
    let walls =
        |facet| [false, true].map(|outer| space.role(space.mesh.cell_of(Side::new(facet, outer))) == Role::Wall);
    let has_data = |&facet: &usize| walls(facet) != [true; 2] && (walls(facet) != [false; 2] || on_sheet(facet));
    let on_facet = |facet: usize| {
        let strengths = sheet_strengths(potential, space, sheets, facet)?;
        let mut values: Vec<Complex64> = strengths.iter().map(Complex64::from).collect();
        if let Some(outer) = walls(facet).iter().position(|&is_wall| is_wall) {
            let side = Side::new(facet, outer == 1);
            let lengths =
                decay_lengths(potential, space.mesh.cell_of(side), &space.side_rule(side, Integrand::Products), t)?;
            // The tail falls as exp(−x √(2V/c)) in the wall, and the flux c ∂ₙψ is continuous.
            let [in_wall, before] = [side, Side::new(facet, outer != 1)]
                .map(|side| potential.kinetic.on_side(side, &space.side_rule(side, Integrand::Products), t));
            for (q, (in_wall, before)) in in_wall?.into_iter().zip(before?).enumerate() {
                values[q] = behind_sheet(lengths[q] * before.c / in_wall.c.sqrt(), strengths[q] / before.c);
            }
        }
        if values.iter().all(|&value| value == values[0]) {
            values.truncate(1);
        }
        Ok((facet as u32, values))
    };
    let facets: Vec<usize> = space.nearby_facets().filter(has_data).collect();
    let found: Vec<Result<_>> = facets.into_iter().par_map(on_facet).collect();
    space.partition.team.agree(found.into_iter().collect())
}

/// A sheet before a wall adds 2λ to κ = 1/ε.
fn behind_sheet(length: Complex64, lambda: f64) -> Complex64 {
    if lambda.is_infinite() {
        return Complex64::ZERO;
    }
    let divisor = 1.0 + 2.0 * lambda * length;
    if divisor.l1_norm() < f64::EPSILON { length / f64::EPSILON } else { length / divisor }
}

/// λ of all sheets on a facet, at each point of its rule.
fn sheet_strengths(potential: &Potential, space: &SlabSpace, sheets: &[Vec<u32>], facet: usize) -> Result<Vec<f64>> {
    const WHAT: &str = "the sheet in the potential";
    let problem = &potential.problem;
    let mesh = &space.mesh;
    let cell = mesh.facets[facet].inner as usize;
    let points = space.side_rule(Side::new(facet, false), Integrand::Products).points;
    let mut sums = vec![0.0; points.len()];
    for (sheet, facets) in problem.potential.sheets.iter().zip(sheets) {
        if facets.binary_search(&(facet as u32)).is_err() {
            continue;
        }
        let coordinates = problem.sites(&[cell as u32], &points).coordinates;
        let values = sheet.strength.variation_up_to_infinity(WHAT, &coordinates, problem.time.start())?;
        if let Some(q) = values.iter().position(|value| value.im != 0.0) {
            let place = describe_point(&mesh.coordinates_of(cell, points[q]));
            return Err(Error::BadSetting(format!(
                "the delta sheet has a complex strength at {place}, which is not supported; \
                 make it real, or give a thin absorbing barrier in its place"
            )));
        }
        for (sum, value) in sums.iter_mut().zip(values) {
            *sum += (value.re + sheet.strength.offset) / problem.kinetic_scale();
        }
    }
    Ok(sums)
}
