//! Makes an element's functions orthonormal, in the mean over time of the L² product.

use faer::Mat;

use super::frame::Frame;
use super::functions::Functions;
use super::scaling::BasisTransform;
use super::table::Table;
use crate::quadrature::{Rule, TimeRule};

/// Points of a rule that are tabulated at once.
const PLACES: usize = 128;

/// Calls `rows(table, roots of the weights)` for the functions at a few points of `rule` at a time.
fn pieces<'a>(
    functions: &'a dyn Functions,
    frame: &'a Frame,
    rule: Rule,
    time: &'a TimeRule,
    rows: impl Fn(&Table, &[f64]) -> Mat<f64> + 'a,
) -> impl Iterator<Item = Mat<f64>> + 'a {
    // An odd count keeps the kernels' rows from competing for the same cache lines.
    let places = rule.len().div_ceil(rule.len().div_ceil(PLACES)) | 1;
    (0..rule.len()).step_by(places).map(move |first| {
        let part = first..(first + places).min(rule.len());
        let mut table = Table::zeros(part.len() * time.offsets.len(), functions.count());
        functions.values(&frame.sites(&rule.points[part.clone()], &time.offsets), &mut table.data);
        rows(&table, &rule.weights[part].iter().map(|w| w.abs().sqrt()).collect::<Vec<_>>())
    })
}

fn shares(time: &TimeRule) -> Vec<f64> {
    let duration: f64 = time.weights.iter().sum();
    time.weights.iter().map(|w| w / duration).collect()
}

/// For any functions, from their values at all points of the two rules.
pub(super) fn by_values(functions: &dyn Functions, frame: &Frame, rule: &Rule, time: &TimeRule) -> BasisTransform {
    let shares = shares(time);
    let rows = |table: &Table, roots: &[f64]| {
        let weights: Vec<f64> =
            shares.iter().flat_map(|share| roots.iter().map(move |root| root * share.sqrt())).collect();
        table.weighted(&weights).view().to_owned()
    };
    BasisTransform::orthonormal(functions.count(), pieces(functions, frame, rule.clone(), time, rows))
}

/// The same for time-symmetric Trefftz polynomials of order `p`, with a third of the rows.
///
/// Their part along the Legendre polynomial Pₖ(t) is real for even k and imaginary for odd k, and
/// has only degree 2(p − k) in space. `rule(degree)` is the cell's rule.
pub(super) fn by_modes(
    functions: &dyn Functions,
    frame: &Frame,
    p: usize,
    rule: impl Fn(usize) -> Rule,
    time: &TimeRule,
) -> BasisTransform {
    let (shares, duration) = (shares(time), time.weights.iter().sum::<f64>());
    let mode = |k: usize| {
        let legendre = |s: f64| {
            (0..k)
                .fold((0.0, 1.0), |(before, now), n| {
                    (now, ((2 * n + 1) as f64 * s * now - n as f64 * before) / (n + 1) as f64)
                })
                .1
        };
        let factor = |(t, share): (&f64, &f64)| share * ((2 * k + 1) as f64).sqrt() * legendre(2.0 * t / duration);
        let factors: Vec<f64> = time.offsets.iter().zip(&shares).map(factor).collect();
        pieces(functions, frame, rule(4 * (p - k)), time, move |table, roots| {
            let mut rows = Mat::zeros(roots.len(), table.functions);
            for (j, part) in table.data.chunks_exact(table.points).skip(k % 2).step_by(2).enumerate() {
                for (values, factor) in part.chunks_exact(roots.len()).zip(&factors) {
                    rows.col_as_slice_mut(j)
                        .iter_mut()
                        .zip(values)
                        .zip(roots)
                        .for_each(|((sum, x), root)| *sum += factor * root * x);
                }
            }
            rows
        })
    };
    BasisTransform::orthonormal(functions.count(), (0..=p).flat_map(mode))
}
