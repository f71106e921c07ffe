//! The paper's two problems, and its four spaces.

use std::f64::consts::PI;

use trefftz_runtime::Result;
use trefftz_runtime::prelude::*;

pub const SPACES: [&str; 4] = ["trefftz", "quasi-trefftz", "full", "plane-wave"];

macro_rules! bases {
    ($($p:literal)*) => { [$(&trefftz_basis!(d = 1, p = $p)),*] };
}
static BASES: [&dyn Basis<1>; 12] = bases!(1 2 3 4 5 6 7 8 9 10 11 12);

/// exp(κx + iκ²t/2) with κ = 5.
pub fn smooth_solution([x]: [f64; 1], t: f64) -> Complex64 {
    Complex64::new(5.0 * x, 12.5 * t).exp()
}

/// On (0, 1) × (0, 1), with as many steps as cells.
pub fn smooth(p: usize, cells: usize) -> Result<Solver<1>> {
    let problem = Problem::new(Mesh::grid([[0.0, 1.0]], [cells])?, TimeGrid::even(0.0, 1.0, cells)?, smooth_solution);
    Ok(Solver::new(&problem.dirichlet(smooth_solution), BASES[p - 1]).penalty(Penalty::Paper))
}

/// The sine series of √30 x(1 − x), from n = 0 to 250.
pub fn singular_solution([x]: [f64; 1], t: f64) -> Complex64 {
    let mode = |k: f64| (k * x).sin() / k.powi(3) * Complex64::cis(-0.5 * k * k * t);
    8.0 * 30f64.sqrt() * (0..=250).map(|n| mode(f64::from(2 * n + 1) * PI)).sum::<Complex64>()
}

/// On (0, 1) × (0, 0.1), with as many steps as cells, in one of [`SPACES`].
pub fn singular(space: &str, p: usize, cells: usize) -> Result<Solver<1>> {
    let initial = Field::steady(|[x]| 30f64.sqrt() * x * (1.0 - x));
    let problem = Problem::new(Mesh::grid([[0.0, 1.0]], [cells])?, TimeGrid::even(0.0, 0.1, cells)?, initial);
    let solver = match space {
        "trefftz" => Solver::new(&problem, BASES[p - 1]),
        "quasi-trefftz" => Solver::polynomial(&problem, Polynomials::QuasiTrefftz, p),
        "full" => Solver::polynomial(&problem, Polynomials::Full, p),
        _ => Solver::with_space(&problem, PlaneWaves::paper(p as u8)),
    };
    Ok(solver.penalty(Penalty::Paper))
}
