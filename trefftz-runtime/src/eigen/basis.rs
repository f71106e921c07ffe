//! Fixes the phase of each state, and the basis of each degenerate set, in a way that does not depend on the cells.
//!
//! Some fixed points are spread over the domain. Among those where the density of a set is at least 0.3 of its greatest,
//! take the one with the least x. The set's first state is the one that is largest there, and it is positive there.
//! The others follow in the same way from what is orthogonal to it.

use std::ops::Range;

use faer::{Mat, MatRef};
use num_complex::Complex64;

use super::dense::{add_product, combinations};
use super::hamiltonian::sizes;
use super::matrix::offsets_of;
use crate::analysis::Located;
use crate::error::Result;
use crate::form::Form;
use crate::point::Point;

/// The numbers of points that are tried, until they see the states.
const POINTS: [usize; 3] = [1000, 30_000, 500_000];
const HIGH: f64 = 0.3;

/// The `vectors` at some points; `None` outside the mesh.
pub(super) fn sample(
    form: &Form,
    vectors: MatRef<'_, Complex64>,
    points: &Located,
) -> Result<Vec<Vec<Option<Complex64>>>> {
    let space = &form.space;
    let offsets = offsets_of(sizes(form, 0).into_iter());
    points.check_mesh(&space.mesh)?;
    points.columns(&space.partition, vectors.ncols(), |cell: u32, points: &[Point]| {
        let mut values = Mat::zeros(points.len(), vectors.ncols());
        if let Some(modal) = space.element(cell as usize).modal() {
            let modes = modal.modes.values(points);
            let modes = Mat::from_fn(modes.nrows(), modes.ncols(), |q, j| Complex64::from(modes[(q, j)]));
            let own = vectors.get(offsets[cell as usize]..offsets[cell as usize + 1], ..);
            add_product(values.as_mut(), 1.0, modes.as_ref(), own);
        }
        Ok(values)
    })
}

pub(super) fn fix(form: &Form, vectors: &mut Mat<Complex64>, sets: &[Range<usize>]) -> Result<()> {
    let mesh = &form.space.mesh;
    let [low, high] = mesh.bounds();
    let volume: f64 = (high - low).0[..mesh.dim].iter().product();
    let mut open: Vec<&Range<usize>> = sets.iter().collect();
    for count in POINTS {
        let Some((first, last)) = open.first().zip(open.last()) else { break };
        let columns = first.start..last.end;
        let points = Located::new(mesh, spread_points(mesh.dim, [low, high], count));
        let mut all = Vec::new();
        if count == POINTS[0] {
            all = sample(form, vectors.get(.., columns.clone()), &points)?;
        }
        let mut unseen = Vec::new();
        for set in open {
            let own = match all.is_empty() {
                true => sample(form, vectors.get(.., set.clone()), &points)?,
                false => all[set.start - columns.start..set.end - columns.start].to_vec(),
            };
            let values = Mat::from_fn(count, set.len(), |q, j| own[j][q].unwrap_or_default());
            let seen = values.squared_norm_l2() * volume / (count * set.len()) as f64;
            let is_last_try = count == POINTS[POINTS.len() - 1];
            if (seen < 0.03 || count < 10 * set.len()) && !is_last_try {
                unseen.push(set);
            } else if let Some(turn) = turn_for(values) {
                let turned = combinations(vectors.get(.., set.clone()), turn.as_ref());
                vectors.get_mut(.., set.clone()).copy_from(turned);
            }
        }
        open = unseen;
    }
    Ok(())
}

/// The coordinates of so many points within some bounds, by rising x. They form a lattice with irrational steps.
fn spread_points(dim: usize, [low, high]: [Point; 2], count: usize) -> Vec<f64> {
    const PRIMES: [f64; 7] = [2.0, 3.0, 7.0, 11.0, 13.0, 17.0, 19.0];
    let coordinate = |k: usize, axis: usize| {
        let share = if axis == 0 {
            (k as f64 + 0.382) / count as f64
        } else {
            ((k + 1) as f64 * PRIMES[axis - 1].sqrt()).fract()
        };
        low[axis] + share * (high[axis] - low[axis])
    };
    (0..count).flat_map(|k| (0..dim).map(move |axis| coordinate(k, axis))).collect()
}

/// The unitary matrix that takes states with these `values` at the points to the fixed ones. `None` if they vanish at all.
fn turn_for(mut values: Mat<Complex64>) -> Option<Mat<Complex64>> {
    let size = values.ncols();
    let mut turn = Mat::zeros(size, size);
    for state in 0..size {
        let densities: Vec<f64> = values.row_iter().map(|row| row.squared_norm_l2()).collect();
        let greatest = densities.iter().copied().fold(0.0, f64::max);
        let point = densities.iter().position(|&density| density > HIGH * greatest)?;
        let mut column = Mat::from_fn(size, 1, |j, _| values[(point, j)].conj());
        // Rounding may have left something of the earlier states.
        let earlier = turn.subcols(0, state);
        column -= combinations(earlier, super::dense::overlaps(earlier, column.as_ref()).as_ref());
        super::dense::normalize_columns(&mut column);
        let of_state = combinations(values.as_ref(), column.as_ref());
        add_product(values.as_mut(), -1.0, of_state.as_ref(), column.adjoint().to_owned().as_ref());
        turn.subcols_mut(state, 1).copy_from(&column);
    }
    Some(turn)
}
