//! Prints warnings and errors on standard error, in the format that was asked for,
//! and turns them into an exit status.

use std::fmt::Display;
use std::io::{self, IsTerminal};
use std::sync::OnceLock;

use anstream::{AutoStream, ColorChoice};
use shogimodan::games::ComposeError;
use shogimodan::{Code, Diagnostic, Error, MessageFormat, Reason, Severity, Topic, printable};

use super::stdio::{print, say};
use super::{Status, out_of_memory, watchdog};

static FORMAT: OnceLock<MessageFormat> = OnceLock::new();

/// Sets the format of every message from now on.
pub(super) fn choose_format(format: MessageFormat) {
    FORMAT.get_or_init(|| format);
    prepare_memory_error(None);
}

/// From now on, the error for refused memory names this file, or no file.
pub(super) fn prepare_memory_error(file: Option<&str>) {
    out_of_memory::set_error_line(error_line(file, &Code::MemoryRefused.with(&[])));
}

pub(super) fn format() -> MessageFormat {
    FORMAT.get().copied().unwrap_or_default()
}

pub(super) fn show(diagnostics: &[Diagnostic]) {
    let stderr = io::stderr();
    let has_colour = stderr.is_terminal() && AutoStream::choice(&stderr) != ColorChoice::Never;
    for diagnostic in diagnostics {
        say(&match format() {
            MessageFormat::Human if has_colour => diagnostic.to_colored_string() + "\n\n",
            MessageFormat::Human => diagnostic.to_string() + "\n\n",
            one_line => diagnostic.to_format(one_line) + "\n",
        });
    }
}

/// Shows a warning that is about no place in a source.
pub(super) fn warn(reason: &Reason) {
    say(&line(Severity::Warning, None, reason));
}

/// The line for an error that has no position, with its line end.
pub(super) fn error_line(file: Option<&str>, reason: &Reason) -> String {
    line(Severity::Error, file, reason)
}

fn line(severity: Severity, file: Option<&str>, reason: &Reason) -> String {
    // Escape control characters, since a value may come from another program, such as the linker.
    let values: Vec<String> = reason
        .values()
        .map(|(_, text)| printable_lines(text))
        .collect();
    let values: Vec<&dyn Display> = values.iter().map(|value| value as _).collect();
    format().line(severity, file, None, &reason.code().with(&values)) + "\n"
}

/// Prints an error, and returns the exit status for it. `program` is the file that was
/// being run, if there was one.
pub(super) fn report(error: &anyhow::Error, program: Option<&str>) -> Status {
    // Ctrl+C also kills a linker or a built program. That failure needs no report.
    if watchdog::is_interrupted() {
        return Status::FAILURE;
    }
    match error.downcast_ref::<Error>() {
        // The reader has closed the pipe, as `head` does. That is no failure.
        Some(Error::Output(cause)) if cause.kind() == io::ErrorKind::BrokenPipe => {
            return Status::SUCCESS;
        }
        Some(Error::Rejected(diagnostics)) => show(diagnostics),
        Some(Error::Fault(fault)) => say(&(fault.to_format(format()) + "\n")),
        _ => {
            let reason = reason_of(error);
            // The errors of a run name its file, as they do in an executable.
            let file = program.filter(|_| reason.code().topic() == Topic::Running);
            say(&error_line(file, &reason));
        }
    }
    Status::FAILURE
}

/// An error has a code of its own if it is a `Reason`, an `Error` or a `ComposeError`. Any
/// other gets the general code `Failed`.
fn reason_of(error: &anyhow::Error) -> Reason {
    (error.downcast_ref().cloned())
        .or_else(|| error.downcast_ref().map(Error::reason))
        .or_else(|| error.downcast_ref().map(ComposeError::reason))
        .unwrap_or_else(|| Code::Failed.with(&[&format!("{error:#}")]))
}

/// The exit status for a subcommand's result. An error is printed.
pub(super) fn conclude(result: anyhow::Result<()>) -> Status {
    result.map_or_else(|error| report(&error, None), |()| Status::SUCCESS)
}

/// Prints clap's complaint about the arguments. clap also returns the texts of `--help`
/// and `--version` as errors, and those go to standard output.
pub(super) fn report_usage(usage: &clap::Error) -> Status {
    let text = printable_lines(&usage.render().to_string()) + "\n";
    if !usage.use_stderr() {
        return conclude(print(text.as_bytes()));
    }
    if format() == MessageFormat::Human {
        say(&text);
    } else {
        // clap's first paragraph is the complaint, and the others repeat the help.
        let complaint = text.split("\n\n").next().unwrap_or_default();
        let lines = complaint
            .trim_start_matches("error: ")
            .lines()
            .map(str::trim);
        let details = lines.collect::<Vec<_>>().join(" ");
        say(&error_line(None, &Code::WrongUsage.with(&[&details])));
    }
    Status::WRONG_USAGE
}

fn printable_lines(text: &str) -> String {
    text.lines().map(printable).collect::<Vec<_>>().join("\n")
}
