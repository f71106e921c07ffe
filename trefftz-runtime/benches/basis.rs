//! Times batched values and gradients against a scalar loop over the coefficient table, and
//! against just filling the output.

use std::array::from_fn;
use std::hint::black_box;
use std::ops::{AddAssign, Mul};
use std::time::{Duration, Instant};

use trefftz_runtime::basis::{Lanes, Term};
use trefftz_runtime::prelude::*;

const DEGREE: usize = 6;
const ROUNDS: usize = 100;

/// The scalar loop works in real numbers if the basis is real.
trait Number: Copy + Default + AddAssign + Mul<f64, Output = Self> {
    const PARTS: usize;
    fn new(z: Complex64) -> Self;
    fn part(self, part: usize) -> f64;
}

impl Number for f64 {
    const PARTS: usize = 1;

    fn new(z: Complex64) -> Self {
        z.re
    }

    fn part(self, _: usize) -> f64 {
        self
    }
}

impl Number for Complex64 {
    const PARTS: usize = 2;

    fn new(z: Complex64) -> Self {
        z
    }

    fn part(self, part: usize) -> f64 {
        [self.re, self.im][part]
    }
}

/// A term, prepared so that the scalar loop does no conversions.
struct Entry<T, const D: usize> {
    space: [usize; D],
    time: usize,
    coefficient: T,
}

/// Sums the table point by point, from tabulated powers, into the layout of `batch_gradients`.
fn table_loop<T: Number, const D: usize>(table: &[Vec<Entry<T, D>>], x: [&[f64]; D], t: &[f64], out: &mut [f64]) {
    let (count, m) = (table.len(), t.len());
    let powers = |x: f64| {
        let mut powers = [1.0; DEGREE + 1];
        (1..powers.len()).for_each(|n| powers[n] = powers[n - 1] * x);
        powers
    };
    for q in 0..m {
        let (x, t) = (x.map(|x| powers(x[q])), powers(t[q]));
        for (j, entries) in table.iter().enumerate() {
            let (mut value, mut gradient) = (T::default(), [T::default(); D]);
            for &Entry { space, time, coefficient } in entries {
                value += coefficient * (0..D).fold(t[time], |b, l| b * x[l][space[l]]);
                for axis in (0..D).filter(|&axis| space[axis] > 0) {
                    let power = |l: usize| x[l][space[l] - usize::from(l == axis)];
                    gradient[axis] += coefficient * (0..D).fold(space[axis] as f64 * t[time], |b, l| b * power(l));
                }
            }
            for part in 0..T::PARTS {
                out[(T::PARTS * j + part) * m + q] = value.part(part);
                for (axis, g) in gradient.iter().enumerate() {
                    out[(T::PARTS * ((1 + axis) * count + j) + part) * m + q] = g.part(part);
                }
            }
        }
    }
}

type Planes<'a, const D: usize> = &'a dyn Fn([&[f64]; D], &[f64], &mut [f64], &mut [f64]);
type Blocks<'a, const D: usize> = &'a dyn Fn([&[f64]; D], &[f64], &mut [Lanes]);

/// Nanoseconds per point for the planes, the table loop, the blocks and filling those: the best of interleaved rounds.
fn measure<T: Number, const D: usize>(
    terms: &[Term<D>],
    planes: Planes<D>,
    blocks: Option<Blocks<D>>,
    m: usize,
) -> [f64; 4] {
    let entry = |term: &Term<D>| Entry {
        space: term.space_exponents(),
        time: term.time_exponent(),
        coefficient: T::new(term.coefficient()),
    };
    let functions = terms.chunk_by(|a, b| a.function() == b.function());
    let table: Vec<Vec<_>> = functions.map(|terms| terms.iter().map(entry).collect()).collect();
    let coordinates = |axis: usize| (0..m).map(|q| 0.5 * ((q + 7 * axis) as f64).sin()).collect();
    let (x, t): ([Vec<f64>; D], Vec<f64>) = (from_fn(coordinates), coordinates(D));
    let x = x.each_ref().map(Vec::as_slice);
    let size = T::PARTS * table.len() * m;
    let mut output = vec![0.0; (1 + D) * size];
    let mut lanes = vec![Lanes::default(); (1 + D) * T::PARTS * table.len() * m.div_ceil(8)];

    let mut expected = output.clone();
    table_loop(&table, x, &t, &mut expected);
    let (values, gradients) = output.split_at_mut(size);
    planes(x, &t, values, gradients);
    assert!(output.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-11));

    let repeats = 4096usize.div_ceil(m);
    let mut best = [Duration::MAX; 4];
    for _ in 0..ROUNDS {
        for (contender, best) in best.iter_mut().enumerate() {
            let start = Instant::now();
            for _ in 0..repeats {
                let (values, gradients) = black_box(&mut output).split_at_mut(size);
                match (contender, blocks) {
                    (0, _) => planes(x, &t, values, gradients),
                    (1, _) => table_loop(black_box(&table), x, &t, &mut output),
                    (2, Some(blocks)) => blocks(x, &t, black_box(&mut lanes)),
                    // One `memset`, of as many bytes as the points have.
                    _ => black_box(&mut output).fill(0.0),
                }
            }
            *best = start.elapsed().min(*best);
        }
    }
    best.map(|time| time.as_secs_f64() * 1e9 / (repeats * m) as f64)
}

macro_rules! ordered {
    ($d:literal, $sizes:expr) => {
        let basis = trefftz_basis!(d = $d, p = 3);
        for m in $sizes {
            let [planes, table, blocks, fill] = measure::<Complex64, $d>(
                basis.terms(),
                &|x, t, values, gradients| basis.batch_gradients(x, t, values, gradients),
                Some(&|x, t, blocks| basis.block_gradients(x, t, blocks)),
                m,
            );
            println!(
                "| {} | {m} | {fill:.1} | {:.2} | {:.2} | {:.0} |",
                $d,
                planes / fill,
                blocks / fill,
                table / fill
            );
        }
    };
}

macro_rules! of_operator {
    ($number:ty, $($t:ident)?; $d:literal, $($operator:tt)*) => {
        let basis = trefftz_basis!(d = $d, degree = 6, operator = $($operator)*);
        let planes: Planes<$d> = &|x, _t, values, gradients| {
            $(let $t = _t;)?
            basis.batch_gradients(x, $($t,)? values, gradients);
        };
        let times = [20, 64, 100, 256, 1024].map(|m| measure::<$number, $d>(basis.terms(), planes, None, m));
        let ratios = times.map(|[planes, table, ..]| format!("{:.1}", table / planes)).join(" | ");
        println!("| `{}` | {} | {} | {:.0} | {ratios} |", stringify!($($operator)*), $d, basis.count(), times[2][0]);
    };
}

fn main() {
    println!("Values and gradients for p = 3.\n");
    println!(
        "| d | Points | Fill (ns a point) | Planes / fill | Blocks / fill | Table / fill |\n|---|---|---|---|---|---|"
    );
    ordered!(1, [1024]);
    ordered!(2, [20, 64, 65, 100, 256, 400, 1000, 1024, 4096, 16384]);
    ordered!(3, [100, 1024]);

    println!("\nValues and gradients for degree 6, and the table loop over the batch at so many points.\n");
    println!(
        "| Operator | d | Functions | ns a point, at 100 | 20 | 64 | 100 | 256 | 1024 |\n|---|---|---|---|---|---|---|---|---|"
    );
    of_operator!(f64, t; 2, dt^2 - 9/4*laplace);
    of_operator!(f64, ; 2, laplace);
    of_operator!(f64, ; 3, laplace^2);
    of_operator!(f64, t; 2, dt + dx + 2*dy - laplace/10);
    of_operator!(f64, t; 1, dt + dx^3);
    of_operator!(f64, ; 2, dx*dy);
    of_operator!(Complex64, t; 2, i*dt + dx^2/2 + 3*dy^2);
}
