//! Orthogonal polynomials, written into the graph by their three-term recurrences.

use crate::graph::{Graph, Id};
use crate::operation::Binary;

/// The physicists' Hermite polynomial: `H[k+1] = 2x H[k] − 2k H[k−1]`.
pub fn hermite(graph: &mut Graph, degree: i32, x: Id) -> Id {
    recur(graph, degree, x, |graph, k| (graph.scale(2.0, x), graph.constant(2.0 * k), 1.0))
}

/// The Legendre polynomial: `(k+1) P[k+1] = (2k+1) x P[k] − k P[k−1]`.
pub fn legendre(graph: &mut Graph, degree: i32, x: Id) -> Id {
    recur(graph, degree, x, |graph, k| (graph.scale(2.0 * k + 1.0, x), graph.constant(k), k + 1.0))
}

/// The generalised Laguerre polynomial: `(k+1) L[k+1] = (2k+1+a−x) L[k] − (k+a) L[k−1]`.
pub fn laguerre(graph: &mut Graph, degree: i32, a: Id, x: Id) -> Id {
    let difference = graph.sub(a, x);
    recur(graph, degree, difference, |graph, k| (graph.shift(2.0 * k + 1.0, difference), graph.shift(k, a), k + 1.0))
}

/// Runs `c p[k+1] = a p[k] − b p[k−1]` from `p[0] = 1`, where `coefficients` gives `(a, b, c)` for each `k`.
fn recur(graph: &mut Graph, degree: i32, x: Id, coefficients: impl Fn(&mut Graph, f64) -> (Id, Id, f64)) -> Id {
    let zero = graph.constant(0.0);
    if degree == 0 {
        // Unlike a literal 1, this is NaN where the argument is.
        return graph.binary(Binary::Pow, x, zero);
    }
    let (mut previous, mut current) = (zero, graph.constant(1.0));
    for k in 0..degree {
        let (a, b, c) = coefficients(graph, f64::from(k));
        let (leading, trailing) = (graph.mul(a, current), graph.mul(b, previous));
        let (difference, divisor) = (graph.sub(leading, trailing), graph.constant(c));
        (previous, current) = (current, graph.div(difference, divisor));
    }
    current
}
