//! Potentials with singularities, sheets and kicks, against closed forms.

use std::f64::consts::PI;

use trefftz_runtime::prelude::*;
use trefftz_runtime::{Error, Warning};

use crate::potentials::{OMEGA, coherent, trap};
use crate::support::*;

/// The root of an increasing function between two bounds.
pub fn root(f: impl Fn(f64) -> f64, [mut low, mut high]: [f64; 2]) -> f64 {
    for _ in 0..100 {
        let middle = 0.5 * (low + high);
        if f(middle) > 0.0 {
            high = middle;
        } else {
            low = middle;
        }
    }
    low
}

/// A state of the given energy.
pub fn stationary<const D: usize>(energy: f64, shape: impl Fn([f64; D]) -> f64 + Send + Sync + 'static) -> Field<D> {
    Field::new(move |x, t| shape(x) * Complex64::cis(-energy * t))
}

pub fn closed<const D: usize>(mesh: Mesh<D>, end: f64, steps: usize, initial: &Field<D>) -> Problem<D> {
    Problem::new(mesh, TimeGrid::even(0.0, end, steps).unwrap(), initial.clone())
}

pub fn line_mesh(low: f64, high: f64, cells: usize) -> Mesh<1> {
    Mesh::grid([[low, high]], [cells]).unwrap()
}

/// The L² error and the energy at the end, of a run that draws no warning.
pub fn measure<const D: usize>(solver: Solver<D>, exact: &Field<D>) -> (f64, f64) {
    assert_eq!(solver.warnings().unwrap(), []);
    let solution = solver.solve().unwrap();
    let last = &solution.slabs()[solution.slabs().len() - 1];
    (solution.errors(exact.clone()).unwrap().l2, last.observables(last.end()).unwrap().energy)
}

#[test]
fn radial_hydrogen_converges_exponentially() {
    let exact = stationary(-0.5, |[x]| 2.0 * x * (-x).exp());
    let problem = closed(line_mesh(0.0, 32.0, 16), 4.0, 8, &exact).potential(Field::steady(|[x]: [f64; 1]| -1.0 / x));
    for (p, bound) in [(3, 1e-3), (5, 1e-6), (7, 1e-9)] {
        let (error, energy) = measure(Solver::new(&problem, line(p)), &exact);
        assert!(error < bound && (energy + 0.5).abs() < 10.0 * bound, "p = {p}: {error:e}, {energy}");
    }
}

/// ⟨V⟩ in the constant state is the mean of V.
#[test]
fn singular_potentials_are_integrated_accurately() {
    fn mean<const D: usize>(
        mesh: Mesh<D>,
        basis: Box<dyn Basis<D>>,
        potential: impl Fn([f64; D]) -> f64 + Send + Sync + 'static,
    ) -> [f64; 2] {
        // So short a step that ψ has only turned, by the mean of V.
        let (end, measure) = (1e-11, mesh.measure());
        let problem = closed(mesh, end, 1, &Field::constant(1.0)).default_boundary(Boundary::neumann(Field::zero()));
        let solver = Solver::new(&problem.potential(Field::steady(potential)), basis);
        assert_eq!(solver.warnings().unwrap(), []);
        let slab = solver.march().unwrap().next().unwrap().unwrap();
        [slab.observables(0.0).unwrap().potential_energy, -slab.autocorrelation(end).unwrap().im / end / measure]
    }
    let check = |[observed, felt]: [f64; 2], wanted: f64, tolerance: f64| {
        assert_close(observed, wanted, tolerance);
        assert_close(felt, wanted, 1e-4);
    };
    // ∫ 1/r over a rectangle with one corner at the origin.
    let corner = |a: f64, b: f64| a * (b / a).asinh() + b * (a / b).asinh();
    for [a, b] in [[0.5, 0.5], [0.25, 0.25], [0.31, 0.57]] {
        let wanted = corner(a, b) + corner(1.0 - a, b) + corner(a, 1.0 - b) + corner(1.0 - a, 1.0 - b);
        for mesh in [unit_grid(2).build().unwrap(), distorted_triangles(2, 3)] {
            check(mean(mesh, plane(4), move |[x, y]| 1.0 / (x - a).hypot(y - b)), wanted, 1e-7);
        }
    }
    let cube = 3.0 * (2.0 + 3f64.sqrt()).ln() - 0.5 * PI;
    for cells in [1, 2] {
        let coulomb = |x: [f64; 3]| 1.0 / x.iter().map(|x| (x - 0.5).powi(2)).sum::<f64>().sqrt();
        check(mean(unit_grid(cells).build().unwrap(), space(2), coulomb), cube, 1e-5);
    }
    let rooted = 2.0 * (0.3f64.sqrt() + 0.7f64.sqrt());
    check(mean(line_mesh(0.0, 1.0, 2), line(5), |[x]| (x - 0.3).abs().powf(-0.5)), rooted, 1e-6);
    check(mean(line_mesh(0.0, 1.0, 2), line(5), |[x]| x.ln()), -1.0, 1e-9);
    check(mean(line_mesh(0.0, 1.0, 1), line(5), |[x]| 30.0 * x + 0.1 * x.ln()), 14.9, 1e-9);
    check(mean(line_mesh(1.0, 2.0, 1), line(5), |[x]| 0.5 * x * x + 0.1 * (2.0 - x).ln()), 7.0 / 6.0 - 0.1, 1e-9);
    assert_close(mean(line_mesh(0.0, 1.0, 2), line(5), |[x]| x.powf(-0.7))[0], 1.0 / 0.3, 1e-4);
    check(mean(line_mesh(0.0, 1.0, 2), line(5), |[x]| (x - 0.41).abs()), 0.5 * (0.41 * 0.41 + 0.59 * 0.59), 1e-9);
}

#[test]
fn a_singularity_that_cannot_be_integrated_draws_a_warning() {
    let problem = closed(line_mesh(-1.0, 1.0, 4), 1.0, 1, &Field::constant(1.0));
    for (place, power) in [(0.0, 1), (0.3, 1), (0.3, 2)] {
        let potential = Field::steady(move |[x]: [f64; 1]| -(x - place).abs().powi(-power));
        let found = Solver::new(&problem.clone().potential(potential), line(3)).warnings().unwrap();
        assert!(matches!(&found[..], [Warning::NotIntegrable { x, .. }] if (x[0] - place).abs() < 1e-6), "{found:?}");
    }
}

/// sin(kx) on each side of a sheet at x = a in (0, 1), where k cot(ka) + k cot(k − ka) = −2λ.
#[test]
fn a_sheet_of_any_strength_anywhere() {
    for a in [0.5, 0.4137, 0.5 + 1e-5] {
        for lambda in [-1.0, 3.0, 1e3, 1e9, f64::INFINITY] {
            let first_pole = PI / f64::max(a, 1.0 - a);
            let k =
                root(|k| -k / (k * a).tan() - k / (k - k * a).tan() - 2.0 * lambda, [0.1, first_pole * (1.0 - 1e-15)]);
            let [left, right] = [(k - k * a).sin(), (k * a).sin()];
            let size = left.hypot(right);
            let exact = stationary(
                0.5 * k * k,
                move |[x]| if x < a { left * (k * x).sin() } else { right * (k - k * x).sin() } / size,
            );
            let problem = closed(line_mesh(0.0, 1.0, 4), 0.2, 20, &exact).sheet(0, a, Field::constant(lambda)).unwrap();
            assert_eq!(problem.mesh().cell_count(), if a == 0.5 { 4 } else { 5 });
            let (error, energy) = measure(Solver::new(&problem, line(5)), &exact);
            assert!(error < 1e-7 && (energy - 0.5 * k * k).abs() < 1e-5, "{a}, {lambda}: {error:e}, {energy}");
        }
    }
}

/// The strength is λ = ⟦∂ₓψ⟧/2ψ on the sheet.
#[test]
fn a_sheet_whose_strength_varies_on_a_refined_periodic_grid() {
    let a = 0.37;
    // Both terms are harmonic on each side, and only the second has a kink.
    let exact =
        stationary(0.0, move |[x, y]: [f64; 2]| 3.0 + (x - a).cosh() * y.cos() + (x - a).abs().sinh() * y.sin());
    let strength = Field::steady(|[_, y]: [f64; 2]| y.sin() / (3.0 + y.cos()));
    let mesh = Mesh::grid([[0.0, 1.0], [0.0, 2.0 * PI]], [2, 6]).unwrap().periodic(1).unwrap();
    let mesh = mesh.refined_where(|[x, y]| x < 0.5 && (1.0..3.0).contains(&y)).unwrap();
    let problem = posed(mesh.clone(), 0.2, 2, &exact).sheet(0, a, strength).unwrap();
    assert_close(problem.mesh().measure(), mesh.measure(), 1e-14);
    let error = measure(Solver::new(&problem, plane(4)), &exact).0;
    assert!(error < 1e-7, "{error:e}");
}

#[test]
fn sheets_and_kicks_follow_the_units() {
    let [plain, scaled] = [(1.0, 1.0), (0.3, 7.0)].map(|(hbar, mass): (f64, f64)| {
        let tick = mass / hbar;
        let problem = closed(line_mesh(-4.0, 4.0, 8), tick, 10, &Field::steady(|[x]| packet(x + 1.0, 0.0, 2.0, 0.5)));
        let problem = problem.hbar(hbar).mass(mass).sheet(0, 0.3, Field::constant(2.0 * hbar / tick)).unwrap();
        let problem = problem.kick(0.33 * tick, Field::steady(move |[x]: [f64; 1]| hbar * x.cos())).unwrap();
        Solver::new(&problem, line(4)).solve().unwrap().value([0.8], tick).unwrap()
    });
    assert!((plain - scaled).norm() < 1e-11);
}

/// A kick of momentum ω sends the ground state round the trap with amplitude 1.
#[test]
fn a_kick_at_any_time() {
    for (time, steps) in [(0.0, 20), (0.5, 20), (0.537, 21), (0.5 + 1e-7, 21)] {
        let quarter = 0.5 * PI / OMEGA;
        let exact = Field::new(move |[x], t: f64| match t > time {
            true => coherent(x, t - time - quarter, 1.0) * Complex64::cis(-0.5 * OMEGA * (time + quarter)),
            false => coherent(x, t, 0.0),
        });
        let problem = closed(line_mesh(-7.0, 7.0, 14), 1.0, 20, &exact).potential(trap());
        let problem = problem.kick(time, Field::steady(|[x]: [f64; 1]| -OMEGA * x)).unwrap();
        let problem = problem.kick(1.0, Field::constant(1.0)).unwrap().kick(-1.0, Field::constant(1.0)).unwrap();
        assert_eq!(problem.time().steps(), steps);
        let solver = Solver::new(&problem, line(6));
        let (error, energy) = measure(solver.clone(), &exact);
        assert!(error < 1e-7 && (energy - 0.5 * OMEGA * (1.0 + OMEGA)).abs() < 1e-7, "{time}: {error:e}, {energy}");
        assert!(solver.solve().unwrap().error_indicator() < 1e-5);
    }
}

#[test]
fn other_sheets_are_refused_by_name() {
    let problem = || closed(unit_grid::<2>(2).simplices().build().unwrap(), 1.0, 1, &Field::constant(1.0));
    let refusal = |result: Result<Problem<2>, Error>| result.unwrap_err().to_string();
    assert!(refusal(problem().sheet(0, 0.3, Field::constant(1.0))).contains("not boxes"));
    assert!(refusal(problem().sheet(0, 0.5, |_: [f64; 2], t: f64| t)).contains("depend on time"));
    assert!(refusal(problem().sheet(2, 0.5, Field::constant(1.0))).contains("axis"));
    let on_boxes =
        |position| closed(line_mesh(0.0, 1.0, 3), 1.0, 1, &Field::zero()).sheet(0, position, Field::constant(1.0));
    assert_eq!(on_boxes(0.333_333_33).unwrap().mesh().cell_count(), 3);
    assert!(on_boxes(0.333_333).unwrap_err().to_string().contains("sliver"));
    let amplifying = problem().kick(0.5, Field::steady(|_| Complex64::I)).unwrap();
    assert!(matches!(Solver::new(&amplifying, plane(1)).warnings().unwrap()[..], [Warning::Gain { .. }]));
    for position in [0.0, 3.0, f64::NAN] {
        assert!(refusal(problem().sheet(1, position, Field::constant(1.0))).contains("inside of the mesh"));
    }
    let complex = problem().sheet(0, 0.5, Field::steady(|_| Complex64::I)).unwrap();
    assert!(Solver::new(&complex, plane(1)).solve().unwrap_err().to_string().contains("complex strength"));
}
