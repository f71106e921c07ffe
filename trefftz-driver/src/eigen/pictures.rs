//! The sheet of states, and the diagram of levels.

use std::sync::Arc;

use trefftz_picture::{Axis, Image, Level, Plane, Scale, Show, Walls};
use trefftz_runtime::{Eigenstates, Probes};

use crate::error::{Error, Result};
use crate::run::{Window, outline};
use crate::setup::{Setup, subdivide};

/// The most states on the sheet.
const MAX_PANELS: usize = 120;
/// Along the longer side of a panel, in 1D and otherwise.
const SAMPLES: [f64; 2] = [440.0, 150.0];
/// Where a slice lies unless `output.slice` says. The middle is often a node.
const SLICE: f64 = 0.58;

fn energy_unit(setup: &Setup) -> Option<&'static str> {
    setup.equation.units.map(|units| units.symbols()[2])
}

/// To seven digits.
fn short(energy: f64) -> String {
    format!("{:?}", format!("{energy:.6e}").parse().unwrap_or(energy))
}

fn failed(cause: std::io::Error) -> Error {
    Error::write_failed(format!("cannot draw the eigenstates: {cause}; set output.png to false"))
}

pub fn sheet<const D: usize>(setup: &Setup, states: &Eigenstates<D>) -> Result<Image> {
    let output = &setup.output;
    let mesh = states.mesh();
    let mut window = Window::all(output, &mesh).remove(0);
    for &l in window.shown {
        let share = (window.bounds[l][1] - window.bounds[l][0]) / window.longest;
        window.lattice[l] = subdivide(&window.bounds[l], ((SAMPLES[usize::from(D > 1)] * share) as usize).max(40));
    }
    let mut title = String::from("Eigenstates");
    if let Some(l) = window.hidden() {
        if output.slice.is_none() {
            let [low, high] = output.pictured(&mesh)[l];
            window.bounds[l] = [low + SLICE * (high - low); 2];
            window.lattice[l] = vec![window.bounds[l][0]];
        }
        title += &format!(" at z = {}", short(window.bounds[l][0]));
    }
    let count = states.energies().len().min(MAX_PANELS);
    if count < states.energies().len() {
        title += &format!(", the first {count} of {}", states.energies().len());
    }
    title += &energy_unit(setup).map_or(String::new(), |unit| format!(", energies in {unit}"));

    let walls = Arc::new(Walls::new(match D {
        1 => Vec::new(),
        2 => outline::of_domain(&mesh, &window)?,
        _ => outline::of_slice(&mesh, &window),
    }));
    let axis =
        |k: usize| Axis { label: String::new(), range: window.shown.get(k).map_or([0.0, 1.0], |&l| window.bounds[l]) };
    let all = states.values(&Probes::lattice(&mesh, &window.lattice)?, 0..count)?;
    let is_real = all.iter().flatten().flatten().all(|psi| psi.im == 0.0);
    let panel = |(k, values): (usize, Vec<_>)| Plane {
        x: axis(0),
        y: axis(1),
        size: window.size(),
        values: values.into(),
        walls: walls.clone(),
        landscape: Arc::default(),
        caption: format!("{}:  E = {}", states.levels_below() + k, short(states.energies()[k])),
        same_scale: true,
    };
    let panels: Vec<Plane> = all.into_iter().enumerate().map(panel).collect();
    let show = output.show.unwrap_or(if is_real { Show::Real } else { Show::Phase });
    trefftz_picture::sheet(&title, &panels, show, Scale { amplitude: None, decades: output.decades }).map_err(failed)
}

pub fn diagram<const D: usize>(setup: &Setup, states: &Eigenstates<D>) -> Result<Image> {
    let energies = states.energies();
    let level = |set: std::ops::Range<usize>| {
        let [first, last] = [set.start, set.end - 1].map(|k| states.levels_below() + k);
        let numbers = if first == last { first.to_string() } else { format!("{first}-{last}") };
        Level {
            energy: energies[set.start],
            count: set.len(),
            label: format!("{numbers}:  {}", short(energies[set.start])),
        }
    };
    let firsts = (0..energies.len()).filter(|&k| states.degenerate_set(k).start == k);
    let levels: Vec<Level> = firsts.map(|k| level(states.degenerate_set(k))).collect();
    let axis = energy_unit(setup).map_or("E".into(), |unit| format!("E ({unit})"));
    trefftz_picture::levels("Levels", &axis, &levels).map_err(failed)
}
