//! `check`: the diagnostics of loading, and those that take analysis.

use std::path::Path;

use anyhow::{Result, ensure};

use super::arguments::Check;
use super::{Status, files, messages};
use crate::source::Report;

pub(super) fn check(arguments: &Check) -> Status {
    arguments
        .files
        .iter()
        .map(|file| messages::conclude(check_file(file, arguments)))
        .fold(Status::SUCCESS, Status::and)
}

fn check_file(file: &Path, arguments: &Check) -> Result<()> {
    let program = files::load(file, &arguments.reading.options())?.loaded;
    let mut report = Report::new(&program.source);
    program.code.lint(&program.source, &mut report);
    let findings = report.finish()?;
    messages::show(&findings);
    let is_clean = program.warnings.is_empty() && findings.is_empty();
    ensure!(
        is_clean || !arguments.deny_warnings,
        "{} has warnings, and --deny-warnings was given",
        program.source.name()
    );
    Ok(())
}
