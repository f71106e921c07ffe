//! The potential as it is given.

use super::field::DynField;
use crate::mesh::Plane;

/// The terms of V.
#[derive(Clone)]
pub(crate) struct Terms {
    pub default: DynField,
    /// Each replaces the default in its region.
    pub regions: Vec<(String, DynField)>,
    /// Added everywhere, and already scaled as V′.
    pub absorbers: Vec<DynField>,
    pub sheets: Vec<Sheet>,
    pub kicks: Vec<Kick>,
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
