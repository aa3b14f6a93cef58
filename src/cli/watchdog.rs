//! Ends the process from another thread, on an interrupt or at a time limit.
//!
//! The main thread may be anywhere: in a loop of native code, in LLVM, or in a
//! read that never returns. So it is not asked to stop. It only marks the short
//! stretches that must not be cut, such as a write, with a [`Deferral`]. The
//! ending thread waits for those that have begun, and no new one ever begins.

use std::sync::atomic::{AtomicBool, AtomicI32, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, LazyLock, mpsc};
use std::thread;
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, getpid, kill_process};
use shogimodan::Cancellation;
use signal_hook::consts::{SIGINT, SIGTERM, SIGXFSZ};
use signal_hook::iterator::Signals;
use signal_hook::low_level;

use super::Status;

/// Long enough for what the program has printed to leave its buffer.
const TIME_TO_FLUSH: Duration = Duration::from_millis(25);
/// How long a reader that has stopped reading can delay an interrupt.
const PATIENCE: Duration = Duration::from_secs(2);
const POLLING_PERIOD: Duration = Duration::from_millis(1);
pub(super) const STACK_BYTES: usize = 256 << 10;

static IS_ENDING: AtomicBool = AtomicBool::new(false);
static DEFERRALS: AtomicUsize = AtomicUsize::new(0);
/// The process ID of a running `--engine aot` program, or 0.
static CHILD: AtomicI32 = AtomicI32::new(0);
/// The number of the interrupt that has been received, or 0.
static INTERRUPT: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);
/// Stops a linker when the process is ending, so that its files are removed.
pub(super) static CANCELLATION: LazyLock<Cancellation> = LazyLock::new(Cancellation::new);

/// Puts off the end of the process for as long as it is held. A thread must not
/// take one while it holds another.
pub(super) struct Deferral(());

impl Deferral {
    /// This never returns if the process is already ending.
    pub fn begin() -> Self {
        DEFERRALS.fetch_add(1, SeqCst);
        if IS_ENDING.load(SeqCst) {
            DEFERRALS.fetch_sub(1, SeqCst);
            await_the_end();
        }
        Self(())
    }

    /// Waits for a child process, which ends with this one.
    pub fn wait_for<T>(&self, child: u32, wait: impl FnOnce() -> T) -> T {
        CHILD.store(child as i32, SeqCst);
        let result = wait();
        CHILD.store(0, SeqCst);
        result
    }
}

impl Drop for Deferral {
    fn drop(&mut self) {
        DEFERRALS.fetch_sub(1, SeqCst);
    }
}

fn await_the_end() -> ! {
    loop {
        thread::park();
    }
}

/// Stops the main thread's output, so that the caller can end the process. It
/// waits no longer than `patience` for deferrals.
pub(super) fn take_over(signal_for_child: Signal, patience: Duration) {
    thread::sleep(TIME_TO_FLUSH);
    IS_ENDING.store(true, SeqCst);
    CANCELLATION.cancel();
    let started = Instant::now();
    while DEFERRALS.load(SeqCst) > 0 && started.elapsed() < patience {
        if let Some(child) = Pid::from_raw(CHILD.swap(0, SeqCst)) {
            _ = kill_process(child, signal_for_child);
        }
        thread::sleep(POLLING_PERIOD);
    }
}

/// Starts the thread that receives SIGINT and SIGTERM. If that fails, they keep
/// their default action.
pub(super) fn watch_interrupts() {
    // With a handler in place, a file that grows too large is a failed write.
    _ = signal_hook::flag::register(SIGXFSZ, Arc::default());
    let (sender, receiver) = mpsc::channel::<Signals>();
    let watch = move || -> Option<()> {
        let number = receiver.recv().ok()?.forever().next()?;
        take_over(Signal::from_named_raw(number)?, PATIENCE);
        die_of(number)
    };
    if thread::Builder::new()
        .stack_size(STACK_BYTES)
        .spawn(watch)
        .is_err()
    {
        return;
    }
    let interrupts = heeded_interrupts();
    if let Ok(signals) = Signals::new(&interrupts) {
        _ = sender.send(signals);
        // The handler itself notes the signal, so the main thread knows at once.
        for signal in interrupts {
            _ = signal_hook::flag::register_usize(signal, INTERRUPT.clone(), signal as usize);
        }
    }
}

/// A signal that our parent had us ignore, as a shell does for a background job,
/// stays ignored. Only Linux tells without an unsafe call; elsewhere both count.
fn heeded_interrupts() -> Vec<i32> {
    let status = std::fs::read("/proc/self/status").unwrap_or_default();
    let status = String::from_utf8_lossy(&status);
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    let ignored = mask.and_then(|mask| u128::from_str_radix(mask.trim(), 16).ok());
    let is_heeded = |signal: &i32| ignored.unwrap_or(0) & (1 << (signal - 1)) == 0;
    [SIGINT, SIGTERM].into_iter().filter(is_heeded).collect()
}

pub(super) fn is_interrupted() -> bool {
    INTERRUPT.load(SeqCst) != 0
}

pub(super) fn die_if_interrupted() {
    if is_interrupted() {
        die_of(INTERRUPT.load(SeqCst) as i32);
    }
}

/// Ends the process as `signal` would have with no handler.
///
/// Process 1, which the command is in a container, cannot be killed by a signal
/// of its own. It exits with the status that a shell would show instead, such
/// as 130 for SIGINT.
fn die_of(signal: i32) -> ! {
    if !getpid().is_init() {
        _ = low_level::emulate_default_handler(signal);
    }
    low_level::exit(128 + signal)
}

/// Ends the process without running destructors. Nothing is left in a buffer,
/// and there is no need to wait for a compilation that `auto` has abandoned.
pub(super) fn exit(status: Status) -> ! {
    die_if_interrupted();
    low_level::exit(status.0.into())
}
