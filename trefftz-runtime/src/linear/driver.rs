//! Solves slab after slab: holds each solution to its true residual, and changes method if one fails.

use std::sync::Arc;
use std::time::Instant;

use num_complex::{Complex32, Complex64};

use super::block_lu::BlockLu;
use super::gathered;
use super::history::{self, History, Record};
use super::schur::Schur;
use super::sparse_lu::SparseLu;
use super::stored::Compact;
use super::vector::{build, dot, update, whole_norm, zeros};
use super::{BlockMatrix, Corrector, Effort, LinearSolver, Profile, failure};
use crate::error::{Error, Result};

/// The methods, in the order in which one falls back on the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd)]
pub(crate) enum Method {
    /// Iterations in single precision, corrected in double.
    Single,
    Double,
    /// Block elimination in single precision, kept in 16 bits, and corrected in double.
    RoughBlocks,
    Blocks,
    Sparse,
}

impl Method {
    pub const ALL: [Self; 5] = [Self::Single, Self::Double, Self::RoughBlocks, Self::Blocks, Self::Sparse];

    pub fn solver(self) -> LinearSolver {
        match self {
            Self::Single | Self::Double => LinearSolver::Iterative,
            Self::RoughBlocks | Self::Blocks => LinearSolver::Direct,
            Self::Sparse => LinearSolver::SparseLu,
        }
    }

    pub fn iterates(self) -> bool {
        self < Self::RoughBlocks
    }

    /// Whether it starts from the earlier slabs.
    fn predicts(self) -> bool {
        self < Self::Blocks
    }
}

/// What is decided before the run.
#[derive(Clone)]
pub(crate) struct Policy {
    /// The methods that may be used, the first choice first.
    pub methods: Vec<Method>,
    pub tolerance: f64,
    /// If the iterations may give way to a factorisation for being slower: what that costs once,
    /// and at each step, in iterations.
    pub break_even: Option<[f64; 2]>,
    pub red: Vec<bool>,
    /// Whether all slabs have the same matrix.
    pub fixed: bool,
    /// Of the history.
    pub depth: usize,
}

/// A matrix, and what a method has prepared for it.
pub(crate) struct System {
    matrix: BlockMatrix,
    prepared: Option<Prepared>,
}

struct Prepared {
    method: Method,
    corrector: Box<dyn Corrector>,
    /// Whether it solved a trial load so well that residuals need not be checked.
    exact: bool,
}

impl System {
    pub fn new(matrix: BlockMatrix) -> Self {
        Self { matrix, prepared: None }
    }
}

pub(crate) struct Answer {
    pub unknowns: Arc<Vec<Complex64>>,
    /// Im xᴴ(Ax − b): what the residual adds to the balance of mass.
    pub defect: f64,
}

pub(crate) struct Driver {
    policy: Policy,
    pub method: Method,
    /// The iterations spent beyond what the factorisation's steps would have cost.
    pub debt: f64,
    pub history: History,
    pub profile: Profile,
}

impl Driver {
    pub fn new(policy: Policy) -> Self {
        let method = policy.methods[0];
        Self {
            method,
            policy,
            debt: 0.0,
            history: History::default(),
            profile: Profile { solver: method.solver(), ..Profile::default() },
        }
    }

    /// Goes on with `method`, if it may be used.
    pub fn prefer(&mut self, method: Method) {
        if self.policy.methods.contains(&method) {
            (self.method, self.profile.solver) = (method, method.solver());
        }
        if !self.method.predicts() {
            self.history = History::default();
        }
    }

    pub fn solve(&mut self, system: &mut System, load: &[Complex64]) -> Result<Answer> {
        let size = whole_norm(&system.matrix.partition.team, load);
        if !size.is_finite() {
            return Err(failure("the load overflows"));
        }
        loop {
            let System { matrix, prepared } = system;
            let prepared = match prepared.take().filter(|prepared| prepared.method == self.method) {
                Some(ready) => prepared.insert(ready),
                None => prepared.insert(self.prepare(matrix)?),
            };
            let (started, mut effort) = (Instant::now(), Effort::default());
            let outcome = self.attempt(matrix, prepared, load, size, &mut effort);
            self.profile.solve_seconds += started.elapsed().as_secs_f64();
            self.profile.solve_flops += effort.flops;
            self.profile.iterations += effort.iterations as u64;
            let mut too_slow = false;
            if let Some([setup, step]) = self.policy.break_even.filter(|_| self.method.iterates()) {
                self.debt = (self.debt + effort.iterations as f64 - step).max(0.0);
                too_slow = self.debt > setup;
            }
            let next =
                self.policy.methods.iter().copied().find(|&next| next > self.method && !(too_slow && next.iterates()));
            match (outcome, next) {
                (Ok(answer), _) => {
                    next.into_iter().filter(|_| too_slow).for_each(|next| self.prefer(next));
                    return Ok(answer);
                }
                (Err(_), Some(next)) => self.prefer(next),
                (Err(residual), None) if self.method.iterates() => {
                    return Err(Error::SolveFailed(format!(
                        "the iterations stall at a relative residual of {residual:.1e}, and no factorisation can take over; \
                         use shorter time steps, cells that are less stretched, or a larger tolerance"
                    )));
                }
                (Err(residual), None) => return Err(failure(&format!("the relative residual is {residual:.1e}"))),
            }
        }
    }

    fn prepare(&mut self, matrix: &BlockMatrix) -> Result<Prepared> {
        let (started, team) = (Instant::now(), &matrix.partition.team);
        let corrector: Box<dyn Corrector> = match self.method {
            Method::Single => Box::new(Schur::<Complex32>::new(matrix, &self.policy.red)),
            Method::Double => Box::new(Schur::<Complex64>::new(matrix, &self.policy.red)),
            method => gathered::factorise(matrix, |whole| {
                let flops = &mut self.profile.setup_flops;
                Ok(match method {
                    Method::RoughBlocks => Box::new(BlockLu::<Compact>::new(whole).inspect(|lu| *flops += lu.flops)?),
                    Method::Blocks => {
                        Box::new(BlockLu::<faer::Mat<Complex64>>::new(whole).inspect(|lu| *flops += lu.flops)?)
                    }
                    _ => Box::new(SparseLu::new(whole)?),
                })
            })?,
        };
        let exact = !self.method.predicts() && {
            let mut trial = zeros(matrix.size());
            let rows = matrix.partition.owned.iter().flat_map(|&cell| matrix.range(cell));
            rows.for_each(|k| trial[k] = Complex64::cis((k % 4093).pow(2) as f64));
            Iterate::new(corrector.correct(&trial, 0.0, 0, &mut Effort::default()), matrix, &trial).left
                <= 1e-11 * whole_norm(team, &trial)
        };
        self.profile.setup_seconds += started.elapsed().as_secs_f64();
        Ok(Prepared { method: self.method, corrector, exact })
    }

    /// Fails with the relative residual that it reached.
    fn attempt(
        &mut self,
        matrix: &BlockMatrix,
        prepared: &Prepared,
        load: &[Complex64],
        size: f64,
        effort: &mut Effort,
    ) -> Result<Answer, f64> {
        /// The most products for one slab.
        const LIMIT: f64 = 50_000.0;
        let team = &matrix.partition.team;
        if prepared.exact {
            let mut unknowns = prepared.corrector.correct(load, 0.0, 0, effort);
            matrix.halo.fill(&mut unknowns, |_| ());
            return if whole_norm(team, &unknowns).is_finite() {
                Ok(Answer { unknowns: unknowns.into(), defect: 0.0 })
            } else {
                Err(f64::INFINITY)
            };
        }
        let limit =
            self.policy.break_even.map_or(LIMIT, |[setup, step]| (setup + step - self.debt + 2.0).min(LIMIT)) as usize;
        let sketch = self.method.predicts().then(|| history::sketch(load, matrix));

        let guess = sketch
            .as_ref()
            .filter(|_| size > 0.0)
            .map(|sketch| self.history.predict(sketch, matrix, self.policy.fixed));
        let guess =
            guess.map(|[x, image]| Iterate::with_image(x, image, matrix, load)).filter(|guess| guess.left < size);
        let (goal, mut is_guess) = (self.policy.tolerance * size, guess.is_some());
        let mut best = guess.unwrap_or_else(|| Iterate::with_image(zeros(load.len()), zeros(load.len()), matrix, load));
        // The residual of a guess is only combined from others, so it is never the last word.
        while best.left > goal || is_guess {
            let (unit, left) = (best.left.recip(), limit.saturating_sub(effort.iterations));
            let mut x = match best.left > goal {
                true => prepared.corrector.correct(
                    &build(load.len(), |k| best.residual[k] * unit),
                    0.8 * goal * unit,
                    left,
                    effort,
                ),
                false => zeros(load.len()),
            };
            update(&mut x, &best.x, |correction, x| x + best.left * correction);
            let next = Iterate::new(x, matrix, load);
            effort.flops += matrix.flops;
            let progress = next.left <= goal.max(0.3 * best.left);
            if next.left < best.left || (is_guess && next.left.is_finite()) {
                (best, is_guess) = (next, false);
            }
            if !progress {
                break;
            }
        }
        // No method gets below the rounding error of the product itself. The last resort may be less accurate.
        let rounding = (100.0 * f64::EPSILON * team.max(matrix.magnitude) * whole_norm(team, &best.x)).min(1e-8 * size);
        if is_guess || best.left > goal.max(if self.method == Method::Sparse { 1e-6 * size } else { rounding }) {
            return Err(best.left / size);
        }
        let answer = Answer { defect: -team.sum(dot(&best.x, &best.residual, true)).im, unknowns: best.x.into() };
        if let Some(sketch) = sketch {
            let record =
                Record { sketch, solution: answer.unknowns.clone(), image: self.policy.fixed.then_some(best.image) };
            self.history.push(record, self.policy.depth);
        }
        Ok(answer)
    }
}

/// An approximate solution.
struct Iterate {
    x: Vec<Complex64>,
    /// A x.
    image: Vec<Complex64>,
    residual: Vec<Complex64>,
    /// The residual's norm.
    left: f64,
}

impl Iterate {
    fn new(mut x: Vec<Complex64>, matrix: &BlockMatrix, load: &[Complex64]) -> Self {
        matrix.halo.fill(&mut x, |_| ());
        let image = matrix.apply(&x);
        Self::with_image(x, image, matrix, load)
    }

    fn with_image(x: Vec<Complex64>, image: Vec<Complex64>, matrix: &BlockMatrix, load: &[Complex64]) -> Self {
        let residual = build(load.len(), |k| load[k] - image[k]);
        Self { x, image, left: whole_norm(&matrix.partition.team, &residual), residual }
    }
}
