//! Ctrl-C, and requests to terminate.

use std::sync::{Once, OnceLock};
use std::time::{Duration, Instant};

use crate::signals;
use crate::streams::tell;

static FIRST_SIGNAL: OnceLock<Instant> = OnceLock::new();

/// Signals this close are one request: `timeout` and batch systems signal both the process and its group.
const SAME_REQUEST: Duration = Duration::from_millis(200);

/// From now on, a signal sets [`requested`]. A second one ends the process.
pub fn catch() {
    static ONCE: Once = Once::new();
    // Without a handler the signal ends the run at once, which the last checkpoint also survives.
    ONCE.call_once(|| drop(signals::on_request_to_stop(on_signal)));
}

fn on_signal() {
    if FIRST_SIGNAL.set(Instant::now()).is_ok() {
        tell("stopping after this step; interrupt again to stop at once");
    } else if FIRST_SIGNAL.get().is_some_and(|first| first.elapsed() > SAME_REQUEST) {
        std::process::exit(1);
    }
}

/// Whether a signal has been caught.
pub fn requested() -> bool {
    FIRST_SIGNAL.get().is_some()
}
