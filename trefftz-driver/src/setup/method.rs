//! The `[method]` section.

use std::any::Any;

use trefftz_runtime::internal::with_orders;
use trefftz_runtime::{LinearSolver, Penalty, PlaneWaves, Polynomials, Problem, Scaling, Solver};

use super::formulas::{CellCount, Formulas};
use crate::error::Result;
use crate::input::{Content, Node};
use crate::kernels;

pub const KEYS: &[&str] =
    &["accuracy", "time_limit", "p", "space", "wavenumbers", "penalty", "scaling", "solver", "tolerance"];

const SOLVERS: [(&str, LinearSolver); 4] = [
    ("auto", LinearSolver::Auto),
    ("direct", LinearSolver::Direct),
    ("iterative", LinearSolver::Iterative),
    ("sparse-lu", LinearSolver::SparseLu),
];

pub fn solver_name(solver: LinearSolver) -> String {
    SOLVERS.iter().filter(|(_, known)| *known == solver).map(|(name, _)| *name).collect()
}

#[derive(Clone)]
pub struct MethodSetup {
    p: Orders,
    /// What a convergence study has added to it.
    raised: usize,
    space: Space,
    penalty: Penalty,
    scaling: Scaling,
    linear_solver: LinearSolver,
    pub tolerance: Option<f64>,
}

#[derive(Clone)]
enum Orders {
    /// An accuracy chooses them.
    Open,
    Given(CellCount),
    /// One for each cell.
    Listed(Vec<usize>),
}

#[derive(Clone)]
enum Space {
    Trefftz,
    Polynomials(Polynomials),
    /// With the user's wavenumbers, or else the paper's.
    PlaneWaves(Option<PlaneWaves>),
}

impl MethodSetup {
    pub fn read(section: &Node, formulas: &Formulas<'_>, dim: usize) -> Result<Self> {
        let space = space(section, formulas, dim)?;
        let range = 1..=kernels::max_order(dim);
        let p = match (section.get("p"), section.get("wavenumbers")) {
            (Some(Node { content: Content::List(items), .. }), _) => {
                Orders::Listed(items.iter().map(|item| formulas.count(item, range.clone())).collect::<Result<_>>()?)
            }
            (Some(node), _) => Orders::Given(formulas.count_by_cell(node, dim, range)?),
            (None, Some(wavenumbers)) => Orders::Given(CellCount::Same(wavenumbers.items().len() / 2)),
            (None, None) => Orders::Open,
        };
        let penalty = section.read("penalty", |node| {
            if !matches!(node.content, Content::Table(_)) {
                return node.choice(&[("auto", Penalty::Auto), ("paper", Penalty::Paper)]);
            }
            node.allow(&["alpha", "beta"])?;
            let factor = |name| formulas.positive(node.need(name, "both, as in { alpha = 8, beta = 0.0625 }")?);
            Ok(Penalty::Scaled { alpha: factor("alpha")?, beta: factor("beta")? })
        })?;
        let scalings =
            [("orthonormal", Scaling::Orthonormal), ("unit", Scaling::Unit), ("balanced", Scaling::Balanced)];
        let scaling = section.read("scaling", |node| node.choice(&scalings))?;
        if let (Some(node), Some(Scaling::Balanced), false) =
            (section.get("scaling"), scaling, matches!(space, Space::Trefftz))
        {
            return Err(node.fail("this scaling is for the Trefftz space", "write \"orthonormal\" or \"unit\""));
        }
        let linear_solver = section.read("solver", |node| node.choice(&SOLVERS))?.unwrap_or_default();
        let tolerance = section.read("tolerance", |node| match formulas.real(node)? {
            tolerance @ 1e-15..=1e-2 => Ok(tolerance),
            _ => Err(node.fail("this is out of range", "write a relative residual from 1e-15 to 1e-2")),
        })?;
        Ok(Self {
            p,
            raised: 0,
            space,
            linear_solver,
            tolerance,
            penalty: penalty.unwrap_or_default(),
            scaling: scaling.unwrap_or_default(),
        })
    }

    pub fn solver<const D: usize>(&self, problem: &Problem<D>) -> Solver<D> {
        let most = kernels::max_order(D);
        let p = self.common_p().unwrap_or(most);
        let mut solver = match &self.space {
            Space::Trefftz => {
                let solver = Solver::new(problem, kernels::basis::<D>(p));
                (1..p).fold(solver, |solver, lower| solver.with_kernel(kernels::basis::<D>(lower)))
            }
            Space::Polynomials(kind) => Solver::polynomial(problem, *kind, p),
            Space::PlaneWaves(given) => {
                let waves = given.clone().unwrap_or_else(|| PlaneWaves::paper(p as u8));
                let solver =
                    (problem as &dyn Any).downcast_ref::<Problem<1>>().map(|line| Solver::with_space(line, waves));
                (&solver as &dyn Any).downcast_ref().cloned().flatten().expect("plane waves are read only in 1D")
            }
        };
        match &self.p {
            Orders::Given(CellCount::ByCell(formula)) => {
                solver = solver.p(formula.field(1.0).plus(self.raised as f64));
            }
            Orders::Listed(orders) => {
                solver = with_orders(&solver, &orders.iter().map(|p| p + self.raised).collect::<Vec<_>>());
            }
            _ => {}
        }
        if let Some(tolerance) = self.tolerance {
            solver = solver.tolerance(tolerance);
        }
        solver.penalty(self.penalty).scaling(self.scaling).linear_solver(self.linear_solver)
    }

    /// p, unless it is an expression of the cell.
    pub fn common_p(&self) -> Option<usize> {
        if let Orders::Given(CellCount::Same(p)) = self.p { Some(p + self.raised) } else { None }
    }

    /// The same with every order to choose from. `None` if the problem gives none.
    pub fn with_open_orders(&self) -> Option<Self> {
        (!matches!(self.p, Orders::Open)).then(|| Self { p: Orders::Open, ..self.clone() })
    }

    pub fn is_trefftz(&self) -> bool {
        matches!(self.space, Space::Trefftz)
    }

    /// Adds one to p on every cell.
    pub fn raise_p(&mut self) {
        self.raised += 1;
    }

    /// Whether the space grows with `p`.
    pub fn follows_p(&self) -> bool {
        !matches!(self.space, Space::PlaneWaves(Some(_)))
    }
}

fn space(section: &Node, formulas: &Formulas<'_>, dim: usize) -> Result<Space> {
    let spaces = [
        ("trefftz", Space::Trefftz),
        ("quasi-trefftz", Space::Polynomials(Polynomials::QuasiTrefftz)),
        ("full", Space::Polynomials(Polynomials::Full)),
        ("plane-wave", Space::PlaneWaves(None)),
    ];
    let space = section.read("space", |node| match node.choice(&spaces)? {
        Space::PlaneWaves(_) if dim > 1 => Err(node.fail("plane waves exist only in 1D", "write \"trefftz\"")),
        space => Ok(space),
    })?;
    match (space.unwrap_or(Space::Trefftz), section.get("wavenumbers")) {
        (space, None) => Ok(space),
        (Space::PlaneWaves(_), Some(node)) => {
            Ok(Space::PlaneWaves(Some(PlaneWaves::new(formulas.reals(node)?).map_err(|error| node.refuse(error))?)))
        }
        (_, Some(node)) => {
            Err(node.fail_key("only plane waves have these", "add space = \"plane-wave\", or remove the key"))
        }
    }
}
