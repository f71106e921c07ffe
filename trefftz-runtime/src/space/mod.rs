//! A basis placed on the elements of a slab.

mod builder;
mod custom;
mod element;
mod expansion;
mod family;
mod frame;
mod functions;
mod householder;
mod modes;
mod monomials;
mod orthonormal;
mod plane_waves;
mod polynomials;
mod samples;
mod scaling;
mod slab_space;
mod table;
mod taylor;

pub(crate) use builder::{SpaceBuilder, SpaceLayout};
pub use custom::{Extent, Jet, Space};
pub(crate) use element::{Derivatives, Element};
pub(crate) use family::{Choice, Family};
pub(crate) use functions::Kernels;
pub(crate) use modes::Modes;
pub use plane_waves::PlaneWaves;
pub use polynomials::Polynomials;
pub use scaling::Scaling;
pub(crate) use slab_space::{Integrand, SlabSpace};
pub(crate) use table::{Products, Table};
pub use taylor::Taylor;

/// A product on the calling thread; faer's operator would start others.
fn product(a: faer::MatRef<'_, f64>, b: faer::MatRef<'_, f64>) -> faer::Mat<f64> {
    let mut out = faer::Mat::zeros(a.nrows(), b.ncols());
    faer::linalg::matmul::matmul(&mut out, faer::Accum::Replace, a, b, 1.0, faer::Par::Seq);
    out
}
