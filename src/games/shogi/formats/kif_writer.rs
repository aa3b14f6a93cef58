//! Writes KIF and KI2. [`kif_reader`](super::kif_reader) shows an example of both.

use super::kif_header_writer::{write_header, write_summary};
use super::kif_lines::Line;
use super::unwritable::Unwritable;
use crate::games::shogi::game::{Entry, Game, Turn};
use crate::games::shogi::notation::{spell_move, spell_square_and_piece};
use crate::games::shogi::violation::Violation;
use crate::words::{one_line, square_digits};

const KI2_MOVES_PER_LINE: usize = 6;

pub(super) fn write_kif(game: &Game, encoding: &str) -> Result<String, Unwritable> {
    let mut text = format!("#KIF version=2.0 encoding={encoding}\n");
    text += &write_header(game, one_line);
    // The heading of the moves: "number, move, time used".
    text += "手数----指手---------消費時間--\n";
    for entry in game.entries() {
        match entry {
            Entry::Comment(comment) => text += &comment_line(comment),
            Entry::Move(turn) => {
                Unwritable::check_turn(&turn)?;
                text += &kif_line(game.move_number(turn.index), &turn);
            }
        }
    }
    Ok(text + &kif_ending(game))
}

/// Writes the ending as a numbered line, a summary, or both, whichever can be read back.
fn kif_ending(game: &Game) -> String {
    let Some(ending) = &game.ending else {
        return String::new();
    };
    let summary = write_summary(game, one_line);
    let Some(words) = ending.kif_words().map(one_line) else {
        return summary;
    };
    let line = format!("{:>4} {words}\n", game.move_number(game.moves.len()));
    match Line::of(line.trim()) {
        Line::NumberedWords(..) if ending.has_common_summary() => line + &summary,
        Line::NumberedWords(..) => line,
        // Words that were copied from another record could read as a move on a numbered line.
        _ => summary,
    }
}

/// A move such as `   3 ２二角成(88)`. 成 marks a promotion, and a drop has 打 in place of an
/// origin.
fn kif_line(number: usize, turn: &Turn) -> String {
    let ply = turn.played.ply;
    let square_and_piece = spell_square_and_piece(turn.played, turn.repeats_square());
    let promotion = if ply.promotes { "成" } else { "" };
    let origin = match ply.from {
        Some(from) => format!("({})", square_digits(from)),
        None => "打".into(),
    };
    format!("{number:>4} {square_and_piece}{promotion}{origin}\n")
}

pub(super) fn write_ki2(game: &Game) -> Result<String, Unwritable> {
    let mut text = write_header(game, one_line);
    let mut line = Vec::new();
    for entry in game.entries() {
        match entry {
            Entry::Comment(comment) => {
                end_line(&mut line, &mut text);
                text += &comment_line(comment);
            }
            Entry::Move(turn) => {
                let spelled = spell_move(&turn.before, turn.played, turn.repeats_square());
                let unreachable = || Unwritable::new(&turn, Violation::CannotReach);
                line.push(spelled.ok_or_else(unreachable)?);
                if line.len() == KI2_MOVES_PER_LINE {
                    end_line(&mut line, &mut text);
                }
            }
        }
    }
    end_line(&mut line, &mut text);
    Ok(text + &write_summary(game, one_line))
}

fn end_line(moves: &mut Vec<String>, text: &mut String) {
    if !moves.is_empty() {
        *text += &moves.join(" ");
        *text += "\n";
        moves.clear();
    }
}

fn comment_line(comment: &str) -> String {
    format!("*{}\n", one_line(comment))
}
