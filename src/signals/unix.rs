//! Unix signals.

use std::ffi::c_int;
use std::io;
use std::sync::Arc;

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};
use signal_hook::iterator::Signals;

/// Calls `handler` on a thread of its own at each interrupt, hang-up or request to terminate.
/// A signal that the process was started to ignore, as by `nohup`, stays ignored.
pub fn on_request_to_stop(handler: fn()) -> io::Result<()> {
    let mut signals = Signals::new([0; 0])?;
    let handle = signals.handle();
    // No signal is caught unless there is a thread to act on it.
    std::thread::Builder::new().spawn(move || signals.forever().for_each(|_| handler()))?;
    [SIGINT, SIGTERM, SIGHUP]
        .into_iter()
        .filter(|&signal| !is_ignored(signal))
        .try_for_each(|signal| handle.add_signal(signal))
}

/// Makes a write past `ulimit -f` fail with an error. By default it kills the process.
pub fn survive_file_size_limit() {
    let _ = signal_hook::flag::register(SIGXFSZ, Arc::default());
}

#[expect(unsafe_code, reason = "neither std, signal-hook nor nix can read a signal's action without changing it")]
fn is_ignored(signal: c_int) -> bool {
    // SAFETY: all zeros are a valid `sigaction`, and with a null new action the call only fills in the current one.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0 && action.sa_sigaction == libc::SIG_IGN
    }
}
