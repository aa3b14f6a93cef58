//! Ends the process from another thread, on an interrupt or at a time limit.
//!
//! The main thread may be anywhere: in a loop of native code, in LLVM, or in a
//! read that never returns. So it is not asked to stop. Instead it holds a [`Deferral`] during
//! each short stretch that must not be cut off. The ending thread waits for the deferrals that
//! have begun, and lets no new one begin.
//!
//! There are two kinds of deferral. A write, or a wait for a child, depends on another
//! process and may never finish, so the ending thread waits for it only briefly. Work with
//! temporary files depends only on us, so the ending thread waits until it is finished,
//! however slow the machine is. Giving up on it would leave the files behind.

use std::io;
use std::process::{Child, ExitStatus};
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, LazyLock};
use std::thread;
use std::time::{Duration, Instant};

use shogimodan::Cancellation;
use signal_hook::low_level;

use super::{Status, system};

/// Long enough for what the program has printed to leave its buffer.
const TIME_TO_FLUSH: Duration = Duration::from_millis(25);
const POLLING_PERIOD: Duration = Duration::from_millis(1);
const STACK_BYTES: usize = 256 << 10;

static IS_ENDING: AtomicBool = AtomicBool::new(false);
/// How many deferrals of each kind are held.
static WAITING_ON_OTHERS: AtomicUsize = AtomicUsize::new(0);
static HOLDING_FILES: AtomicUsize = AtomicUsize::new(0);
/// The process ID of a running `--engine aot` program, or 0.
static CHILD: AtomicU32 = AtomicU32::new(0);
/// The number of the interrupt that has been received, or 0.
static INTERRUPT: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);
/// Cancelled when the process is ending. That stops a linker, so that its files are removed.
pub(super) static CANCELLATION: LazyLock<Cancellation> = LazyLock::new(Cancellation::new);

/// Why the process is ending.
#[derive(Clone, Copy)]
pub(super) enum Cause {
    /// The number of a signal, such as SIGINT.
    Interrupt(i32),
    TimeLimit,
}

/// Puts off the end of the process until the deferral is dropped.
///
/// If the process is already ending, taking a deferral blocks for ever. So a thread must not
/// take one while it holds another, and must not print while it holds one.
pub(super) struct Deferral(&'static AtomicUsize);

impl Deferral {
    /// For a write to a standard stream, which its reader may hold up.
    pub fn for_output() -> Self {
        Self::counted_in(&WAITING_ON_OTHERS).unless_ending()
    }

    /// For work that makes temporary files and removes them again. The work must not wait
    /// for another process, unless [`CANCELLATION`] stops the wait.
    pub fn for_temporary_files() -> Self {
        Self::counted_in(&HOLDING_FILES).unless_ending()
    }

    fn counted_in(count: &'static AtomicUsize) -> Self {
        count.fetch_add(1, SeqCst);
        Self(count)
    }

    /// Blocks for ever if the process is ending. The deferral is counted before this test. So
    /// either the ending thread sees the count, or this thread sees that the process is ending.
    fn unless_ending(self) -> Self {
        if IS_ENDING.load(SeqCst) {
            drop(self);
            loop {
                thread::park();
            }
        }
        self
    }

    /// Waits for a child that was started under this deferral. If the process has to end
    /// meanwhile, the child is stopped too.
    pub fn wait_for(self, child: &mut Child) -> io::Result<ExitStatus> {
        CHILD.store(child.id(), SeqCst);
        // Change to the brief kind of deferral. The new one is counted before the old one is
        // dropped, so the process cannot end in between.
        let _waiting = Self::counted_in(&WAITING_ON_OTHERS);
        drop(self);
        let status = child.wait();
        CHILD.store(0, SeqCst);
        status
    }
}

impl Drop for Deferral {
    fn drop(&mut self) {
        self.0.fetch_sub(1, SeqCst);
    }
}

/// Stops the main thread's output and waits for its deferrals, so that the caller can end
/// the process. A child is passed the interrupt, or at a time limit is killed.
pub(super) fn take_over(cause: Cause) {
    // `patience` is how long a reader that has stopped reading can delay the end.
    let (interrupt, patience) = match cause {
        Cause::Interrupt(number) => (Some(number), Duration::from_secs(2)),
        Cause::TimeLimit => (None, Duration::from_millis(70)),
    };
    thread::sleep(TIME_TO_FLUSH);
    IS_ENDING.store(true, SeqCst);
    CANCELLATION.cancel();
    let started = Instant::now();
    loop {
        let must_wait = HOLDING_FILES.load(SeqCst) > 0
            || (WAITING_ON_OTHERS.load(SeqCst) > 0 && started.elapsed() < patience);
        // Look for a child after reading the counts, so that one that has just started is seen.
        if let child @ 1.. = CHILD.swap(0, SeqCst) {
            system::stop_child(child, interrupt);
        }
        if !must_wait {
            return;
        }
        thread::sleep(POLLING_PERIOD);
    }
}

/// For a thread that only waits to end the process. Its stack is small, to suit `ulimit -v`.
pub(super) fn thread_builder() -> thread::Builder {
    thread::Builder::new().stack_size(STACK_BYTES)
}

/// Starts the thread that receives interrupts, such as Ctrl+C.
pub(super) fn watch_interrupts() {
    system::watch_interrupts(&INTERRUPT, thread_builder(), |interrupt| {
        take_over(Cause::Interrupt(interrupt));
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
