//! `check`: reports the errors and warnings of loading, and the warnings that take more
//! analysis. With `--legal` it also plays the moves by the rules of shogi.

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
    // Load the game before the program, so that the first illegal move is the error reported.
    let judge = || Game::load(name, &source, &options);
    let game = arguments.legal.then(judge).transpose()?;
    let program = Program::load(name, &source, &options)?;
    let warnings = game.as_ref().map_or(program.warnings(), Game::warnings);
    // `--legal` on a game record asks about a real game. Nobody played it as a program, so
    // warnings about its jumps would be noise.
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
