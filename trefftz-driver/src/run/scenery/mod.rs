//! Samples the potential for the pictures of a run.

mod deltas;
mod jumps;
mod line;
mod range;

use std::sync::{Arc, OnceLock};

use num_complex::Complex64;
use trefftz_expression::Delta;
use trefftz_picture::{Landscape, Potential};
use trefftz_runtime::{Probes, Problem};

use super::window::Window;
use crate::error::Result;
use crate::setup::{Discretisation, Setup};
use jumps::JumpFinder;
pub use line::Line;
pub use range::{Energies, to_show};

pub struct Scenery<const D: usize> {
    problem: Problem<D>,
    label: String,
    steady: bool,
    deltas: Vec<Delta>,
    energies: Option<Energies>,
    parts: Vec<Part<D>>,
    steady_curve: OnceLock<Arc<Potential>>,
    steady_planes: OnceLock<Vec<Arc<Landscape>>>,
}

/// What one window needs.
struct Part<const D: usize> {
    window: Window<D>,
    probes: Probes<D>,
    /// −Im V of the absorber at each sample.
    absorber: Vec<f64>,
    /// In 1D.
    line: Option<Line<D>>,
    /// In 2D and 3D.
    jumps: Option<JumpFinder<D>>,
}

impl<const D: usize> Scenery<D> {
    /// `None` without a potential or an absorber. Each window comes with its samples. All ranks call this.
    pub fn new<'a>(
        setup: &Setup,
        discrete: &Discretisation<D>,
        windows: impl Iterator<Item = (&'a Window<D>, &'a Probes<D>)>,
        label: String,
    ) -> Result<Option<Self>> {
        if !setup.equation.has_potential() {
            return Ok(None);
        }
        let potential = setup.equation.potential.as_ref();
        let steady = potential.is_none_or(|potential| potential.is_steady());
        let part = |(window, probes): (&Window<D>, &Probes<D>)| {
            Ok(Part {
                window: window.clone(),
                probes: probes.clone(),
                absorber: probes.absorption(&discrete.problem)?,
                line: (D == 1).then(|| Line::new(&discrete.mesh, window, steady)).transpose()?,
                jumps: (D > 1 && potential.is_some()).then(|| JumpFinder::new(&discrete.mesh, window)).transpose()?,
            })
        };
        Ok(Some(Self {
            problem: discrete.problem.clone(),
            label,
            steady,
            deltas: potential.map_or(Vec::new(), |potential| potential.deltas.clone()),
            energies: if potential.is_some() { Energies::of_initial_state(setup, discrete)? } else { None },
            parts: windows.map(part).collect::<Result<_>>()?,
            steady_curve: OnceLock::new(),
            steady_planes: OnceLock::new(),
        }))
    }

    /// V at time `t` in 1D.
    pub fn curve(&self, t: f64) -> Result<Arc<Potential>> {
        self.once_if_steady(&self.steady_curve, || {
            let mut potential = self.sample(&self.parts[0], t)?;
            potential.range = range::to_show(&potential.values, self.energies);
            potential.spikes = deltas::on_line(&self.deltas);
            Ok(Arc::new(potential))
        })
    }

    /// V at time `t` in each window, in 2D or 3D. All have the same contours.
    pub fn planes(&self, t: f64) -> Result<Vec<Arc<Landscape>>> {
        self.once_if_steady(&self.steady_planes, || {
            let sampled = self.parts.iter().map(|part| self.sample(part, t)).collect::<Result<Vec<_>>>()?;
            let values: Vec<f64> = sampled.iter().flat_map(|potential| &potential.values).copied().collect();
            let range = range::to_show(&values, self.energies);
            let mut landscapes = Vec::new();
            for (part, mut potential) in self.parts.iter().zip(sampled) {
                potential.range = range;
                potential.sheets = deltas::in_plane(&self.deltas, &self.problem.mesh(), &part.window);
                if let Some(jumps) = &part.jumps {
                    potential.jumps = jumps.at(&self.problem, t, range)?;
                }
                landscapes.push(Arc::new(Landscape::new(potential)));
            }
            Ok(landscapes)
        })
    }

    /// V over x and t in 1D, at evenly spaced `times`.
    pub fn map(&self, times: &[f64]) -> Result<Landscape> {
        let part = &self.parts[0];
        let span = [times[0], times[times.len() - 1]];
        let mut map = Potential { label: self.label.clone(), columns: part.window.size()[0], ..Potential::default() };
        for &t in times {
            let row = if self.steady { self.curve(t)? } else { Arc::new(self.sample(part, t)?) };
            map.values.extend(&row.values);
            map.absorption.extend(&row.absorption);
        }
        map.range = range::to_show(&map.values, self.energies);
        map.sheets = deltas::in_map(&self.deltas, part.window.bounds[0], span);
        Ok(Landscape::new(map))
    }

    fn sample(&self, part: &Part<D>, t: f64) -> Result<Potential> {
        let samples = part.probes.bare_potential(&self.problem, t)?;
        let mut values: Vec<f64> = samples.iter().map(|v| v.re).collect();
        if let Some(line) = &part.line {
            values = line.with_thin_features(&values, &self.problem, t)?;
        }
        let absorption = |(v, absorber): (&Complex64, &f64)| absorber + (-v.im).max(0.0);
        Ok(Potential {
            label: self.label.clone(),
            columns: part.window.size()[0],
            values,
            absorption: samples.iter().zip(&part.absorber).map(absorption).collect(),
            ..Potential::default()
        })
    }

    fn once_if_steady<T: Clone>(&self, kept: &OnceLock<T>, make: impl FnOnce() -> Result<T>) -> Result<T> {
        if let Some(value) = kept.get() {
            return Ok(value.clone());
        }
        let value = make()?;
        Ok(if self.steady { kept.get_or_init(|| value).clone() } else { value })
    }
}
