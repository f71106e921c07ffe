//! Runs with a vector potential, a mass that varies, Bloch phases and a nonlinearity; and fluxes, currents and momenta.

use std::f64::consts::PI;

use trefftz_runtime::prelude::*;
use trefftz_runtime::{Error, Subdomain};

use crate::support::*;

const I: Complex64 = Complex64::I;

fn solve<const D: usize>(problem: &Problem<D>, p: usize) -> Solution<D> {
    Solver::polynomial(problem, Polynomials::Trefftz, p).solve().unwrap()
}

/// A plane wave in the gauge χ = sin(x + 2y) cos(ωt), with its gradient.
fn gauged(mesh: Mesh<2>, steps: usize, omega: f64) -> (Problem<2>, Field<2>) {
    let psi =
        move |[x, y]: [f64; 2], t: f64| Complex64::cis(2.0 * x + y - 2.5 * t + (x + 2.0 * y).sin() * (omega * t).cos());
    let slope = move |[x, y]: [f64; 2], t: f64| (x + 2.0 * y).cos() * (omega * t).cos();
    let exact = Field::new(psi)
        .with_gradient(move |x, t| [2.0 + slope(x, t), 1.0 + 2.0 * slope(x, t)].map(|k| I * k * psi(x, t)));
    let field = |f: Field<2>| if omega == 0.0 { f.assume_steady() } else { f };
    let problem = posed(mesh, 0.3, steps, &exact)
        .vector_potential([1.0, 2.0].map(|factor| field(Field::new(move |x, t| factor * slope(x, t)))))
        .potential(field(Field::new(move |[x, y]: [f64; 2], t: f64| omega * (x + 2.0 * y).sin() * (omega * t).sin())));
    (problem, exact)
}

#[test]
fn a_gauge_keeps_the_rate_on_every_kind_of_wall() {
    for omega in [0.0, 3.0] {
        let error = |cells: usize| {
            let (problem, exact) = gauged(unit_grid(cells).build().unwrap(), 2 * cells, omega);
            let walls = problem
                .boundary("xmax", Boundary::neumann_of(exact.clone()))
                .boundary("ymin", Boundary::robin_of(2.0, exact.clone()));
            solve(&walls, 2).errors(exact).unwrap().dg
        };
        let rate = rate(&[2, 3, 4], error);
        assert!(rate > 1.9 && error(4) < 0.01, "ω = {omega}: {rate}, {}", error(4));
    }
}

#[test]
fn observables_do_not_depend_on_the_gauge() {
    for omega in [0.0, 3.0] {
        let mesh = distorted_triangles(2, 3);
        let (problem, exact) = gauged(mesh, 5, omega);
        let solution = solve(&problem, 5);
        assert!(solution.errors(exact).unwrap().l2 < 1e-5);
        let slab = solution.slab_at(0.2);
        let seen = slab.observables(0.2).unwrap();
        assert_close(seen.energy - seen.potential_energy, 2.5, 1e-4);
        assert_close(seen.momentum[0], 2.0, 1e-4);
        assert!(seen.momentum_variance[1] < 1e-4);
        assert_close(slab.current([0.3, 0.6], 0.2).unwrap()[1], 1.0, 1e-3);
        assert!(slab.momentum_density(&[vec![0.0], vec![0.0]], 0.2).unwrap_err().to_string().contains("gauge"));
    }
}

/// With closed walls the lost mass is twice the squared indicator, however coarse the cells.
#[test]
fn the_mass_balances_with_every_operator() {
    let bump = Field::steady(|[x, y]: [f64; 2]| Complex64::cis(3.0 * x) * (PI * x).sin().powi(2) * (PI * y).sin());
    let mesh = unit_grid::<2>(3).build().unwrap().periodic(0).unwrap();
    let plain = Problem::new(mesh, TimeGrid::even(0.0, 0.05, 5).unwrap(), bump);
    let field = [
        Field::steady(|[_, y]: [f64; 2]| 4.0 * (3.0 * y).sin()),
        Field::steady(|[x, _]: [f64; 2]| (2.0 * PI * x).cos()),
    ];
    let mass = Field::steady(|[x, y]: [f64; 2]| if x < 1.0 / 3.0 { 3.0 } else { 1.0 + y * y });
    let problems = [
        plain.clone().bloch([1.0, 0.0]),
        plain.clone().vector_potential(field.clone()),
        plain.clone().varying_mass(mass.clone()).unwrap(),
        plain.clone().nonlinearity(20.0),
        plain.bloch([2.0, 0.0]).vector_potential(field).varying_mass(mass).unwrap().nonlinearity(-3.0),
    ];
    for (k, problem) in problems.iter().enumerate() {
        let mut norms = Vec::new();
        for linear_solver in [LinearSolver::Direct, LinearSolver::Iterative, LinearSolver::SparseLu] {
            let solver = Solver::polynomial(problem, Polynomials::Trefftz, 2).linear_solver(linear_solver);
            let solution = solver.solve().unwrap();
            let [before, after] = [&solution.slabs()[0], &solution.slabs()[1]];
            let lost = before.norm().powi(2) - after.norm().powi(2);
            let jumps: f64 = after.cell_indicators().unwrap().iter().map(|part| part * part).sum();
            assert!((lost - 2.0 * jumps).abs() < 1e-11, "problem {k}: {lost:e} and {jumps:e}");
            norms.push(solution.slab_at(0.05).norm());
        }
        assert!(norms.iter().all(|norm| (norm - norms[0]).abs() < 1e-10), "problem {k}: {norms:?}");
    }
}

#[test]
fn a_wave_crosses_a_jump_and_a_slope_of_the_mass() {
    // k/m is 2 on the left and 1 on the right, which reflects a third.
    let wave = |[x]: [f64; 1], t: f64| {
        let space = if x < 0.0 {
            Complex64::cis(2.0 * x) + Complex64::cis(-2.0 * x) / 3.0
        } else {
            Complex64::cis(4.0 * x) * 4.0 / 3.0
        };
        space * Complex64::cis(-2.0 * t)
    };
    let step = posed(Mesh::grid([[-1.0, 1.0]], [2]).unwrap(), 1.0, 1, &Field::new(wave))
        .varying_mass(Field::steady(|[x]: [f64; 1]| if x < 0.0 { 1.0 } else { 4.0 }))
        .unwrap();
    let solution = step.solve_to(1e-9).unwrap();
    assert!(solution.errors(wave).unwrap().l2 < 2e-9);
    for x in [-0.4, 0.7] {
        assert_close(solution.slab_at(0.5).current([x], 0.5).unwrap()[0], 16.0 / 9.0, 1e-6);
    }

    let power = |[x]: [f64; 1], t: f64| Complex64::cis(3.0 * x.ln() - 4.625 * t) / x.sqrt();
    let slope = posed(Mesh::grid([[1.0, 5.0]], [1]).unwrap(), 1.0, 1, &Field::new(power))
        .varying_mass(Field::steady(|[x]: [f64; 1]| x.powi(-2)))
        .unwrap();
    assert!(slope.solve_to(1e-9).unwrap().errors(power).unwrap().l2 < 2e-9);
}

#[test]
fn bloch_waves_in_each_space() {
    let wave = |[x, y]: [f64; 2], t: f64| Complex64::cis(1.3 * x - 0.4 * y - 0.925 * t);
    for cells in [1, 2, 3] {
        let mesh = unit_grid::<2>(cells).build().unwrap().periodic(0).unwrap().periodic(1).unwrap();
        let problem = Problem::new(mesh, TimeGrid::even(0.0, 1.0, 5).unwrap(), wave).bloch([1.3, -0.4]);
        assert!(solve(&problem, 6).errors(wave).unwrap().l2 < 1e-9);
        assert!(Solver::polynomial(&problem, Polynomials::Full, 5).solve().unwrap().errors(wave).unwrap().l2 < 1e-3);
    }
}

#[test]
fn a_soliton_in_a_changing_field_keeps_its_shape() {
    // Under the force cos t it moves by 1 − cos t.
    let soliton = |[x]: [f64; 1], t: f64| {
        Complex64::cis(x * t.sin() + 0.5 * t - 0.25 * t + 0.125 * (2.0 * t).sin()) / (x - 1.0 + t.cos()).cosh()
    };
    let problem =
        Problem::new(Mesh::grid([[-22.0, 24.0]], [1]).unwrap(), TimeGrid::even(0.0, 2.0, 1).unwrap(), soliton)
            .potential(|[x]: [f64; 1], t: f64| -x * t.cos())
            .nonlinearity(-1.0);
    let solution = problem.solve_to(1e-7).unwrap();
    assert!(solution.shortfall().is_none() && solution.errors(soliton).unwrap().l2 < 1e-7 * 2f64.sqrt());
    // At rest the functional is −1/6 for each unit of mass.
    assert_close(solution.slabs()[0].observables(0.0).unwrap().energy, -1.0 / 6.0, 1e-5);
}

#[test]
fn a_nonlinear_run_says_why_it_ends() {
    let bump = |height: f64| Field::steady(move |[x, y]: [f64; 2]| height * (-x * x - y * y).exp());
    let problem = |height: f64, steps: usize| {
        let mesh = Mesh::grid([[-4.0, 4.0]; 2], [8, 8]).unwrap();
        Problem::new(mesh, TimeGrid::even(0.0, 0.5, steps).unwrap(), bump(height)).nonlinearity(-1.0)
    };
    let failure = |problem: &Problem<2>| Solver::polynomial(problem, Polynomials::Trefftz, 3).solve().err();
    assert!(matches!(failure(&problem(3.0, 100)), Some(Error::Breakdown { collapses: true, t, .. }) if t > 0.1));
    assert!(matches!(failure(&problem(30.0, 2)), Some(Error::Breakdown { collapses: false, .. })));
    // Below Townes's mass nothing collapses.
    assert!(failure(&problem(1.8, 30)).is_none());
}

#[test]
fn what_crosses_is_what_a_part_gains() {
    let mesh = Mesh::grid([[-4.0, 4.0]; 2], [4, 4]).unwrap();
    let packet = Field::steady(|[x, y]: [f64; 2]| Complex64::cis(2.0 * x) * (-(x + 1.0).powi(2) - y * y).exp());
    let plain = Problem::new(mesh.clone(), TimeGrid::even(0.0, 2.0, 12).unwrap(), packet).hbar(0.7).mass(1.3);
    let field = [Field::new(|[_, y]: [f64; 2], t: f64| -0.2 * y * t), Field::zero()];
    let quadrant = Field::steady(|[x, y]: [f64; 2]| f64::from(x > 0.0 && y > 0.0));
    let rest = Field::steady(|[x, y]: [f64; 2]| f64::from(x < 0.0 || y < 0.0));
    let [part, other] = [&quadrant, &rest].map(|condition| Subdomain::new(&mesh, condition).unwrap());
    for problem in
        [plain.clone(), plain.clone().vector_potential(field), plain.sheet(0, 0.0, Field::constant(0.4)).unwrap()]
    {
        let solution = solve(&problem, 5);
        let mut crossed = 0.0;
        for slab in &solution.slabs()[1..] {
            let flux = slab.flux_into(&part, slab.end()).unwrap();
            assert!((flux.crossed + slab.flux_into(&other, slab.end()).unwrap().crossed).abs() < 1e-15);
            crossed += flux.crossed;
        }
        let [first, last] = [&solution.slabs()[0], solution.slab_at(2.0)];
        let gained =
            last.probability_where(&quadrant, 2.0).unwrap() - first.probability_where(&quadrant, first.end()).unwrap();
        assert!(
            crossed > 0.1 && (crossed - gained).abs() < 2.0 * last.error_indicator().powi(2),
            "{crossed} and {gained}"
        );
        let at = |t: f64| solution.slab_at(0.9).flux_into(&part, t).unwrap();
        assert_close((at(0.9001).crossed - at(0.8999).crossed) / 2e-4, at(0.9).current, 1e-6);
    }
    assert!(Subdomain::new(&mesh, &Field::steady(|[x, _]: [f64; 2]| f64::from(x > 0.3))).is_err());
}

#[test]
fn a_packet_has_a_gaussian_of_momenta() {
    let packet = Field::steady(|[x, y]: [f64; 2]| Complex64::cis(1.5 * x) * (-0.5 * (x * x + y * y)).exp() / PI.sqrt());
    let grid = Grid::even([[-6.0, 6.0]; 2], [4, 4]);
    let axes = [vec![-0.5, 0.35, 0.9], vec![-1.0, 0.0, 0.2, 9.0]];
    for mesh in [grid.clone().build().unwrap(), grid.simplices().build().unwrap()] {
        let problem = Problem::new(mesh, TimeGrid::even(0.0, 0.1, 2).unwrap(), packet.clone())
            .hbar(0.5)
            .vector_potential([Field::constant(0.4), Field::zero()]);
        let density = solve(&problem, 7).slab_at(0.1).momentum_density(&axes, 0.1).unwrap();
        for (k, density) in density.into_iter().enumerate() {
            let exact = (-4.0 * ((axes[0][k % 3] - 0.35).powi(2) + axes[1][k / 3].powi(2))).exp() * 4.0 / PI;
            assert!((density - exact).abs() < 1e-5, "{density} and {exact}");
        }
    }
}

#[test]
fn what_does_not_go_together_is_named() {
    let mesh = unit_grid::<2>(2).build().unwrap();
    let problem =
        |mesh: &Mesh<2>| Problem::new(mesh.clone(), TimeGrid::even(0.0, 1.0, 2).unwrap(), Field::constant(1.0));
    let refusal = |problem: Problem<2>, space| Solver::polynomial(&problem, space, 2).solve().unwrap_err().to_string();
    let changing = [Field::new(|_: [f64; 2], t: f64| t), Field::zero()];
    let landau = [Field::zero(), Field::steady(|[x, _]: [f64; 2]| x)];
    let complex = [Field::steady(|_: [f64; 2]| I), Field::zero()];
    assert!(refusal(problem(&mesh).nonlinearity(1.0), Polynomials::Full).contains("Trefftz"));
    assert!(
        refusal(problem(&mesh).nonlinearity(1.0).vector_potential(changing), Polynomials::Trefftz).contains("changes")
    );
    assert!(refusal(problem(&mesh).bloch([1.0, 0.0]), Polynomials::Trefftz).contains("periodic"));
    assert!(
        refusal(problem(&mesh.periodic(0).unwrap()).vector_potential(landau), Polynomials::Trefftz).contains("gauge")
    );
    assert!(refusal(problem(&mesh).vector_potential(complex), Polynomials::Trefftz).contains("complex"));
    assert!(problem(&mesh).varying_mass(Field::steady(|[x, _]: [f64; 2]| x - 0.5)).is_err());
}
