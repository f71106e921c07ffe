//! Shows the driver's progress, warnings and notes on standard error.

use std::fmt::Write;
use std::time::Duration;

use indicatif::{HumanDuration, ProgressBar, ProgressFinish, ProgressState, ProgressStyle};
use trefftz_driver::Observer;

use crate::streams::tell;
use crate::{interrupt, world};

/// Dropping it clears the progress bar, so it must be gone before results are printed.
#[derive(Default)]
pub struct Terminal {
    bar: Option<ProgressBar>,
    catches_interrupts: bool,
    /// The name of the run of a scan, as the start of a label.
    run: String,
}

impl Terminal {
    /// For work that can resume: once a step is solved, Ctrl-C asks it to stop and no longer ends the process.
    pub fn catching_interrupts() -> Self {
        Self { catches_interrupts: true, ..Self::default() }
    }

    fn tell(&self, line: &str) {
        match &self.bar {
            Some(bar) => bar.suspend(|| tell(line)),
            None => tell(line),
        }
    }
}

impl Observer for Terminal {
    fn searching(&mut self, pass: usize, done: usize, steps: usize, estimate: Option<f64>) {
        if done == 1 {
            let estimate = estimate.map_or_else(String::new, |estimate| format!(", error {estimate:.0e}"));
            self.bar = None;
            self.bar = Some(progress_bar(done, steps).with_prefix(format!("{}pass {pass}{estimate} ", self.run)));
        }
        if let Some(bar) = &self.bar {
            bar.set_position(done as u64);
        }
    }

    fn turned_to(&mut self, _run: usize, name: &str) {
        self.run = format!("{name} ");
    }

    fn started(&mut self, done: usize, steps: usize) {
        self.bar = None;
        self.bar = Some(progress_bar(done, steps).with_prefix(self.run.clone()));
    }

    fn solved(&mut self, done: usize) {
        if self.catches_interrupts {
            interrupt::catch();
        }
        if let Some(bar) = &self.bar {
            bar.set_position(done as u64);
        }
    }

    fn warning(&mut self, text: &str) {
        self.tell(&format!("warning: {text}"));
    }

    fn note(&mut self, text: &str) {
        self.tell(&format!("note: {text}"));
    }

    fn should_stop(&mut self) -> bool {
        interrupt::requested()
    }
}

/// A bar on standard error, hidden unless that is a terminal.
fn progress_bar(done: usize, steps: usize) -> ProgressBar {
    let style = ProgressStyle::with_template("{prefix}{wide_bar} step {pos}/{len}, {elapsed} spent{left}");
    let left = move |state: &ProgressState, out: &mut dyn Write| {
        let _ = out.write_str(&time_left(state.pos() - done as u64, state.eta()));
    };
    let bar = ProgressBar::with_draw_target(Some(steps as u64), world::progress_target())
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()).with_key("left", left))
        .with_position(done as u64)
        .with_finish(ProgressFinish::AndClear);
    bar.reset_eta();
    if !bar.is_hidden() {
        bar.enable_steady_tick(Duration::from_millis(250));
    }
    bar
}

/// Nothing is known of it until this process has solved a step.
fn time_left(steps_timed: u64, estimate: Duration) -> String {
    if steps_timed == 0 || estimate.is_zero() { String::new() } else { format!(", {:#} left", HumanDuration(estimate)) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_time_is_promised_during_the_first_step() {
        assert_eq!(time_left(0, Duration::ZERO), "");
        assert_eq!(time_left(1, Duration::from_secs(40)), ", 40s left");
    }
}
