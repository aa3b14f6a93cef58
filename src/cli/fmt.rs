//! `fmt`: rewrites ModanShogi in place, or with `--check` only says whether it would.

use std::path::Path;

use anyhow::{Result, ensure};
use shogimodan::Code;

use super::arguments::FmtArguments;
use super::files::{self, Mode, printable_path};
use super::{Status, messages, system};

pub(super) fn fmt(arguments: &FmtArguments) -> Status {
    arguments
        .files
        .iter()
        .map(|file| messages::conclude(format_file(file, arguments)))
        .fold(Status::SUCCESS, Status::and)
}

fn format_file(file: &Path, arguments: &FmtArguments) -> Result<()> {
    let name = printable_path(files::name_of(file));
    ensure!(
        arguments.check || files::is_standard_stream(file) || !system::is_device(file),
        "cannot rewrite {name}: it is not a regular file; `fmt -` formats standard input"
    );
    let bytes = files::read(file)?;
    let formatted = shogimodan::format(files::name_of(file), &bytes, &arguments.reading.options())?;
    messages::show(&formatted.warnings);
    let is_unchanged = formatted.bytes == bytes;
    if arguments.check {
        ensure!(is_unchanged, Code::NotFormatted.with(&[&name]));
    } else if !is_unchanged || files::is_standard_stream(file) {
        files::write(file, &formatted.bytes, Mode::Source)?;
    }
    Ok(())
}
