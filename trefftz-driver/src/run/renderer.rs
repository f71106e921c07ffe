//! Samples ψ for a picture, and chooses what to draw from the samples.

use std::io;
use std::sync::Arc;

use num_complex::Complex64;
use trefftz_picture::{Axis, Image, Plane, Scale, Show, Walls};
use trefftz_runtime::{Probes, Slab};

use super::outline;
use super::scenery::Scenery;
use super::window::Window;
use crate::error::Result;
use crate::setup::{Discretisation, Setup, subdivide};

pub type Samples = Vec<Option<Complex64>>;

/// The rows of the x–t map.
pub const MAP_ROWS: usize = 300;

/// One plot of a picture.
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
    decades: Option<f64>,
    time: Axis,
    time_unit: String,
    scenery: Option<Scenery<D>>,
}

impl<const D: usize> Renderer<D> {
    pub fn new(setup: &Setup, discrete: &Discretisation<D>) -> Result<Self> {
        let mesh = &discrete.mesh;
        let symbols = setup.equation.units.map(|units| units.symbols());
        let label =
            |name: &str, unit: usize| symbols.map_or(name.into(), |symbols| format!("{name} ({})", symbols[unit]));
        let [length_unit, time_unit] =
            [0, 1].map(|unit| symbols.map_or(String::new(), |symbols| format!(" {}", symbols[unit])));
        let names = ["x", "y", "z"];
        let times = [setup.time.grid.start(), setup.time.grid.end()];
        let view = |window: &Window<D>| {
            let segments = match D {
                1 => outline::of_map(mesh, times)?,
                2 => outline::of_domain(mesh, window)?,
                _ => outline::of_slice(mesh, window),
            };
            let caption =
                |l: usize| format!("{} = {}{length_unit}", names[l], short(window.bounds[l][0], window.longest));
            Ok(View {
                axes: window
                    .shown
                    .iter()
                    .map(|&l| Axis { label: label(names[l], 0), range: window.bounds[l] })
                    .collect(),
                size: window.size(),
                caption: window.hidden().map_or(String::new(), caption),
                probes: Probes::lattice(mesh, &window.lattice)?,
                walls: Arc::new(Walls::new(segments)),
            })
        };
        let windows = Window::all(&setup.output, mesh);
        let views: Vec<View<D>> = windows.iter().map(view).collect::<Result<_>>()?;
        let probes = views.iter().map(|view| &view.probes);
        Ok(Self {
            scenery: Scenery::new(setup, discrete, windows.iter().zip(probes), label("V", 2))?,
            views,
            time_unit,
            show: setup.output.show.unwrap_or(Show::Density),
            decades: setup.output.decades,
            time: Axis { label: label("t", 1), range: times },
        })
    }

    /// The number of samples in a picture.
    pub fn len(&self) -> usize {
        self.views.iter().map(|view| view.size[0] * view.size[1]).sum()
    }

    pub fn sample(&self, slab: &Slab<D>, t: f64) -> Result<Samples> {
        let mut samples = self.views[0].probes.values(slab, t)?;
        for view in &self.views[1..] {
            samples.extend(view.probes.values(slab, t)?);
        }
        Ok(samples)
    }

    pub fn draw(&self, mut samples: &[Option<Complex64>], t: f64, amplitude: Option<f64>) -> io::Result<Image> {
        let title = format!("t = {}{}", short(t, self.time.range[1] - self.time.range[0]), self.time_unit);
        let scale = Scale { amplitude, decades: self.decades };
        if D == 1 {
            let potential =
                self.scenery.as_ref().map(|scenery| scenery.curve(t)).transpose().map_err(io::Error::other)?;
            return trefftz_picture::curves(&title, &self.views[0].axes[0], samples, potential.as_deref(), scale);
        }
        let landscapes = match &self.scenery {
            Some(scenery) => scenery.planes(t).map_err(io::Error::other)?,
            None => vec![Arc::default(); self.views.len()],
        };
        let plane = |(view, landscape): (&View<D>, _)| Plane {
            x: view.axes[0].clone(),
            y: view.axes[1].clone(),
            size: view.size,
            values: samples.split_off(..view.size[0] * view.size[1]).unwrap_or_default().into(),
            walls: Arc::clone(&view.walls),
            landscape,
            caption: view.caption.clone(),
            same_scale: true,
        };
        let planes: Vec<Plane> = self.views.iter().zip(landscapes).map(plane).collect();
        trefftz_picture::planes(&title, &planes, self.show, scale)
    }

    /// The x–t map of a 1D run, from the samples of all its rows.
    pub fn draw_map(&self, values: Samples, amplitude: Option<f64>) -> io::Result<Image> {
        let times = subdivide(&self.time.range, MAP_ROWS - 1);
        let landscape =
            self.scenery.as_ref().map(|scenery| scenery.map(&times)).transpose().map_err(io::Error::other)?;
        let plane = Plane {
            x: self.views[0].axes[0].clone(),
            y: self.time.clone(),
            size: [self.len(), MAP_ROWS],
            values: values.into(),
            walls: Arc::clone(&self.views[0].walls),
            landscape: Arc::new(landscape.unwrap_or_default()),
            caption: String::new(),
            same_scale: false,
        };
        trefftz_picture::planes("ψ(x, t)", &[plane], self.show, Scale { amplitude, decades: self.decades })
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
