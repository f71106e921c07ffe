//! The potential on a colour map: contours, jumps, delta terms, hard walls and absorbers.

use std::borrow::Cow;
use std::ops::RangeInclusive;
use std::sync::OnceLock;

use crate::colour::{HARD_WALL, INK, PAPER, mix};
use crate::contour::contours;
use crate::image::{Image, Rect};
use crate::legend::{Entry, Sign};
use crate::lines::Cover;
use crate::potential::{Potential, is_hatched};
use crate::segment::Segment;
use crate::stencil::spacing;
use crate::ticks::Ticks;

/// The potential of a plane. Frames that share one `Landscape` share the work of laying it on their pixels.
#[derive(Default)]
pub struct Landscape {
    pub(crate) potential: Potential,
    first_layer: OnceLock<Layer>,
}

/// What a landscape does to the pixels of a plot, row by row from the lowest.
#[derive(Clone)]
struct Layer {
    ranges: [[f64; 2]; 2],
    ink: Cover,
    in_wall: Vec<bool>,
    /// The pixels that have ink or are in a wall.
    touched: Vec<usize>,
    legend: Vec<Entry>,
}

impl Landscape {
    /// Takes samples over the whole of a plane, in two rows or more.
    pub fn new(potential: Potential) -> Self {
        Self { potential, first_layer: OnceLock::new() }
    }

    /// Draws on `plot`, whose axes span `ranges`, and returns what the legend has to explain.
    pub(crate) fn draw(&self, image: &mut Image, plot: Rect, ranges: [[f64; 2]; 2]) -> Vec<Entry> {
        if self.potential.values.is_empty() {
            return Vec::new();
        }
        let pixels = [plot.width, plot.height];
        let lay = || Layer::new(&self.potential, ranges, pixels);
        let first = self.first_layer.get_or_init(lay);
        let fits = first.ranges == ranges && first.ink.pixels == pixels;
        let layer = if fits { Cow::Borrowed(first) } else { Cow::Owned(lay()) };
        for &at in &layer.touched {
            let x = plot.left + at as i32 % plot.width;
            let y = plot.bottom() - 1 - at as i32 / plot.width;
            let pixel = &mut image.pixels[(y * image.width + x) as usize];
            if layer.in_wall[at] {
                *pixel = HARD_WALL;
            }
            if layer.ink.opacity[at] > 0.0 {
                let [red, green, blue] = pixel.map(u32::from);
                let is_light = 3 * red + 6 * green + blue > 1650;
                *pixel = mix(*pixel, if is_light { INK } else { PAPER }, layer.ink.opacity[at].into());
            }
        }
        layer.legend.clone()
    }
}

impl Layer {
    fn new(potential: &Potential, ranges: [[f64; 2]; 2], pixels: [i32; 2]) -> Self {
        let ink = Cover::blank(pixels);
        let mut layer =
            Self { ranges, in_wall: vec![false; ink.opacity.len()], ink, touched: Vec::new(), legend: Vec::new() };
        let samples = [potential.columns, potential.values.len() / potential.columns];
        let step = [0, 1].map(|l| spacing(pixels[l], samples[l]));
        layer.add_absorber(potential, step);
        layer.add_contours(potential, step);
        layer.add_lines(&potential.jumps, 1.5, Entry::new(Sign::Line(INK, 2), "jump"));
        layer.add_lines(&potential.sheets, 3.0, Entry::new(Sign::Line(INK, 4), "δ"));
        layer.add_walls(potential, step);
        layer.touched =
            (0..layer.in_wall.len()).filter(|&at| layer.in_wall[at] || layer.ink.opacity[at] > 0.0).collect();
        layer
    }

    fn in_pixels(&self, line: Segment) -> Segment {
        let along = |x: f64, l: usize| {
            let [start, end] = self.ranges[l];
            (x - start) / (end - start) * f64::from(self.ink.pixels[l] - 1)
        };
        let [from, to] = [line.from, line.to].map(|[x, y]| [along(x, 0), along(y, 1)]);
        Segment { from, to }
    }

    fn add_absorber(&mut self, potential: &Potential, step: [f64; 2]) {
        let depths = potential.absorber_depths();
        if depths.iter().all(|&depth| depth == 0.0) {
            return;
        }
        let [width, height] = self.ink.pixels;
        let nearest = |pixel: i32, l: usize| (f64::from(pixel) / step[l]).round() as usize;
        for (x, y) in (Rect { left: 0, top: 0, width, height }).pixels().filter(|&(x, y)| is_hatched(x, height - y)) {
            let sample = nearest(y, 1) * potential.columns + nearest(x, 0);
            if let Some(depth) = depths.get(sample).filter(|&&depth| depth > 0.0) {
                self.ink.opacity[(y * width + x) as usize] = (0.2 + 0.3 * depth) as f32;
            }
        }
        self.legend.push(Entry::new(Sign::Hatching, "absorber"));
    }

    fn add_contours(&mut self, potential: &Potential, step: [f64; 2]) {
        let [low, high] = potential.range;
        let mut ticks = Ticks::new(&potential.label, potential.range, 9);
        // A level at the end of the range would trace the rim of a plateau, or rounding errors.
        ticks.marks.retain(|(at, _)| high - low > 1e-12 * high.abs() && (0.01..0.99).contains(at));
        let mut levels: Vec<f64> = ticks.marks.iter().map(|(at, _)| low + at * (high - low)).collect();
        levels.retain(|&level| !is_plateau(potential, level));

        // The samples would make a staircase of a jump, which has a line of its own.
        let mut near_jumps = Cover::blank(self.ink.pixels);
        for &jump in &potential.jumps {
            near_jumps.line(self.in_pixels(jump), 2.0 * step[0].hypot(step[1]), 1.0);
        }
        let mut drawn = false;
        for piece in contours(&potential.values, potential.columns, &levels) {
            let [from, to] = [piece.from, piece.to].map(|[i, j]| [i * step[0], j * step[1]]);
            if near_jumps.at(from) == 0.0 {
                self.ink.line(Segment { from, to }, 1.1, 0.6);
                drawn = true;
            }
        }
        if drawn {
            let levels = match &ticks.marks.iter().map(|(_, label)| &**label).collect::<Vec<_>>()[..] {
                [first, second, _, .., last] => format!("{first}, {second} … {last}"),
                few => few.join(", "),
            };
            self.legend.push(Entry::new(Sign::Line(INK, 1), &format!("{} = {levels}", ticks.title)));
        }
    }

    fn add_lines(&mut self, lines: &[Segment], thickness: f64, entry: Entry) {
        for &line in lines {
            self.ink.line(self.in_pixels(line), thickness, 0.9);
        }
        if !lines.is_empty() {
            self.legend.push(entry);
        }
    }

    /// Each sample in a wall takes one pixel at least.
    fn add_walls(&mut self, potential: &Potential, step: [f64; 2]) {
        let pixels = self.ink.pixels;
        let around = |sample: usize, l: usize| -> RangeInclusive<i32> {
            let [first, last] = [-0.5, 0.5].map(|side| ((sample as f64 + side) * step[l]).round() as i32);
            first.max(0)..=(last - 1).max(first).min(pixels[l] - 1)
        };
        for (at, _) in potential.values.iter().enumerate().filter(|(_, value)| **value == f64::INFINITY) {
            for y in around(at / potential.columns, 1) {
                for x in around(at % potential.columns, 0) {
                    self.in_wall[(y * pixels[0] + x) as usize] = true;
                }
            }
        }
        if self.in_wall.contains(&true) {
            self.legend.push(Entry::new(Sign::Area(HARD_WALL), "V = ∞"));
        }
    }
}

/// Whether much of V is all but equal to `level`. A contour there would only show where two faint tails cancel.
fn is_plateau(potential: &Potential, level: f64) -> bool {
    let tolerance = 1e-3 * (potential.range[1] - potential.range[0]);
    let near = potential.values.iter().filter(|&value| (value - level).abs() < tolerance).count();
    20 * near > potential.values.len()
}
