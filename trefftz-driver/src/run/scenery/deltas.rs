//! Where the delta terms of the potential lie in a plot.

use num_complex::Complex64;
use trefftz_expression::{Delta, Variable};
use trefftz_picture::Segment;
use trefftz_runtime::Mesh;

use crate::run::window::Window;

/// Where a sheet is weaker than this share of its greatest strength, it has a gap.
const GAP: f64 = 1e-2;

fn strengths<const D: usize>(delta: &Delta, points: &[[f64; D]]) -> Vec<f64> {
    let mut values = vec![Complex64::ZERO; points.len()];
    delta.coefficient.values(points.as_flattened(), 0.0, &mut values);
    values.iter().map(|value| value.re).collect()
}

/// The position and the strength of each sheet in 1D.
pub fn on_line(deltas: &[Delta]) -> Vec<(f64, f64)> {
    let sheets = deltas.iter().filter(|delta| delta.variable != Variable::Time);
    sheets.map(|sheet| (sheet.position, strengths(sheet, &[[sheet.position]])[0])).collect()
}

/// The sheets and the kicks in the x–t plane.
pub fn in_map(deltas: &[Delta], [left, right]: [f64; 2], [start, end]: [f64; 2]) -> Vec<Segment> {
    let line = |&Delta { variable, position, .. }: &Delta| match variable {
        Variable::Time => {
            (start..end).contains(&position).then_some(Segment { from: [left, position], to: [right, position] })
        }
        Variable::Axis(_) => {
            (left..=right).contains(&position).then_some(Segment { from: [position, start], to: [position, end] })
        }
    };
    deltas.iter().filter_map(line).collect()
}

/// The sheets that cross a window in 2D or 3D, without their gaps and what is outside the mesh.
pub fn in_plane<const D: usize>(deltas: &[Delta], mesh: &Mesh<D>, window: &Window<D>) -> Vec<Segment> {
    let mut segments = Vec::new();
    for sheet in deltas {
        let Some(across) = window.shown.iter().position(|&l| sheet.variable == Variable::Axis(l)) else { continue };
        let [low, high] = window.bounds[window.shown[across]];
        if !(low..=high).contains(&sheet.position) {
            continue;
        }
        let point = |along: f64| if across == 0 { [sheet.position, along] } else { [along, sheet.position] };
        let pieces = window.lattice[window.shown[1 - across]].windows(2);
        let middles: Vec<_> = pieces.clone().map(|ends| window.in_space(point(0.5 * (ends[0] + ends[1])))).collect();
        let strengths = strengths(sheet, &middles);
        let greatest =
            strengths.iter().filter(|value| value.is_finite()).fold(0.0, |most, value| value.abs().max(most));
        for ((ends, middle), strength) in pieces.zip(middles).zip(strengths) {
            if strength.abs() > GAP * greatest && mesh.locate(middle).is_some() {
                segments.push(Segment { from: point(ends[0]), to: point(ends[1]) });
            }
        }
    }
    segments
}
