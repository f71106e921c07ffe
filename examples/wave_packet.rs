//! A Gaussian packet crosses a square. Prints the error against the exact solution.

use trefftz_runtime::prelude::*;

/// A free packet of unit norm and initial width 0.7, with momentum (2, 1).
fn packet([x, y]: [f64; 2], t: f64) -> Complex64 {
    let spread = Complex64::new(0.49, 0.5 * t);
    let distance = (x - 2.0 * t).powi(2) + (y - t).powi(2);
    let envelope = (-distance / (4.0 * spread)).exp() * 0.7 / (spread * std::f64::consts::TAU.sqrt());
    envelope * Complex64::cis(2.0 * x + y - 2.5 * t)
}

fn main() -> Result<(), trefftz_runtime::Error> {
    let mesh = Mesh::grid([[-3.0, 4.0], [-3.0, 4.0]], [14, 14])?;
    let problem = Problem::new(mesh, TimeGrid::even(0.0, 0.5, 20)?, packet).dirichlet(packet);
    let solution = Solver::new(&problem, trefftz_basis!(d = 2, p = 3)).solve()?;
    let errors = solution.errors(packet)?;
    println!("unknowns         {}", solution.dofs());
    println!("norm             {:.6}", solution.norm());
    println!("error indicator  {:.3e}", solution.error_indicator());
    println!("DG error         {:.3e}", errors.dg);
    println!("L² error         {:.3e}", errors.l2);
    Ok(())
}
