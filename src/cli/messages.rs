//! Prints diagnostics and errors on standard error, and turns them into an exit
//! status.

use std::io::{self, IsTerminal};

use anstream::{AutoStream, ColorChoice};
use shogimodan::{Diagnostic, Error, printable};

use super::stdio::{print, say};
use super::{Status, watchdog};

pub(super) fn show(diagnostics: &[Diagnostic]) {
    let stderr = io::stderr();
    let has_colour = stderr.is_terminal() && AutoStream::choice(&stderr) != ColorChoice::Never;
    for diagnostic in diagnostics {
        let text = match has_colour {
            true => diagnostic.to_colored_string(),
            false => diagnostic.to_string(),
        };
        say(&format!("{text}\n\n"));
    }
}

pub(super) fn report(error: &anyhow::Error) -> Status {
    // Ctrl-C reaches a linker or a built program too, and their failure is no news.
    if watchdog::is_interrupted() {
        return Status::FAILURE;
    }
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
