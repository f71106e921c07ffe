//! What a picture of a kept state shows beside ψ. It is sampled during the run, as a function may later change or be gone.

use serde::Serialize;
use trefftz_expression::Variable;
use trefftz_picture::Segment;
use trefftz_runtime::{Probes, Problem, Slab};

use crate::error::Result;
use crate::run::scenery::{Energies, Line, to_show};
use crate::run::{UnitNames, Window, outline};
use crate::setup::{Setup, subdivide};

/// The intervals of the lattice along the longest side, in 2D and 3D, for a V that is steady and for one that changes.
const INTERVALS: [[f64; 2]; 2] = [[256.0, 128.0], [40.0, 24.0]];

/// The box that pictures show, and the walls.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Domain {
    /// The two ends of each axis.
    pub bounds: Vec<[f64; 2]>,
    /// The point through which slices go.
    pub slice: Vec<f64>,
    /// The two ends of each short piece of a wall in 2D. In 1D the second coordinate runs from 0 to 1.
    #[serde(skip)]
    pub walls: Vec<[[f64; 2]; 2]>,
    /// The axis and the position of each delta sheet.
    pub sheets: Vec<(usize, f64)>,
    /// If the problem names a system.
    pub units: Option<UnitNames>,
}

/// V on an even lattice over the [`Domain`], whose first axis runs fastest.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PotentialSamples {
    /// The points along each axis.
    pub shape: Vec<usize>,
    /// Re V. It is NaN outside the mesh, and infinite in a hard wall.
    pub values: Vec<f64>,
    /// −Im V, with the absorbers.
    pub absorption: Vec<f64>,
    /// The lowest and the highest V that are worth showing.
    pub range: [f64; 2],
}

pub struct Backdrop<const D: usize> {
    problem: Problem<D>,
    window: Window<D>,
    /// Absent without a potential.
    lattice: Option<Lattice<D>>,
    is_steady: bool,
    /// Of the latest samples.
    time: Option<f64>,
}

struct Lattice<const D: usize> {
    shape: [usize; D],
    probes: Probes<D>,
    absorber: Vec<f64>,
    /// In 1D.
    line: Option<Line<D>>,
}

impl<const D: usize> Backdrop<D> {
    pub fn new(setup: &Setup, problem: &Problem<D>) -> Result<Self> {
        let mesh = problem.mesh();
        let window = Window::all(&setup.output, &mesh).remove(0);
        let is_steady = setup.equation.potential.as_ref().is_none_or(|potential| potential.is_steady());
        let along = |bounds: [f64; 2]| {
            if D == 1 {
                return window.lattice[0].clone();
            }
            let intervals = INTERVALS[D - 2][usize::from(!is_steady)] * (bounds[1] - bounds[0]) / window.longest;
            subdivide(&bounds, (intervals as usize).max(16))
        };
        let lattice = || -> Result<Lattice<D>> {
            let axes = setup.output.pictured(&mesh).map(along);
            let probes = Probes::lattice(&mesh, &axes)?;
            let line = (D == 1).then(|| Line::new(&mesh, &window, false)).transpose()?;
            Ok(Lattice { shape: axes.map(|axis| axis.len()), absorber: probes.absorption(problem)?, probes, line })
        };
        let lattice = setup.equation.has_potential().then(lattice).transpose()?;
        Ok(Self { problem: problem.clone(), window, lattice, is_steady, time: None })
    }

    pub fn domain(&self, setup: &Setup) -> Result<Domain> {
        let mesh = &self.problem.mesh();
        let walls = match D {
            1 => outline::of_map(mesh, [0.0, 1.0])?,
            2 => outline::of_domain(mesh, &self.window)?,
            _ => Vec::new(),
        };
        let deltas = setup.equation.potential.iter().flat_map(|potential| &potential.deltas);
        let sheets = deltas.filter_map(|delta| match delta.variable {
            Variable::Axis(axis) => Some((axis, delta.position)),
            Variable::Time => None,
        });
        let bounds = setup.output.pictured(mesh);
        let middle = || bounds.iter().map(|[low, high]| 0.5 * (low + high)).collect();
        Ok(Domain {
            bounds: bounds.to_vec(),
            slice: setup.output.slice.as_ref().map_or_else(middle, |slice| slice.x.clone()),
            walls: joined(&walls, if D == 2 { 2.0 * self.window.pixel() } else { 0.0 }),
            sheets: sheets.collect(),
            units: setup.equation.units.map(UnitNames::of),
        })
    }

    /// V at time `t`, unless it has been given before. Its range suits the state that a `slab` has at the time `at`.
    pub fn potential_if_new(&mut self, slab: &Slab<D>, at: f64, t: f64) -> Result<Option<PotentialSamples>> {
        let is_new = self.time.replace(t).is_none_or(|before| !self.is_steady && before != t);
        let Some(lattice) = self.lattice.as_ref().filter(|_| is_new) else { return Ok(None) };
        let samples = lattice.probes.bare_potential(&self.problem, t)?;
        let mut values: Vec<f64> = samples.iter().map(|v| v.re).collect();
        if let Some(line) = &lattice.line {
            values = line.with_thin_features(&values, &self.problem, t)?;
        }
        let seen = slab.observables(at)?;
        let energies = (seen.norm > 0.0).then_some(Energies { low: seen.potential_energy, high: seen.energy });
        let samples = PotentialSamples {
            shape: lattice.shape.to_vec(),
            absorption: samples
                .iter()
                .zip(&lattice.absorber)
                .map(|(v, absorber)| absorber + (-v.im).max(0.0))
                .collect(),
            range: to_show(&values, energies),
            values,
        };
        Ok(Some(samples))
    }
}

/// Fewer and longer pieces: neighbours are joined while they touch, to within `reach`, and run straight on.
fn joined(walls: &[Segment], reach: f64) -> Vec<[[f64; 2]; 2]> {
    /// The angle, in radians, by which a wall may turn within one piece.
    const TURN: f64 = 0.03;
    let distance = |a: [f64; 2], b: [f64; 2]| (a[0] - b[0]).hypot(a[1] - b[1]);
    let direction = |wall: &Segment| (wall.to[1] - wall.from[1]).atan2(wall.to[0] - wall.from[0]);
    let mut pieces: Vec<[[f64; 2]; 2]> = Vec::new();
    let mut first_direction = f64::NAN;
    for wall in walls {
        let is_straight = (direction(wall) - first_direction).cos() > TURN.cos();
        match pieces.last_mut().filter(|_| is_straight) {
            Some([from, to]) if distance(*to, wall.from) < reach && distance(*from, wall.to) > distance(*from, *to) => {
                *to = wall.to;
            }
            Some([from, to]) if distance(*from, wall.to) < reach && distance(*to, wall.from) > distance(*from, *to) => {
                *from = wall.from;
            }
            _ => {
                first_direction = direction(wall);
                pieces.push([wall.from, wall.to]);
            }
        }
    }
    pieces
}
