//! Programs as real games: reading records, the rules, `convert` and `compose`.

mod board;
mod composing;
mod composing_programs;
mod converting;
mod detecting;
mod jkf;
mod pictures;
mod random;
mod reading;
mod rules;

use shogimodan::games::{Format, convert};
use shogimodan::{Converted, LoadOptions};

use crate::support::project_file;

/// A file from `tests/records/`.
fn record(name: &str) -> String {
    std::fs::read_to_string(project_file("tests/records").join(name)).unwrap()
}

fn converted(name: &str, source: impl AsRef<[u8]>, format: Format) -> Converted {
    convert(name, source.as_ref(), &LoadOptions::default(), format)
        .unwrap_or_else(|error| panic!("{error}"))
}

fn text_of(name: &str, source: impl AsRef<[u8]>, format: Format) -> String {
    String::from_utf8(converted(name, source, format).bytes).unwrap()
}

fn file_name(format: Format) -> String {
    format!("a.{}", format.name())
}

/// Where a source is rejected, and why, as `LINE:COLUMN: MESSAGE`.
fn complaint<T>(result: Result<T, shogimodan::Error>) -> String {
    let Err(shogimodan::Error::Rejected(diagnostics)) = result else {
        return "accepted".into();
    };
    let first = &diagnostics[0];
    format!("{}: {}", first.position().unwrap(), first.message())
}
