//! `--time-limit` for `run`.
//!
//! The library can keep a time limit, but it slows native code, and cannot cut a
//! blocked read or one huge multiplication short. The command owns its process,
//! so at the limit it simply ends that. If more files are to be run, the process
//! is replaced by a new one that goes on with them.

use std::convert::Infallible;
use std::env;
use std::os::unix::process::CommandExt;
use std::process::Command;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result};
use rustix::process::Signal;

use super::timings::{Seconds, Timings};
use super::{Status, stdio, watchdog};

/// How long a write or a linker's cleaning up can delay the end.
const PATIENCE: Duration = Duration::from_millis(70);
const RESUMPTION_VARIABLE: &str = "SHOGIMODAN_RESUME";

/// Runs `work`. If `limit` passes first, `on_expiry` runs on another thread, and
/// has to end the process.
pub(super) fn within<T>(
    limit: Duration,
    work: impl FnOnce() -> Result<T>,
    on_expiry: impl FnOnce() -> Infallible + Send,
) -> Result<T> {
    thread::scope(|scope| {
        let (_working, end_of_work) = mpsc::channel::<()>();
        let timer = move || {
            if end_of_work.recv_timeout(limit) == Err(RecvTimeoutError::Timeout) {
                on_expiry();
            }
        };
        let builder = thread::Builder::new().stack_size(watchdog::STACK_BYTES);
        builder
            .spawn_scoped(scope, timer)
            .context("cannot keep the time limit")?;
        work()
    })
}

/// Stops the program, and says why.
pub(super) fn stop_program(file: &str, limit: Duration) {
    watchdog::take_over(Signal::KILL, PATIENCE);
    watchdog::die_if_interrupted();
    let error = shogimodan::Error::TimeLimit(limit);
    stdio::say_last(&format!("{file}: error: {error}\n"));
}

/// How far a command has come through its files.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub next_file: usize,
    pub status: Status,
}

/// Replaces this process with one that has the same arguments, and starts at
/// `place`.
pub(super) fn resume_at(place: Place, timings: &Timings) -> ! {
    let state = serde_json::json!([place.next_file, place.status.0, timings.seconds()]);
    let failure = match env::current_exe() {
        Ok(command) => Command::new(command)
            .args(env::args_os().skip(1))
            .env(RESUMPTION_VARIABLE, state.to_string())
            .exec(),
        Err(error) => error,
    };
    stdio::say_last(&format!("error: cannot run the other files: {failure}\n"));
    watchdog::exit(place.status)
}

/// What an earlier process has left to this one, if there was one.
pub(super) fn resumption() -> Option<(Place, Timings)> {
    let state = env::var(RESUMPTION_VARIABLE).ok()?;
    let (next_file, status, seconds): (usize, u8, Seconds) = serde_json::from_str(&state).ok()?;
    let status = Status(status);
    Some((Place { next_file, status }, Timings::resume(seconds)))
}
