//! One entry of the exact coefficient table.

use num_complex::Complex64;

/// One term c · x₁^j₁ ⋯ x_D^j_D · tᵏ of a basis function. The coefficient c is a non-zero
/// fraction in lowest terms, or i times one. A coefficient with both parts is two terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Term<const D: usize> {
    numerator: i128,
    denominator: i128,
    function: u16,
    space: [u8; D],
    time: u8,
    imaginary: bool,
}

impl<const D: usize> Term<D> {
    /// The index of the function that this term belongs to.
    pub const fn function(&self) -> usize {
        self.function as usize
    }

    /// The exponent of each space variable.
    pub fn space_exponents(&self) -> [usize; D] {
        self.space.map(usize::from)
    }

    /// The exponent of t.
    pub const fn time_exponent(&self) -> usize {
        self.time as usize
    }

    /// The fraction's numerator, which carries the sign.
    pub const fn numerator(&self) -> i128 {
        self.numerator
    }

    /// The fraction's denominator, which is positive.
    pub const fn denominator(&self) -> i128 {
        self.denominator
    }

    /// Whether the fraction is multiplied by i. In a heat polynomial it never is.
    pub const fn is_imaginary(&self) -> bool {
        self.imaginary
    }

    /// The coefficient, rounded to floating point.
    pub const fn coefficient(&self) -> Complex64 {
        let size = self.numerator as f64 / self.denominator as f64;
        if self.imaginary { Complex64::new(0.0, size) } else { Complex64::new(size, 0.0) }
    }
}

/// A term as generated code writes it: tuples are cheaper to compile than calls.
type Row<const D: usize> = (u16, [u8; D], u8, i128, i128, bool);

/// Builds the table from its rows.
pub const fn terms<const D: usize, const N: usize>(rows: &[Row<D>; N]) -> [Term<D>; N] {
    let mut terms = [Term { numerator: 1, denominator: 1, function: 0, space: [0; D], time: 0, imaginary: false }; N];
    let mut k = 0;
    while k < N {
        let (function, space, time, numerator, denominator, imaginary) = rows[k];
        terms[k] = Term { numerator, denominator, function, space, time, imaginary };
        k += 1;
    }
    terms
}
