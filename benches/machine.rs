//! This machine's limits on all threads, as JSON: faer's dense complex product, and reading memory.

use std::hint::black_box;
use std::time::Instant;

use faer::linalg::matmul::matmul;
use faer::traits::ComplexField;
use faer::{Accum, Mat, Par, c32, c64};
use rayon::prelude::*;

/// `amount` over the shortest of several runs, in which every thread does `work` on its own data.
fn rate<T: Send>(amount: f64, data: impl Fn() -> T + Sync, work: impl Fn(&mut T) + Sync) -> f64 {
    let mut all: Vec<T> = (0..rayon::current_num_threads()).into_par_iter().map(|_| data()).collect();
    let mut seconds = || {
        let start = Instant::now();
        all.par_iter_mut().for_each(&work);
        start.elapsed().as_secs_f64()
    };
    amount * rayon::current_num_threads() as f64 / (0..15).map(|_| seconds()).fold(f64::INFINITY, f64::min)
}

fn product<T: ComplexField + Copy>(one: T) -> f64 {
    const N: usize = 384;
    rate(
        8.0 * N.pow(3) as f64,
        || [(); 3].map(|()| Mat::full(N, N, one)),
        |[a, b, c]| matmul(c, Accum::Replace, a, b, one, Par::Seq),
    )
}

fn main() {
    const WORDS: usize = 1 << 25;
    let read = |words: &mut Vec<u64>| {
        black_box(words.iter().fold(0, |sum, word| sum ^ word));
    };
    let bandwidth = rate(8.0 * WORDS as f64, || (0..WORDS as u64).collect(), read);
    println!(
        "{{\"double\": {:e}, \"single\": {:e}, \"bandwidth\": {bandwidth:e}}}",
        product(c64::ONE),
        product(c32::ONE)
    );
}
