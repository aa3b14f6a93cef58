//! `board`: a position of a game, and the moves that could follow it.

use std::fmt::Write;
use std::path::PathBuf;

use anyhow::{Result, bail, ensure};
use clap::Args;
use shogimodan::Code;
use shogimodan::games::{Game, LegalMove};

use super::convert::names_picture;
use super::files::{self, Mode};
use super::reading::Reading;
use super::{extensions, messages};

/// The terminal columns for a move: enough for the longest, `▲５八成銀右上`, and some space.
const NOTATION_WIDTH: usize = 16;

#[derive(Args)]
pub(super) struct Board {
    /// ModanShogi or a game record, or `-` for standard input
    file: PathBuf,
    /// Draw the position after this move, or with 0 the start [default: the last]
    #[arg(long = "move", value_name = "N")]
    after_move: Option<usize>,
    /// Also list each legal next move, with its instruction
    #[arg(long)]
    moves: bool,
    /// Where to write, or `-` for standard output. A .svg file is a picture
    #[arg(short, long, value_name = "OUT", default_value = "-")]
    output: PathBuf,
    #[command(flatten)]
    reading: Reading,
}

pub(super) fn board(arguments: &Board) -> Result<()> {
    let source = files::read(&arguments.file)?;
    files::refuse_to_overwrite(&arguments.file, &arguments.output)?;
    let is_picture = names_picture(&arguments.output);
    ensure!(
        !(is_picture && arguments.moves),
        "a picture has no list of moves; leave out --moves, or write to another file"
    );
    let name = files::name_of(&arguments.file);
    let (mut game, foul) = Game::replay(name, &source, &arguments.reading.options())?;
    messages::show(game.warnings());

    // A record that starts in mid-game goes on counting from there.
    let start = game.first_move_number() - 1;
    let last = start + game.move_count();
    // `foul` is the first illegal move, which would be number `last + 1`. The default is the
    // end of the record, so a record with a foul is an error unless `--move` stops before it.
    let end_of_record = last + usize::from(foul.is_some());
    let wanted = arguments.after_move.unwrap_or(end_of_record);
    match foul {
        Some(foul) if wanted > last => {
            messages::show(&[foul.diagnostic]);
            bail!(Code::LegalOnlyUpTo.with(&[&last]));
        }
        _ if !(start..=last).contains(&wanted) => {
            bail!(Code::NoSuchMove.with(&[&wanted, &start, &last]));
        }
        _ => game.truncate(wanted - start),
    }

    if is_picture {
        return files::write(&arguments.output, game.picture().as_bytes(), Mode::Data);
    }
    let board = game.boards().last().expect("a game has a start");
    let mut text = format!("{}\n", board.to_string().trim_end());
    if arguments.moves {
        text += &list(&game.legal_moves());
    }
    files::write(&arguments.output, text.as_bytes(), Mode::Data)?;
    extensions::warn_if_misleading(&arguments.output, "bod");
    Ok(())
}

fn list(moves: &[LegalMove]) -> String {
    if moves.is_empty() {
        return "\nThere is no legal move: the game is over.\n".into();
    }
    let mut text = String::from("\n");
    for next in moves {
        let instruction = next.instruction.as_deref().unwrap_or("(no instruction)");
        // A Japanese character takes two columns.
        let padding = NOTATION_WIDTH.saturating_sub(2 * next.notation.chars().count());
        _ = writeln!(text, "{}{:padding$}{instruction}", next.notation, "");
    }
    text
}
