//! Smooth lines on the pixels of a plot. Positions count from its lower left pixel.

use crate::segment::Segment;

/// How much of each pixel the lines cover, row by row from the lowest. Where lines overlap, a pixel is inked once.
#[derive(Clone)]
pub(crate) struct Cover {
    pub pixels: [i32; 2],
    pub opacity: Vec<f32>,
}

impl Cover {
    pub fn blank(pixels: [i32; 2]) -> Self {
        Self { pixels, opacity: vec![0.0; (pixels[0] * pixels[1]) as usize] }
    }

    /// Draws a line `thickness` pixels wide.
    pub fn line(&mut self, line: Segment, thickness: f64, opacity: f64) {
        if !line.length().is_normal() {
            return;
        }
        let reach = thickness / 2.0 + 0.5;
        let [columns, rows] = [0, 1].map(|l| {
            let first = (line.from[l].min(line.to[l]) - reach).ceil() as i32;
            let last = (line.from[l].max(line.to[l]) + reach).floor() as i32;
            first.max(0)..=last.min(self.pixels[l] - 1)
        });
        for y in rows {
            for x in columns.clone() {
                let share = (reach - line.distance([x.into(), y.into()])).min(1.0);
                let pixel = &mut self.opacity[(y * self.pixels[0] + x) as usize];
                *pixel = pixel.max((opacity * share) as f32);
            }
        }
    }

    /// The opacity of the pixel nearest to a point of the plot.
    pub fn at(&self, [x, y]: [f64; 2]) -> f32 {
        self.opacity[y.round() as usize * self.pixels[0] as usize + x.round() as usize]
    }
}
