//! How shapes divide space: into the outside and the domain, and that into materials.

use std::collections::HashSet;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use super::block::{Block, GENERIC, Lengths, place, widened};
use super::enclosure::{Names, one_name};
use super::level::{Level, Trace};
use super::set::{DynShape, Set};
use crate::error::Result;
use crate::point::Point;

/// The name of the walls that no shape names.
pub(super) const CUT: &str = "cut";

/// What holds at a point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Label {
    Outside,
    /// With a hash of the interfaces that the point is inside of.
    Material(u64),
}

#[derive(Clone)]
pub(crate) struct Division {
    domain: Arc<Set>,
    /// Sets whose edges become facets between cells, each with its hash.
    interfaces: Vec<(u64, Arc<Set>)>,
    /// The hash of the interfaces that hold everywhere.
    common: u64,
}

/// What divides a block.
pub(super) struct Nearby {
    pub traces: Vec<Trace>,
    /// An axis and a position at which to cut the block first.
    pub corner: Option<(usize, f64)>,
}

impl Default for Division {
    fn default() -> Self {
        Self { domain: Arc::new(Set::Constant(true)), interfaces: Vec::new(), common: 0 }
    }
}

impl Division {
    /// All of space, with the edges of some shapes as interfaces.
    pub fn of_edges(shapes: &[DynShape]) -> Result<Self> {
        let mut division = Self::default();
        for shape in shapes {
            division.add_interface(shape.set()?);
        }
        Ok(division)
    }

    pub(super) fn restrict_to(&mut self, set: Arc<Set>) {
        self.domain = Arc::new(Set::All(vec![self.domain.clone(), set]));
    }

    pub(super) fn add_interface(&mut self, set: Arc<Set>) {
        let mut hasher = DefaultHasher::new();
        self.interfaces.len().hash(&mut hasher);
        self.interfaces.push((hasher.finish(), set));
    }

    pub(super) fn has_walls(&self) -> bool {
        self.domain.as_constant().is_none()
    }

    /// The names that shapes give to walls.
    pub(super) fn names(&self) -> Vec<&str> {
        let mut names = Vec::new();
        self.domain.walk(&mut |set| {
            if let Set::Named(own, _) = set {
                names.extend(own.iter().map(|name| &**name));
            }
        });
        names
    }

    /// The same in and just around a block, without what makes no difference there.
    pub(super) fn near(&self, block: Block, dim: usize, lengths: Lengths, sample: bool) -> Self {
        self.within(widened(block, dim, 4.0 * lengths.thinnest), sample)
    }

    fn within(&self, block: Block, sample: bool) -> Self {
        let mut near = Self { domain: self.domain.within(block, sample), interfaces: Vec::new(), common: self.common };
        if near.domain.as_constant() == Some(false) {
            return near;
        }
        for (hash, set) in &self.interfaces {
            let set = set.within(block, sample);
            match set.as_constant() {
                Some(true) => near.common ^= hash,
                Some(false) => {}
                None => near.interfaces.push((*hash, set)),
            }
        }
        near
    }

    /// The label, if it is the same everywhere.
    pub(super) fn as_constant(&self) -> Option<Label> {
        match self.domain.as_constant()? {
            false => Some(Label::Outside),
            true => self.interfaces.is_empty().then_some(Label::Material(self.common)),
        }
    }

    /// `None` where a level set that matters has no value.
    pub(super) fn label(&self, x: Point) -> Option<Label> {
        if !self.domain.holds(x)? {
            return Some(Label::Outside);
        }
        let add = |all: u64, (hash, set): &(u64, Arc<Set>)| Some(if set.holds(x)? { all ^ hash } else { all });
        self.interfaces.iter().try_fold(self.common, add).map(Label::Material)
    }

    fn walk<'a>(&'a self, mut visit: impl FnMut(&'a Set)) {
        self.interfaces.iter().map(|(_, set)| set).chain([&self.domain]).for_each(|root| root.walk(&mut visit));
    }

    /// For a division that is [near](Self::near) the block.
    pub(super) fn nearby(&self, block: Block, dim: usize, lengths: Lengths) -> Nearby {
        let mut corner = None;
        self.walk(|set| {
            if let (Set::Within(outline), None) = (set, corner) {
                corner = outline.corner(block, lengths);
            }
        });
        if corner.is_some() {
            return Nearby { traces: Vec::new(), corner };
        }
        let inner = widened(block, dim, -0.25 * lengths.thinnest);
        let mut levels = self.within(inner, false).levels(inner);
        // In 3D a block's side must be divided wherever its neighbour's is. In 2D contacts see to that.
        if dim == 3 {
            let around = self.levels(widened(block, dim, lengths.thinnest));
            levels.extend(around.into_iter().filter(|level| !level.value(place(block, GENERIC)).is_nan()));
        }
        let mut seen = HashSet::new();
        levels.retain(|level| seen.insert(Arc::as_ptr(level).cast::<()>()));
        Nearby { traces: levels.into_iter().map(|level| Trace::new(level, 0.0)).collect(), corner }
    }

    /// Its level sets, with those of its outlines that meet a block.
    pub(super) fn levels(&self, block: Block) -> Vec<Arc<dyn Level>> {
        let mut levels = Vec::new();
        self.walk(|set| match set {
            Set::Negative(level) => levels.push(level.clone()),
            Set::Within(outline) => levels.extend(outline.levels(block)),
            _ => {}
        });
        levels
    }

    /// See [`Enclosure::slanted_planes`](super::enclosure::Enclosure::slanted_planes).
    pub(super) fn slanted_planes(&self, block: Block) -> usize {
        let mut count = 0;
        self.walk(|set| {
            if let Set::Within(enclosure) = set {
                count += enclosure.slanted_planes(block);
            }
        });
        count
    }

    /// The name of the domain's edge, if that passes within `distance` of `x` along a `normal`.
    pub(super) fn wall_name(&self, x: Point, normal: Point, distance: f64) -> Option<Names> {
        let points = [x - normal * distance, x + normal * distance];
        self.domain
            .separates(points)
            .then(|| self.domain.names_between(points).cloned().unwrap_or_else(|| one_name(CUT)))
    }
}
