//! Times batched values and gradients against a scalar loop over the coefficient table, and
//! against just filling the output.

use std::array::from_fn;
use std::hint::black_box;
use std::time::{Duration, Instant};

use trefftz_runtime::prelude::*;

/// The targets for d = 2, p = 3.
const LEAST_SPEED_UP: f64 = 8.0;
const MOST_OVER_FILL: f64 = 1.5;

const ORDER: usize = 3;
const ROUNDS: usize = 200;

/// A term, prepared so that the scalar loop does no conversions.
struct Entry<const D: usize> {
    function: usize,
    space: [usize; D],
    time: usize,
    coefficient: Complex64,
}

/// Sums the table point by point, from tabulated powers, into the layout of `batch_gradients`.
fn table_loop<const D: usize>(
    table: &[&[Entry<D>]],
    x: [&[f64]; D],
    t: &[f64],
    values: &mut [f64],
    gradients: &mut [f64],
) {
    let (count, m) = (table.len(), t.len());
    let powers = |x: f64| {
        let mut powers = [1.0; 2 * ORDER + 1];
        (1..powers.len()).for_each(|n| powers[n] = powers[n - 1] * x);
        powers
    };
    for q in 0..m {
        let (x, t) = (x.map(|x| powers(x[q])), powers(t[q]));
        for (j, entries) in table.iter().enumerate() {
            let (mut value, mut gradient) = (Complex64::ZERO, [Complex64::ZERO; D]);
            for Entry { space, time, coefficient, .. } in *entries {
                value += coefficient * (0..D).fold(t[*time], |b, l| b * x[l][space[l]]);
                for axis in (0..D).filter(|&axis| space[axis] > 0) {
                    let power = |l: usize| x[l][space[l] - usize::from(l == axis)];
                    gradient[axis] += coefficient * (0..D).fold(space[axis] as f64 * t[*time], |b, l| b * power(l));
                }
            }
            (values[2 * j * m + q], values[(2 * j + 1) * m + q]) = (value.re, value.im);
            for (axis, g) in gradient.iter().enumerate() {
                let at = 2 * (axis * count + j) * m + q;
                (gradients[at], gradients[at + m]) = (g.re, g.im);
            }
        }
    }
}

/// Nanoseconds per point for the kernel, the table loop and the fill: the best of interleaved rounds.
fn measure<const D: usize>(basis: &dyn Basis<D>, m: usize) -> [f64; 3] {
    let entries: Vec<Entry<D>> = (basis.terms().iter())
        .map(|term| Entry {
            function: term.function(),
            space: term.space_exponents(),
            time: term.time_exponent(),
            coefficient: term.coefficient(),
        })
        .collect();
    let table: Vec<_> = entries.chunk_by(|a, b| a.function == b.function).collect();
    let coordinates = |axis: usize| (0..m).map(|q| 0.5 * ((q + 7 * axis) as f64).sin()).collect();
    let (x, t): ([Vec<f64>; D], Vec<f64>) = (from_fn(coordinates), coordinates(D));
    let x = x.each_ref().map(Vec::as_slice);
    let size = 2 * basis.count() * m;
    let mut output = vec![0.0; (1 + D) * size];

    let mut expected = output.clone();
    let (values, gradients) = expected.split_at_mut(size);
    table_loop(&table, x, &t, values, gradients);
    let (values, gradients) = output.split_at_mut(size);
    basis.batch_gradients(x, &t, values, gradients);
    assert!(output.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-12));

    let repeats = 4096usize.div_ceil(m);
    let mut best = [Duration::MAX; 3];
    for _ in 0..ROUNDS {
        for (contender, best) in best.iter_mut().enumerate() {
            let start = Instant::now();
            for _ in 0..repeats {
                let (values, gradients) = black_box(&mut output).split_at_mut(size);
                match contender {
                    0 => basis.batch_gradients(x, &t, values, gradients),
                    1 => table_loop(black_box(&table), x, &t, values, gradients),
                    _ => [values, gradients].into_iter().for_each(|part| part.fill(0.0)),
                }
            }
            *best = start.elapsed().min(*best);
        }
    }
    best.map(|time| time.as_secs_f64() * 1e9 / (repeats * m) as f64)
}

fn report<const D: usize>(basis: &dyn Basis<D>) {
    for m in [20, 64, 100, 256, 400, 1000, 1024] {
        let [kernel, table, fill] = measure(black_box(basis), m);
        let (speed_up, over_fill) = (table / kernel, kernel / fill);
        let verdict = |met| match (D, met) {
            (2, true) => " (met)",
            (2, false) => " (missed)",
            _ => "",
        };
        println!(
            "| {D} | {m} | {kernel:.1} | {table:.1} | {fill:.1} | {speed_up:.1}{} | {over_fill:.2}{} |",
            verdict(speed_up >= LEAST_SPEED_UP),
            verdict(over_fill <= MOST_OVER_FILL),
        );
    }
}

fn main() {
    println!("Values and gradients for p = {ORDER}, in ns per point.");
    println!("Targets for d = 2: table / kernel ≥ {LEAST_SPEED_UP}, kernel / fill ≤ {MOST_OVER_FILL}.\n");
    println!("| d | Points | Kernel | Table | Fill | Table / kernel | Kernel / fill |");
    println!("|---|---|---|---|---|---|---|");
    report(&trefftz_basis!(d = 1, p = 3));
    report(&trefftz_basis!(d = 2, p = 3));
    report(&trefftz_basis!(d = 3, p = 3));
}
