//! What a pass is asked for, and what it answers.

use std::ops::Range;
use std::sync::Arc;

use faer::Mat;
use num_complex::Complex64;

use super::condensate::GroundState;
use super::estimate::LevelError;
use super::request::Levels;
use crate::form::Form;
use crate::point::Point;
use crate::solver::Plan;

/// Is asked between the steps of an iteration whether to give up.
pub(super) type Stop<'a> = &'a mut dyn FnMut() -> bool;

#[derive(Clone, Copy)]
pub(super) struct Task {
    pub levels: Levels,
    /// Without one, the cells are final.
    pub accuracy: Option<f64>,
    /// V̄.
    pub shift: [f64; 2],
    /// A guess at the span of the wanted energies.
    pub spread: f64,
    /// And at how many more levels are tied to the last.
    pub tied: usize,
}

pub(super) enum Outcome {
    /// For each cell, whether it is too wide for waves of the wanted energies. The lowest energy is given if it is known.
    Unresolved {
        cells: Vec<bool>,
        levels: Option<[f64; 2]>,
    },
    Solved(Box<Solved>),
    Stopped,
}

/// Energies are in the solver's units, from V̄. Lists run over the chosen levels, in rising order.
pub(super) struct Solved {
    pub plan: Arc<Plan>,
    pub form: Arc<Form>,
    pub energies: Vec<f64>,
    pub vectors: Mat<Complex64>,
    pub errors: Vec<LevelError>,
    /// What the errors are relative to.
    pub scales: Vec<f64>,
    pub state_errors: Vec<f64>,
    /// Each error over what is allowed.
    pub excesses: Vec<f64>,
    /// Whether the cells are too coarse for the levels to be told apart, or for the waves.
    pub is_unclear: bool,
    /// The cells on which V has a pole, each with its place.
    pub poles: Vec<(usize, Point)>,
    /// The degenerate sets.
    pub sets: Vec<Range<usize>>,
    /// The number of levels below these, if they were counted.
    pub first: Option<usize>,
    /// The span of the energies that were computed.
    pub spread: f64,
    pub condensate: Option<GroundState>,
    /// The multiplications of a factorisation.
    pub work: f64,
}

impl Solved {
    pub fn excess(&self) -> f64 {
        self.excesses.iter().copied().fold(0.0, f64::max)
    }
}
