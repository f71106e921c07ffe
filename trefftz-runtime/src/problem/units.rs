//! Systems of units.

/// A system of units. It gives ħ and the electron's mass, and labels the results.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Units {
    /// Metres, seconds and joules.
    Si,
    /// Hartree atomic units: ħ and the electron's mass are 1.
    Atomic,
    /// Nanometres, femtoseconds and electronvolts.
    EvNmFs,
}

// CODATA 2022, in SI units.
const HBAR: f64 = 6.626_070_15e-34 / std::f64::consts::TAU;
const ELECTRONVOLT: f64 = 1.602_176_634e-19;
const ELECTRON_MASS: f64 = 9.109_383_713_9e-31;
const BOHR: f64 = 5.291_772_105_44e-11;
/// Derived, so that ħ and the electron's mass are 1 to rounding in atomic units.
const HARTREE: f64 = HBAR / BOHR * (HBAR / BOHR) / ELECTRON_MASS;

impl Units {
    /// The units of length, time and energy, in metres, seconds and joules.
    pub fn in_si(self) -> [f64; 3] {
        match self {
            Self::Si => [1.0; 3],
            Self::Atomic => [BOHR, HBAR / HARTREE, HARTREE],
            Self::EvNmFs => [1e-9, 1e-15, ELECTRONVOLT],
        }
    }

    /// The symbols of the units of length, time and energy.
    pub fn symbols(self) -> [&'static str; 3] {
        match self {
            Self::Si => ["m", "s", "J"],
            Self::Atomic => ["bohr", "hbar/hartree", "hartree"],
            Self::EvNmFs => ["nm", "fs", "eV"],
        }
    }

    /// ħ in these units.
    pub fn hbar(self) -> f64 {
        let [_, time, energy] = self.in_si();
        if self == Self::Atomic { 1.0 } else { HBAR / time / energy }
    }

    /// The electron's mass in these units.
    pub fn electron_mass(self) -> f64 {
        let [length, time, energy] = self.in_si();
        if self == Self::Atomic { 1.0 } else { ELECTRON_MASS * (length / time).powi(2) / energy }
    }

    /// The elementary charge in these units. Where energies are in electronvolts or hartrees, it is 1.
    pub fn elementary_charge(self) -> f64 {
        if self == Self::Si { ELECTRONVOLT } else { 1.0 }
    }

    /// A line for the files that a run writes.
    pub(crate) fn describe(units: Option<Self>, dim: usize) -> String {
        let Some([length, time, energy]) = units.map(Self::symbols) else { return "those of the problem".into() };
        format!("length: {length}, time: {time}, energy: {energy}, density: {length}^-{dim}")
    }
}
