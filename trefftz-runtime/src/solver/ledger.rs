//! Keeps the error indicator.
//!
//! Where nothing enters or leaves the domain, each slab's jumps equal half of the mass that it
//! loses. Once the indicator stands far above the rounding error of that identity, the jumps are no
//! longer integrated: the indicator follows from the norm, whenever somebody asks for it.

/// The squared indicator must be this many times the rounding error still to come.
const MARGIN: f64 = 1e3;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Ledger {
    /// The squared indicator, without the mass lost since `anchor`.
    pub sum: f64,
    /// The most by which a slab has missed the identity.
    pub noise: f64,
    /// ‖ψ‖² when the jumps were last integrated, once they no longer are.
    pub anchor: Option<f64>,
}

impl Ledger {
    /// Notes by how much a slab has missed the identity, and relies on it from here on if it may.
    pub fn check_identity(&mut self, miss: f64, mass: f64, slabs_to_come: usize) {
        self.noise = self.noise.max(miss.abs()).max(4.0 * f64::EPSILON * mass);
        if self.sum > MARGIN * self.noise * slabs_to_come as f64 {
            self.anchor = Some(mass);
        }
    }

    /// `mass` gives the latest ‖ψ‖².
    pub fn squared_indicator(&self, mass: impl FnOnce() -> f64) -> f64 {
        let lost = self.anchor.map_or(0.0, |anchor| anchor - mass());
        (self.sum + 0.5 * lost).max(0.0)
    }
}
