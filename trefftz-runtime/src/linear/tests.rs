//! The methods of low precision converge by themselves. In a run, a broken one would only hand over to the next.

use super::colouring::Colouring;
use super::corrector::Effort;
use super::matrix::BlockMatrix;
use super::method::Method;
use super::policy::Policy;
use super::profile::Profile;
use super::slab_solver::SlabSolver;
use super::system::System;
use super::tiled_matrix::TiledMatrix;
use super::tiles::Splitting;
use super::vector::norm;
use crate::prelude::*;

/// The first slab of a problem.
struct Case {
    name: String,
    system: System,
    load: Vec<Complex64>,
    colouring: Colouring,
}

impl Case {
    fn new(name: &str, mesh: &Mesh<2>, symmetric: bool) -> Self {
        let packet =
            Field::steady(|[x, y]| Complex64::new(-20.0 * ((x - 0.4).powi(2) + (y - 0.5).powi(2)), 5.0 * x).exp());
        let mut problem = Problem::new(mesh.clone(), TimeGrid::even(0.0, 0.005, 1).unwrap(), packet);
        if !symmetric {
            // Gain takes the symmetry away; mild absorption does not.
            problem = problem.potential(Field::steady(|_| Complex64::new(30.0, 20.0)));
        }
        let slab = Solver::new(&problem, trefftz_basis!(d = 2, p = 3)).slab_system(0).unwrap();
        assert_eq!(slab.matrix.symmetric, symmetric, "{name}");
        Self {
            name: format!("{name}, symmetric = {symmetric}"),
            system: System::new(std::sync::Arc::into_inner(slab.matrix).unwrap()),
            load: slab.load,
            colouring: Colouring::new(&mesh.geometry.graph(), vec![false; mesh.cell_count()]),
        }
    }

    fn matrix(&self) -> &BlockMatrix {
        &self.system.matrix
    }

    /// ‖b − A x‖ / ‖b‖, summed entry by entry and not by the solvers' own product.
    fn relative_residual(&self, x: &[Complex64]) -> f64 {
        let mut residual = self.load.clone();
        self.matrix().for_each_scalar(|i, j, value| residual[i] -= value * x[j]);
        norm(&residual) / norm(&self.load)
    }

    /// The relative residual that one correction leaves.
    fn correct_once(&mut self, method: Method, effort: &mut Effort) -> f64 {
        let size = norm(&self.load);
        let unit_load: Vec<_> = self.load.iter().map(|b| b / size).collect();
        let prepared = self.system.prepare(method, &self.colouring, &mut Profile::default()).unwrap();
        let x: Vec<_> = prepared.corrector.correct(&unit_load, 0.0, 10_000, effort).iter().map(|x| x * size).collect();
        self.relative_residual(&x)
    }

    /// Solves to the tolerance, with no other method to fall back on.
    fn solve(&mut self, method: Method, tolerance: f64) -> Profile {
        let colouring = self.colouring.clone();
        let policy = Policy { methods: vec![method], tolerance, break_even: None, colouring, fixed: true, depth: 0 };
        let mut solver = SlabSolver::new(policy);
        let answer =
            solver.solve(&mut self.system, &self.load).unwrap_or_else(|error| panic!("{}: {error}", self.name));
        let residual = self.relative_residual(&answer.unknowns);
        assert!(residual <= 1.01 * tolerance, "{}: {residual:e}", self.name);
        solver.profile
    }
}

fn even_grid() -> Mesh<2> {
    Mesh::grid([[0.0, 1.0]; 2], [8, 8]).unwrap()
}

/// No two of its cells are alike.
fn uneven_grid() -> Grid<2> {
    Grid::from_nodes([1.1, 1.2].map(|power| (0..=8).map(|k| (f64::from(k) / 8.0).powf(power)).collect()))
}

/// Symmetric and other matrices, with shared blocks and without.
fn cases() -> Vec<Case> {
    let mut cases = Vec::new();
    for symmetric in [true, false] {
        cases.push(Case::new("even", &even_grid(), symmetric));
        cases.push(Case::new("uneven", &uneven_grid().build().unwrap(), symmetric));
        cases.push(Case::new("triangles", &uneven_grid().simplices().build().unwrap(), symmetric));
    }
    cases
}

#[test]
fn the_cases_cover_shared_split_and_unshared_blocks() {
    for case in cases() {
        let BlockMatrix { blocks, entries, .. } = case.matrix();
        if case.name.starts_with("even") {
            assert!(10 * blocks.len() < entries.len(), "{}", case.name);
            assert!(!Splitting::new(blocks, 1e-8).unwrap().order.is_sorted(), "{}", case.name);
        } else {
            assert!(2 * blocks.len() >= entries.len(), "{}", case.name);
        }
    }
}

#[test]
fn tiles_give_the_product_of_the_whole_blocks() {
    for symmetric in [true, false] {
        let Case { system, load, .. } = Case::new("even", &even_grid(), symmetric);
        let matrix = system.into_matrix();
        let mut difference = TiledMatrix::new(&matrix, 1e-12).unwrap().apply(&load);
        let size = norm(&difference);
        matrix.for_each_scalar(|i, j, value| difference[i] -= value * load[j]);
        assert!(norm(&difference) < 1e-12 * size);
    }
}

#[test]
fn one_cycle_in_single_precision_gains_four_digits() {
    for mut case in cases() {
        let mut effort = Effort::default();
        let residual = case.correct_once(Method::Single, &mut effort);
        assert!(residual < 1e-4, "{}: {residual:e}", case.name);
        assert!(effort.iterations <= 30, "{}: {} products", case.name, effort.iterations);
    }
}

#[test]
fn single_precision_reaches_a_tight_tolerance_in_about_the_products_of_double() {
    for mut case in cases() {
        let single = case.solve(Method::Single, 1e-12).iterations;
        let double = case.solve(Method::Double, 1e-12).iterations;
        assert!(single <= 70, "{}: {single} products", case.name);
        assert!(2 * single <= 3 * double, "{}: {single} products against {double}", case.name);
    }
}

#[test]
fn one_pass_with_the_16_bit_factor_gains_two_digits() {
    for mut case in cases() {
        let residual = case.correct_once(Method::RoughBlocks, &mut Effort::default());
        assert!(residual < 1e-2, "{}: {residual:e}", case.name);
    }
}

#[test]
fn the_16_bit_factor_reaches_its_tolerance_in_a_few_passes() {
    for mut case in cases() {
        let mut substitution = Effort::default();
        case.correct_once(Method::RoughBlocks, &mut substitution);
        let passes = case.solve(Method::RoughBlocks, 1e-8).solve_flops / (substitution.flops + case.matrix().flops);
        assert!(passes <= 4.0, "{}: {passes} passes", case.name);
    }
}
