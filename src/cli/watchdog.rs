//! Ends the process from another thread, on an interrupt or at a time limit.
//!
//! The main thread may be anywhere: in a loop of native code, in LLVM, or in a
//! read that never returns. So it is not asked to stop. It only marks the short
//! stretches that must not be cut, such as a write, with a [`Deferral`]. The
//! ending thread waits for those that have begun, and no new one ever begins.

use std::sync::atomic::{AtomicBool, AtomicU32, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, LazyLock};
use std::thread;
use std::time::{Duration, Instant};

use shogimodan::Cancellation;
use signal_hook::low_level;

use super::{Status, system};

/// Long enough for what the program has printed to leave its buffer.
const TIME_TO_FLUSH: Duration = Duration::from_millis(25);
/// How long a reader that has stopped reading can delay an interrupt.
const PATIENCE: Duration = Duration::from_secs(2);
const POLLING_PERIOD: Duration = Duration::from_millis(1);
pub(super) const STACK_BYTES: usize = 256 << 10;

static IS_ENDING: AtomicBool = AtomicBool::new(false);
static DEFERRALS: AtomicUsize = AtomicUsize::new(0);
/// The process ID of a running `--engine aot` program, or 0.
static CHILD: AtomicU32 = AtomicU32::new(0);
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
        CHILD.store(child, SeqCst);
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
/// waits no longer than `patience` for deferrals. A child is passed `interrupt`, or
/// else killed.
pub(super) fn take_over(interrupt: Option<i32>, patience: Duration) {
    thread::sleep(TIME_TO_FLUSH);
    IS_ENDING.store(true, SeqCst);
    CANCELLATION.cancel();
    let started = Instant::now();
    while DEFERRALS.load(SeqCst) > 0 && started.elapsed() < patience {
        if let child @ 1.. = CHILD.swap(0, SeqCst) {
            system::stop_child(child, interrupt);
        }
        thread::sleep(POLLING_PERIOD);
    }
}

/// Starts the thread that receives interrupts, such as Ctrl+C.
pub(super) fn watch_interrupts() {
    let thread = thread::Builder::new().stack_size(STACK_BYTES);
    system::watch_interrupts(&INTERRUPT, thread, |interrupt| {
        take_over(Some(interrupt), PATIENCE);
        system::die_of(interrupt)
    });
}

pub(super) fn is_interrupted() -> bool {
    INTERRUPT.load(SeqCst) != 0
}

pub(super) fn die_if_interrupted() {
    if is_interrupted() {
        system::die_of(INTERRUPT.load(SeqCst) as i32);
    }
}

/// Ends the process without running destructors. Nothing is left in a buffer,
/// and there is no need to wait for a compilation that `auto` has abandoned.
pub(super) fn exit(status: Status) -> ! {
    die_if_interrupted();
    low_level::exit(status.0.into())
}
