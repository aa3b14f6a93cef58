//! When a run or a compilation has to stop: at a time limit, on a [`Cancellation`], or never.
//!
//! [`Deadline::check`] is the only place in the library that decides this. Whatever can take
//! long calls it regularly:
//!
//! - An interpreter or the quick tier calls it at each safepoint.
//! - A wait for LLVM or for the linker calls it at least every [`TICK`].
//! - LLVM's code has no safepoints, and reading a clock in its loops would be slow. So a
//!   thread calls it every [`TICK`] (`backend/jit/monitor.rs`), and sets a flag that the
//!   code tests (`backend/polls.rs`).
//!
//! The command and built executables stop a program by ending the process instead.
//! `cli/time_limit.rs` says why.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use super::clock::Instant;
use crate::error::Error;

/// The longest that output waits in a buffer, and the longest that a wait goes without
/// checking its deadline.
pub(crate) const TICK: Duration = Duration::from_millis(10);

/// Stops the runs and compilations whose options hold a clone of it. They
/// return [`Error::Cancelled`].
///
/// ```
/// use shogimodan::{Cancellation, Error, Program, RunOptions};
/// use std::io::{empty, sink};
///
/// let endless = Program::load("a.bf", b"+[]", &Default::default())?;
/// let cancellation = Cancellation::new();
/// let mut options = RunOptions::default();
/// options.cancellation = Some(cancellation.clone());
///
/// let run = std::thread::spawn(move || {
///     endless.run(&options, &mut empty(), &mut sink(), &mut sink())
/// });
/// cancellation.cancel();
/// assert!(matches!(run.join().unwrap(), Err(Error::Cancelled)));
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Cancellation(Arc<AtomicBool>);

impl Cancellation {
    /// Makes a cancellation that has not been triggered yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Asks for the work to stop, and returns at once. It cannot be undone.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::SeqCst);
    }

    /// Whether [`Self::cancel`] has been called, on this or on a clone.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::SeqCst)
    }
}

/// A time limit and a cancellation, either of which may be absent. Once a deadline has
/// passed, it stays passed.
#[derive(Clone)]
pub(crate) struct Deadline {
    started: Instant,
    time_limit: Option<Duration>,
    cancellation: Option<Cancellation>,
}

impl Deadline {
    /// Starts the clock.
    pub fn start(time_limit: Option<Duration>, cancellation: Option<Cancellation>) -> Self {
        Self {
            started: Instant::now(),
            time_limit,
            cancellation,
        }
    }

    /// Whether there is a time limit or a cancellation to check at all.
    #[cfg(feature = "native")]
    pub fn can_pass(&self) -> bool {
        self.time_limit.is_some() || self.cancellation.is_some()
    }

    /// Fails if the deadline has passed.
    pub fn check(&self) -> Result<(), Error> {
        let cancellation = self.cancellation.as_ref();
        if cancellation.is_some_and(Cancellation::is_cancelled) {
            return Err(Error::Cancelled);
        }
        match self.time_limit {
            Some(limit) if self.started.elapsed() >= limit => Err(Error::TimeLimit(limit)),
            _ => Ok(()),
        }
    }
}
