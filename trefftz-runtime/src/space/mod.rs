//! A basis placed on the elements of a slab.

mod element;
mod frame;
mod functions;
mod householder;
mod layer;
mod scaling;
mod table;

use std::sync::Arc;

pub(crate) use element::{Element, Extra};
pub(crate) use layer::{Integrand, Layer};
pub use scaling::Scaling;
pub(crate) use table::Table;

use crate::basis::Basis;
use functions::{Functions, Kernels};

/// The kind of functions that every element gets.
#[derive(Clone)]
pub(crate) struct Family {
    /// Tells spaces apart in checkpoints.
    pub name: &'static str,
    pub functions: Arc<dyn Functions>,
    /// The convergence order p.
    pub order: usize,
    /// The degree in space and in time.
    pub degrees: [usize; 2],
    /// Whether conj b(ξ, τ) = b(ξ, −τ) for every function.
    pub mirrored: bool,
}

impl Family {
    pub fn trefftz<const D: usize>(basis: Box<dyn Basis<D>>) -> Self {
        let order = basis.order();
        Self {
            name: "trefftz",
            functions: Arc::new(Kernels(basis)),
            order,
            degrees: [2 * order, order],
            mirrored: true,
        }
    }
}

/// The total degree of each monomial in `dim` variables, in graded order and without end.
fn graded_degrees(dim: usize) -> impl Iterator<Item = usize> {
    (0..).flat_map(move |degree| std::iter::repeat_n(degree, (1..dim).fold(1, |count, k| count * (degree + k) / k)))
}
