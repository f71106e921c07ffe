//! Exact solutions along one axis, with ħ = m = 1. Their products are solutions in more dimensions.

use std::f64::consts::PI;
use std::sync::Arc;

use fastrand::Rng;
use trefftz_runtime::Complex64;

type Function<T> = Arc<dyn Fn(f64, f64) -> T + Send + Sync>;

#[derive(Clone, Copy, PartialEq)]
pub enum Ends {
    /// ψ is given, as the exact solution.
    Given,
    Hard,
    Neumann,
    Periodic,
}

#[derive(Clone)]
pub struct Line {
    pub name: &'static str,
    /// The ends, and any place between them where V jumps.
    pub nodes: Vec<f64>,
    pub ends: Ends,
    pub psi: Function<Complex64>,
    pub potential: Option<Function<f64>>,
    pub is_driven: bool,
    /// The strength of a delta sheet at 0.
    pub sheet: Option<f64>,
}

pub fn between(rng: &mut Rng, low: f64, high: f64) -> f64 {
    low + (high - low) * rng.f64()
}

fn packet(x: f64, t: f64, k: f64, width: f64) -> Complex64 {
    let spread = Complex64::new(width * width, 0.5 * t);
    (-(x - k * t).powi(2) / (4.0 * spread)).exp() * width / spread.sqrt() * Complex64::cis(k * (x - 0.5 * k * t))
}

impl Line {
    fn new(
        name: &'static str,
        nodes: &[f64],
        ends: Ends,
        psi: impl Fn(f64, f64) -> Complex64 + Send + Sync + 'static,
    ) -> Self {
        Self { name, nodes: nodes.into(), ends, psi: Arc::new(psi), potential: None, is_driven: false, sheet: None }
    }

    fn within(self, potential: impl Fn(f64, f64) -> f64 + Send + Sync + 'static) -> Self {
        Self { potential: Some(Arc::new(potential)), ..self }
    }

    /// For a run of this `duration`. Wavenumbers go up to about `fastest`. Only the first `kinds` are drawn.
    pub fn draw(rng: &mut Rng, duration: f64, fastest: f64, kinds: usize) -> Self {
        let k = between(rng, -fastest, fastest);
        let width = between(rng, 0.5, 1.2);
        let half = between(rng, 3.0, 6.0);
        match rng.usize(..kinds) {
            0 => Self::bouncing(half, k, width, duration),
            1 => Self::modes(rng, Ends::Hard, half, fastest),
            2 => Self::modes(rng, Ends::Neumann, half, fastest),
            3 => Self::modes(rng, Ends::Periodic, half, fastest),
            4 => Self::new("packet", &[-half, half * between(rng, 1.0, 3.0)], Ends::Given, move |x, t| {
                packet(x, t, k, width)
            }),
            5 => Self::trapped(between(rng, 0.7, 1.8), 0.5 * k, 0.0, half),
            6 => Self::trapped(between(rng, 1.3, 1.8), 0.0, 0.5 * k, half),
            7 => {
                let force = k / duration.max(1.0);
                let falling = move |x: f64, t: f64| {
                    packet(x - 0.5 * force * t * t, t, 0.0, width)
                        * Complex64::cis(force * t * (x - force * t * t / 6.0))
                };
                Self::new("slope", &[-2.0 * half, 2.0 * half], Ends::Given, falling).within(move |x, _| -force * x)
            }
            8 => {
                let bound = |x: f64, t: f64| {
                    (Complex64::cis(2.0 * t) / x.cosh() + Complex64::cis(0.5 * t) * x.tanh()) / x.cosh()
                };
                Self::new("well", &[-3.0 * half, 4.0 * half], Ends::Given, bound).within(|x, _| -3.0 / x.cosh().powi(2))
            }
            9 => Self::step(k.abs() + 0.5, between(rng, -3.0, 10.0), half),
            10 => {
                let bound = move |x: f64, t: f64| (-width * x.abs()).exp() * Complex64::cis(0.5 * width * width * t);
                Self { sheet: Some(-width), ..Self::new("sheet", &[-2.0 * half, 3.0 * half], Ends::Given, bound) }
            }
            11 => {
                let hydrogen = |x: f64, t: f64| {
                    x * ((-x).exp() * Complex64::cis(0.5 * t)
                        + 0.3 * (1.0 - 0.5 * x) * (-0.5 * x).exp() * Complex64::cis(t / 8.0))
                };
                Self::new("Coulomb", &[0.0, 10.0 * half], Ends::Given, hydrogen).within(|x, _| -1.0 / x)
            }
            _ => {
                let wide = 10f64.powf(between(rng, 1.5, 3.0)) + fastest * duration;
                Self::new("wide box", &[-wide, 1.3 * wide], Ends::Given, move |x, t| packet(x, t, k, width))
            }
        }
    }

    /// A packet between walls, by its images.
    fn bouncing(half: f64, k: f64, width: f64, duration: f64) -> Self {
        let reach = k.abs() * duration + 12.0 * width.hypot(0.5 * duration / width);
        let images = (reach / (4.0 * half)) as i32 + 1;
        Self::new("bounce", &[-half, half], Ends::Hard, move |x, t| {
            let pair = |n: i32| {
                let x = x + 4.0 * half * f64::from(n);
                packet(x, t, k, width) - packet(2.0 * half - x, t, k, width)
            };
            (-images..=images).map(pair).sum()
        })
    }

    /// Three modes of a box. The fastest may be very faint.
    fn modes(rng: &mut Rng, ends: Ends, half: f64, fastest: f64) -> Self {
        let unit = if ends == Ends::Periodic { PI / half } else { 0.5 * PI / half };
        let mode =
            |(fastest, amplitude): (f64, f64)| (unit * (between(rng, 0.3, 1.0) * fastest / unit).ceil(), amplitude);
        let faint = 10f64.powf(-8.0 * Rng::with_seed(half.to_bits()).f64());
        let modes = [(0.3 * fastest, 1.0), (fastest, 0.5), (2.0 * fastest, faint)].map(mode);
        let shape = move |phase: f64| match ends {
            Ends::Neumann => phase.cos().into(),
            Ends::Periodic => Complex64::cis(phase),
            _ => phase.sin().into(),
        };
        Self::new("modes", &[0.0, 2.0 * half], ends, move |x, t| {
            modes.iter().map(|&(k, amplitude)| amplitude * shape(k * x) * Complex64::cis(-0.5 * k * k * t)).sum()
        })
    }

    /// A coherent state that starts at rest at `start`, or else one at the centre under the force `drive`·sin t.
    fn trapped(omega: f64, start: f64, drive: f64, half: f64) -> Self {
        let c = drive / (omega * omega - 1.0);
        let psi = move |x: f64, t: f64| {
            let (sin, cos) = (omega * t).sin_cos();
            let mut place = start * cos;
            let mut momentum = -start * omega * sin;
            let mut work = 0.0;
            if drive != 0.0 {
                place += c * (t.sin() - sin / omega);
                momentum += c * (t.cos() - cos);
                let beat = |frequency: f64| (frequency * t).sin() / (2.0 * frequency);
                work = drive * c * (0.5 * t - beat(2.0) - (beat(omega - 1.0) - beat(omega + 1.0)) / omega);
            }
            let phase = momentum * (x - 0.5 * place) + 0.5 * (work - omega * t);
            (-0.5 * omega * (x - place).powi(2)).exp() * Complex64::cis(phase)
        };
        let edge = half + start.abs() + 2.0 * c.abs();
        let line = Self::new(if drive == 0.0 { "trap" } else { "driven" }, &[-edge, edge], Ends::Given, psi);
        Self { is_driven: drive != 0.0, ..line.within(move |x, t| 0.5 * (omega * x).powi(2) - drive * x * t.sin()) }
    }

    /// A steady wave that meets a step in V.
    fn step(k: f64, height: f64, half: f64) -> Self {
        let beyond = Complex64::from(k * k - 2.0 * height).sqrt();
        let reflected = (k - beyond) / (k + beyond);
        let psi = move |x: f64, t: f64| {
            let left = Complex64::cis(k * x) + reflected * Complex64::cis(-k * x);
            Complex64::cis(-0.5 * k * k * t)
                * if x < 0.0 { left } else { (1.0 + reflected) * (Complex64::I * beyond * x).exp() }
        };
        Self::new("step", &[-half, 0.0, 0.7 * half], Ends::Given, psi)
            .within(move |x, _| if x < 0.0 { 0.0 } else { height })
    }
}
