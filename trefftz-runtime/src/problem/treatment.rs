//! How a field is integrated on each cell of one mesh. A field keeps this between calls.

use std::sync::{OnceLock, Weak};

use crate::mesh::{Dissection, Geometry};
use crate::quadrature::Rule;

pub(crate) struct Treatments {
    pub mesh: Weak<Geometry>,
    /// Of the space on each cell.
    pub degrees: Vec<usize>,
    /// The field's typical size.
    pub scale: f64,
    pub of_cells: Vec<OnceLock<Treatment>>,
}

pub(crate) enum Treatment {
    Usual,
    /// Along the field's edges, with rules of this degree.
    Dissected(Box<Dissection>, usize),
    /// Towards a point or a plane at which it is rough.
    Adapted(Rule),
    /// With many points, as it is rough along a curve or a surface that is not known.
    Fine,
}
