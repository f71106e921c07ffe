//! A straight piece of wall, and where points lie in relation to it.

type Point = [f64; 2];

/// A straight piece of wall. With x to the right and y up, the domain is on the left going from `from` to `to`.
#[derive(Clone, Copy)]
pub struct Segment {
    /// The first end, as (x, y).
    pub from: [f64; 2],
    /// The second end.
    pub to: [f64; 2],
}

impl Segment {
    fn direction(self) -> Point {
        [self.to[0] - self.from[0], self.to[1] - self.from[1]]
    }

    pub(crate) fn length(self) -> f64 {
        let [dx, dy] = self.direction();
        dx.hypot(dy)
    }

    /// The segment with `extra` added at each end.
    pub(crate) fn lengthened(self, extra: f64) -> Self {
        let step = self.direction().map(|part| part * extra / self.length());
        Self { from: [0, 1].map(|l| self.from[l] - step[l]), to: [0, 1].map(|l| self.to[l] + step[l]) }
    }

    pub(crate) fn distance(self, point: Point) -> f64 {
        let [dx, dy] = self.direction();
        let [px, py] = [point[0] - self.from[0], point[1] - self.from[1]];
        let along = ((px * dx + py * dy) / (dx * dx + dy * dy)).clamp(0.0, 1.0);
        ((px - along * dx).powi(2) + (py - along * dy).powi(2)).sqrt()
    }

    /// Whether `point` is on the left of the line through the segment.
    pub(crate) fn faces(self, point: Point) -> bool {
        let [dx, dy] = self.direction();
        dx * (point[1] - self.from[1]) > dy * (point[0] - self.from[0])
    }

    pub(crate) fn crosses(self, other: Self) -> bool {
        self.faces(other.from) != self.faces(other.to) && other.faces(self.from) != other.faces(self.to)
    }
}
