//! How well an element holds a plane wave.

use super::HIGHEST_ORDER;

/// The L² error of a solution over that of the best approximation. Measured on plane waves, for p = 3 to 7.
pub(super) const QUASI_OPTIMALITY: f64 = 3.0;
/// The degrees that a [`Spectrum`] tells apart. They serve one order more than is ever solved.
const DEGREES: usize = 2 * HIGHEST_ORDER + 4;

/// The parts of exp(izs), for −1 < s < 1, in the Legendre polynomials: (2n + 1) jₙ(z)², whose sum is 1.
#[derive(Clone, Copy)]
pub(super) struct Spectrum {
    shares: [f64; DEGREES],
    /// The sum of the shares from each degree on.
    tails: [f64; DEGREES],
}

impl Spectrum {
    pub fn new(z: f64) -> Self {
        const TOP: usize = 64;
        let z = z.clamp(1e-5, 45.0);
        let top = (DEGREES + 4).max(z as usize + 16).min(TOP);
        // jₙ₋₁ = (2n + 1) jₙ/z − jₙ₊₁ is stable downwards. The start keeps the squares in range.
        let [mut above, mut bessel] = [0.0, 1e-120];
        let mut sum = 0.0;
        let mut spectrum = Self { shares: [0.0; DEGREES], tails: [0.0; DEGREES] };
        for n in (0..top).rev() {
            let share = (2 * n + 1) as f64 * bessel * bessel;
            sum += share;
            if n < DEGREES {
                spectrum.shares[n] = share;
                spectrum.tails[n] = sum;
            }
            [above, bessel] = [bessel, (2 * n + 1) as f64 / z * bessel - above];
        }
        spectrum.shares.iter_mut().chain(&mut spectrum.tails).for_each(|share| *share /= sum);
        spectrum
    }

    pub fn share(&self, degree: usize) -> f64 {
        self.shares[degree]
    }

    pub fn tail(&self, degree: usize) -> f64 {
        self.tails[degree]
    }
}

/// F²: the part of a plane wave outside the polynomials with |jx| + 2jt ≤ 2p.
pub(super) fn missed_share(in_space: &Spectrum, in_time: &Spectrum, p: usize) -> f64 {
    let mixed: f64 = (0..=p).map(|j| in_time.share(j) * in_space.tail(2 * (p - j) + 1)).sum();
    (mixed + in_time.tail(p + 1)).max(1e-200)
}

/// What a slab adds to the squared indicator, over the cell's mass times F². `stiffness` is Δt/h².
/// Measured on plane waves, to within a factor of three.
pub(super) fn indicator_gain(p: usize, stiffness: f64) -> f64 {
    let p = p as f64;
    6.0 * p * (stiffness / (stiffness + 0.2 / (p * p)) + stiffness)
}

/// The z between two bounds at which an increasing function has a value, or the nearer bound.
pub(super) fn invert(f: impl Fn(f64) -> f64, value: f64, [mut low, mut high]: [f64; 2]) -> f64 {
    for _ in 0..12 {
        let middle = (low * high).sqrt();
        if f(middle) < value {
            low = middle;
        } else {
            high = middle;
        }
    }
    (low * high).sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_shares_are_those_of_spherical_bessel_functions() {
        for z in [1e-3f64, 0.7, 5.0, 30.0] {
            let spectrum = Spectrum::new(z);
            let first = z.sin() / (z * z) - z.cos() / z;
            assert!((spectrum.share(0) - (z.sin() / z).powi(2)).abs() < 1e-8);
            assert!((spectrum.share(1) - 3.0 * first * first).abs() < 1e-8);
            assert!((spectrum.tail(2) - (1.0 - spectrum.share(0) - spectrum.share(1))).abs() < 1e-12);
        }
    }
}
