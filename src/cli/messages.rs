//! Prints diagnostics and errors on standard error, and turns them into an exit status.

use std::io::{self, IsTerminal};

use super::Status;
use super::stdio::{print, say};
use crate::source::printable;
use crate::{Diagnostic, Error};

fn wants_colour() -> bool {
    let is_refused = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
    io::stderr().is_terminal()
        && !is_refused
        && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}

pub(super) fn show(diagnostics: &[Diagnostic]) {
    diagnostics
        .iter()
        .for_each(|diagnostic| say(&format!("{}\n\n", diagnostic.render(wants_colour()))));
}

pub(super) fn report(error: &anyhow::Error) -> Status {
    match error.downcast_ref::<Error>() {
        // Whoever was reading has seen enough.
        Some(Error::Output(cause)) if cause.kind() == io::ErrorKind::BrokenPipe => {
            return Status::SUCCESS;
        }
        Some(Error::Rejected(diagnostics)) => show(diagnostics),
        Some(Error::Fault(fault)) => say(&format!("{fault}\n")),
        _ => say(&format!(
            "error: {}\n",
            printable_lines(&format!("{error:#}"))
        )),
    }
    Status::FAILURE
}

pub(super) fn conclude(result: anyhow::Result<()>) -> Status {
    result.map_or_else(|error| report(&error), |()| Status::SUCCESS)
}

/// clap delivers `--help` and `--version` this way too.
pub(super) fn report_usage(usage: &clap::Error) -> Status {
    let text = printable_lines(&usage.render().to_string()) + "\n";
    if !usage.use_stderr() {
        return conclude(print(text.as_bytes()));
    }
    say(&text);
    Status::WRONG_USAGE
}

fn printable_lines(text: &str) -> String {
    text.lines().map(printable).collect::<Vec<_>>().join("\n")
}
