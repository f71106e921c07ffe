//! From the record of a trial to the error that each cell would have with another width, order or step.

use rayon::prelude::*;

use super::halving::{Corner, width};
use super::model::{QUASI_OPTIMALITY, Spectrum, indicator_gain, invert, missed_share};
use super::record::{CellRecord, Record, time_degree};
use crate::mesh::Geometry;
use crate::parallel::ParallelMap;
use crate::point::Point;

/// The two parts of an error, each over the largest mass.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct ErrorParts {
    /// The square of what the space misses at one time.
    pub local: f64,
    /// The squared indicator. Damping and errors of phase add up to about this over the run.
    pub loss: f64,
}

/// The L² error for each unit of [`ErrorParts::loss`].
const LOSS_WEIGHT: f64 = 1.5;

impl ErrorParts {
    pub fn add(self, other: Self) -> Self {
        Self { local: self.local + other.local, loss: self.loss + other.loss }
    }

    /// The error E that has E² = [`Self::square_near`] E.
    pub fn size(self) -> f64 {
        let half = 0.5 * LOSS_WEIGHT * self.loss;
        half + (half * half + self.local).sqrt()
    }

    /// What these parts add to the square of an `error`.
    pub fn square_near(self, error: f64) -> f64 {
        self.local + LOSS_WEIGHT * error * self.loss
    }
}

/// The plane wave that would leave a cell's record.
#[derive(Clone, Copy, Debug)]
pub(super) struct Demand {
    pub order: usize,
    pub width: f64,
    /// Half of its phase across the cell, and across a step.
    pub in_space: f64,
    pub in_time: f64,
    /// F² of those.
    missed: f64,
    /// Δt/h².
    pub stiffness: f64,
    error: ErrorParts,
    /// About all the mass that passes through the cell.
    passing: f64,
    /// Whether ever shorter waves have appeared as the cell was halved.
    pub is_rough: bool,
    is_near_corner: bool,
    /// The error of leaving it out as a wall. That ends once it is so thin that it can hold the tail.
    as_wall: ErrorParts,
}

/// Relative to the cell of a [`Demand`].
#[derive(Clone, Copy, Debug)]
pub(super) struct Change {
    /// Negative if it joins its siblings.
    pub halvings: i32,
    pub order: usize,
    /// The factor on the steps.
    pub step: f64,
}

impl Demand {
    /// `whole` is the largest mass of the run, and `simultaneous` the part of the local errors that stand at one time.
    fn new(record: &CellRecord, order: usize, width: f64, step: f64, whole: f64, simultaneous: f64) -> Self {
        let mass = record.mass.max(record.local_error).max(f64::MIN_POSITIVE);
        let missed = (record.local_error / QUASI_OPTIMALITY.powi(2) / mass).min(0.5);
        let wavenumber = (record.gradient / record.exposure.max(f64::MIN_POSITIVE)).sqrt();
        let least = (0.5 * wavenumber * width).clamp(1e-4, order as f64);
        let degree = time_degree(order);
        let mut in_space = least;
        let mut in_time = 0.0;
        for _ in 0..2 {
            let held = 1.0 - Spectrum::new(in_space).tail(2 * (order - degree) + 1);
            let fast_share = record.fast_mass / mass / held.max(0.03);
            in_time = invert(|z| Spectrum::new(z).share(degree), fast_share, [1e-5, degree as f64 + 1.0]);
            let spectrum = Spectrum::new(in_time);
            // Long steps hide the error in space. It comes from waves shorter than the mean, if any are that fast.
            let free = (in_time / step).sqrt() * width;
            let least = free.clamp(least, 1.7 * least);
            in_space = invert(|z| missed_share(&Spectrum::new(z), &spectrum, order), missed, [least, 40.0]);
        }
        Self {
            order,
            width,
            in_space,
            in_time,
            missed: missed_share(&Spectrum::new(in_space), &Spectrum::new(in_time), order),
            stiffness: step / (width * width),
            error: ErrorParts { local: simultaneous * record.local_error / whole, loss: record.loss / whole },
            passing: (mass + 2.0 * in_space / width * record.exposure / width + 2.0 * record.loss) / whole,
            is_rough: false,
            is_near_corner: false,
            as_wall: ErrorParts::default(),
        }
    }

    /// Whether halving it gains little.
    pub fn is_slow(&self) -> bool {
        self.is_rough || self.as_wall.local > 0.0
    }

    fn wavenumber(&self) -> f64 {
        2.0 * self.in_space / self.width
    }

    /// A packet holds many wavenumbers, and the higher the order, the higher those that make the error.
    fn stretch(&self, order: usize) -> f64 {
        ((2 * order + 1) as f64 / (2 * self.order + 1) as f64).max(1.0).powf(0.3)
    }

    pub fn spectrum_in_space(&self, halvings: i32, order: usize) -> Spectrum {
        Spectrum::new(self.in_space * self.stretch(order) * 0.5f64.powi(halvings))
    }

    pub fn spectrum_in_time(&self, step: f64, order: usize) -> Spectrum {
        Spectrum::new(self.in_time * self.stretch(order).powf(1.5) * step)
    }

    /// The spectra are those of the `change`.
    pub fn error_with(&self, change: Change, in_space: &Spectrum, in_time: &Spectrum) -> ErrorParts {
        let ratio = missed_share(in_space, in_time, change.order) / self.missed;
        let stiffness = self.stiffness * change.step * 4f64.powi(change.halvings);
        let gain = indicator_gain(change.order, stiffness) / indicator_gain(self.order, self.stiffness);
        let mut factors = [ratio, ratio * gain / change.step];
        if self.is_rough {
            let algebraic = 0.25f64.powi(change.halvings) * (self.order as f64 / change.order as f64).powi(2);
            factors = factors.map(|factor| factor.max(algebraic));
        }
        let loss = (self.error.loss * factors[1]).min(self.passing);
        // A faint wave may be damped away altogether.
        let own = ErrorParts { local: self.error.local * factors[0] + loss * loss / self.passing, loss };
        // How many halvings that takes is not known, so each counts as a part of the way.
        let remaining = 0.25f64.powi(change.halvings);
        own.add(ErrorParts { local: remaining * self.as_wall.local, loss: remaining * self.as_wall.loss })
    }

    pub fn error_after(&self, change: Change) -> ErrorParts {
        let in_space = self.spectrum_in_space(change.halvings, change.order);
        self.error_with(change, &in_space, &self.spectrum_in_time(change.step, change.order))
    }

    /// Keeps what a wave of at most this `wavenumber` explains, and returns the rest of the error.
    fn limit_to(&mut self, wavenumber: f64) -> ErrorParts {
        self.in_space = self.in_space.min(0.5 * wavenumber * self.width);
        let missed = missed_share(&Spectrum::new(self.in_space), &Spectrum::new(self.in_time), self.order);
        let kept = (missed / self.missed).min(1.0);
        let ErrorParts { local, loss } = self.error;
        self.missed = missed;
        self.error = ErrorParts { local: local * kept, loss: loss * kept };
        ErrorParts { local: local * (1.0 - kept), loss: loss * (1.0 - kept) }
    }
}

/// The error at a re-entrant corner, where ψ is about r^(2/3).
#[derive(Clone, Copy, Debug)]
pub(super) struct CornerDemand {
    /// Of the cells at it.
    pub size: f64,
    pub cells: usize,
    pub order: usize,
    error: ErrorParts,
}

impl CornerDemand {
    pub fn error_after(&self, halvings: i32, order: usize) -> ErrorParts {
        // The order acts as the square root of the size does.
        let shrinkage = 0.5f64.powi(halvings) * (self.order as f64 / order as f64).powi(2);
        ErrorParts {
            local: self.error.local * shrinkage.powf(8.0 / 3.0),
            loss: self.error.loss * shrinkage.powf(4.0 / 3.0),
        }
    }
}

/// Of a whole trial.
#[derive(Clone, Debug)]
pub(super) struct Demands {
    pub cells: Vec<Demand>,
    pub corners: Vec<CornerDemand>,
}

impl Demands {
    /// `step` is the mean length of a slab, in the solver's time.
    pub fn new(record: &Record, mesh: &Geometry, orders: &[usize], step: f64, corners: &[Corner]) -> Self {
        let whole = record.mass.max(f64::MIN_POSITIVE);
        // The cells have their greatest errors at different times.
        let peaks: f64 = record.cells.iter().map(|cell| cell.local_error).sum();
        let simultaneous = record.local_error() / peaks.max(f64::MIN_POSITIVE);
        let squared_wavenumber = record.squared_wavenumber();
        let on_cell = |(cell, own): (usize, &CellRecord)| Demand {
            as_wall: ErrorParts {
                local: own.tail / whole,
                loss: (squared_wavenumber * own.tail_exposure + own.tail_phase) / whole,
            },
            ..Demand::new(own, orders[cell], width(mesh, cell), step, whole, simultaneous)
        };
        let mut demands =
            Self { cells: record.cells.iter().enumerate().par_map(on_cell).collect(), corners: Vec::new() };
        if !corners.is_empty() {
            demands.separate_corners(mesh, corners);
        }
        demands
    }

    /// The cells at a corner, and their equals beside them, keep only the waves that the cells around them have.
    fn separate_corners(&mut self, mesh: &Geometry, corners: &[Corner]) {
        let graph = mesh.graph();
        let centres: Vec<Point> = (0..mesh.cells.len()).par_map(|cell| mesh.centre(cell)).collect();
        let touching: Vec<Vec<(usize, f64)>> =
            corners.iter().par_map(|corner| corner.cells_at(mesh, &centres)).collect();
        let neighbours = |cell: usize| graph[cell].iter().map(|&other| other as usize);
        let zone_of = |cells: &Vec<(usize, f64)>| {
            let beside = |&(cell, _): &(usize, f64)| {
                let is_equal = move |&other: &usize| mesh.cells[other].measure < 1.5 * mesh.cells[cell].measure;
                neighbours(cell).filter(is_equal).chain([cell])
            };
            cells.iter().flat_map(beside).collect::<Vec<_>>()
        };
        let zones: Vec<Vec<usize>> = touching.iter().map(zone_of).collect();
        zones.iter().flatten().for_each(|&cell| self.cells[cell].is_near_corner = true);
        let measured = self.cells.clone();
        for (cells, zone) in touching.iter().zip(&zones) {
            let around = zone.iter().flat_map(|&cell| neighbours(cell)).filter(|&cell| !measured[cell].is_near_corner);
            let wavenumber = around.map(|cell| measured[cell].wavenumber()).reduce(f64::max).unwrap_or(f64::INFINITY);
            let excess =
                zone.iter().fold(ErrorParts::default(), |sum, &cell| sum.add(self.cells[cell].limit_to(wavenumber)));
            // A wave that is not yet resolved hides the corner's own error, which may be as large.
            let hidden: f64 = cells.iter().map(|&(cell, _)| self.cells[cell].error.loss).sum();
            self.corners.push(CornerDemand {
                size: cells.iter().map(|&(_, size)| size).fold(0.0, f64::max),
                cells: cells.len(),
                order: cells.iter().map(|&(cell, _)| measured[cell].order).max().unwrap_or(1),
                error: ErrorParts { loss: excess.loss + hidden, ..excess },
            });
        }
    }

    /// Marks the cells whose error matters, and whose wavelength has shrunk with them since an `earlier` trial.
    pub fn find_rough_cells(&mut self, mesh: &Geometry, earlier: &Self, earlier_mesh: &Geometry) {
        let error = self.error(0).size();
        self.cells.par_iter_mut().enumerate().for_each(|(cell, demand)| {
            if demand.error.square_near(error) < 0.05 * error * error {
                return;
            }
            let Some(before) = earlier_mesh.locate(mesh.inner_point(cell)).map(|cell| &earlier.cells[cell]) else {
                return;
            };
            let shrinkage = before.width / demand.width;
            let phase_per_degree = |demand: &Demand| demand.in_space / (2 * demand.order + 1) as f64;
            let has_kept_up = phase_per_degree(demand) > phase_per_degree(before) * shrinkage.powf(-0.4);
            // A smooth wave may seem to get shorter too, but it needs no cells that are small beside the steps.
            let is_suspect = demand.stiffness > 1.0 && !before.is_near_corner && !demand.is_near_corner;
            demand.is_rough = if shrinkage > 1.5 { has_kept_up && is_suspect } else { before.is_rough };
        });
    }

    /// Whether a cell of low order swallows a wave that matters. What that wave needs further on is then unknown.
    pub fn has_front(&self) -> bool {
        let error = self.error(0).size();
        let highest = self.cells.iter().map(|demand| demand.order).fold(1, usize::max);
        let swallows = |demand: &&Demand| demand.order < highest && demand.missed > 0.02;
        self.cells.iter().filter(swallows).map(|demand| 2.0 * demand.error.loss).sum::<f64>() > 0.3 * error * error
    }

    /// With every order `raised` by so much.
    pub fn error(&self, raised: usize) -> ErrorParts {
        let of_cells = self
            .cells
            .iter()
            .map(|cell| cell.error_after(Change { halvings: 0, order: cell.order + raised, step: 1.0 }));
        let of_corners = self.corners.iter().map(|corner| corner.error_after(0, corner.order + raised));
        of_cells.chain(of_corners).fold(ErrorParts::default(), ErrorParts::add)
    }
}
