//! What the fuzz targets for games do with a source, beyond loading it: judge
//! it, and convert it to every format. A conversion that gives no warning must
//! keep the program, and any conversion must keep a legal game's moves.

use shogimodan::games::{Board, Format, Game, convert};
use shogimodan::{Error, LoadOptions, Program};

use crate::exercise;

pub fn exercise_game(name: &str, source: &[u8]) {
    let options = LoadOptions::default();
    exercise(name, source, &options);
    // A source that starts with twn's magic bytes is read as twn, whatever its extension.
    if source.starts_with(b"\0TWN") {
        return;
    }
    // Listing the legal moves is slow, so only some sources have it checked.
    if source.len().is_multiple_of(16)
        && let Ok((game, _)) = Game::replay(name, source, &options)
    {
        check_last_move_is_listed(game);
    }
    let game = legal_game(name, source);
    for format in Format::all() {
        let converted = match convert(name, source, &options, format) {
            Ok(converted) => converted,
            Err(Error::Rejected(_)) if game.is_none() => continue,
            Err(error) => panic!("cannot convert to {format:?}: {error}"),
        };
        let copy = format!("copy.{}", format.name());
        let program = instructions(&copy, &converted.bytes);
        if converted.warnings.is_empty() {
            assert_eq!(program, instructions(name, source), "as {format:?}");
        }
        if game.is_some() {
            assert_eq!(legal_game(&copy, &converted.bytes), game, "as {format:?}");
        }
    }
}

fn check_last_move_is_listed(mut game: Game) {
    let Some(last) = game.moves().last() else {
        return;
    };
    game.truncate(game.move_count() - 1);
    let listed = game.legal_moves();
    assert!(
        listed
            .iter()
            .any(|next| (next.from, next.to) == (last.from, last.to))
    );
}

/// The positions of a legal game.
fn legal_game(name: &str, source: &[u8]) -> Option<Vec<Board>> {
    let game = Game::load(name, source, &LoadOptions::default()).ok()?;
    Some(game.boards().collect())
}

fn instructions(name: &str, source: &[u8]) -> String {
    let program = Program::load(name, source, &LoadOptions::default());
    program.and_then(|program| program.disassemble()).unwrap()
}
