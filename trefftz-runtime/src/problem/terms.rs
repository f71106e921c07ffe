//! The potential as it is given.

use std::sync::Arc;

use super::field::DynField;
use crate::mesh::{Plane, Surface};
use crate::point::Point;

/// The terms of V.
#[derive(Clone)]
pub(crate) struct Terms {
    pub default: DynField,
    /// Each replaces the default in its region.
    pub regions: Vec<(String, DynField)>,
    /// Added everywhere, and already scaled as V′.
    pub absorbers: Vec<DynField>,
    /// What they were made from.
    pub layers: Vec<Layer>,
    pub sheets: Vec<Sheet>,
    pub kicks: Vec<Kick>,
}

/// An absorber on a mesh.
#[derive(Clone)]
pub(crate) struct Layer {
    pub width: f64,
    pub wavenumber: f64,
    /// Along which it lies.
    pub surfaces: Arc<Vec<Surface>>,
}

impl Layer {
    /// From `x` to its inner edge; negative within it.
    pub fn distance(&self, x: Point) -> f64 {
        self.surfaces.iter().map(|surface| surface.distance(x, f64::INFINITY)).fold(f64::INFINITY, f64::min)
            - self.width
    }
}

/// `strength` · δ on a plane.
#[derive(Clone)]
pub(crate) struct Sheet {
    pub plane: Plane,
    pub strength: DynField,
}

/// `action` · δ(t − `time`). The time is a point of the grid.
#[derive(Clone)]
pub(crate) struct Kick {
    pub time: f64,
    pub action: DynField,
}

impl Terms {
    /// 0 is the default, and the regions follow.
    pub fn piece(&self, index: u32) -> &DynField {
        index.checked_sub(1).map_or(&self.default, |k| &self.regions[k as usize].1)
    }

    pub fn pieces(&self) -> impl Iterator<Item = &DynField> {
        (0..=self.regions.len() as u32).map(|index| self.piece(index))
    }
}
