//! A thread that does for native code what an interpreter does at its
//! safepoints: it checks the deadline, and writes output that is waiting.
//!
//! When the deadline has passed, the thread sets the runtime's flag `sm_stop_requested`.
//! The code sees the flag at its next [poll](crate::backend::polls), and ends the run.

use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::{slice, thread};

use crate::backend::agrees_with_c;
use crate::backend::thread::no_thread;
use crate::error::Error;
use crate::machine::{Deadline, LiveOutput, TICK};

const STACK_BYTES: usize = 256 << 10;
/// The offset of the field `bytes` in an `sm_output_buffer`. Their count, `used`, is at 0.
const BYTES_OFFSET: usize = 16;

agrees_with_c! {
    "offsetof(sm_output_buffer, used)" => 0,
    "sizeof sm_output.used" => size_of::<AtomicUsize>(),
    "offsetof(sm_output_buffer, bytes)" => BYTES_OFFSET,
    "sizeof sm_stop_requested" => size_of::<AtomicBool>(),
    "SM_TICK_MS" => TICK.as_millis(),
}

pub(super) struct Monitor<'run, 'io> {
    pub deadline: &'run Deadline,
    pub output: Option<LiveOutput<'io>>,
    /// The address of the runtime's `sm_stop_requested`.
    pub stop_flag: usize,
    /// The address of the runtime's `sm_output`.
    pub output_buffer: usize,
}

impl Monitor<'_, '_> {
    /// Calls `run` while the thread watches over it. No thread is started if there is
    /// neither a deadline nor live output.
    ///
    /// # Safety
    ///
    /// The addresses must be those of a runtime that stays loaded until this
    /// returns, and that flushes to `self.output` if that is given.
    pub unsafe fn during<T>(&self, run: impl FnOnce() -> T) -> Result<T, Error> {
        if self.output.is_none() && !self.deadline.can_pass() {
            return Ok(run());
        }
        thread::scope(|scope| {
            // Nothing is ever sent. Dropping `running` is what ends the thread's loop.
            let (running, end_of_run) = mpsc::channel::<()>();
            let watch = move || {
                while end_of_run.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                    // The caller's writer may panic, and the run must then end.
                    panic::catch_unwind(AssertUnwindSafe(|| self.tick()))
                        .inspect_err(|_| self.request_stop())?;
                }
                Ok(())
            };
            let builder = thread::Builder::new().stack_size(STACK_BYTES);
            let watcher = builder.spawn_scoped(scope, watch).map_err(no_thread)?;
            let result = run();
            drop(running);
            if let Err(payload) = watcher.join().flatten() {
                panic::resume_unwind(payload);
            }
            Ok(result)
        })
    }

    fn request_stop(&self) {
        // SAFETY: the flag is loaded, and the runtime reads it atomically.
        let flag = unsafe { AtomicBool::from_ptr(self.stop_flag as *mut bool) };
        flag.store(true, Ordering::Relaxed);
    }

    fn tick(&self) {
        if self.deadline.check().is_err() {
            self.request_stop();
        }
        let Some(output) = &self.output else { return };
        // SAFETY: the runtime fills in bytes before it counts them, and reuses
        // them only after a flush, which `write_ahead` holds up.
        output.write_ahead(|| unsafe {
            let used = AtomicUsize::from_ptr(self.output_buffer as *mut usize);
            let bytes = (self.output_buffer + BYTES_OFFSET) as *const u8;
            slice::from_raw_parts(bytes, used.load(Ordering::Acquire))
        });
    }
}
