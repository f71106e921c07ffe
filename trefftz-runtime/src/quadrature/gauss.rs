//! Gauss–Jacobi rules on the unit interval.

use std::borrow::Cow;
use std::sync::OnceLock;

/// The number of Gauss points that integrate polynomials of `degree` exactly.
pub(crate) fn points_for(degree: usize) -> usize {
    degree / 2 + 1
}

/// Increasing `(s, weight)` pairs for ∫₀¹ f(s) sᵖᵒʷᵉʳ ds, exact where f has `degree`.
pub(crate) fn gauss(degree: usize, power: usize) -> Cow<'static, [(f64, f64)]> {
    type Slot = OnceLock<Vec<(f64, f64)>>;
    static KEPT: [[Slot; 96]; 3] = [const { [const { OnceLock::new() }; 96] }; 3];
    let n = points_for(degree);
    match KEPT.get(power).and_then(|row| row.get(n)) {
        Some(slot) => Cow::Borrowed(slot.get_or_init(|| compute(n, power as f64))),
        None => Cow::Owned(compute(n, power as f64)),
    }
}

/// Newton's method on the Jacobi polynomial, with the roots already found divided out.
fn compute(n: usize, beta: f64) -> Vec<(f64, f64)> {
    let mut roots: Vec<f64> = Vec::with_capacity(n);
    for k in 0..n {
        let angle = (k as f64 + 0.75 + 0.5 * beta) / (n as f64 + 0.5 + 0.5 * beta);
        let mut x = -(std::f64::consts::PI * angle).cos();
        for _ in 0..50 {
            let (value, slope) = jacobi(n, beta, x);
            let found: f64 = roots.iter().map(|root| 1.0 / (x - root)).sum();
            let step = value / (slope - found * value);
            x -= step;
            if step.abs() < 1e-16 {
                break;
            }
        }
        roots.push(x);
    }
    let weight = |x: f64| 1.0 / ((1.0 - x) * (1.0 + x) * jacobi(n, beta, x).1.powi(2));
    roots.into_iter().map(|x| (0.5 * (1.0 + x), weight(x))).collect()
}

/// Pₙ^(0, β)(x) and its derivative, for n ≥ 1.
fn jacobi(n: usize, beta: f64, x: f64) -> (f64, f64) {
    let mut before = (1.0, 0.0);
    let mut now = (0.5 * ((beta + 2.0) * x - beta), 0.5 * (beta + 2.0));
    for k in 2..=n {
        let k = k as f64;
        let s = 2.0 * k + beta;
        let divisor = 2.0 * k * (k + beta) * (s - 2.0);
        let slope = (s - 1.0) * s * (s - 2.0) / divisor;
        let linear = slope * x - (s - 1.0) * beta * beta / divisor;
        let back = 2.0 * (k - 1.0) * (k + beta - 1.0) * s / divisor;
        let next = (linear * now.0 - back * before.0, linear * now.1 + slope * now.0 - back * before.1);
        (before, now) = (now, next);
    }
    now
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn moments_are_exact() {
        for power in 0..3 {
            for degree in (0..60).chain([199, 400]) {
                let rule = gauss(degree, power);
                for k in 0..=degree {
                    let sum: f64 = rule.iter().map(|(s, w)| w * s.powi(k as i32)).sum();
                    let error = (sum * (k + power + 1) as f64 - 1.0).abs();
                    assert!(error < 2e-15 * (degree + 2) as f64, "{power} {degree} {k}: {error}");
                }
            }
        }
    }
}
