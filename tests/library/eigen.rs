//! Eigenstates against closed forms.

use std::f64::consts::PI;

use trefftz_runtime::prelude::*;
use trefftz_runtime::{Eigenstates, Error, LevelBounds, LevelSet, Shape, Warning};

use crate::support::*;

/// Each energy is within its estimate, and that within the `accuracy`.
#[track_caller]
fn assert_levels<const D: usize>(states: &Eigenstates<D>, exact: &[f64], accuracy: f64) {
    assert_eq!(states.warnings(), []);
    assert_eq!(states.energies().len(), exact.len(), "{states:?}");
    for (k, exact) in exact.iter().enumerate() {
        let error = (states.energies()[k] - exact).abs();
        assert!(error <= states.absolute_errors()[k], "level {k} is off by {error:e}: {:?}", states.absolute_errors());
        assert!(states.error_estimates()[k] <= accuracy, "{:?}", states.error_estimates());
    }
}

fn line(low: f64, high: f64) -> Problem<1> {
    Problem::stationary(Mesh::grid([[low, high]], [1]).unwrap())
}

fn square() -> Problem<2> {
    Problem::stationary(Mesh::grid([[0.0, PI]; 2], [1, 1]).unwrap())
}

fn on_cells<const D: usize>(problem: &Problem<D>, p: usize) -> Solver<D> {
    Solver::polynomial(problem, Polynomials::Trefftz, p)
}

/// The root of an increasing function.
fn root(f: impl Fn(f64) -> f64, [mut low, mut high]: [f64; 2]) -> f64 {
    for _ in 0..100 {
        let middle = 0.5 * (low + high);
        *if f(middle) < 0.0 { &mut low } else { &mut high } = middle;
    }
    low
}

#[test]
fn the_lowest_levels_and_the_nearest() {
    let exact = |numbers: std::ops::Range<u32>| Vec::from_iter(numbers.map(|n| 0.5 * f64::from(n * n)));
    for accuracy in [1e-3, 1e-7, 1e-10] {
        assert_levels(&line(0.0, PI).eigenstates(40, accuracy).unwrap(), &exact(1..41), accuracy);
    }
    // The energy that is asked for is a level itself.
    let states = line(0.0, PI).eigenstates(Levels::nearest(5, 5000.0), 1e-10).unwrap();
    assert_levels(&states, &exact(98..103), 1e-10);
    assert_eq!(states.levels_below(), 97);
    assert_levels(&line(0.0, PI).eigenstates(Levels::nearest(2, -1e4), 1e-9).unwrap(), &exact(1..3), 1e-9);
}

#[test]
fn estimates_cover_the_rounding_of_an_energy_far_below_the_levels() {
    for near in [-777.0, -1e4, -3.3e4] {
        for count in [2, 12, 40] {
            let exact = Vec::from_iter((1..=count).map(|n| 0.5 * (n * n) as f64));
            assert_levels(&line(0.0, PI).eigenstates(Levels::nearest(count, near), 1e-9).unwrap(), &exact, 1e-9);
        }
    }
}

#[test]
fn a_degenerate_set_is_whole() {
    for accuracy in [0.1, 1e-8] {
        let states = square().eigenstates(2, accuracy).unwrap();
        assert_levels(&states, &[1.0, 2.5, 2.5], accuracy);
        assert_eq!(states.degenerate_set(2), 1..3);
    }
    // 65 = 1 + 64 = 16 + 49
    assert_levels(&square().eigenstates(Levels::nearest(1, 32.4), 1e-7).unwrap(), &[32.5; 4], 1e-7);
    // Twenty equal wells make a set that is larger than a block of the iteration.
    let walls =
        (1..20).try_fold(line(0.0, 20.0), |problem, k| problem.sheet(0, f64::from(k), Field::constant(f64::INFINITY)));
    assert_levels(&walls.unwrap().eigenstates(1, 1e-9).unwrap(), &[0.5 * PI * PI; 20], 1e-9);
}

#[test]
fn a_level_at_zero_is_measured_against_the_gap() {
    let free = line(0.0, PI).default_boundary(Boundary::neumann(Field::zero()));
    assert_levels(&free.eigenstates(3, 1e-9).unwrap(), &[0.0, 0.5, 2.0], 1e-9);
    let states = line(0.0, PI).default_boundary(Boundary::robin(2.0, Field::zero())).eigenstates(2, 1e-9).unwrap();
    assert!((states.energies()[1] - 0.5).abs() < 1e-9);
    assert!(matches!(states.warnings(), [Warning::NotHermitian { .. }]));
}

struct Ball;

impl LevelSet<2> for Ball {
    fn value(&self, [x, y]: [f64; 2]) -> f64 {
        x * x + y * y - 1.0
    }

    fn bounds(&self, cell: [[f64; 2]; 2]) -> Option<LevelBounds<2>> {
        let least = self.value(cell.map(|[low, high]| 0f64.clamp(low, high)));
        let greatest = self.value(cell.map(|[low, high]| high.max(-low)));
        Some(LevelBounds::new([least, greatest], cell.map(|ends| ends.map(|x| 2.0 * x))))
    }
}

#[test]
fn cut_thin_and_graded_cells_have_no_spurious_levels() {
    // Zeros of Bessel functions, from Abramowitz and Stegun.
    let zeros = [2.404_825_557_695_773, 3.831_705_970_207_512, 3.831_705_970_207_512, 5.135_622_301_840_683];
    let levels: Vec<f64> = [&zeros[..], &zeros[3..]].concat().into_iter().map(|zero| 0.5 * zero * zero).collect();
    for reach in [1.0, 1.000_001, 1.249_9, 1.37] {
        let disc = Mesh::grid([[-reach, reach]; 2], [5, 5]).unwrap().inside(&Shape::new(Ball)).unwrap();
        assert_levels(&on_cells(&Problem::stationary(disc), 5).eigenstates(5).unwrap(), &levels, 1e-6);
    }
    let exact = [1.0, 2.5, 2.5, 4.0];
    let thin = Grid::from_nodes([vec![0.0, 1e-4, 1.5, 1.500_1, PI], vec![0.0, 1.0, 1.001, PI]]).build().unwrap();
    assert_levels(&on_cells(&Problem::stationary(thin), 6).eigenstates(4).unwrap(), &exact, 1e-7);
    let graded = Mesh::grid([[0.0, PI]; 2], [3, 3]).unwrap().graded(&Grading::point([1.0, 1.3]).levels(20)).unwrap();
    assert_levels(&on_cells(&Problem::stationary(graded), 6).eigenstates(4).unwrap(), &exact, 1e-6);
    let triangles = Problem::stationary(distorted_triangles(3, 5));
    assert_levels(&on_cells(&triangles, 5).eigenstates(4).unwrap(), &exact.map(|level| level * PI * PI), 1e-6);
}

#[test]
fn energies_converge_at_twice_the_degree() {
    let error = |cells: usize| {
        let problem = Problem::stationary(Mesh::grid([[0.0, PI]], [cells]).unwrap());
        (on_cells(&problem, 2).eigenstates(3).unwrap().energies()[2] - 4.5).abs()
    };
    assert_close(rate(&[6, 9, 12], error), 8.0, 0.05);
}

#[test]
fn sheets_and_walls() {
    let bound = line(-30.0, 31.0).sheet(0, 0.0, Field::constant(-1.5)).unwrap();
    assert_levels(&bound.eigenstates(1, 1e-9).unwrap(), &[-1.125], 1e-9);
    for strength in [0.5, 1e3, 1e9] {
        // An even state has k cot k = −λ.
        let k = root(|k| -k / k.tan() - strength, [0.5 * PI, PI - 1e-12]);
        let states = line(-1.0, 1.0).sheet(0, 0.0, Field::constant(strength)).unwrap().eigenstates(2, 1e-10).unwrap();
        assert_close(states.energies()[0], 0.5 * k * k, 1e-10);
        assert_close(states.energies()[1], 0.5 * PI * PI, 1e-10);
    }
    for height in [50.0, 1e4, 1e8, 1e14, f64::INFINITY] {
        let k = root(|k| k * k.tan() - (2.0 * height - k * k).sqrt(), [0.0, 0.5 * PI]);
        let well = Problem::stationary(Mesh::grid([[-4.0, 4.0]], [8]).unwrap())
            .potential(Field::steady(move |[x]: [f64; 1]| if x.abs() < 1.0 { 0.0 } else { height }));
        assert_levels(&well.eigenstates(1, 1e-9).unwrap(), &[0.5 * k * k], 1e-9);
    }
}

#[test]
fn a_mass_by_region_keeps_the_flux_continuous() {
    let mesh = Mesh::grid([[0.0, 2.0]], [2]).unwrap().with_region("heavy", |[x]| x > 1.0);
    let layers = Problem::stationary(mesh).mass(0.5).mass_in("heavy", Field::constant(8.0)).unwrap();
    // With k = √E in the light layer and 4k in the heavy one: 2k cot k + (k/2) cot 4k = 0.
    let k = root(|k| -4.0 / k.tan() - 1.0 / (4.0 * k).tan(), [0.1, 0.25 * PI - 1e-9]);
    assert_levels(&layers.eigenstates(1, 1e-10).unwrap(), &[k * k], 1e-10);

    // For m = 1/x², the states are sin(k ln x)/√x.
    let graded = line(1.0, PI.exp()).varying_mass(Field::steady(|[x]: [f64; 1]| x.powi(-2))).unwrap();
    assert_levels(&graded.eigenstates(3, 1e-9).unwrap(), &[0.625, 2.125, 4.625], 1e-9);
}

#[test]
fn a_flux_through_a_ring_is_a_bloch_phase() {
    let ring = || Problem::stationary(Mesh::grid([[0.0, 2.0 * PI]], [1]).unwrap().periodic(0).unwrap());
    let exact = [0.3, -0.7, 1.3].map(|k| 0.5 * k * k);
    assert_levels(&ring().bloch([0.3]).eigenstates(3, 1e-9).unwrap(), &exact, 1e-9);
    let gauge = Field::steady(|[x]: [f64; 1]| 0.15 + x.sin());
    assert_levels(&ring().vector_potential([gauge]).charge(-2.0).eigenstates(3, 1e-9).unwrap(), &exact, 1e-9);
}

#[test]
fn states_are_the_same_on_any_cells() {
    let states = line(0.0, PI).eigenstates(Levels::lowest(4).with_state_error(1e-9), 0.01).unwrap();
    for n in 0..4 {
        let exact = Field::steady(move |[x]: [f64; 1]| (2.0 / PI).sqrt() * ((n + 1) as f64 * x).sin());
        let start = states.slab(n).unwrap();
        let overlap = start.overlap(&exact, 0.0).unwrap();
        assert!((overlap - 1.0).norm() < 1e-12, "{overlap}");
        assert!((start.value([0.7], 0.0).unwrap() - (2.0 / PI).sqrt() * ((n + 1) as f64 * 0.7).sin()).norm() < 1e-8);
    }
    let field = [Field::steady(|[_, y]: [f64; 2]| -0.2 * y), Field::zero()];
    for (problem, count) in [(square(), 6), (square().vector_potential(field), 3)] {
        let [first, second] = [1e-5, 1e-9].map(|accuracy| problem.eigenstates(count, accuracy).unwrap());
        for n in 0..count {
            let overlap = first.slab(n).unwrap().overlap(&second.state(n).unwrap(), 0.0).unwrap();
            assert!((overlap - 1.0).norm() < 1e-3, "state {n}: {overlap}");
        }
    }
}

#[test]
fn a_state_starts_a_run_on_its_cells_without_loss() {
    let trap =
        Problem::stationary(Mesh::grid([[-6.0, 6.0]], [5]).unwrap()).potential(Field::steady(|[x]: [f64; 1]| x * x));
    let state = on_cells(&trap, 3).eigenstates(2).unwrap().state(1).unwrap();
    let fit = on_cells(&trap.evolving(TimeGrid::even(0.0, 1.0, 9).unwrap(), state).unwrap(), 3).initial_fit().unwrap();
    assert!(fit.misfit < 1e-13 && (fit.norm - 1.0).abs() < 1e-13, "{fit:?}");
}

#[test]
fn condensates() {
    // A soliton of norm 1 has E = −g²/24 and μ = −g²/8.
    let soliton = line(-15.0, 15.0).nonlinearity(-4.0).eigenstates(1, 1e-8).unwrap();
    assert_levels(&soliton, &[-2.0 / 3.0], 1e-8);
    assert_close(soliton.chemical_potential().unwrap(), -2.0, 1e-8);

    // On a ring the even state is a saddle, and the soliton is lower.
    let ring = || Problem::stationary(Mesh::grid([[0.0, 20.0]], [1]).unwrap().periodic(0).unwrap());
    assert_close(ring().nonlinearity(-4.0).eigenstates(1, 1e-6).unwrap().energies()[0], -2.0 / 3.0, 1e-6);
    assert_levels(&ring().nonlinearity(4.0).eigenstates(1, 1e-9).unwrap(), &[0.1], 1e-9);

    // In a 2D trap the virial theorem makes the trap's energy half of the whole.
    let trap = Field::steady(|[x, y]: [f64; 2]| 0.5 * (x * x + y * y));
    let cloud = Problem::stationary(Mesh::grid([[-7.0, 7.0]; 2], [1, 1]).unwrap()).potential(trap.clone());
    let state = cloud.clone().nonlinearity(100.0).eigenstates(1, 1e-7).unwrap();
    assert_close(state.slab(0).unwrap().expectation(&trap, 0.0).unwrap().re, 0.5 * state.energies()[0], 1e-6);
    assert!(
        matches!(cloud.nonlinearity(-6.0).eigenstates(1, 1e-3), Err(Error::SolveFailed(text)) if text.contains("collapses"))
    );
}

#[test]
fn an_attracting_condensate_finds_the_best_place() {
    let ground = |problem: Problem<1>| problem.nonlinearity(-2.0).eigenstates(1, 1e-6).unwrap().energies()[0];
    // A soliton has E = V − mg²/24. The linear ground state lies in the light part.
    let step = |low: f64, high: f64| Field::steady(move |[x]: [f64; 1]| if x > 5.0 { high } else { low });
    let layers = Problem::stationary(Mesh::grid([[-15.0, 15.0]], [3]).unwrap()).potential(step(0.0, 0.1));
    assert_close(ground(layers.varying_mass(step(1.0, 4.0)).unwrap()), 0.1 - 2.0 / 3.0, 1e-6);
    // At a Neumann wall it is half of a soliton of twice the mass.
    let hill = Field::steady(|[x]: [f64; 1]| if x < 10.0 { 0.1 } else { 0.0 });
    let walled = Problem::stationary(Mesh::grid([[0.0, 30.0]], [3]).unwrap()).potential(hill);
    assert_close(ground(walled.boundary("xmin", Boundary::neumann(Field::constant(0.0)))), 0.1 - 2.0 / 3.0, 1e-6);
}

#[test]
fn a_line_of_flux_needs_a_hole() {
    let around = |centre: f64, core: f64| {
        let square = move |[x, y]: [f64; 2]| (x - centre).powi(2) + y * y + core;
        let field = [
            Field::steady(move |at| -0.05 * at[1] / square(at)),
            Field::steady(move |at| 0.05 * (at[0] - centre) / square(at)),
        ];
        let problem = Problem::stationary(Mesh::grid([[-1.0, 1.0]; 2], [2, 2]).unwrap()).vector_potential(field);
        let is_named =
            |warnings: &[Warning]| warnings.iter().any(|warning| matches!(warning, Warning::FluxLine { .. }));
        let solver = on_cells(&problem, 3);
        [is_named(&solver.warnings().unwrap()), is_named(solver.eigenstates(1).unwrap().warnings())]
    };
    assert_eq!([around(0.0, 0.0), around(0.37, 0.0)], [[true; 2]; 2]);
    assert_eq!([around(1.5, 0.0), around(0.37, 0.01)], [[false; 2]; 2]);
}

#[test]
fn what_cannot_be_had_is_said() {
    let refusal = |result: Result<Eigenstates<1>, Error>| result.unwrap_err().to_string();
    assert!(refusal(line(0.0, 1.0).eigenstates(0, 1e-3)).contains("1 to 2000"));
    assert!(refusal(line(0.0, 1.0).nonlinearity(1.0).eigenstates(2, 1e-3)).contains("ground state"));
    assert!(refusal(on_cells(&line(0.0, 1.0), 2).eigenstates(6)).contains("only 5 levels"));
    assert!(refusal(Solver::polynomial(&line(0.0, 1.0), Polynomials::Full, 2).eigenstates(1)).contains("Trefftz"));
    assert_eq!(on_cells(&line(0.0, 1.0), 3).eigenstates(6).unwrap().warnings(), [Warning::UnresolvedLevels]);
    let states = line(0.0, PI).eigenstates(2, 1e-15).unwrap();
    assert!(matches!(states.warnings(), [Warning::OutOfReach { .. }]), "{:?}", states.warnings());
    assert!((states.energies()[1] - 2.0).abs() <= states.absolute_errors()[1].min(1e-11));
}
