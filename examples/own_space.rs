//! Defines a space outside the library: polynomials that ride on a carrier wave.
//!
//! A packet with a large momentum oscillates quickly under a smooth envelope. Boosting the Trefftz
//! polynomials to that momentum leaves them only the envelope to approximate.

use trefftz_runtime::prelude::*;
use trefftz_runtime::{Extent, Jet, Space};

const MOMENTUM: f64 = 12.0;

/// exp(ikx − ik²t/2) b(x − kt, t), for each Trefftz polynomial b of order 3.
struct Boosted {
    k: f64,
}

impl Space<1> for Boosted {
    fn count(&self) -> usize {
        7
    }

    /// The carrier cancels in the matrix, but the data must be integrated against it.
    fn degree(&self, extent: Extent) -> usize {
        8 + (0.25 * self.k * extent.diameter) as usize
    }

    fn evaluate(&self, extent: Extent, [x]: [f64; 1], t: f64, jets: &mut [Jet<1>]) {
        let (basis, k, h) = (trefftz_basis!(d = 1, p = 3), self.k, extent.diameter);
        let (xi, tau) = ([(x - k * t) / h], t / (h * h));
        let carrier = Complex64::cis(k * x - 0.5 * k * k * t);
        for ((jet, b), [slope]) in jets.iter_mut().zip(basis.values(xi, tau)).zip(basis.gradients(xi, tau)) {
            jet.value = carrier * b;
            jet.gradient = [carrier * (Complex64::I * k * b + slope / h)];
        }
    }
}

fn packet([x]: [f64; 1], t: f64) -> Complex64 {
    let spread = Complex64::new(1.0, t);
    let envelope = (-(x - MOMENTUM * t).powi(2) / (2.0 * spread)).exp() / spread.sqrt();
    envelope * Complex64::cis(MOMENTUM * (x - 0.5 * MOMENTUM * t))
}

/// The L² errors in the plain and the boosted space.
fn errors() -> Result<[f64; 2], trefftz_runtime::Error> {
    let problem =
        Problem::new(Mesh::grid([[-6.0, 12.0]], [24])?, TimeGrid::even(0.0, 0.5, 20)?, packet).dirichlet(packet);
    let plain = Solver::new(&problem, trefftz_basis!(d = 1, p = 3)).solve()?;
    let boosted = Solver::with_space(&problem, Boosted { k: MOMENTUM }).solve()?;
    Ok([plain.errors(packet)?.l2, boosted.errors(packet)?.l2])
}

fn main() -> Result<(), trefftz_runtime::Error> {
    let [plain, boosted] = errors()?;
    println!("L² error at equal unknowns: {plain:.2e} with plain polynomials, {boosted:.2e} with boosted ones");
    Ok(())
}

#[test]
fn the_carrier_pays() {
    let [plain, boosted] = errors().unwrap();
    assert!(boosted < 1e-4 && plain > 0.1, "{plain:e} {boosted:e}");
}
