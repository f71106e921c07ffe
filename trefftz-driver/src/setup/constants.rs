//! The physical constants that expressions know once a file names its units.

use trefftz_runtime::Units;

use crate::error::Result;
use crate::input::Node;

pub const SYSTEMS: [(&str, Units); 3] = [("SI", Units::Si), ("atomic", Units::Atomic), ("eV-nm-fs", Units::EvNmFs)];

/// The value of `equation.units`.
pub fn units(root: &Node) -> Result<Option<Units>> {
    root.get("equation").and_then(|section| section.get("units")).map(|node| node.choice(&SYSTEMS)).transpose()
}

/// Each name with its value in `units`. The figures are those of CODATA 2022.
pub fn in_units(units: Units) -> Vec<(&'static str, f64)> {
    let [metre, second, joule] = units.in_si().map(f64::recip);
    let kilogram = joule * (second / metre).powi(2);
    let ([bohr, _, hartree], [.., electronvolt]) = (Units::Atomic.in_si(), Units::EvNmFs.in_si());
    let (ev, electron) = (electronvolt * joule, units.electron_mass());
    let charge = units.elementary_charge();
    let table: [(&[&str], f64); 28] = [
        (&["meter", "metre"], metre),
        (&["mm"], 1e-3 * metre),
        (&["um", "µm", "μm"], 1e-6 * metre),
        (&["nm"], 1e-9 * metre),
        (&["angstrom", "Å"], 1e-10 * metre),
        (&["pm"], 1e-12 * metre),
        (&["bohr"], bohr * metre),
        (&["second"], second),
        (&["ms"], 1e-3 * second),
        (&["us", "µs", "μs"], 1e-6 * second),
        (&["ns"], 1e-9 * second),
        (&["ps"], 1e-12 * second),
        (&["fs"], 1e-15 * second),
        (&["attosecond"], 1e-18 * second),
        (&["joule"], joule),
        (&["eV"], ev),
        (&["meV"], 1e-3 * ev),
        (&["hartree"], hartree * joule),
        (&["kB"], 1.380_649e-23 * joule),
        (&["kg"], kilogram),
        (&["electron_mass", "m_e", "me"], electron),
        (&["proton_mass", "m_p"], 1.672_621_925_95e-27 * kilogram),
        (&["amu"], 1.660_539_068_92e-27 * kilogram),
        (&["speed_of_light"], 299_792_458.0 * metre / second),
        (&["e2"], hartree * joule * bohr * metre),
        (&["q_e"], charge),
        (&["volt"], ev / charge),
        (&["tesla"], ev / charge * second / (metre * metre)),
    ];
    table.into_iter().flat_map(|(names, value)| names.iter().map(move |&name| (name, value))).collect()
}
