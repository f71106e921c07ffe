//! Finds the walls of a mesh as segments for a picture, each with the domain on its left.

use std::f64::consts::PI;

use trefftz_picture::Segment;
use trefftz_runtime::Mesh;

use super::window::{ROUGH_DEGREE, Window};
use crate::error::Result;

/// The highest degree that a mesh has a rule for.
const MAX_DEGREE: usize = 2000;
/// These place a wall to a thousandth of the distance between samples.
const BISECTIONS: usize = 10;

fn boundary_facets<const D: usize>(mesh: &Mesh<D>) -> impl Iterator<Item = usize> {
    (0..mesh.facet_count()).filter(move |&facet| matches!(mesh.facet_cells(facet), Ok((_, None))))
}

/// The walls of a 1D mesh in the x–t plane, from time `start` to `end`.
pub fn of_map<const D: usize>(mesh: &Mesh<D>, [start, end]: [f64; 2]) -> Result<Vec<Segment>> {
    let mut segments = Vec::new();
    for facet in boundary_facets(mesh) {
        let rule = mesh.facet_quadrature(facet, 0)?;
        for (point, normal) in rule.points.iter().zip(&rule.normals) {
            let [from, to] = if normal[0] > 0.0 { [start, end] } else { [end, start] };
            segments.push(Segment { from: [point[0], from], to: [point[0], to] });
        }
    }
    Ok(segments)
}

/// The walls of a 2D mesh, as far as `window` may show them.
pub fn of_domain<const D: usize>(mesh: &Mesh<D>, window: &Window<D>) -> Result<Vec<Segment>> {
    let mut segments = Vec::new();
    for facet in boundary_facets(mesh) {
        if window.may_show(mesh, facet)? {
            segments.extend(of_facet(mesh, facet, window.pixel())?);
        }
    }
    Ok(segments)
}

/// A facet of a 2D mesh: at each quadrature point a piece of the tangent, as long as the point's weight,
/// which is about `pixel` at most.
pub fn of_facet<const D: usize>(mesh: &Mesh<D>, facet: usize, pixel: f64) -> Result<Vec<Segment>> {
    let length: f64 = mesh.facet_quadrature(facet, ROUGH_DEGREE)?.weights.iter().sum();
    // The largest weight of a Gauss rule is about π length / degree.
    let degree = ((PI * length / pixel).ceil() as usize).min(MAX_DEGREE);
    let rule = mesh.facet_quadrature(facet, degree)?;
    let mut segments = Vec::new();
    for ((point, normal), weight) in rule.points.iter().zip(&rule.normals).zip(&rule.weights) {
        let along = |s: f64| [point[0] - s * normal[1], point[1] + s * normal[0]];
        segments.push(Segment { from: along(-0.5 * weight), to: along(0.5 * weight) });
    }
    Ok(segments)
}

/// The walls in a slice.
///
/// A wall is missed where it passes between two samples that are both in the domain.
pub fn of_slice<const D: usize>(mesh: &Mesh<D>, window: &Window<D>) -> Vec<Segment> {
    let contains = |point: [f64; 2]| mesh.locate(window.in_space(point)).is_some();
    marching_squares(&window.lattice[window.shown[0]], &window.lattice[window.shown[1]], &contains)
}

fn marching_squares(xs: &[f64], ys: &[f64], contains: &impl Fn([f64; 2]) -> bool) -> Vec<Segment> {
    let mask: Vec<Vec<bool>> = xs.iter().map(|&x| ys.iter().map(|&y| contains([x, y])).collect()).collect();
    let mut segments = Vec::new();
    for column in 1..xs.len() {
        for row in 1..ys.len() {
            // Anticlockwise, and edge k runs from corner k to the next.
            let corners = [[column - 1, row - 1], [column, row - 1], [column, row], [column - 1, row]];
            let point = |k: usize| [xs[corners[k % 4][0]], ys[corners[k % 4][1]]];
            let inside = |k: usize| mask[corners[k % 4][0]][corners[k % 4][1]];
            for exit in (0..4).filter(|&k| inside(k) && !inside(k + 1)) {
                // At a saddle two edges enter the domain, and the centre tells which of them this wall ends on.
                let steps = if contains(midpoint(point(0), point(2))) { [1, 2, 3] } else { [3, 2, 1] };
                if let Some(entry) = steps.into_iter().map(|step| exit + step).find(|&k| !inside(k) && inside(k + 1)) {
                    let from = crossing(point(exit), point(exit + 1), contains);
                    let to = crossing(point(entry + 1), point(entry), contains);
                    segments.push(Segment { from, to });
                }
            }
        }
    }
    segments
}

/// Where the wall is between a point in the domain and one outside it.
fn crossing(mut inside: [f64; 2], mut outside: [f64; 2], contains: &impl Fn([f64; 2]) -> bool) -> [f64; 2] {
    for _ in 0..BISECTIONS {
        let middle = midpoint(inside, outside);
        if contains(middle) {
            inside = middle;
        } else {
            outside = middle;
        }
    }
    midpoint(inside, outside)
}

fn midpoint(a: [f64; 2], b: [f64; 2]) -> [f64; 2] {
    [0.5 * (a[0] + b[0]), 0.5 * (a[1] + b[1])]
}
