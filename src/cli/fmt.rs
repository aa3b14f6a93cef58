//! `fmt`.

use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::arguments::Fmt;
use super::files::{self, Mode};
use super::{Status, messages};
use crate::lang::Input;
use crate::source::printable_path;

pub(super) fn fmt(arguments: &Fmt) -> Status {
    arguments
        .files
        .iter()
        .map(|file| messages::conclude(format_file(file, arguments)))
        .fold(Status::SUCCESS, Status::and)
}

fn format_file(file: &Path, arguments: &Fmt) -> Result<()> {
    let (bytes, options) = (files::read(file)?, arguments.reading.options());
    let input = Input::new(files::name_of(file), &bytes, &options)?;
    let (language, name) = (input.language(), printable_path(input.path));
    let format = language
        .frontend()
        .format
        .with_context(|| format!("{name} is {}, which has no formatter", language.name()))?;
    let formatted = format(&input)?;
    messages::show(&formatted.warnings);
    let is_unchanged = formatted.bytes == bytes;
    if arguments.check {
        ensure!(
            is_unchanged,
            "{name} is not formatted; run `shogimodan fmt` on it"
        );
    } else if !is_unchanged || files::is_standard_stream(file) {
        files::write(file, &formatted.bytes, Mode::Unchanged)?;
    }
    Ok(())
}
