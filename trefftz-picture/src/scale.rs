//! The range of |ψ| that a picture shows.

use num_complex::Complex64;

/// How values of ψ become heights and colours.
#[derive(Clone, Copy, Default)]
pub struct Scale {
    /// The |ψ| at the top of the scale. `None` takes it from the data.
    pub amplitude: Option<f64>,
    /// The powers of ten of |ψ|² that a logarithmic scale spans. `None` is linear.
    pub decades: Option<f64>,
}

impl Scale {
    /// The level of |ψ|², which is 1 at the top of the scale, for |ψ| in units of the amplitude.
    pub(crate) fn density(self, modulus: f64) -> f64 {
        match self.decades {
            Some(decades) => (1.0 + 2.0 * modulus.abs().log10() / decades).max(0.0),
            None => modulus * modulus,
        }
    }

    /// The level of Re ψ, Im ψ or |ψ|, from −1 to 1, for a value in units of the amplitude.
    pub(crate) fn signed(self, value: f64) -> f64 {
        match self.decades {
            Some(_) => self.density(value).copysign(value),
            None => value,
        }
    }
}

/// The |ψ| at the top of a scale: `given` if it is usable, or else the largest of `values`, or else 1.
///
/// The square of the result is a normal number.
pub(crate) fn full_scale<'a>(given: Option<f64>, values: impl Iterator<Item = &'a Option<Complex64>>) -> f64 {
    // The square is much cheaper than the modulus, but may underflow or overflow.
    let larger = |largest: f64, z: &Complex64| {
        if z.norm_sqr() >= 0.999 * largest * largest { largest.max(z.norm()) } else { largest }
    };
    let largest = || values.flatten().filter(|value| value.is_finite()).fold(0.0, larger);
    let amplitude = given.filter(|given| given.is_finite() && *given > 0.0).unwrap_or_else(largest);
    if amplitude < 1e-150 { 1.0 } else { amplitude.min(1e150) }
}

/// A sample in units of `amplitude`, or `None` if it cannot be drawn. Values far off the scale are cut, so that
/// arithmetic on the result cannot overflow.
#[inline]
pub(crate) fn scaled(value: Option<Complex64>, amplitude: f64) -> Option<Complex64> {
    let value = value.filter(|value| value.is_finite())?;
    Some(value * amplitude.max(1e-3 * value.re.abs().max(value.im.abs())).recip())
}
