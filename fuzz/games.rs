//! What the fuzz targets for games do with a source, beyond loading it: judge
//! it, and convert it to every format. A conversion that gives no warning must
//! keep the program, and any conversion must keep a legal game's moves.

use shogimodan::games::{Format, Game, convert};
use shogimodan::{Error, LoadOptions, Program};

use crate::exercise;

pub fn exercise_game(name: &str, source: &[u8]) {
    let options = LoadOptions::default();
    exercise(name, source, &options);
    // twn's magic bytes count for more than the extension does.
    if source.starts_with(b"\0TWN") {
        return;
    }
    let moves = legal_moves(name, source);
    for format in Format::all() {
        let converted = match convert(name, source, &options, format) {
            Ok(converted) => converted,
            Err(Error::Rejected(_)) if moves.is_none() => continue,
            Err(error) => panic!("cannot convert to {format:?}: {error}"),
        };
        let copy = format!("copy.{}", format.name());
        let program = instructions(&copy, &converted.bytes);
        if converted.warnings.is_empty() {
            assert_eq!(program, instructions(name, source), "as {format:?}");
        }
        if moves.is_some() {
            assert_eq!(legal_moves(&copy, &converted.bytes), moves, "as {format:?}");
        }
    }
}

fn legal_moves(name: &str, source: &[u8]) -> Option<String> {
    let game = Game::load(name, source, &LoadOptions::default()).ok()?;
    Some(game.text(Format::Usi))
}

fn instructions(name: &str, source: &[u8]) -> String {
    let program = Program::load(name, source, &LoadOptions::default());
    program.and_then(|program| program.disassemble()).unwrap()
}
