//! Continues the values into the masked part of a grid, so that points beside it have a full stencil.

use num_complex::Complex64;

use super::npy::Array;
use super::options::Interpolation;
use super::stencil::REACH;

/// Replaces the values that are not `known`, layer by layer as far as a stencil reaches, and the rest by 0.
pub fn fill(array: &mut Array, nodes: &[Vec<f64>], known: &[bool], interpolation: Interpolation) {
    // Only a constant continuation cannot overshoot.
    let (order, reach) = if interpolation == Interpolation::Cubic { (4, 2) } else { (1, REACH) };
    let mut known = known.to_vec();
    let mut holes: Vec<_> = (0..known.len()).filter(|&k| !known[k]).collect();
    holes.iter().for_each(|&k| array.values[k] = Complex64::ZERO);
    for _ in 0..reach * nodes.len() {
        let layer: Vec<_> =
            holes.iter().filter_map(|&k| Some((k, extrapolate(array, nodes, &known, k, order)?))).collect();
        for (k, value) in layer {
            (array.values[k], known[k]) = (value, true);
        }
        holes.retain(|&k| !known[k]);
    }
}

/// The mean of the polynomials through the longest runs, of up to `order` known values, that end beside `hole`.
fn extrapolate(array: &Array, nodes: &[Vec<f64>], known: &[bool], hole: usize, order: usize) -> Option<Complex64> {
    let (mut longest, mut count, mut mean) = (1, 0.0, Complex64::ZERO);
    for (axis, x) in nodes.iter().enumerate() {
        let i = array.index(hole, axis);
        let offset = |j: usize| hole - i * array.strides[axis] + j * array.strides[axis];
        for direction in [-1, 1] {
            let node = |distance: usize| i.wrapping_add_signed(direction * distance as isize);
            let usable = |&d: &usize| node(d) < x.len() && known[offset(node(d))] && x[node(d)] != x[node(d - 1)];
            let length = (1..=order).take_while(usable).count();
            if length < longest {
                continue;
            }
            if length > longest {
                (longest, count, mean) = (length, 0.0, Complex64::ZERO);
            }
            let run = || (1..=length).map(node);
            let weight = |j: usize| run().filter(|&m| m != j).map(|m| (x[i] - x[m]) / (x[j] - x[m])).product::<f64>();
            let value: Complex64 = run().map(|j| array.values[offset(j)] * weight(j)).sum();
            count += 1.0;
            mean += (value - mean) / count;
        }
    }
    (count > 0.0).then_some(mean)
}
