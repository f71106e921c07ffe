//! What a trial run shows of each cell and slab.

use num_complex::Complex64;

use super::halving::width;
use super::model::{QUASI_OPTIMALITY, indicator_gain};
use super::tails::{hard_walls, tail_masses};
use crate::error::Result;
use crate::parallel::ParallelMap;
use crate::quadrature::{TimeRule, legendre};
use crate::solver::{Jumps, Plan, State, Step};
use crate::space::Derivatives;

/// The cells are looked at whenever the wave has crossed one or the indicator leaps, and about this often at least and at most.
const LOOKS: [usize; 2] = [5, 300];
/// With up to so many times of comparison, the errors at other times count less.
const FEW_CHECKS: usize = 4;

/// Masses are ∫ |ψ|² over the cell.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct CellRecord {
    /// The greatest mass.
    pub mass: f64,
    /// The mass integrated over the solver's time.
    pub exposure: f64,
    /// The same of |∇ψ|².
    pub gradient: f64,
    /// The greatest mass in the Legendre polynomial of [`time_degree`].
    pub fast_mass: f64,
    /// The greatest squared L² error that the indicator of one slab stands for.
    pub local_error: f64,
    /// The cell's part of the squared indicator.
    pub loss: f64,
    /// If it is left out as a wall: the greatest mass of the tail in it, and that mass integrated over time.
    pub tail: f64,
    pub tail_exposure: f64,
    /// The phase, times the mass, that is lost as its curvature is ignored.
    pub tail_phase: f64,
}

/// The degree in time by which the frequency is judged. The one above it has no variation in space.
pub(super) fn time_degree(p: usize) -> usize {
    (p - 1).max(1)
}

#[derive(Clone, Debug, Default)]
pub(super) struct Record {
    pub cells: Vec<CellRecord>,
    /// What each slab adds to the squared indicator.
    pub slabs: Vec<f64>,
    /// The greatest ‖ψ‖².
    pub mass: f64,
    /// The greatest sum of the cells' local errors in one slab, and in one at which runs are compared.
    local_error: f64,
    checked_error: f64,
    has_few_checks: bool,
    /// The mass that vanishes at once at the start and at kicks, as the cells cannot hold it.
    pub sudden_loss: f64,
    /// What the cells lost in such a slab, until the next shows how much of that was sudden.
    pending: Option<Vec<f64>>,
    /// The slabs up to the latest that was looked at.
    seen: usize,
    /// How many may follow before the next look.
    stride: usize,
    squared_indicator: f64,
}

impl Record {
    pub fn new(plan: &Plan, checks: usize) -> Self {
        let cells = vec![CellRecord::default(); plan.problem.mesh.cells.len()];
        Self { cells, has_few_checks: checks <= FEW_CHECKS, ..Self::default() }
    }

    /// The sum of the cells' local errors that counts. Little of it stays once the wave has slowed down or spread.
    pub fn local_error(&self) -> f64 {
        if self.has_few_checks {
            self.checked_error.max(0.1 * self.local_error).max(self.sudden_loss)
        } else {
            self.local_error
        }
    }

    /// The mean of |∇ψ|² over that of |ψ|².
    pub fn squared_wavenumber(&self) -> f64 {
        let exposure: f64 = self.cells.iter().map(|cell| cell.exposure).sum();
        self.cells.iter().map(|cell| cell.gradient).sum::<f64>() / exposure.max(f64::MIN_POSITIVE)
    }

    /// The relative error from walls of finite height: their tails are missing, and so is the energy of those.
    pub fn wall_error(&self) -> f64 {
        let tail: f64 = self.cells.iter().map(|cell| cell.tail).sum();
        let exposure: f64 = self.cells.iter().map(|cell| cell.tail_exposure).sum();
        let mass = self.mass.max(f64::MIN_POSITIVE);
        let phase: f64 = self.cells.iter().map(|cell| cell.tail_phase).sum();
        (tail / mass).sqrt() + (self.squared_wavenumber() * exposure + phase) / mass
    }

    /// `is_checked` says whether runs are compared within the slab.
    pub fn add(&mut self, step: &Step, is_checked: bool) -> Result<()> {
        let problem = &step.state.form.problem;
        let index = step.state.index;
        let added = (step.squared_indicator() - self.squared_indicator).max(0.0);
        self.squared_indicator = step.squared_indicator();
        self.slabs.push(added);
        let tails = tail_masses(&step.state);
        for (record, &[tail, bending]) in self.cells.iter_mut().zip(tails.iter().flatten()) {
            record.tail = record.tail.max(tail);
            record.tail_exposure += step.state.form.space.step * tail;
            record.tail_phase += step.state.form.space.step * bending;
        }
        let is_sudden = index == 0 || problem.is_kicked(index);
        let is_due = index + 1 >= self.seen + self.stride
            || index + 1 == problem.time.steps()
            || (is_checked && self.has_few_checks);
        if is_sudden || is_due || self.pending.is_some() || added > 10.0 * self.slabs[self.seen - 1] {
            let error = self.look_at(step, is_sudden)?;
            self.local_error = self.local_error.max(error);
            if is_checked {
                self.checked_error = self.checked_error.max(error);
            }
        }
        // The first slab has had what it has lost.
        self.mass = self.mass.max(step.mass() + if index == 0 { 2.0 * self.slabs[0] } else { 0.0 });
        Ok(())
    }

    /// Returns the sum of the local errors.
    fn look_at(&mut self, step: &Step, is_sudden: bool) -> Result<f64> {
        let state = &*step.state;
        let space = &state.form.space;
        let mesh = &space.mesh;
        let order = |cell: usize| space.size_of(cell).order;
        let hard = hard_walls(state);
        let resolution = |cell: usize| if hard[cell] { f64::INFINITY } else { order(cell) as f64 / width(mesh, cell) };
        // A jump beside a much coarser cell is that cell's fault.
        let inner_share = |inner: usize, outer: usize| match resolution(inner) / resolution(outer) {
            0.0 => 1.0,
            f64::INFINITY => 0.0,
            ..0.75 => 0.98,
            1.33.. => 0.02,
            _ => 0.5,
        };
        let mut losses = Jumps::by_cell(state, step.before.as_deref(), inner_share)?;
        if hard.contains(&true) {
            losses.iter_mut().zip(&hard).filter(|(_, is_hard)| **is_hard).for_each(|(loss, _)| *loss = 0.0);
            self.slabs[state.index] = losses.iter().sum();
        }
        let contents = contents(state);
        let skipped = &self.slabs[self.seen..];
        let scale = skipped.iter().sum::<f64>() / losses.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        let duration = space.step * skipped.len() as f64;
        let mut local_error = 0.0;
        let mut mass = 0.0;
        // Of the squared rate at which the wave crosses cells.
        let mut crossing = 0.0;
        for (cell, record) in self.cells.iter_mut().enumerate() {
            let [own_mass, gradient, fast_mass] = contents[cell];
            let gain = indicator_gain(order(cell), space.step / width(mesh, cell).powi(2));
            let error = QUASI_OPTIMALITY.powi(2) * losses[cell] / gain;
            let sudden = self.pending.as_ref().map_or(0.0, |before| 2.0 * (before[cell] - 4.0 * losses[cell]).max(0.0));
            record.mass = record.mass.max(own_mass);
            record.exposure += duration * own_mass;
            record.gradient += duration * gradient;
            record.fast_mass = record.fast_mass.max(fast_mass);
            record.local_error = record.local_error.max(error + sudden);
            record.loss += scale * losses[cell];
            self.sudden_loss += sudden;
            local_error += error + sudden;
            mass += own_mass;
            crossing += gradient / width(mesh, cell).powi(2).max(space.step);
        }
        let steps = state.form.problem.time.steps();
        let stride = 1.0 / (space.step * (crossing / mass).sqrt());
        self.stride = (stride as usize).clamp(steps.div_ceil(LOOKS[1]), steps.div_ceil(LOOKS[0]));
        self.pending = is_sudden.then_some(losses);
        self.seen = self.slabs.len();
        Ok(local_error)
    }
}

/// For each cell, roughly and averaged over the slab: the mass, ∫ |∇ψ|², and the mass in the [`time_degree`].
fn contents(state: &State) -> Vec<[f64; 3]> {
    let space = &state.form.space;
    let on_batch = |cells: &[u32]| {
        let cell = cells[0] as usize;
        let p = space.size_of(cell).order;
        let rule = space.mesh.cell_rule(space.standard(cell), 6);
        let time = TimeRule::gauss(space.step, 2 * p, space.time_symmetric);
        let values = state.sample(cells, &rule.points, &time, Derivatives::None).remove(0);
        let gradients = state.sample(cells, &rule.points, &TimeRule::at(0.0), Derivatives::Gradient);
        let weights: Vec<f64> = time.instants.iter().map(|instant| instant.weight / space.step).collect();
        let mode_at = |offset: f64| legendre(0.5 + offset / space.step).nth(time_degree(p));
        let mode: Vec<f64> = time.instants.iter().filter_map(|instant| mode_at(instant.offset)).collect();
        let on_cell = |k: usize| {
            let mut sums = [0.0; 3];
            for (q, w) in rule.weights.iter().enumerate() {
                let history =
                    || weights.iter().enumerate().map(|(j, weight)| (weight, values[(q + j * rule.len(), k)]));
                let fast: Complex64 = history().zip(&mode).map(|((weight, psi), mode)| psi * (weight * mode)).sum();
                sums[0] += w * history().map(|(weight, psi)| weight * psi.norm_sqr()).sum::<f64>();
                sums[1] += w * gradients[1..].iter().map(|slope| slope[(q, k)].norm_sqr()).sum::<f64>();
                sums[2] += w * fast.norm_sqr();
            }
            (cells[k] as usize, sums)
        };
        (0..cells.len()).map(on_cell).collect::<Vec<_>>()
    };
    let parts: Vec<_> = space.owned.batches().into_iter().par_map(on_batch).flatten().collect();
    let mut all = vec![[0.0; 3]; space.mesh.cells.len()];
    for (cell, sums) in parts {
        all[cell] = sums;
    }
    space.partition.team.sum_all(all.as_flattened_mut());
    all
}
