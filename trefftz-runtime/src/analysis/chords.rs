//! Looks for jumps of the potential, and for gain, along lines through the cells. All lines are sampled together.

use num_complex::Complex64;

use crate::point::Point;
use crate::problem::{Potential, Sites};

/// The parts into which a line is cut.
const PARTS: usize = 16;
const MAX_ZOOMS: usize = 14;

/// What a cell shows.
#[derive(Default)]
pub(super) struct Finding {
    /// A place and a time at which Im V > 0.
    pub gain: Option<(Vec<f64>, f64)>,
    pub jump: Option<Vec<f64>>,
}

/// For each of some `cells` that have one piece. With `integrates`, a singularity is not taken for a jump.
pub(super) fn examine(potential: &Potential, cells: &[u32], times: &[f64], integrates: bool) -> Vec<Finding> {
    let mesh = &potential.problem.mesh;
    let place = |k: usize, x: Point| mesh.coordinates_of(cells[k] as usize, x);
    // A jump that could turn the phase by less than this over the whole run does not matter.
    let harmless = 1e-9 / potential.problem.duration();
    let mut findings = Vec::new();
    let mut chords = Vec::new();
    for (k, &cell) in cells.iter().enumerate() {
        let jump = heavy_sliver(potential, cell as usize, times[0]).map(|x| place(k, x));
        findings.push(Finding { jump, gain: None });
        chords.extend(mesh.chords(cell as usize).into_iter().map(|ends| Zoom::new(k, ends)));
    }
    for &t in times {
        let mut zooms = chords.clone();
        let mut open: Vec<&mut Zoom> = zooms.iter_mut().collect();
        while !open.is_empty() {
            let mut sites = Sites::new(mesh.dim);
            for zoom in &open {
                sites.push([mesh.anchor(cells[zoom.cell] as usize)], &zoom.points());
            }
            let lines = sites.sample_each(|coordinates| potential.without_absorbers_at(cells[0], coordinates, t));
            for (zoom, mut values) in open.iter_mut().zip(lines) {
                let finding = &mut findings[zoom.cell];
                // The edge of a hard wall is a jump like any other.
                values.iter_mut().flatten().for_each(|v| v.re = v.re.min(1e100));
                let is_gain = |v: &Complex64| v.im > harmless.max(1e-14 * v.re.abs());
                if let Some(q) = values.iter().flatten().position(is_gain).filter(|_| zoom.count == 0) {
                    finding.gain.get_or_insert_with(|| (place(zoom.cell, zoom.points()[q]), t));
                }
                zoom.verdict = if finding.jump.is_some() { Verdict::Smooth } else { zoom.take(values, harmless) };
            }
            open.retain(|zoom| zoom.verdict == Verdict::Open);
        }
        for zoom in zooms.iter().filter(|zoom| zoom.verdict == Verdict::Break && !(integrates && zoom.is_singular())) {
            findings[zoom.cell].jump.get_or_insert_with(|| place(zoom.cell, zoom.place));
        }
    }
    findings
}

/// A sliver of another material that a cut cell has taken in, if V is so high there that it acts as a delta sheet.
fn heavy_sliver(potential: &Potential, cell: usize, t: f64) -> Option<Point> {
    let cut = potential.problem.mesh.cut_cell(cell)?;
    let is_heavy = |&&(x, measure): &&(Point, f64)| {
        let values = potential.without_absorbers(&[cell as u32], &[x], &[t]);
        values.is_ok_and(|values| values[0][0].norm() * measure / cut.measure * cut.diameter.powi(2) > 1e-4)
    };
    cut.slivers.iter().find(is_heavy).map(|&(x, _)| x)
}

#[derive(Clone, Copy, PartialEq)]
enum Verdict {
    Open,
    Smooth,
    /// A jump, or a singularity.
    Break,
}

/// Zooms in on the largest third difference along a line. It shrinks at a smooth place or a kink, but not at a jump or
/// a singularity.
#[derive(Clone)]
struct Zoom {
    /// The position of its cell among those that are examined.
    cell: usize,
    /// Of the part to sample next.
    ends: [Point; 2],
    /// The samplings so far.
    count: usize,
    /// A third difference that is no larger has shrunk.
    floor: f64,
    /// The least third difference at a few of the zooms.
    calmest: [f64; 3],
    place: Point,
    verdict: Verdict,
}

impl Zoom {
    fn new(cell: usize, ends: [Point; 2]) -> Self {
        Self { cell, ends, count: 0, floor: 0.0, calmest: [f64::NAN; 3], place: ends[0], verdict: Verdict::Open }
    }

    fn points(&self) -> [Point; PARTS + 1] {
        let [from, to] = self.ends;
        std::array::from_fn(|k| from + (to - from) * (k as f64 / PARTS as f64))
    }

    /// Takes in the `values` at its points, if V has them.
    fn take(&mut self, values: Option<Vec<Complex64>>, harmless: f64) -> Verdict {
        let Some(values) = values else { return if self.count == 0 { Verdict::Smooth } else { Verdict::Break } };
        let third = |v: &[Complex64]| (v[3] - v[0] - 3.0 * (v[2] - v[1])).l1_norm();
        let (k, size) = values.windows(4).map(third).enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default();
        let points = self.points();
        self.place = points[k + 1];
        if self.count == 0 {
            let greatest = values.iter().map(|v| v.l1_norm()).fold(0.0, f64::max);
            self.floor = harmless.max(1e-9 * greatest).max(0.2 * size);
        }
        if size <= self.floor {
            // What is sharp to a thousandth of the cell is as bad as a jump.
            return if self.count <= 3 { Verdict::Smooth } else { Verdict::Break };
        }
        if (1..=3).contains(&self.count) {
            let beyond_rounding = |v: &[Complex64]| if third(v) > 1e-13 * v[0].l1_norm() { third(v) } else { 0.0 };
            self.calmest[self.count - 1] = values.windows(4).map(beyond_rounding).fold(f64::INFINITY, f64::min);
        }
        self.ends = [points[k], points[k + 3]];
        self.count += 1;
        if self.count == MAX_ZOOMS { Verdict::Break } else { Verdict::Open }
    }

    /// Beside a jump V is smooth, and each zoom divides the least third difference by 150. Beside a singularity it looks
    /// alike at every scale.
    fn is_singular(&self) -> bool {
        self.calmest.windows(2).all(|pair| (0.04..1e3).contains(&(pair[1] / pair[0])))
    }
}
