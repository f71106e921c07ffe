//! Where planes and their colour bar go in a picture.

use crate::axes::{ABOVE, BELOW, BESIDE};
use crate::image::Rect;
use crate::samples::{Axis, Plane};

/// The shortest side of a plot in pixels. A plane that would be thinner is stretched.
const THINNEST: f64 = 8.0;
const CAPTION: i32 = 24;

pub(crate) struct Layout {
    pub width: i32,
    pub height: i32,
    /// The plot of each plane, and whether it had to be stretched out of its true shape.
    pub plots: Vec<(Rect, bool)>,
    pub bar: Rect,
}

impl Layout {
    /// Sets the planes side by side. All that have `same_scale` share one scale.
    pub fn new(planes: &[Plane]) -> Self {
        let sizes = sizes(planes);
        let stretched = |size: &[f64; 2]| size[0].min(size[1]) < THINNEST;
        let captioned = planes.iter().any(|plane| !plane.caption.is_empty()) || sizes.iter().any(stretched);
        let top = ABOVE + if captioned { CAPTION } else { 0 };
        let band = sizes.iter().map(|size| size[1].round() as i32).fold(180, i32::max);
        let least_slot = 360 / planes.len().clamp(1, 3) as i32;
        let mut right = 0;
        let place = |size: &[f64; 2]| {
            let [width, height] = size.map(|side| side.max(THINNEST).round() as i32);
            let slot = width.max(least_slot);
            let left = right + BESIDE + (slot - width) / 2;
            right += BESIDE + slot + 8;
            (Rect { left, top: top + (band - height) / 2, width, height }, stretched(size))
        };
        let plots = sizes.iter().map(place).collect();
        let bar = Rect { left: right + 18, top, width: 20, height: band };
        Self { width: bar.right() + BESIDE, height: top + band + BELOW, plots, bar }
    }
}

/// The width and height of each plane in pixels.
fn sizes(planes: &[Plane]) -> Vec<[f64; 2]> {
    let extent = |axis: &Axis| Some((axis.range[1] - axis.range[0]).abs()).filter(|extent| extent.is_normal());
    let shape = |plane: &Plane| if plane.same_scale { Some([extent(&plane.x)?, extent(&plane.y)?]) } else { None };
    let shapes: Vec<_> = planes.iter().map(shape).collect();
    let longest = shapes.iter().flatten().flatten().copied().fold(0.0, f64::max);
    let total_width: f64 = shapes.iter().flatten().map(|shape| shape[0] / longest).sum();
    let tallest = shapes.iter().flatten().map(|shape| shape[1] / longest).fold(0.0, f64::max);
    let (width, height) = match planes.len() {
        1 if total_width > 4.0 * tallest => (900.0, 570.0),
        1 => (600.0, 570.0),
        _ => (930.0, 420.0),
    };
    let scale = f64::min(width / total_width, height / tallest);
    let free = [width / planes.len() as f64, 0.8 * height];
    shapes.iter().map(|shape| shape.map_or(free, |shape| shape.map(|side| side / longest * scale))).collect()
}
