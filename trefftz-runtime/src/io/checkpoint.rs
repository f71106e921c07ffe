//! Saves a march, and continues it.

use std::path::Path;
use std::sync::Arc;

use num_complex::Complex64;

use super::atomic::write_atomically;
use super::format_1;
use super::records::{Records, Tag};
use super::steps_so_far;
use crate::analysis::ErrorMeter;
use crate::error::{Error, Result};
use crate::form::Form;
use crate::linear::Method;
use crate::linear::history::{Record, SKETCH};
use crate::solver::{Control, Ledger, March, Marcher, Plan, Solver, State, Step};
use crate::space::{Role, Splitting, Tests};
use crate::team::Team;

/// Lines of `name=value` that must match on resuming.
const IDENTITY: Tag = *b"IDEN";
/// Samples of the times so far, which let another time grid go on from them.
const TIMES: Tag = *b"TIME";
/// The slabs done, ‖ψ‖², and the [`Ledger`].
const PROGRESS: Tag = *b"PROG";
/// The latest slab's coefficients, as real and imaginary parts.
const COEFFICIENTS: Tag = *b"COEF";
/// The [`Role`] of each cell in that slab.
const ROLES: Tag = *b"ROLE";
/// The time of V₀ in that slab, and the [`Control`].
const CONTROL: Tag = *b"CTRL";
/// The linear solver's method and debt.
const METHOD: Tag = *b"SOLV";
/// The history that starts the iterations: for each slab its sketch, then its unknowns.
const HISTORY: Tag = *b"HIST";
/// The sums of an [`ErrorMeter`].
const ERRORS: Tag = *b"ERRS";
/// The constant that is taken out of the potential, in two parts.
const SHIFT: Tag = *b"SHFT";
const NOTE: Tag = *b"NOTE";

/// Starts the line of the identity that describes the whole time grid.
const TIME_GRID: &str = "time grid=";

/// All that a [`March`] needs to continue, with the same result as if it had never stopped.
///
/// It resumes on any number of ranks. One made by several holds the state on rank 0 alone: save it, and
/// load it on all.
///
/// It recognises another mesh or method, and a time grid that does not begin with the steps so far. It cannot
/// compare closures: to guard the data too, describe them in the note.
///
/// ```
/// use trefftz_runtime::prelude::*;
///
/// let mesh = Mesh::grid([[0.0, 1.0]], [4])?;
/// let problem = Problem::new(mesh, TimeGrid::even(0.0, 1.0, 10)?, Field::steady(|[x]| x * (1.0 - x)));
/// let solver = Solver::new(&problem, trefftz_basis!(d = 1, p = 2));
/// let mut march = solver.march()?;
/// march.nth(3);
/// let checkpoint = march.checkpoint(); // `save` and `load` carry it between programs
/// assert_eq!(solver.resume(&checkpoint)?.count(), 6);
/// # Ok::<(), trefftz_runtime::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Checkpoint(Records, Team);

impl Checkpoint {
    /// Reads a checkpoint.
    ///
    /// # Errors
    /// The file cannot be read, is damaged, or comes from a later version.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let file = std::fs::read(path).map_err(|source| Error::Read { path: path.into(), source })?;
        Records::parse(&file)
            .map(|records| Self(records, Team::default()))
            .map_err(|fault| Error::BadFile { path: path.into(), fault })
    }

    /// Writes the checkpoint, replacing any earlier one in one step.
    ///
    /// # Errors
    /// The file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        self.1.on_first(|| write_atomically(path, |out| self.0.write(out)))
    }

    /// The number of slabs that are solved.
    pub fn steps_done(&self) -> usize {
        self.0.numbers(PROGRESS).first().map_or(0, |&done| done as usize)
    }

    /// Adds bytes of the caller's own.
    pub fn with_note(mut self, note: impl Into<Vec<u8>>) -> Self {
        self.0.set_bytes(NOTE, note.into());
        self
    }

    /// The bytes of [`Self::with_note`].
    pub fn note(&self) -> &[u8] {
        self.0.bytes(NOTE)
    }

    /// Adds the sums of a meter that has seen the same slabs, for [`ErrorMeter::resume`].
    pub fn with_errors<const D: usize>(mut self, meter: &ErrorMeter<D>) -> Self {
        self.0.set_numbers(ERRORS, [meter.0.count() as f64, meter.0.dg].into_iter().chain(meter.0.beyond_dg));
        self
    }

    fn new(marcher: &Marcher) -> Self {
        let builder = &marcher.plan.builder;
        let partition = &builder.partition;
        let mut records = Records::default();
        records.set_bytes(IDENTITY, identity(&marcher.plan).into_bytes());
        records.set_numbers(SHIFT, builder.potential.shift);
        let time = &marcher.plan.problem.time;
        let done = marcher.latest.as_ref().map_or(0, |step| step.state.index + 1);
        records.set_numbers(TIMES, steps_so_far::sample(time, done));
        let Some(step) = &marcher.latest else { return Self(records, partition.team.clone()) };
        let Ledger { sum, noise, anchor } = step.ledger;
        records.set_numbers(PROGRESS, [done as f64, step.mass(), sum, noise].into_iter().chain(anchor));

        let form = &step.state.form;
        let held: Vec<u8> = partition.held.iter().map(|&cell| form.space.role(cell as usize) as u8).collect();
        let roles = partition.collect(&held, |_| 1);
        // Only rank 0 has the roles of the cells that it does not hold.
        let role = |cell: u32| {
            roles.get(cell as usize).map_or_else(|| form.space.role(cell as usize), |&k| Role::ALL[usize::from(k)])
        };
        let coefficients =
            partition.collect(&step.state.coefficients, |cell| builder.coefficients_of(cell as usize, role(cell)));
        records.set_complex(COEFFICIENTS, coefficients.iter());
        records.set_bytes(ROLES, roles);
        records.set_numbers(CONTROL, control_numbers(form.reference_time, &marcher.stages.control));

        let linear = &marcher.linear;
        records.set_numbers(METHOD, [f64::from(linear.method as u8), linear.debt]);
        // The history would take many times the memory of the state on rank 0, so a team leaves it out.
        // So does a final state, which is kept for good.
        if partition.team.is_alone() && done < time.steps() {
            let entries = linear.history.entries.iter();
            records.set_complex(HISTORY, entries.flat_map(|record| record.sketch.iter().chain(&*record.solution)));
        }
        Self(records, partition.team.clone())
    }

    fn restore(&self, marcher: &mut Marcher) -> Result<()> {
        if let Ok(shift) = self.0.numbers(SHIFT).try_into() {
            marcher.plan.builder.potential.shift = shift;
        }
        if (1..=marcher.plan.problem.time.steps()).contains(&self.steps_done()) {
            marcher.follow_cells(self.steps_done() - 1)?;
        }
        let plan = &marcher.plan;
        self.check_identity(plan)?;
        let [_, mass, sum, noise, ref anchor @ ..] = self.0.numbers(PROGRESS)[..] else { return Ok(()) };
        if !(1..=plan.problem.time.steps()).contains(&self.steps_done()) {
            return Err(mismatch("it is past the time grid"));
        }
        let index = self.steps_done() - 1;
        let (form, coefficients) = if self.0.version == 1 {
            format_1::convert(
                plan,
                index,
                self.coefficients(plan, &vec![Role::Explicit; plan.problem.mesh.cells.len()])?,
            )?
        } else {
            self.state(plan, index, &mut marcher.stages.control)?
        };
        // The history of format 1 is in its own basis.
        let is_modal = plan.builder.partition.team.any(form.space.roles.contains(&Role::Modal));
        let has_history = self.0.version > 1 || !is_modal;
        let state = State { form: Arc::new(form), index, coefficients: coefficients.into() };
        let step = Step::restored(state, Ledger { sum, noise, anchor: anchor.first().copied() });
        if (step.mass() - mass).abs() > 1e-6 * mass {
            return Err(mismatch("its state belongs to another basis"));
        }
        marcher.latest = Some(step);
        self.restore_linear_solver(marcher, has_history);
        Ok(())
    }

    fn check_identity(&self, plan: &Plan) -> Result<()> {
        let then = String::from_utf8_lossy(self.0.bytes(IDENTITY));
        let time = &plan.problem.time;
        let samples = self.0.numbers(TIMES);
        let departure = match then.lines().find_map(|line| line.strip_prefix(TIME_GRID)) {
            Some(grid) if samples.is_empty() && !steps_so_far::begins_with(time, grid) => {
                Some("it had other steps".into())
            }
            _ => steps_so_far::departure(time, &samples),
        };
        if let Some(how) = departure {
            return Err(Error::BadSetting(format!(
                "the checkpoint does not fit this problem: its time grid is different, as {how}; \
                 keep the start and the steps so far, and for a later end add steps of the same length"
            )));
        }
        let now = identity(plan);
        match then.lines().find(|line| !line.starts_with(TIME_GRID) && !now.lines().any(|now| now == *line)) {
            Some(line) if line.starts_with("order=") => Err(mismatch("its order is different, or its sub-steps are")),
            Some(line) => Err(mismatch(&format!("its {} is different", line.split('=').next().unwrap_or(line)))),
            None => Ok(()),
        }
    }

    /// The form of slab `index`, and its coefficients. It sets `control` as it was.
    fn state(&self, plan: &Plan, index: usize, control: &mut Control) -> Result<(Form, Vec<Complex64>)> {
        let roles: Vec<Role> =
            self.0.bytes(ROLES).iter().filter_map(|&k| Role::ALL.get(usize::from(k)).copied()).collect();
        let coefficients = self.coefficients(plan, &roles)?;
        let time =
            read_control(&self.0.numbers(CONTROL), &roles, control).ok_or_else(|| mismatch("it lacks a record"))?;
        Ok((plan.form(index, &roles, time)?, coefficients))
    }

    /// Of the cells that this rank holds.
    fn coefficients(&self, plan: &Plan, roles: &[Role]) -> Result<Vec<Complex64>> {
        let builder = &plan.builder;
        let all = self.0.complex(COEFFICIENTS);
        let size: usize = (0..plan.problem.mesh.cells.len())
            .zip(roles)
            .map(|(cell, &role)| builder.coefficients_of(cell, role))
            .sum();
        let is_foreign = !builder.families.is_trefftz() && roles.contains(&Role::Modal);
        if builder.partition.team.any(roles.len() != plan.problem.mesh.cells.len() || all.len() != size || is_foreign) {
            return Err(mismatch("its state has another size"));
        }
        Ok(builder.partition.pick(&all, |cell| builder.coefficients_of(cell as usize, roles[cell as usize])))
    }

    fn restore_linear_solver(&self, Marcher { plan, linear, .. }: &mut Marcher, has_history: bool) {
        let partition = &plan.builder.partition;
        let entry = |entry: &[Complex64]| Record {
            sketch: entry[..SKETCH].to_vec(),
            solution: partition.pick(&entry[SKETCH..], |cell| plan.builder.size(cell as usize).unknowns()).into(),
            image: None,
        };
        if has_history {
            let size = plan.builder.unknowns_on(0..plan.problem.mesh.cells.len() as u32);
            linear.history.entries = self.0.complex(HISTORY).chunks_exact(SKETCH + size).map(entry).collect();
        }
        // A team does not take over a factorisation that one rank chose for its speed.
        if let [method, debt] = self.0.numbers(METHOD)[..]
            && partition.team.is_alone()
        {
            linear.debt = debt;
            linear.prefer(Method::ALL.get(method as usize).copied().unwrap_or(linear.method));
        }
    }
}

fn control_numbers(reference_time: f64, control: &Control) -> Vec<f64> {
    let mut numbers = vec![
        reference_time,
        control.limit,
        control.excess,
        f64::from(control.tests == Tests::Adjoint),
        control.still as f64,
    ];
    // A splitting for a single slab is of no more use.
    if let Some(splitting) = control.splitting.as_ref().filter(|splitting| splitting.slab.is_none()) {
        numbers.extend([f64::from(splitting.driven), splitting.weak]);
    }
    numbers
}

/// The reverse of [`control_numbers`].
fn read_control(numbers: &[f64], roles: &[Role], control: &mut Control) -> Option<f64> {
    let &[time, limit, excess, adjoint, still, ref of_splitting @ ..] = numbers else { return None };
    let tests = if adjoint == 1.0 { Tests::Adjoint } else { Tests::Galerkin };
    *control = Control { splitting: None, limit, excess, tests, still: still as usize };
    if let &[driven, weak] = of_splitting {
        let walls = (0..).zip(roles).filter(|&(_, &role)| role == Role::Wall).map(|(cell, _)| cell).collect();
        control.splitting = Some(Splitting { time, slab: None, driven: driven == 1.0, weak, tests, walls });
    }
    Some(time)
}

impl std::fmt::Debug for Checkpoint {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Checkpoint after {} slabs", self.steps_done())
    }
}

impl<const D: usize> March<D> {
    /// The march as it stands.
    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint::new(&self.0)
    }
}

impl<const D: usize> Solver<D> {
    /// Streams the slabs that come after a checkpoint. The time grid may go on to another end, if it begins with
    /// the steps so far, to rounding.
    ///
    /// # Errors
    /// Those of [`Self::march`], or a checkpoint of another mesh, other steps or another method.
    pub fn resume(&self, checkpoint: &Checkpoint) -> Result<March<D>> {
        let mut march = self.march()?;
        checkpoint.restore(&mut march.0)?;
        Ok(march)
    }
}

impl<const D: usize> ErrorMeter<D> {
    /// Takes up the sums of [`Checkpoint::with_errors`], beside the march just resumed from it.
    ///
    /// # Errors
    /// The checkpoint holds no sums for the slabs that the march has behind it.
    pub fn resume(mut self, checkpoint: &Checkpoint, march: &March<D>) -> Result<Self> {
        self.0.latest = march.0.latest.clone();
        match checkpoint.0.numbers(ERRORS)[..] {
            [] if self.0.count() == 0 => {}
            [count, dg, ref beyond @ ..] if count == self.0.count() as f64 => {
                (self.0.dg, self.0.beyond_dg) = (dg, beyond.first().copied());
            }
            _ => return Err(mismatch("it holds no errors for the slabs so far")),
        }
        Ok(self)
    }
}

fn mismatch(how: &str) -> Error {
    Error::BadSetting(format!("the checkpoint does not fit this problem: {how}; restore the problem, or start again"))
}

fn identity(plan: &Plan) -> String {
    let (mesh, time) = (&plan.problem.mesh, &plan.problem.time);
    let checksum = |numbers: &mut dyn Iterator<Item = f64>| {
        let mut hasher = crc32fast::Hasher::new();
        numbers.for_each(|x| hasher.update(&x.to_le_bytes()));
        hasher.finalize()
    };
    let nodes = mesh.cell_nodes.iter().flatten().map(|&node| f64::from(node));
    let cells = checksum(&mut mesh.coordinates.iter().copied().chain(nodes));
    let family = plan.builder.families.highest();
    let mut order = family.stored_order().to_string();
    if !plan.cells.are_alike() {
        let mut counts = plan.cells.resolutions.iter().flat_map(|cell| [cell.order as f64, cell.substeps as f64]);
        order += &format!(" by cell {:08x}", checksum(&mut counts));
    }
    let operator = &plan.problem.operator;
    let beyond = match operator.bloch {
        None if operator.term_beyond_potential().is_none() => String::new(),
        bloch => format!("operator={:e} {:e} {bloch:?}\n", operator.nonlinearity, plan.problem.charge()),
    };
    format!(
        "mesh={} {cells:08x}\n{TIME_GRID}{}\nspace={}\norder={order}\nscaling={:?}\npenalty={:?}\nhbar={:e}\nmass={:e}\n{beyond}",
        mesh.dim,
        steps_so_far::describe(time),
        family.name(),
        plan.builder.scaling,
        plan.options.penalty,
        plan.problem.hbar(),
        plan.problem.mass(),
    )
}
