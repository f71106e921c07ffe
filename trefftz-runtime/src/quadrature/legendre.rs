//! The Legendre polynomials.

/// The orthonormal Legendre polynomials of the unit interval at `s`, without end.
pub(crate) fn legendre(s: f64) -> impl Iterator<Item = f64> {
    (0..).scan([0.0, 1.0], move |[before, now]: &mut [f64; 2], n| {
        let n = f64::from(n);
        let value = *now * (2.0 * n + 1.0).sqrt();
        (*before, *now) = (*now, ((2.0 * n + 1.0) * (2.0 * s - 1.0) * *now - n * *before) / (n + 1.0));
        Some(value)
    })
}
