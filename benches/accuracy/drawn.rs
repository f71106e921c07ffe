//! Seeded problems with exact solutions, in any units, each solved to an accuracy.

#[path = "lines.rs"]
mod lines;

use std::f64::consts::PI;
use std::sync::Arc;

use fastrand::Rng;
use lines::{Ends, Line, between};
use trefftz_runtime::prelude::*;
use trefftz_runtime::{Probes, Result, Shape};

/// The three errors are relative to the largest norm.
pub struct Verdict {
    pub name: String,
    pub accuracy: f64,
    pub estimate: f64,
    pub error: f64,
    pub has_warned: bool,
}

/// From a problem with ħ = m = 1 and lengths near 1 to the one that is solved.
#[derive(Clone, Copy)]
struct Scales {
    length: f64,
    hbar: f64,
    mass: f64,
    amplitude: f64,
    /// Of the axes, and of the time, before scaling.
    offset: f64,
}

impl Scales {
    fn draw(rng: &mut Rng) -> Self {
        let mut power = |low, high| 10f64.powf(between(rng, low, high));
        let any = Self {
            length: power(-3.0, 3.0),
            hbar: power(-2.0, 2.0),
            mass: power(-2.0, 4.0),
            amplitude: power(-5.0, 5.0),
            offset: power(-1.0, 1.5),
        };
        match rng.u8(..3) {
            0 => Self { length: 1.0, hbar: 1.0, mass: 1.0, amplitude: 1.0, offset: 0.0 },
            1 => Self { length: 1e-9, hbar: 1.054_571_817e-34, mass: 9.109_383_7e-31, ..any },
            _ => any,
        }
    }

    fn place(self, x: f64) -> f64 {
        self.length * (x + self.offset)
    }

    fn time(self, t: f64) -> f64 {
        self.mass * self.length.powi(2) / self.hbar * (t + self.offset)
    }

    fn energy(self) -> f64 {
        self.hbar.powi(2) / self.mass / self.length.powi(2)
    }

    /// A function of the unscaled place and time, times a `factor`.
    fn field<const D: usize>(
        self,
        factor: f64,
        f: impl Fn([f64; D], f64) -> Complex64 + Send + Sync + 'static,
    ) -> Field<D> {
        let rate = self.hbar / self.mass / self.length.powi(2);
        Field::new(move |x: [f64; D], t| factor * f(x.map(|x| x / self.length - self.offset), rate * t - self.offset))
    }
}

type Solved<const D: usize> = Arc<dyn Fn([f64; D], f64) -> Complex64 + Send + Sync>;

struct Case<const D: usize> {
    name: String,
    problem: Problem<D>,
    /// Unscaled.
    exact: Solved<D>,
}

impl<const D: usize> Case<D> {
    fn new(name: String, mesh: Mesh<D>, scales: Scales, duration: f64, exact: Solved<D>) -> Result<Self> {
        let psi = exact.clone();
        let psi = scales.field(scales.amplitude, move |x, t| psi(x, t));
        let time = TimeGrid::even(scales.time(0.0), scales.time(duration), 1)?;
        let problem = Problem::new(mesh, time, psi.clone()).hbar(scales.hbar).mass(scales.mass).dirichlet(psi);
        Ok(Self { name, problem, exact })
    }

    fn product(rng: &mut Rng, scales: Scales, duration: f64) -> Result<Self> {
        let fastest = between(rng, 1.0, [8.0, 4.0, 1.5][D - 1]);
        let lines: [Line; D] = std::array::from_fn(|_| Line::draw(rng, duration, fastest, [13, 11, 6][D - 1]));
        let grid = Grid::from_nodes(lines.clone().map(|line| line.nodes.iter().map(|&x| scales.place(x)).collect()));
        let is_plain = lines.iter().all(|line| line.sheet.is_none());
        let has_triangles = D == 2 && is_plain && rng.u8(..4) == 0;
        let mut mesh = if has_triangles { grid.simplices() } else { grid }.build()?;
        for axis in (0..D).filter(|&axis| lines[axis].ends == Ends::Periodic) {
            mesh = mesh.periodic(axis)?;
        }
        let name = lines.clone().map(|line| line.name).join(" × ") + if has_triangles { ", triangles" } else { "" };
        let factors = lines.clone();
        let exact = move |x: [f64; D], t| factors.iter().zip(x).map(|(line, x)| (line.psi)(x, t)).product();
        let mut case = Self::new(name, mesh, scales, duration, Arc::new(exact))?;
        if lines.iter().any(|line| line.potential.is_some()) {
            let terms = lines.clone();
            let sum = move |x: [f64; D], t| {
                terms.iter().zip(x).filter_map(|(line, x)| Some(line.potential.as_ref()?(x, t))).sum::<f64>().into()
            };
            let potential = scales.field(scales.energy(), sum);
            case.problem = case.problem.potential(if lines.iter().any(|line| line.is_driven) {
                potential
            } else {
                potential.assume_steady()
            });
        }
        for (axis, line) in lines.iter().enumerate() {
            for side in ["min", "max"].map(|end| format!("{}{end}", ["x", "y", "z"][axis])) {
                case.problem = match line.ends {
                    Ends::Hard => case.problem.boundary(&side, Boundary::dirichlet(Field::zero())),
                    Ends::Neumann => case.problem.boundary(&side, Boundary::neumann(Field::zero())),
                    Ends::Given | Ends::Periodic => case.problem,
                };
            }
            if let Some(strength) = line.sheet {
                let strength = Field::constant(strength * scales.energy() * scales.length);
                case.problem = case.problem.sheet(axis, scales.place(0.0), strength)?;
            }
        }
        Ok(case)
    }

    /// The error is the greatest at the end and at three other times.
    fn judge(self, rng: &mut Rng, scales: Scales, duration: f64, accuracy: f64) -> Result<Verdict> {
        let times = [0.0, duration * rng.f64(), duration * rng.f64(), duration];
        let mut request = Accuracy::new(accuracy);
        if rng.bool() {
            request = request.at_times(times.map(|t| scales.time(t)));
        }
        let solution = self.problem.solve_to(request)?;
        let mesh = solution.slabs()[0].mesh();
        let mut points = Vec::new();
        let mut weights = Vec::new();
        for (cell, p) in solution.slabs()[0].p().into_iter().enumerate() {
            let rule = mesh.cell_quadrature(cell, 4 * p + [30, 12, 6][D - 1])?;
            points.extend(rule.points);
            weights.extend(rule.weights);
        }
        let probes = Probes::new(&mesh, &points);
        let mut squared_error = 0.0f64;
        let mut mass = 0.0f64;
        for t in times {
            let values = probes.values(solution.slab_at(scales.time(t)), scales.time(t))?;
            let mut sums = [0.0; 2];
            for ((x, w), psi) in points.iter().zip(&weights).zip(values) {
                let exact = (self.exact)(x.map(|x| x / scales.length - scales.offset), t);
                sums[0] += w * (psi.unwrap_or_default() / scales.amplitude - exact).norm_sqr();
                sums[1] += w * exact.norm_sqr();
            }
            squared_error = squared_error.max(sums[0]);
            mass = mass.max(sums[1]);
        }
        Ok(Verdict {
            name: format!("{} for {duration:.2}", self.name),
            accuracy,
            estimate: solution.error_estimate().unwrap_or(f64::NAN),
            error: (squared_error / mass).sqrt(),
            has_warned: solution.shortfall().is_some(),
        })
    }
}

/// J_ν(kr) cos(νθ) exp(−ik²t/2), up to a factor. θ is measured from the diagonal of the third quadrant.
fn bessel_mode(order: f64, k: f64) -> Solved<2> {
    Arc::new(move |[x, y], t| {
        let half = 0.5 * k * x.hypot(y);
        let mut term = half.powf(order);
        let mut bessel = 0.0;
        for n in (1..30).map(f64::from) {
            bessel += term;
            term *= -half * half / (n * (n + order));
        }
        bessel * (order * (x - y).atan2(-x - y)).cos() * Complex64::cis(-0.5 * k * k * t)
    })
}

/// An L with its singular mode, or a turned polygon that cuts a grid.
fn shaped(rng: &mut Rng, scales: Scales, duration: f64, is_l: bool) -> Result<Case<2>> {
    let k = between(rng, 1.0, 5.0);
    let square = Mesh::grid([[-1.0, 1.0].map(|x| scales.place(x)); 2], [2, 2])?;
    if is_l {
        let mesh = square.without("notch", |x| x.iter().all(|&x| x > scales.place(0.0)))?;
        return Case::new("L".into(), mesh, scales, duration, bessel_mode(2.0 / 3.0, k));
    }
    let sides = rng.u32(3..8);
    let turn = rng.f64();
    let corner = |n: u32| Complex64::from_polar(0.95, turn + 2.0 * PI * f64::from(n) / f64::from(sides));
    let corners: Vec<[f64; 2]> = (0..sides).map(corner).map(|z| [z.re, z.im].map(|x| scales.place(x))).collect();
    let mesh = square.inside(&Shape::polygon(&corners)?)?;
    Case::new("polygon".into(), mesh, scales, duration, bessel_mode(f64::from(rng.u8(..4)), k))
}

/// Draws a problem and solves it. Of every 20 seeds, 12 are in 1D, 7 in 2D and 1 in 3D.
pub fn verdict(seed: u64) -> Result<Verdict> {
    let rng = &mut Rng::with_seed(seed);
    let scales = Scales::draw(rng);
    let kind = seed % 20;
    let [digits, longest] = match kind {
        0..12 => [10.0, 1.7],
        12..18 => [8.0, 0.5],
        18 => [6.0, 0.3],
        _ => [4.5, 0.0],
    };
    let accuracy = 10f64.powf(-between(rng, 2.0, digits));
    let duration = 10f64.powf(between(rng, -1.5, longest));
    match kind {
        0..12 => Case::<1>::product(rng, scales, duration)?.judge(rng, scales, duration, accuracy),
        12..17 => Case::<2>::product(rng, scales, duration)?.judge(rng, scales, duration, accuracy),
        17 | 18 => shaped(rng, scales, duration, kind == 18)?.judge(rng, scales, duration, accuracy),
        _ => Case::<3>::product(rng, scales, duration)?.judge(rng, scales, duration, accuracy),
    }
}
