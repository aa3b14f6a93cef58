//! Goes on with the remaining files after one of them has reached its time limit.
//!
//! The program that is out of time can be stopped only by ending the process. So the command
//! replaces itself with a new process, and tells it which file is next. The other way would
//! be a child process for each file. But the files share standard input, so those children
//! would have to read it a byte at a time.

use std::env;
use std::ffi::OsString;
use std::process::Command;

use shogimodan::Code;

use super::timings::{Seconds, Timings};
use super::{Status, messages, system, watchdog};

/// The new process has this as its first argument, with its state as JSON after the `=`.
/// Unlike an environment variable, an argument is never inherited by accident.
const FLAG: &str = "--resume-after-time-limit=";

/// How far a command has come through its files.
#[derive(Clone, Copy)]
pub(super) struct Resumption {
    pub next_file: usize,
    /// The exit status of the files before `next_file`.
    pub status: Status,
}

impl Resumption {
    /// Replaces this process with one that has the same arguments, and starts at `next_file`.
    pub fn replace_process(self, timings: &Timings) -> ! {
        let state = serde_json::json!([self.next_file, self.status.0, timings.seconds()]);
        let mut arguments = arguments_of_user().into_iter();
        let name = arguments.next().unwrap_or_default();
        // Where `/proc` is not mounted, the command is found as its caller found it.
        let command = env::current_exe().map_or(name, OsString::from);
        let mut command = Command::new(command);
        command.arg(format!("{FLAG}{state}"));
        let failure = system::replace_process(command.args(arguments));
        let reason = Code::Failed.with(&[&format!("cannot run the other files: {failure}")]);
        system::write_last(&messages::error_line(None, &reason));
        watchdog::exit(self.status)
    }

    /// The state that was handed to this process, if it has replaced another.
    pub fn inherited() -> Option<(Self, Timings)> {
        let first_argument = env::args_os().nth(1)?;
        let state = first_argument.to_str()?.strip_prefix(FLAG)?;
        let (next_file, status, seconds): (usize, u8, Seconds) =
            serde_json::from_str(state).ok()?;
        let status = Status(status);
        Some((Self { next_file, status }, Timings::resume(seconds)))
    }
}

/// The command line as it was typed, without the argument that a resumption adds.
pub(super) fn arguments_of_user() -> Vec<OsString> {
    let mut arguments: Vec<OsString> = env::args_os().collect();
    if Resumption::inherited().is_some() {
        arguments.remove(1);
    }
    arguments
}
