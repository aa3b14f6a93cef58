//! `check`: the diagnostics of loading, those that take analysis, and the rules
//! of shogi.

use std::path::Path;

use anyhow::{Result, ensure};
use shogimodan::games::Game;
use shogimodan::{Code, Program};

use super::arguments::CheckArguments;
use super::{Status, files, messages};

pub(super) fn check(arguments: &CheckArguments) -> Status {
    arguments
        .files
        .iter()
        .map(|file| messages::conclude(check_file(file, arguments)))
        .fold(Status::SUCCESS, Status::and)
}

fn check_file(file: &Path, arguments: &CheckArguments) -> Result<()> {
    let name = files::name_of(file);
    let source = files::read(file)?;
    let options = arguments.reading.options();
    // The game comes first, so that the first illegal move is the one reported.
    let judge = || Game::load(name, &source, &options);
    let game = arguments.legal.then(judge).transpose()?;
    let program = Program::load(name, &source, &options)?;
    let warnings = game.as_ref().map_or(program.warnings(), Game::warnings);
    // A real game was not played for its program, so its jumps need no mending.
    let is_game_alone = arguments.legal && program.language().is_record();
    let findings = if is_game_alone {
        Vec::new()
    } else {
        program.check()
    };
    messages::show(warnings);
    messages::show(&findings);
    let is_clean = warnings.is_empty() && findings.is_empty();
    ensure!(
        is_clean || !arguments.deny_warnings,
        Code::WarningsDenied.with(&[&program.name()])
    );
    Ok(())
}
