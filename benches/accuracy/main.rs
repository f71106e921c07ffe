//! The true error and the estimate on drawn problems: `cargo bench --bench accuracy [-- FIRST_SEED END_SEED]`.

mod drawn;

use std::time::Instant;

fn main() -> trefftz_runtime::Result<()> {
    let bounds: Vec<u64> = std::env::args().filter_map(|argument| argument.parse().ok()).collect();
    let seeds = if let [first, end] = bounds[..] { first..end } else { 0..300 };
    let mut verdicts = Vec::new();
    println!("seed  accuracy  estimate     error  seconds");
    for seed in seeds {
        let started = Instant::now();
        let verdict = drawn::verdict(seed)?;
        let drawn::Verdict { name, accuracy, estimate, error, has_warned } = &verdict;
        let seconds = started.elapsed().as_secs_f64();
        let warning = if *has_warned { ", out of reach" } else { "" };
        println!("{seed:4} {accuracy:9.1e} {estimate:9.1e} {error:9.1e} {seconds:8.2}  {name}{warning}");
        verdicts.push(verdict);
    }
    let within = verdicts.iter().filter(|verdict| verdict.error <= verdict.accuracy).count();
    let worst = verdicts.iter().map(|verdict| verdict.error / verdict.accuracy).fold(0.0, f64::max);
    let warned = verdicts.iter().filter(|verdict| verdict.has_warned).count();
    println!(
        "{within} of {} are within the request, the worst at {worst:.2} times it; {warned} warned",
        verdicts.len()
    );
    let mut ratios: Vec<f64> = verdicts.iter().map(|verdict| verdict.estimate / verdict.error).collect();
    ratios.sort_by(f64::total_cmp);
    if let Some(least) = ratios.first() {
        println!(
            "the estimate over the error has the median {:.1}, and is at least {least:.2}",
            ratios[ratios.len() / 2]
        );
    }
    Ok(())
}
