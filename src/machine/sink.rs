//! A caller's writer, which gets each byte of a run's output exactly once.
//!
//! A run may offer the same byte twice, in two ways. `auto` starts a program again as native
//! code, which prints its first bytes again. And under the JIT another thread *writes ahead*:
//! it writes bytes that are still in the run's buffer, which the run flushes later. So a
//! sink counts the bytes, and skips those that it has already written.

use std::io::{self, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

pub(super) struct Sink<W> {
    writer: W,
    /// How many bytes the current run has flushed.
    flushed: u64,
    /// How many bytes the writer has been given. It is never less than `flushed`.
    written: u64,
    /// A failure that the run has not been told of yet.
    failure: Option<io::Error>,
}

impl<W: Write> Sink<W> {
    pub fn new(writer: W) -> Self {
        Self {
            writer,
            flushed: 0,
            written: 0,
            failure: None,
        }
    }

    /// Takes the next bytes that the run flushes.
    pub fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.write_ahead(bytes);
        self.flushed += bytes.len() as u64;
        self.failure.take().map_or(Ok(()), Err)
    }

    /// Writes bytes that the run's next flush will start with, except for any that the writer
    /// has had already.
    fn write_ahead(&mut self, bytes: &[u8]) {
        let repeated = self.written - self.flushed;
        if repeated >= bytes.len() as u64 {
            return;
        }
        let fresh = &bytes[repeated as usize..];
        self.written += fresh.len() as u64;
        if self.failure.is_none() {
            let result = self.writer.write_all(fresh);
            self.failure = result.and_then(|()| self.writer.flush()).err();
        }
    }

    /// Prepares for the same program to run again from its start.
    #[cfg(feature = "native")]
    pub fn rewind(&mut self) {
        self.flushed = 0;
    }
}

/// A sink that another thread can write to while the run is busy.
#[derive(Clone)]
pub(crate) struct LiveOutput<'io>(Arc<Mutex<Sink<&'io mut (dyn Write + Send)>>>);

impl<'io> LiveOutput<'io> {
    pub(super) fn new(writer: &'io mut (dyn Write + Send)) -> Self {
        Self(Arc::new(Mutex::new(Sink::new(writer))))
    }

    pub(super) fn lock(&self) -> MutexGuard<'_, Sink<&'io mut (dyn Write + Send)>> {
        // The lock is poisoned if the caller's writer has panicked. The JIT passes that
        // panic on to the caller, so it can be ignored here.
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Writes what is waiting in the run's buffer, which `buffered` returns. The sink is
    /// locked first, so the run cannot finish a flush and reuse the buffer meanwhile.
    #[cfg(feature = "native")]
    pub fn write_ahead<'buffer>(&self, buffered: impl FnOnce() -> &'buffer [u8]) {
        let mut sink = self.lock();
        sink.write_ahead(buffered());
    }
}
