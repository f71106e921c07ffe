//! Terms of the potential that are concentrated on a plane or at an instant.

use std::sync::Arc;

use super::definition::Problem;
use super::field::Field;
use super::terms::{Kick, Sheet};
use crate::error::{Error, Result};
use crate::mesh::{Plane, check_index};

impl<const D: usize> Problem<D> {
    /// Adds λ(x) δ(xₗ − `position`) to the potential, where l is `axis`, from 0, and λ is `strength`.
    ///
    /// Boxes that the plane crosses are cut in two, so [`Self::mesh`] may differ from the mesh given.
    /// λ must be real, and made with [`Field::steady`] or [`Field::constant`]. It may be infinite.
    ///
    /// # Errors
    /// No such axis, a strength that may depend on time, or a plane that misses the inside of the mesh,
    /// crosses cells that are not boxes, or passes a facet at 10⁻⁷ to 3·10⁻⁵ of a box's width. A closer one lies in it.
    pub fn sheet(mut self, axis: usize, position: f64, strength: impl Into<Field<D>>) -> Result<Self> {
        check_index("axis", axis, D)?;
        let plane = Plane { axis, position };
        let strength = strength.into().0;
        if !strength.steady {
            return Err(Error::BadSetting(format!(
                "the strength of the delta sheet at {plane} may depend on time, which is not supported; \
                 give a steady one, or a thin barrier in its place"
            )));
        }
        if let Some(mesh) = self.0.mesh.with_facets_in(plane)? {
            self.0.mesh = Arc::new(mesh);
        }
        if self.0.mesh.facets_in(plane).is_empty() {
            return Err(Error::BadSetting(format!(
                "the delta sheet at {plane} does not pass through the inside of the mesh; move it there, or remove it"
            )));
        }
        self.0.potential.sheets.push(Sheet { plane, strength });
        Ok(self)
    }

    /// Adds U(x) δ(t − `time`) to the potential, where U is `action`: just after that time, ψ is
    /// multiplied by exp(−iU/ħ). A kick before the start, or at the end or later, has no effect.
    ///
    /// A slab that holds the time is cut in two, so [`Self::time`] may differ from the grid given.
    ///
    /// # Errors
    /// A time that is not finite, or that would cut a grid of more than 10⁷ slabs.
    pub fn kick(mut self, time: f64, action: impl Into<Field<D>>) -> Result<Self> {
        if !time.is_finite() {
            return Err(Error::BadSetting(format!("a kick is at t = {time}; give a finite time")));
        }
        if let Some(time) = self.0.time.insert(time)? {
            self.0.potential.kicks.push(Kick { time, action: action.into().0 });
        }
        Ok(self)
    }
}
