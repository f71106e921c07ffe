//! The `[output]` section.

use trefftz_picture::Show;
use trefftz_runtime::internal::MAX_LEVELS;
use trefftz_runtime::{Mesh, TimeGrid};

use super::formula::Formula;
use super::formulas::Formulas;
use super::grid::subdivide;
use super::mesh::MeshSetup;
use crate::error::{ErrorKind, Result};
use crate::input::Node;

pub const KEYS: &[&str] = &[
    "vtu",
    "npz",
    "csv",
    "png",
    "gif",
    "frames",
    "times",
    "csv_every",
    "probes",
    "probability",
    "expectation",
    "autocorrelation",
    "populations",
    "flux",
    "current",
    "momentum",
    "grid",
    "subdivisions",
    "show",
    "amplitude",
    "scale",
    "decades",
    "zoom",
    "slice",
    "fps",
    "checkpoint_seconds",
    "checkpoint_steps",
];

const MAX_FRAMES: usize = 100_000;

/// A part of the domain.
#[derive(Clone)]
pub enum Subdomain {
    Region(String),
    Where(Formula),
}

/// Those at which NPZ files give the distribution of momentum.
#[derive(Clone)]
pub enum Momenta {
    /// About the mean of each frame.
    Automatic,
    /// The two ends of each axis.
    Within(Vec<[f64; 2]>),
}

/// A point that the problem gives.
#[derive(Clone)]
pub struct GivenPoint {
    node: Node,
    /// One coordinate for each axis.
    pub x: Vec<f64>,
}

/// The box that pictures show.
#[derive(Clone)]
struct Zoom {
    node: Node,
    /// The two ends of each axis.
    ranges: Vec<[f64; 2]>,
}

/// A quantity that the CSV records under a name of the user's.
#[derive(Clone)]
pub struct Observable<T> {
    pub name: String,
    pub node: Node,
    /// What it is the probability or the expectation of.
    pub of: T,
}

#[derive(Clone, Default)]
pub struct OutputSetup {
    pub vtu: bool,
    pub npz: bool,
    pub csv: bool,
    pub png: bool,
    pub gif: bool,
    /// The times of the frames, increasing.
    pub times: Vec<f64>,
    pub csv_every: Option<usize>,
    pub probes: Vec<GivenPoint>,
    pub probabilities: Vec<Observable<Subdomain>>,
    pub expectations: Vec<Observable<Formula>>,
    pub autocorrelation: bool,
    /// How many of the lowest eigenstates to project on.
    pub populations: usize,
    pub fluxes: Vec<Observable<Subdomain>>,
    /// Whether VTU and NPZ files have the current density.
    pub current: bool,
    pub momentum: Option<Momenta>,
    /// Points along each axis of the NPZ files.
    pub grid: Vec<usize>,
    pub subdivisions: Option<usize>,
    pub show: Option<Show>,
    pub amplitude: Option<f64>,
    /// The powers of ten of |ψ|² that a logarithmic scale spans.
    pub decades: Option<f64>,
    zoom: Option<Zoom>,
    pub slice: Option<GivenPoint>,
    pub fps: Option<f64>,
    pub checkpoint_seconds: Option<f64>,
    pub checkpoint_steps: Option<usize>,
}

impl OutputSetup {
    pub fn read(section: &Node, formulas: &Formulas<'_>, mesh: &MeshSetup, time: &TimeGrid) -> Result<Self> {
        let dim = mesh.dim();
        let subdomain = |node: &Node| {
            if node.function().is_none() && mesh.has_region(node.text()?) {
                return Ok(Subdomain::Region(node.text()?.into()));
            }
            formulas.formula(node, dim).map(Subdomain::Where)
        };
        let columns = ["probes", "csv_every", "probability", "expectation", "populations", "flux"];
        let flag = |name| section.read(name, Node::flag);
        let count = |name, most| section.read(name, |node| formulas.count(node, 1..=most));
        let positive = |name| section.read(name, |node| formulas.positive(node));
        let point = |node: &Node| Ok(GivenPoint { node: node.clone(), x: formulas.point(node, dim)? });
        let shows =
            [("density", Show::Density), ("phase", Show::Phase), ("real", Show::Real), ("imaginary", Show::Imaginary)];
        let autocorrelation = flag("autocorrelation")?.unwrap_or(false);
        let momenta = |node: &Node| match node.flag() {
            Ok(flag) => Ok(flag.then_some(Momenta::Automatic)),
            Err(_) => Ok(Some(Momenta::Within(ranges(node, formulas, dim)?))),
        };
        let momentum = section.read("momentum", momenta)?.flatten();
        let output = Self {
            vtu: flag("vtu")?.unwrap_or(false),
            npz: flag("npz")?.unwrap_or(momentum.is_some()),
            csv: flag("csv")?.unwrap_or(autocorrelation || columns.iter().any(|name| section.get(name).is_some())),
            png: flag("png")?.unwrap_or(false),
            gif: flag("gif")?.unwrap_or(false),
            times: times(section, formulas, time)?,
            csv_every: count("csv_every", 1_000_000_000)?,
            probes: section.read("probes", |node| node.items().iter().map(point).collect())?.unwrap_or_default(),
            probabilities: named(section.get("probability"), subdomain)?,
            expectations: named(section.get("expectation"), |node| formulas.formula(node, dim))?,
            autocorrelation,
            populations: count("populations", MAX_LEVELS)?.unwrap_or(0),
            fluxes: named(section.get("flux"), subdomain)?,
            current: flag("current")?.unwrap_or(false),
            momentum,
            grid: section
                .read("grid", |node| grid(node, formulas, dim))?
                .unwrap_or(vec![[1001, 201, 65][dim - 1]; dim]),
            subdivisions: count("subdivisions", [1000, 200, 50][dim - 1])?,
            show: section.read("show", |node| node.choice(&shows))?,
            amplitude: positive("amplitude")?,
            decades: decades(section, formulas)?,
            zoom: section.read("zoom", |node| Ok(Zoom { node: node.clone(), ranges: ranges(node, formulas, dim)? }))?,
            slice: section.read("slice", point)?,
            fps: positive("fps")?,
            checkpoint_seconds: positive("checkpoint_seconds")?,
            checkpoint_steps: count("checkpoint_steps", 1_000_000_000)?,
        };
        let names_a_format = ["vtu", "npz", "csv", "png", "gif"].iter().any(|name| section.get(name).is_some());
        match section.get("frames").or(section.get("times")) {
            Some(node) if !names_a_format && !output.writes_files() => Err(node.fail_key(
                "nothing is to be written at these times",
                "set `vtu`, `npz`, `csv`, `png` or `gif` to true",
            )),
            _ => Ok(output),
        }
    }

    /// Refuses what a run is asked for, and has no file to write to.
    pub fn check_formats(&self, section: &Node) -> Result {
        let needs = [
            ("flux", self.fluxes.is_empty() || self.csv, "`csv`"),
            ("current", !self.current || self.vtu || self.npz, "`vtu` or `npz`"),
            ("momentum", self.momentum.is_none() || self.npz, "`npz`"),
        ];
        for (name, is_met, formats) in needs {
            if let Some(node) = section.get(name).filter(|_| !is_met) {
                return Err(node.fail_key("no file is written that would hold this", &format!("set {formats} to true")));
            }
        }
        match self.fluxes.iter().find(|flux| matches!(&flux.of, Subdomain::Where(part) if part.depends_on_time())) {
            Some(flux) => Err(flux.node.fail("a flux needs a part that stays in place", "remove t from this")),
            None => Ok(()),
        }
    }

    /// Refuses probes outside the mesh, and a zoom or a slice outside its bounds.
    pub fn check_points<const D: usize>(&self, mesh: &Mesh<D>) -> Result {
        let bounds = mesh.bounds();
        let outside = |point: &GivenPoint| {
            point.node.fail("this point is outside the mesh", &format!("choose one within it; it spans {bounds:?}"))
        };
        for probe in &self.probes {
            if mesh.locate(std::array::from_fn(|l| probe.x[l])).is_none() {
                if probe.x.iter().zip(bounds).all(|(&x, [low, high])| low <= x && x <= high) {
                    return Err(probe
                        .node
                        .fail("this point is outside the mesh, behind a wall", "choose one within it"));
                }
                return Err(outside(probe));
            }
        }
        if let Some(zoom) = &self.zoom
            && self.pictured(mesh).iter().any(|[low, high]| low >= high)
        {
            let help = format!("choose one that overlaps it; it spans {bounds:?}");
            return Err(zoom.node.fail("this box is outside the mesh", &help));
        }
        match &self.slice {
            Some(slice) if slice.x.iter().zip(bounds).any(|(&x, [low, high])| x < low || x > high) => {
                Err(outside(slice))
            }
            _ => Ok(()),
        }
    }

    /// The times at which files are written, apart from the CSV's rows.
    pub fn frame_times(&self) -> &[f64] {
        if self.vtu || self.npz || self.png || self.gif { &self.times } else { &[] }
    }

    /// The ends of each axis in pictures.
    pub fn pictured<const D: usize>(&self, mesh: &Mesh<D>) -> [[f64; 2]; D] {
        let bounds = mesh.bounds();
        let Some(Zoom { ranges, .. }) = &self.zoom else { return bounds };
        std::array::from_fn(|l| [ranges[l][0].max(bounds[l][0]), ranges[l][1].min(bounds[l][1])])
    }

    /// The parts into which VTU files cut each edge, where all files together hold so many `cells` of order `p`.
    pub fn subdivisions_for(&self, dim: usize, cells: usize, p: usize) -> usize {
        // As many points along an edge as the polynomials have, fewer where that would make huge files.
        let affordable = (4e6 / cells as f64).powf(1.0 / dim as f64) as usize;
        self.subdivisions.unwrap_or(([4, 2, 2][dim - 1] * p).min(affordable.max(1)))
    }

    pub fn writes_files(&self) -> bool {
        self.vtu || self.npz || self.csv || self.png || self.gif
    }
}

/// The entries of a table whose keys name columns.
fn named<T>(table: Option<&Node>, read: impl Fn(&Node) -> Result<T>) -> Result<Vec<Observable<T>>> {
    table
        .map_or(Ok(&[][..]), Node::entries)?
        .iter()
        .map(|(name, node)| Ok(Observable { name: name.clone(), node: node.clone(), of: read(node)? }))
        .collect()
}

fn times(section: &Node, formulas: &Formulas<'_>, time: &TimeGrid) -> Result<Vec<f64>> {
    section.exclude("times", &["frames"])?;
    let (start, end) = (time.start(), time.end());
    let Some(list) = section.get("times") else {
        let frames = section.read("frames", |node| formulas.count(node, 1..=MAX_FRAMES))?.unwrap_or(21);
        return Ok(subdivide(&[start, end], frames - 1));
    };
    if !(1..=MAX_FRAMES).contains(&list.items().len()) {
        return Err(list.fail(&format!("this has {} times", list.items().len()), &format!("give 1 to {MAX_FRAMES}")));
    }
    let mut times = Vec::new();
    for item in list.items() {
        let t = formulas.real(item)?;
        if (t - t.clamp(start, end)).abs() > 1e-12 * (end - start) {
            return Err(item.fail(&format!("{t} is outside the run"), &format!("write a time from {start} to {end}")));
        }
        times.push(t.clamp(start, end));
    }
    times.sort_by(f64::total_cmp);
    times.dedup();
    Ok(times)
}

/// `None` for a linear scale.
fn decades(section: &Node, formulas: &Formulas<'_>) -> Result<Option<f64>> {
    let logarithmic = section.read("scale", |node| node.choice(&[("linear", false), ("log", true)]))?;
    let decades = section.read("decades", |node| formulas.count(node, 2..=30))?;
    Ok(logarithmic.unwrap_or(decades.is_some()).then_some(decades.unwrap_or(6) as f64))
}

fn ranges(node: &Node, formulas: &Formulas<'_>, dim: usize) -> Result<Vec<[f64; 2]>> {
    if node.rows().len() != dim {
        let example = vec!["[-1, 1]"; dim].join(", ");
        return Err(node.fail("this needs one range for each axis of the mesh", &format!("write [{example}]")));
    }
    let range = |row: &Node| match formulas.reals(row)?[..] {
        [low, high] if low < high => Ok([low, high]),
        _ => Err(row.fail("a range needs two ends that increase", "write [low, high]")),
    };
    node.rows().iter().map(range).collect()
}

fn grid(node: &Node, formulas: &Formulas<'_>, dim: usize) -> Result<Vec<usize>> {
    /// The bytes for one point, while it is located and sampled.
    const BYTES: f64 = 100.0;
    let grid = formulas.counts(node, dim, 2..=100_000_000)?;
    let points: f64 = grid.iter().map(|&n| n as f64).product();
    let most = (trefftz_runtime::memory_limit() / BYTES).min(1e8);
    if points > most {
        let [points, most] = [points, most].map(trefftz_runtime::internal::count);
        let error = node.fail(&format!("{points} points are too many"), &format!("use at most {most} in all"));
        return Err(error.with_kind(ErrorKind::TooLarge));
    }
    Ok(grid)
}
