//! `--time-limit` for `run`.
//!
//! At the limit, a thread ends the process. If more files are to be run, it
//! replaces the process with a new one that goes on with them. A child for each
//! file would cost more: the files share one buffer of standard input, and
//! children would have to read a byte at a time.
//!
//! # Why there are four time limits
//!
//! How a program can be stopped depends on who owns the process.
//!
//! The library is a guest in its host's process. It may not exit or handle a
//! signal, so the program has to stop by itself. One `Deadline` says when, and it
//! is looked at in two ways:
//!
//! 1. An interpreter or the quick tier reads the clock at its safepoints
//!    (`machine/deadline.rs`). That needs no thread and no LLVM.
//! 2. LLVM's code has no safepoints. It is given polls of a flag
//!    (`backend/polls.rs`), which a thread sets (`backend/jit/monitor.rs`).
//!
//! Polls slow a tight loop, and neither way can cut a blocked read or one huge
//! multiplication short. Whoever owns the process can do better by ending it:
//!
//! 3. The command does so from a thread, here. It gives the library no limit,
//!    and its own also covers reading and compiling.
//! 4. A built executable does so from a timer's signal (`runtime-c/signals.c`),
//!    because it has neither Rust nor threads.

use std::convert::Infallible;
use std::env;
use std::ffi::OsString;
use std::process::Command;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result};
use shogimodan::{Code, Error};

use super::timings::{Seconds, Timings};
use super::{Status, messages, stdio, system, watchdog};

/// How long a write or a linker's cleaning up can delay the end.
const PATIENCE: Duration = Duration::from_millis(70);
/// A process that replaces another has this first argument, with its place after
/// the `=`. Unlike an environment variable, an argument is never inherited.
const RESUMPTION_FLAG: &str = "--resume-after-time-limit=";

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
    watchdog::take_over(None, PATIENCE);
    watchdog::die_if_interrupted();
    let reason = Error::TimeLimit(limit).reason();
    stdio::say_last(&messages::error_line(Some(file), &reason));
}

/// How far a command has come through its files.
#[derive(Clone, Copy)]
pub(super) struct Resumption {
    pub next_file: usize,
    pub status: Status,
}

/// Replaces this process with one that has the same arguments, and starts at
/// `place`.
pub(super) fn resume_at(place: Resumption, timings: &Timings) -> ! {
    let state = serde_json::json!([place.next_file, place.status.0, timings.seconds()]);
    let mut arguments = arguments_of_user().into_iter();
    let name = arguments.next().unwrap_or_default();
    // Where `/proc` is not mounted, the command is found as its caller found it.
    let command = env::current_exe().map_or(name, OsString::from);
    let mut command = Command::new(command);
    command.arg(format!("{RESUMPTION_FLAG}{state}"));
    let failure = system::replace_process(command.args(arguments));
    let reason = Code::Failed.with(&[&format!("cannot run the other files: {failure}")]);
    stdio::say_last(&messages::error_line(None, &reason));
    watchdog::exit(place.status)
}

/// What an earlier process has left to this one, if there was one.
pub(super) fn resumption() -> Option<(Resumption, Timings)> {
    let first_argument = env::args_os().nth(1)?;
    let state = first_argument.to_str()?.strip_prefix(RESUMPTION_FLAG)?;
    let (next_file, status, seconds): (usize, u8, Seconds) = serde_json::from_str(state).ok()?;
    let status = Status(status);
    Some((Resumption { next_file, status }, Timings::resume(seconds)))
}

/// The command line as it was typed, without what [`resume_at`] has added.
pub(super) fn arguments_of_user() -> Vec<OsString> {
    let mut arguments: Vec<OsString> = env::args_os().collect();
    if resumption().is_some() {
        arguments.remove(1);
    }
    arguments
}
