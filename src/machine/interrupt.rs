//! Holds off SIGINT and SIGTERM while output is unflushed or temporary files exist, and then dies of them.
//! Nothing here acts until the command line calls [`watch`]: a library's signals are its caller's.

use std::sync::atomic::{AtomicI32, Ordering::SeqCst};
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process};
use signal_hook::consts::{SIGINT, SIGTERM, SIGXFSZ};
use signal_hook::iterator::Signals;

/// A reader that has stopped reading must not keep us alive.
const PATIENCE: Duration = Duration::from_secs(2);

static PENDING: AtomicI32 = AtomicI32::new(0);
static DEFERRALS: AtomicI32 = AtomicI32::new(0);
static CHILD: AtomicI32 = AtomicI32::new(0);

/// Starts the thread that receives the signals. If that fails, they keep their default action.
pub(crate) fn watch() {
    // With a handler in place, a file that grows too large is a failed write like any other.
    _ = signal_hook::flag::register(SIGXFSZ, Default::default());
    let (started, wait) = std::sync::mpsc::channel::<()>();
    let watcher = std::thread::Builder::new()
        .stack_size(64 << 10)
        .spawn(move || {
            let signals = Signals::new(heeded_interrupts());
            drop(started);
            let Some(signal) = signals
                .ok()
                .and_then(|mut signals| signals.forever().next())
            else {
                return;
            };
            PENDING.store(signal, SeqCst);
            if let (Some(child), Some(signal)) = (
                Pid::from_raw(CHILD.load(SeqCst)),
                Signal::from_named_raw(signal),
            ) {
                _ = kill_process(child, signal);
            }
            let received = Instant::now();
            while DEFERRALS.load(SeqCst) > 0 && received.elapsed() < PATIENCE {
                std::thread::sleep(Duration::from_millis(1));
            }
            obey();
        });
    if watcher.is_ok() {
        // The JIT saves and restores the handlers, so they must be in place before it can start.
        _ = wait.recv();
    }
}

/// A signal that our parent had us ignore, as a shell does for a background job, stays ignored.
/// Only Linux tells without an unsafe call; elsewhere both are heeded.
fn heeded_interrupts() -> impl Iterator<Item = i32> {
    let status = std::fs::read("/proc/self/status").unwrap_or_default();
    let ignored = String::from_utf8_lossy(&status)
        .lines()
        .find_map(|line| u128::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok())
        .unwrap_or(0);
    [SIGINT, SIGTERM]
        .into_iter()
        .filter(move |signal| ignored & (1 << (signal - 1)) == 0)
}

pub(crate) fn pending() -> Option<i32> {
    Some(PENDING.load(SeqCst)).filter(|&signal| signal != 0)
}

/// Dies of the pending signal, if there is one.
pub(crate) fn obey() {
    if let Some(signal) = pending() {
        _ = signal_hook::low_level::emulate_default_handler(signal);
    }
}

pub(crate) fn defer_during<T>(action: impl FnOnce() -> T) -> T {
    with_deferrals(1, action)
}

/// Lifts the enclosing [`defer_during`], for a wait in which nothing can be lost.
pub(crate) fn allow_during<T>(action: impl FnOnce() -> T) -> T {
    with_deferrals(-1, action)
}

/// Passes the signal on to a child process while `wait` waits for it.
pub(crate) fn forward_during<T>(child: u32, wait: impl FnOnce() -> T) -> T {
    CHILD.store(child as i32, SeqCst);
    let result = wait();
    CHILD.store(0, SeqCst);
    result
}

fn with_deferrals<T>(change: i32, action: impl FnOnce() -> T) -> T {
    DEFERRALS.fetch_add(change, SeqCst);
    let result = action();
    DEFERRALS.fetch_sub(change, SeqCst);
    result
}
