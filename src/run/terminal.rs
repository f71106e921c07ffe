//! The progress bar, and Ctrl-C.

use std::sync::OnceLock;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

static INTERRUPTED: OnceLock<Instant> = OnceLock::new();

/// Signals this close are one request: `timeout` and batch systems signal both the process and its group.
const ECHO: Duration = Duration::from_millis(200);

/// A bar on standard error, hidden unless that is a terminal.
pub fn progress_bar(done: usize, steps: usize) -> ProgressBar {
    let style = ProgressStyle::with_template("{wide_bar} step {pos}/{len}, {elapsed} spent, {eta} left");
    let bar = ProgressBar::with_draw_target(Some(steps as u64), crate::world::progress_target())
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
        .with_position(done as u64)
        .with_finish(ProgressFinish::AndClear);
    bar.reset_eta();
    if !bar.is_hidden() {
        bar.enable_steady_tick(Duration::from_millis(250));
    }
    bar
}

/// From now on, Ctrl-C or a request to terminate sets [`interrupted`]. A second one ends the process.
pub fn catch_interrupts() {
    static ONCE: std::sync::Once = std::sync::Once::new();
    // Without a handler the signal ends the run at once, which the last checkpoint also survives.
    ONCE.call_once(|| drop(ctrlc::set_handler(on_interrupt)));
}

fn on_interrupt() {
    if INTERRUPTED.set(Instant::now()).is_ok() {
        crate::failure::tell("stopping after this step; interrupt again to stop at once");
    } else if INTERRUPTED.get().is_some_and(|first| first.elapsed() > ECHO) {
        std::process::exit(1);
    }
}

pub fn interrupted() -> bool {
    INTERRUPTED.get().is_some()
}
