//! A basis placed on the elements of a slab.

mod custom;
mod element;
mod family;
mod frame;
mod functions;
mod householder;
mod layer;
mod monomials;
mod plane_waves;
mod polynomials;
mod scaling;
mod table;
mod taylor;

pub use custom::{Extent, Jet, Space};
pub(crate) use element::{Element, Extra};
pub(crate) use family::{Choice, Family};
pub(crate) use functions::Kernels;
pub(crate) use layer::{Integrand, Layer};
pub use plane_waves::PlaneWaves;
pub use polynomials::Polynomials;
pub use scaling::Scaling;
pub(crate) use table::Table;
pub use taylor::Taylor;
