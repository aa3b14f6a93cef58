//! `--time-limit` for `run`: at the limit, a thread ends the process.
//!
//! # Three ways to keep a time limit
//!
//! How a program can be stopped depends on who owns its process.
//!
//! | the program runs in | it is stopped by | in |
//! |---|---|---|
//! | a user of the library | itself, when it finds that its `Deadline` has passed | `machine/deadline.rs` |
//! | this command | a thread that ends the process, as it does for Ctrl+C | this file and `watchdog.rs` |
//! | a built executable | a signal handler that ends the process | `runtime-c/signals.c` |
//!
//! The library is a guest in another's process, so it may not exit or handle a signal.
//! But asking the program to stop has costs: the tests of a flag slow LLVM's tight loops, and
//! they cannot cut short a blocked read or one huge multiplication. The command avoids those
//! costs by giving the library no limit (except under `--stats`), and ending the process
//! instead. That also covers reading and compiling. An executable does the same in C, since it
//! has no Rust and no threads.

use std::convert::Infallible;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use shogimodan::Error;

use super::watchdog::{self, Cause};
use super::{messages, system};

/// Under `--stats`, how long after the limit the run may take to stop by itself.
const TIME_FOR_STATS: Duration = Duration::from_millis(80);

/// The limit of one program, counted from when this was made.
pub(super) struct TimeLimit {
    limit: Duration,
    started: Instant,
    /// Only the run itself can print `--stats`, so it must get a chance to stop by itself.
    has_stats: bool,
}

impl TimeLimit {
    pub fn start(limit: Duration, has_stats: bool) -> Self {
        Self {
            limit,
            started: Instant::now(),
            has_stats,
        }
    }

    /// The limit to give to the library for a run that starts now. Only `--stats` needs the
    /// library to have a limit.
    pub fn for_library(&self) -> Option<Duration> {
        let time_left = self.limit.saturating_sub(self.started.elapsed());
        self.has_stats.then_some(time_left)
    }

    /// Runs `work`. If the limit passes first, another thread stops all output, reports the
    /// error for `file`, and calls `end_process`.
    pub fn enforce<T>(
        &self,
        file: &str,
        work: impl FnOnce() -> Result<T>,
        end_process: impl FnOnce() -> Infallible + Send,
    ) -> Result<T> {
        let error = Error::TimeLimit(self.limit);
        let wait = match self.has_stats {
            true => self.limit.saturating_add(TIME_FOR_STATS),
            false => self.limit,
        };
        let line = messages::error_line(Some(file), &error.reason());
        let result = thread::scope(|scope| {
            // Nothing is ever sent. `_working` is dropped when `work` returns, and that wakes
            // the timer before its timeout.
            let (_working, end_of_work) = mpsc::channel::<()>();
            let timer = move || {
                if end_of_work.recv_timeout(wait) == Err(RecvTimeoutError::Timeout) {
                    watchdog::take_over(Cause::TimeLimit);
                    watchdog::die_if_interrupted();
                    system::write_last(&line);
                    end_process();
                }
            };
            watchdog::thread_builder()
                .spawn_scoped(scope, timer)
                .context("cannot keep the time limit")?;
            work()
        });
        result.map_err(|failure| match failure.downcast_ref() {
            // The library would name the time that was left to it, and not the user's limit.
            Some(Error::TimeLimit(_)) => error.into(),
            _ => failure,
        })
    }
}
