//! Checks a result before it is returned, with the same reader, rules and interpreter that
//! a user's file meets. So a fault in a search gives an error, and not a wrong game.
//!
//! Every game is judged by the rules. A result that should print a text is also run. The
//! game for a program is not run, because it may never end.

use std::io;

use super::error::ComposeError;
use super::options::ComposeOptions;
use super::record::GameRecord;
use crate::games::Game;
use crate::games::programs::write_legal;
use crate::{Engine, LoadOptions, Program, RunOptions};

/// The file name under which a result is read back.
const NAME: &str = "composed.modan";

/// Options that accept only what the Ruby original would read.
fn strictly() -> LoadOptions {
    LoadOptions {
        strict: true,
        ..LoadOptions::default()
    }
}

fn failed_check(error: crate::Error) -> ComposeError {
    ComposeError::NotFound(error.to_string())
}

/// Writes the game as ModanShogi and loads that text, which judges it by the rules.
pub(super) fn judge(
    mut record: GameRecord,
    options: &ComposeOptions,
) -> Result<Game, ComposeError> {
    record.name_players([&options.black, &options.white]);
    let modan = write_legal(record.bare(), None);
    let mut game = Game::load(NAME, modan.as_bytes(), &strictly()).map_err(failed_check)?;
    game.annotated = Some(record.annotated());
    Ok(game)
}

/// Runs ModanShogi in the interpreter, and fails unless it prints exactly `text`.
pub(super) fn check_output(modan: &str, text: &str) -> Result<(), ComposeError> {
    let running = RunOptions {
        engine: Engine::Interpreter,
        ..RunOptions::default()
    };
    let mut output = Vec::new();
    let program = Program::load(NAME, modan.as_bytes(), &strictly()).map_err(failed_check)?;
    program
        .run(&running, &mut io::empty(), &mut output, &mut io::sink())
        .map_err(failed_check)?;
    if output != text.as_bytes() {
        return Err(ComposeError::NotFound(
            "the best game prints another text".into(),
        ));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use shogi_core::{Color, PieceKind, Square};

    use super::*;
    use crate::games::shogi::Ply;

    #[test]
    fn a_wrong_text_fails_its_check() {
        assert!(check_output("▲４六歩 △４二玉", "\n").is_ok());
        let error = check_output("▲４六歩 △５二玉", "\n").unwrap_err();
        assert!(error.to_string().contains("another text"));
    }

    #[test]
    fn an_illegal_game_fails_its_check() {
        let mut record = GameRecord::default();
        record.add_move(
            Ply::drop(Color::Black, PieceKind::Gold, Square::SQ_5E),
            None,
        );
        assert!(
            judge(record, &ComposeOptions::default())
                .unwrap_err()
                .to_string()
                .contains("illegal")
        );
    }
}
