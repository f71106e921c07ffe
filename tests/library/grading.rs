//! Meshes that are graded towards corners, points and edges.

use trefftz_runtime::Shape;
use trefftz_runtime::prelude::*;

use crate::support::{assert_close, packet, posed, slope, trefftz_polynomial, wave};

fn square(cells: usize) -> Grid<2> {
    Grid::even([[-1.0, 1.0]; 2], [cells; 2])
}

fn l_shape(grid: Grid<2>) -> Mesh<2> {
    grid.build().unwrap().without("notch", |[x, y]| x > 0.0 && y > 0.0).unwrap()
}

/// J_ν(2r) cos(νθ) exp(−2it) with ν = 2/3. It is zero on the two walls of the notch.
fn corner_mode([x, y]: [f64; 2], t: f64) -> Complex64 {
    let r = x.hypot(y);
    let mut term = r.powf(2.0 / 3.0);
    let mut bessel = 0.0;
    for k in 1..25 {
        bessel += term;
        term *= -r * r / (f64::from(k) * (f64::from(k) + 2.0 / 3.0));
    }
    bessel * (2.0 / 3.0 * (x - y).atan2(-x - y)).cos() * Complex64::cis(-2.0 * t)
}

#[test]
fn the_error_at_a_corner_falls_exponentially_in_the_cube_root_of_the_unknowns() {
    let exact = Field::new(corner_mode);
    let measure = |p: usize| {
        let mesh = l_shape(square(2)).graded(&Grading::corners().levels(4 * p)).unwrap();
        let solution = Solver::polynomial(&posed(mesh, 0.2, 2, &exact), Polynomials::Trefftz, p).solve().unwrap();
        let orders = solution.slabs()[0].p();
        assert_eq!([orders.iter().min(), orders.iter().max()], [Some(&(2 * p).div_ceil(3)), Some(&p)]);
        ((solution.dofs() as f64).cbrt(), solution.errors(exact.clone()).unwrap().dg.ln())
    };
    let points: Vec<_> = (1..=6).map(measure).collect();
    // An algebraic rate would flatten: over this range, to less than half.
    let [early, late] = [&points[..3], &points[3..]].map(|points| -slope(points.iter().copied()));
    assert!(late > 0.25 && late > 0.75 * early && points[5].1 < 1e-4f64.ln(), "{early} {late} {points:?}");
}

/// The centres of the smallest cells, in tenths.
fn finest<const D: usize>(mesh: &Mesh<D>) -> Vec<[i64; D]> {
    let rule = |cell| mesh.cell_quadrature(cell, 1).unwrap();
    let measure = |cell| rule(cell).weights.iter().sum::<f64>();
    let is_tiny = |&cell: &usize| measure(cell) < 1e-6 * mesh.measure();
    let place = |cell| rule(cell).points[0].map(|x| (10.0 * x).round() as i64);
    let mut places: Vec<_> = (0..mesh.cell_count()).filter(is_tiny).map(place).collect();
    places.sort_unstable();
    places.dedup();
    places
}

#[test]
fn every_re_entrant_corner_is_found_and_no_other() {
    let graded = |mesh: Mesh<2>| {
        let graded = mesh.graded(&Grading::corners().levels(10)).unwrap();
        assert_close(graded.measure(), mesh.measure(), 1e-9);
        finest(&graded)
    };
    let grid = square(4).build().unwrap();
    assert_eq!(graded(l_shape(square(4))), [[0, 0]]);
    assert_eq!(graded(l_shape(square(4).simplices())), [[0, 0]]);
    assert_eq!(graded(l_shape(square(4)).refined_where(|[x, _]| x > 0.5).unwrap()), [[0, 0]]);
    let hole = grid.without("hole", |[x, y]| x.abs().max(y.abs()) < 0.5).unwrap();
    assert_eq!(graded(hole), [[-5, -5], [-5, 5], [5, -5], [5, 5]]);
    let wedge = Shape::polygon(&[[0.2, 0.1], [2.0, -0.6], [2.0, 0.9]]).unwrap();
    assert_eq!(graded(grid.inside(&!wedge).unwrap()), [[2, 1]]);
    let disc = |radius: f64| Shape::new(move |[x, y]: [f64; 2]| x.hypot(y) - radius);
    assert_eq!(graded(grid.inside(&(disc(0.9) & !disc(0.3))).unwrap()), Vec::<[i64; 2]>::new());

    // Triangles around the origin, with a slit to the right.
    let vertices = [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [-1.0, 0.0], [0.0, -1.0], [1.0, 0.0]];
    let slit = Mesh::triangles(&vertices, &[[0, 1, 2], [0, 2, 3], [0, 3, 4], [0, 4, 5]]).unwrap();
    assert_eq!(graded(slit.refined().unwrap()), [[0, 0]]);
}

#[test]
fn boxes_along_an_edge_are_halved_only_across_it() {
    let cube = Mesh::grid([[-1.0, 1.0]; 3], [2; 3]).unwrap();
    let prism = cube.without("notch", |[x, y, _]| x > 0.0 && y > 0.0).unwrap();
    assert_eq!(prism.graded(&Grading::corners().levels(6)).unwrap().cell_count(), 2 * (3 + 6 * 9));

    let fichera = cube.without("notch", |x| x.iter().all(|&x| x > 0.0)).unwrap();
    let slanted = Grading::edge([-1.0, -0.8, -0.3], [0.2, -0.1, -0.9]).levels(2);
    let exact = trefftz_polynomial(1, 3);
    for grading in [Grading::corners().levels(4), slanted] {
        let mesh = fichera.graded(&grading).unwrap();
        assert_close(mesh.measure(), 7.0, 1e-13);
        let solution = Solver::polynomial(&posed(mesh, 0.1, 1, &exact), Polynomials::Trefftz, 1).solve().unwrap();
        assert!(solution.errors(exact.clone()).unwrap().dg < 1e-9);
    }
}

/// The sheet leaves a cell whose middle is within a facet of its finer neighbour.
#[test]
fn a_box_is_halved_beside_facets_of_any_length() {
    let exact = trefftz_polynomial(2, 3);
    let mesh = square(2).build().unwrap().refined_where(|[x, _]| x > 0.0).unwrap();
    let problem = posed(mesh, 0.1, 1, &exact).sheet(1, 0.7, Field::zero()).unwrap();
    let solver = Solver::polynomial(&problem, Polynomials::Trefftz, 2);
    let solution = solver.refine_where(Field::constant(1.0)).refine_where(Field::constant(1.0)).solve().unwrap();
    assert!(solution.errors(exact).unwrap().dg < 1e-9);
}

fn solve<const D: usize>(
    mesh: Mesh<D>,
    exact: &Field<D>,
    p: usize,
    choice: LinearSolver,
) -> (f64, trefftz_runtime::Profile) {
    let solver = Solver::polynomial(&posed(mesh, 0.1, 4, exact), Polynomials::Trefftz, p).linear_solver(choice);
    let mut march = solver.march().unwrap();
    (march.by_ref().last().unwrap().unwrap().l2_distance(exact).unwrap(), march.profile())
}

#[test]
fn deep_grading_costs_neither_digits_nor_the_fast_solvers() {
    let exact = Field::new(|[x]: [f64; 1], t: f64| packet(x, t, 2.0, 0.7));
    for levels in [24, 40] {
        let mesh = Mesh::grid([[-4.0, 4.0]], [10]).unwrap().graded(&Grading::point([0.0]).levels(levels)).unwrap();
        let (error, profile) = solve(mesh, &exact, 10, LinearSolver::Auto);
        assert!(error < 1e-10 && profile.solver == LinearSolver::Direct, "{levels}: {error:e} {profile:?}");
    }
    let mesh = square(4).build().unwrap();
    let (ungraded, _) = solve(mesh.clone(), &wave(), 5, LinearSolver::Direct);
    for grading in [Grading::point([0.0; 2]), Grading::edge([0.0, -1.0], [0.0, 1.0])] {
        let graded = |levels| mesh.graded(&grading.clone().levels(levels).lowest_p(5)).unwrap();
        let mut iterations = Vec::new();
        for (levels, choice) in
            [(20, LinearSolver::Direct), (4, LinearSolver::Iterative), (10, LinearSolver::Iterative)]
        {
            let (error, profile) = solve(graded(levels), &wave(), 5, choice);
            assert!(error < 1.1 * ungraded && profile.solver == choice, "{levels}: {error:e} {ungraded:e} {profile:?}");
            iterations.push(profile.iterations);
        }
        assert!(2 * iterations[2] < 3 * iterations[1], "{iterations:?}");
    }
}

#[test]
fn bad_gradings_are_refused() {
    let mesh = l_shape(square(2));
    let far = Mesh::grid([[1e6, 1e6 + 1.0]; 2], [2, 2]).unwrap();
    for (mesh, grading, cause) in [
        (&mesh, Grading::point([0.2, 0.2]), "outside the mesh"),
        (&mesh, Grading::point([f64::NAN, 0.0]), "not finite"),
        (&mesh, Grading::corners().levels(41), "at most 40"),
        (&far, Grading::point([1e6; 2]).levels(30), "use at most 22 levels"),
    ] {
        let message = mesh.graded(&grading).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn needles_along_an_edge_in_space_stay_on_the_direct_solver() {
    let exact = Field::new(|[x, y, z]: [f64; 3], t: f64| Complex64::new(x * x + y * z + 1.0, t));
    let edge = Grading::edge([0.0, 0.0, -1.0], [0.0, 0.0, 1.0]).levels(16);
    let mesh = Mesh::grid([[-1.0, 1.0]; 3], [2; 3]).unwrap().graded(&edge).unwrap();
    let problem = Problem::new(mesh, TimeGrid::even(0.0, 0.04, 2).unwrap(), exact.clone()).dirichlet(exact.clone());
    let mut march = Solver::polynomial(&problem, Polynomials::Trefftz, 2).march().unwrap();
    let last = march.by_ref().last().unwrap().unwrap();
    assert_eq!(march.profile().solver, LinearSolver::Direct);
    assert!(last.l2_distance(&exact).unwrap() < 1e-12);
}

#[test]
fn a_grading_does_not_depend_on_where_the_seam_lies() {
    let cells = |start: f64, has_notch: bool| {
        let ring = Mesh::grid([[start, start + 6.0], [-3.0, 3.0]], [6, 6]).unwrap().periodic(0).unwrap();
        let graded = match has_notch {
            true => ring.without("notch", |[x, y]| 0.0 < x && x < 1.0 && y < 0.0).unwrap().graded(&Grading::corners()),
            false => ring.graded(&Grading::point([0.0; 2])).unwrap().graded(&Grading::corners()),
        };
        graded.unwrap().cell_count()
    };
    assert_eq!(cells(0.0, true), cells(-3.0, true));
    assert_eq!(cells(0.0, false), 36 + 8 * 12);
}
