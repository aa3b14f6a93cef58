//! A way for one thread to stop another's run or compilation.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// Stops the runs and compilations whose options hold a clone of it. They
/// return [`Error::Cancelled`](crate::Error::Cancelled).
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
    /// One that has not been cancelled.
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
