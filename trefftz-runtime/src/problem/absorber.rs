//! A layer of imaginary potential that takes up outgoing waves.

use std::sync::Arc;

use num_complex::Complex64;

use super::definition::Problem;
use super::field::Field;
use super::terms::Layer;
use crate::error::{Error, Result};
use crate::mesh::{Geometry, Side, Surface, axis_name, names};
use crate::point::Point;

/// An absorbing layer inside the domain, along its boundary.
///
/// It adds V = −iW s³, where s rises from 0 at the layer's inner edge to 1 at the boundary.
/// W suits the width and the wavenumber. `docs/physics.md` lists the measured reflection: a layer
/// three wavelengths wide returns less than 10⁻⁶ of the probability.
#[derive(Clone, Debug)]
#[must_use]
pub struct Absorber {
    width: f64,
    wavenumber: f64,
    along: Vec<String>,
}

impl Absorber {
    /// A layer along the sides of a grid that are not periodic, or along all of another mesh's boundary.
    /// If a shape has cut away most of a side, [`Self::along`] must say where it lies.
    pub fn new(width: f64, wavenumber: f64) -> Self {
        Self { width, wavenumber, along: Vec::new() }
    }

    /// Lays it along these named boundaries alone.
    pub fn along(self, boundaries: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { along: boundaries.into_iter().map(Into::into).collect(), ..self }
    }

    /// Each gets a layer of its own. They add up in corners, which keeps V smooth there.
    fn surfaces(&self, mesh: &Geometry) -> Result<Vec<Surface>> {
        let is_wall = |&facet: &u32| mesh.facets[facet as usize].outer.is_none();
        let walls =
            |name: &str| Ok(names::find(&mesh.boundaries, "boundary", name)?.iter().copied().filter(is_wall).collect());
        let mut sets: Vec<Vec<u32>> = self.along.iter().map(|name| walls(name)).collect::<Result<_>>()?;
        if self.along.is_empty() {
            let sides = (0..mesh.dim).flat_map(|axis| ["min", "max"].map(|end| axis_name(axis) + end));
            sets = match sides.clone().map(|name| walls(&name)).collect::<Result<Vec<Vec<u32>>>>() {
                Ok(sides) => sides.into_iter().filter(|side| !side.is_empty()).collect(),
                Err(_) => vec![(0..mesh.facets.len() as u32).filter(is_wall).collect()],
            };
            if let Some(side) = sides.into_iter().find(|name| is_mostly_cut_away(mesh, name)) {
                return Err(Error::BadSetting(format!(
                    "the absorber would lie along the sides of the grid, but the shape leaves little or none of {side}; \
                     name its walls with `along`, such as \"cut\""
                )));
            }
        }
        if sets.is_empty() || sets.iter().any(Vec::is_empty) {
            return Err(Error::BadSetting(
                "the absorber has no wall to lie along; name boundaries that are not periodic or interior".into(),
            ));
        }
        Ok(sets.iter().map(|facets| Surface::new(mesh, facets)).collect())
    }
}

/// Whether a shape has taken more than half of a named boundary of its grid.
fn is_mostly_cut_away(mesh: &Geometry, name: &str) -> bool {
    let measure = |mesh: &Geometry| {
        let facets =
            names::find(&mesh.boundaries, "boundary", name).unwrap_or_default().iter().map(|&facet| facet as usize);
        let walls = facets.filter(|&facet| mesh.facets[facet].outer.is_none());
        walls.map(|facet| mesh.patch(Side::new(facet, false)).rule(0).measure()).sum::<f64>()
    };
    mesh.cutting.as_ref().is_some_and(|cutting| measure(mesh) < 0.5 * measure(&cutting.grid))
}

/// W, as V′.
pub(crate) fn layer_height(width: f64, wavenumber: f64) -> f64 {
    // The way in and out damps the amplitude by exp(−decay). More would reflect at the layer's edge.
    let decay = (0.56 * wavenumber * width).clamp(3.0, 16.0);
    2.0 * decay * wavenumber / width
}

impl<const D: usize> Problem<D> {
    /// Adds an absorbing layer to the potential.
    ///
    /// # Errors
    /// A width or wavenumber that is not positive, a layer wider than the mesh, or a name that is not on its boundary.
    pub fn absorber(mut self, absorber: &Absorber) -> Result<Self> {
        let Absorber { width, wavenumber, .. } = *absorber;
        let [low, high] = self.0.mesh.bounds();
        if !(width > 0.0 && width < (high - low).norm() && wavenumber > 0.0 && wavenumber.is_finite()) {
            return Err(Error::BadSetting(format!(
                "the absorber has width {width} and wavenumber {wavenumber}; both must be positive, and the layer must fit in the mesh"
            )));
        }
        let height = layer_height(width, wavenumber);
        let surfaces = Arc::new(absorber.surfaces(&self.0.mesh)?);
        self.0.potential.layers.push(Layer { width, wavenumber, surfaces: surfaces.clone() });
        let layer = Field::<D>::steady(move |x| {
            let depth = |surface: &Surface| (1.0 - surface.distance(Point::new(&x), width) / width).powi(3);
            Complex64::new(0.0, -height * surfaces.iter().map(depth).sum::<f64>())
        });
        self.0.potential.absorbers.push(layer.0);
        Ok(self)
    }
}
