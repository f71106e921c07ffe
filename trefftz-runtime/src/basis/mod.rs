//! The traits that [`trefftz_basis!`](crate::trefftz_basis) implements, and its coefficient table.
//!
//! ```
//! use trefftz_runtime::prelude::*;
//!
//! let basis = trefftz_basis!(d = 1, p = 1); // 1, x, x² + it
//! assert_eq!(basis.values([3.0], 0.5)[2], Complex64::new(9.0, 0.5));
//! assert_eq!(basis.gradients([3.0], 0.5)[2], [Complex64::new(6.0, 0.0)]);
//!
//! // Two points at once: a plane of real parts, then one of imaginary parts, per function.
//! let mut values = [0.0; 3 * 2 * 2];
//! basis.batch_values([&[3.0, 4.0]], &[0.5, 0.25], &mut values);
//! assert_eq!(values[8..], [9.0, 16.0, 0.5, 0.25]);
//! ```
//!
//! Functions are in graded order, and within a degree the first exponent falls: with monomial
//! seeds they equal 1, x, y, x², xy, y², … at t = 0. On a cell of size h centred at (x₀, t₀),
//! evaluate them at (x − x₀)/h and (t − t₀)/h².

mod batch;
mod blocks;
mod fused;
mod kernel;
mod lanes;
mod point;
mod recurrence;
mod sums;
mod term;
mod traits;

pub use blocks::Lanes;
pub use term::Term;
pub use traits::{Basis, HeatBasis};

/// Support for generated code. It is not part of the interface and may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use num_complex::Complex64;

    pub use super::batch::{batch_gradients, batch_values};
    pub use super::blocks::block_gradients;
    pub use super::kernel::{Axis, Kernel, Outputs};
    pub use super::point::{gradients, values};
    pub use super::term::{Term, terms};

    /// The same for the basis of an operator.
    pub mod sums {
        pub use super::super::sums::{
            Kernel, Numbers, Sums, batch_gradients, batch_time_derivatives, batch_values, gradients, time_derivatives,
            values,
        };
    }
}
