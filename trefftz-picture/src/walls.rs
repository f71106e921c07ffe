//! The walls of a plane, and what they do to each pixel of its plot.
//!
//! Lengths here are in pixels, and positions count from the lower left pixel of the plot.

use std::borrow::Cow;
use std::sync::OnceLock;

use crate::segment::Segment;
use crate::stencil::{Stencil, Subset, spacing};

/// The ink of a wall is solid up to one pixel short of this distance, and then fades out.
const INK_REACH: f64 = 1.4;
/// Segments meet only roughly. Each is lengthened by this much, so that no colour gets between them.
const OVERLAP: f64 = 0.25;
/// How far a segment may be from the true wall. A sample as close as this could belong to either side.
const TOLERANCE: f64 = 0.1;

/// The walls of a plane. Frames that share one `Walls` share the work of laying it on their pixels.
#[derive(Default)]
pub struct Walls {
    segments: Vec<Segment>,
    first_overlay: OnceLock<(Raster, Vec<Overlay>)>,
}

/// How the coordinates, samples and pixels of a plane line up, along x and along y.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Raster {
    pub ranges: [[f64; 2]; 2],
    pub samples: [usize; 2],
    pub pixels: [i32; 2],
}

/// What the walls do to one pixel.
#[derive(Clone, Copy)]
pub(crate) struct Overlay {
    /// The samples around the pixel that no wall hides from it; none behind a wall.
    pub visible: Subset,
    /// The opacity of the wall's line.
    pub ink: f32,
}

impl Walls {
    /// Takes segments in the plane's coordinates, in any order. A wall of zero thickness has one for each side.
    ///
    /// Segments along the frame of the plot are not drawn, and nor are those without a finite, positive length.
    pub fn new(segments: Vec<Segment>) -> Self {
        Self { segments, first_overlay: OnceLock::new() }
    }

    /// The overlay of each pixel, row by row from the lowest.
    pub(crate) fn overlay(&self, raster: Raster) -> Cow<'_, [Overlay]> {
        let (first, overlay) = self.first_overlay.get_or_init(|| (raster, raster.overlay(&self.segments)));
        if *first == raster { Cow::Borrowed(overlay) } else { Cow::Owned(raster.overlay(&self.segments)) }
    }
}

impl Raster {
    fn overlay(self, segments: &[Segment]) -> Vec<Overlay> {
        let walls: Vec<_> = segments.iter().filter_map(|&segment| self.in_pixels(segment)).collect();
        let [columns, rows] = [0, 1].map(|l| Stencil::along(self.pixels[l], self.samples[l]));
        let mut overlay = vec![Overlay { visible: Subset::ALL, ink: 0.0 }; columns.len() * rows.len()];
        for (row, line) in overlay.chunks_mut(columns.len()).enumerate() {
            let mut nearby = vec![Vec::new(); columns.len()];
            for &wall in walls.iter().filter(|&&wall| self.reach(wall, 1).contains(&row)) {
                self.reach(wall, 0).for_each(|column| nearby[column].push(wall));
            }
            for (column, walls) in nearby.iter().enumerate().filter(|(_, walls)| !walls.is_empty()) {
                line[column] = Overlay::at([column as f64, row as f64], walls, &columns[column], &rows[row]);
            }
        }
        overlay
    }

    /// A segment in pixels, if it is to be drawn.
    fn in_pixels(self, segment: Segment) -> Option<Segment> {
        let last = self.pixels.map(|count| f64::from(count - 1));
        let extent = self.ranges.map(|[start, end]| end - start);
        let place = |point: [f64; 2]| [0, 1].map(|l| (point[l] - self.ranges[l][0]) / extent[l] * last[l]);
        let [from, to] = [segment.from, segment.to].map(place);
        let mirrored = (extent[0] < 0.0) != (extent[1] < 0.0);
        let wall = if mirrored { Segment { from: to, to: from } } else { Segment { from, to } };

        let lies_at = |l: usize, edge: f64| (from[l] - edge).abs().max((to[l] - edge).abs()) < 1e-6;
        let on_frame = (0..2).any(|l| lies_at(l, 0.0) || lies_at(l, last[l]));
        (wall.length().is_normal() && !on_frame).then(|| wall.lengthened(OVERLAP))
    }

    /// The pixels along axis `l` that `wall` can ink or hide a sample from.
    fn reach(self, wall: Segment, l: usize) -> std::ops::Range<usize> {
        let margin = INK_REACH.max(2.0 * spacing(self.pixels[l], self.samples[l]) + TOLERANCE);
        let low = wall.from[l].min(wall.to[l]) - margin;
        let high = wall.from[l].max(wall.to[l]) + margin;
        low.ceil() as usize..((high + 1.0) as usize).min(self.pixels[l] as usize)
    }
}

impl Overlay {
    fn at(pixel: [f64; 2], walls: &[Segment], x: &Stencil, y: &Stencil) -> Self {
        let distance = walls.iter().map(|wall| wall.distance(pixel)).fold(f64::INFINITY, f64::min);
        let ink = (INK_REACH - distance).clamp(0.0, 1.0) as f32;
        // At a corner or a screen two walls are nearest, and it is enough that one faces the pixel.
        let in_front = walls.iter().any(|wall| wall.faces(pixel) && wall.distance(pixel) <= distance + OVERLAP);
        // Farther off, the nearest wall may not be among `walls`.
        if distance < INK_REACH && !in_front {
            return Self { visible: Subset::NONE, ink };
        }
        let is_visible = |i: usize, j: usize| {
            let sample = [pixel[0] + x.offset[i], pixel[1] + y.offset[j]];
            let sight = Segment { from: pixel, to: sample };
            !walls.iter().any(|wall| wall.crosses(sight) || wall.distance(sample) < TOLERANCE)
        };
        Self { visible: Subset::of(is_visible), ink }
    }
}
