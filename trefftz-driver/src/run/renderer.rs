//! Chooses where to sample ψ for a picture, and what to draw from the samples.

use std::sync::Arc;

use num_complex::Complex64;
use trefftz_picture::{Axis, Image, Plane, Show, Walls};
use trefftz_runtime::{Probes, Problem, Slab};

use super::outline;
use crate::error::Result;
use crate::setup::{Discretisation, Setup, subdivide};

pub type Samples = Vec<Option<Complex64>>;

/// The rows of the x–t map.
pub const MAP_ROWS: usize = 300;
/// The most pixels that a plot has along a side.
const WIDEST_PLOT: f64 = 900.0;

/// A line in 1D, the domain in 2D, or a slice in 3D.
struct View<const D: usize> {
    axes: Vec<Axis>,
    size: [usize; 2],
    caption: String,
    probes: Probes<D>,
    /// In 1D, those of the x–t map.
    walls: Arc<Walls>,
}

pub struct Renderer<const D: usize> {
    views: Vec<View<D>>,
    show: Show,
    time: Axis,
    time_unit: String,
    /// Present if its potential is drawn.
    problem: Option<Problem<D>>,
}

impl<const D: usize> Renderer<D> {
    pub fn new(setup: &Setup, discrete: &Discretisation<D>) -> Result<Self> {
        let mesh = &discrete.mesh;
        let symbols = setup.equation.units.map(|units| units.symbols());
        let label =
            |name: &str, unit: usize| symbols.map_or(name.into(), |symbols| format!("{name} ({})", symbols[unit]));
        let [length_unit, time_unit] =
            [0, 1].map(|unit| symbols.map_or(String::new(), |symbols| format!(" {}", symbols[unit])));
        let bounds = mesh.bounds();
        let names = ["x", "y", "z"];
        let longest = bounds.iter().map(|[low, high]| high - low).fold(0.0, f64::max);
        let count =
            |l: usize| (([800.0, 480.0, 240.0][D - 1] * (bounds[l][1] - bounds[l][0]) / longest) as usize).max(48);
        let cut = |l: usize| match &setup.output.slice {
            Some(slice) => slice.x[l],
            None => 0.5 * (bounds[l][0] + bounds[l][1]),
        };
        let times = [setup.time.grid.start(), setup.time.grid.end()];
        let view = |shown: &&[usize]| {
            let along = |l: usize| if shown.contains(&l) { subdivide(&bounds[l], count(l)) } else { vec![cut(l)] };
            let hidden = (0..D).find(|l| !shown.contains(l));
            let lattice: [Vec<f64>; D] = std::array::from_fn(along);
            let segments = match D {
                1 => outline::of_map(mesh, times)?,
                2 => outline::of_domain(mesh, longest / WIDEST_PLOT)?,
                _ => outline::of_slice(mesh, &lattice, [shown[0], shown[1]]),
            };
            Ok(View {
                axes: shown.iter().map(|&l| Axis { label: label(names[l], 0), range: bounds[l] }).collect(),
                size: [0, 1].map(|k| shown.get(k).map_or(1, |&l| count(l) + 1)),
                caption: hidden
                    .map_or(String::new(), |l| format!("{} = {}{length_unit}", names[l], short(cut(l), longest))),
                probes: Probes::lattice(mesh, &lattice)?,
                walls: Arc::new(Walls::new(segments)),
            })
        };
        let shown: [&[&[usize]]; 3] = [&[&[0]], &[&[0, 1]], &[&[0, 1], &[0, 2], &[1, 2]]];
        Ok(Self {
            views: shown[D - 1].iter().map(view).collect::<Result<_>>()?,
            time_unit,
            problem: (D == 1 && setup.equation.has_potential()).then(|| discrete.problem.clone()),
            show: setup.output.show.unwrap_or(Show::Density),
            time: Axis { label: label("t", 1), range: times },
        })
    }

    /// The number of samples in a picture.
    pub fn len(&self) -> usize {
        self.views.iter().map(|view| view.size[0] * view.size[1]).sum()
    }

    pub fn sample(&self, slab: &Slab<D>, t: f64) -> Result<Samples> {
        Ok(self.views.iter().map(|view| view.probes.values(slab, t)).collect::<Result<Vec<_>, _>>()?.concat())
    }

    pub fn draw(&self, mut samples: &[Option<Complex64>], t: f64, amplitude: Option<f64>) -> std::io::Result<Image> {
        let title = format!("t = {}{}", short(t, self.time.range[1] - self.time.range[0]), self.time_unit);
        if D == 1 {
            let potential = self.problem.as_ref().map(|problem| self.views[0].probes.potential(problem, t)).transpose();
            let real = |values: Samples| values.iter().map(|v| v.map_or(f64::NAN, |v| v.re)).collect::<Vec<_>>();
            let potential = potential.map_err(std::io::Error::other)?.map(real);
            return trefftz_picture::curves(&title, &self.views[0].axes[0], samples, potential.as_deref(), amplitude);
        }
        let plane = |view: &View<D>| Plane {
            x: view.axes[0].clone(),
            y: view.axes[1].clone(),
            size: view.size,
            values: samples.split_off(..view.size[0] * view.size[1]).unwrap_or_default().to_vec(),
            walls: Arc::clone(&view.walls),
            caption: view.caption.clone(),
            same_scale: true,
        };
        trefftz_picture::planes(&title, &self.views.iter().map(plane).collect::<Vec<_>>(), self.show, amplitude)
    }

    /// The x–t map of a 1D run, from the samples of all its rows.
    pub fn draw_map(&self, values: Samples, amplitude: Option<f64>) -> std::io::Result<Image> {
        let x = self.views[0].axes[0].clone();
        let y = self.time.clone();
        let walls = Arc::clone(&self.views[0].walls);
        let plane =
            Plane { x, y, size: [self.len(), MAP_ROWS], values, walls, caption: String::new(), same_scale: false };
        trefftz_picture::planes("ψ(x, t)", &[plane], self.show, amplitude)
    }
}

/// `x` with enough digits to tell thousandths of `span` apart.
fn short(x: f64, span: f64) -> String {
    let exponent = span.log10().floor();
    match (1e-3..1e6).contains(&span) {
        true => format!("{x:.*}", (3.0 - exponent).max(0.0) as usize),
        false => format!("{:.3}e{exponent}", x / 10f64.powf(exponent)),
    }
}
