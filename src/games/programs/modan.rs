//! Reads and writes ModanShogi as a game of shogi.
//!
//! What is a comment to the program can matter to the game: the suffix after a
//! piece, a move that has no instruction, and a KIF header above the first move.

use shogi_core::{Color, PartialPosition as Position};

use super::instructions::{board_square, label_in, operation_of, piece_of};
use crate::games::shogi::{
    Entry, Game, Header, Problem, Record, WrittenMove, read_suffixes, spell_move,
    spell_move_roughly, write_header,
};
use crate::lang::modan::program::Operation;
use crate::lang::modan::syntax::{Page, STARTS, Square, TokenKind, tokens};
use crate::words::one_line;

/// The text as a record, in which each label is a comment of digits.
pub(super) fn read_record(text: &str, strict: bool) -> Result<Record<'_>, Problem<'_>> {
    let mut record = Record::default();
    let mut header_end = text.len();
    for token in tokens(text, strict) {
        let (start, end) = (token.span.start, token.span.end);
        let (mark, square, piece, is_ou) = match token.kind {
            TokenKind::Move {
                player,
                square,
                operation,
            } => (
                player,
                square,
                piece_of(operation),
                operation == Operation::Putn,
            ),
            TokenKind::IdleMove {
                player,
                square,
                piece,
            } => (player, square, piece, false),
            TokenKind::Label(_) => {
                record.add_comment(text[start..end].trim_start_matches(['*', '＊']));
                continue;
            }
            TokenKind::UnknownPiece | TokenKind::RowLeftOut => continue,
        };
        header_end = header_end.min(start);
        let mut rest = &text[end..];
        let action = read_suffixes(&mut rest, piece);
        let written = &text[start..text.len() - rest.len()];
        record.moves.push(WrittenMove {
            text: written,
            player: Some(if matches!(mark, '▲' | '☗') {
                Color::Black
            } else {
                Color::White
            }),
            to: destination(square, written)?,
            action,
            is_ou,
        });
    }

    let mut header = Header::default();
    for line in text[..header_end].lines() {
        header.read_line(line);
    }
    header.apply(&mut record)?;
    Ok(record)
}

/// The square on the board, or `None` for 同.
fn destination(square: Square, written: &str) -> Result<Option<shogi_core::Square>, Problem<'_>> {
    match (square.column, square.row) {
        (None, _) => Ok(None),
        (Some(x), Some(y)) => Ok(Some(board_square(x, y))),
        (Some(_), None) => {
            let message = "this move is illegal on a board: its square has no row";
            Err(Problem::new(
                written,
                message,
                "write a row (一 to 九) in place of the space",
            ))
        }
    }
}

/// The game in the official notation, spelled so that the reference runs its
/// program.
pub(super) fn write_game(game: &Game) -> String {
    let mut page = Page::default();
    // The reference does not see a move that has no instruction, so to it 同 is
    // the square of the last move that has one.
    let mut last_instruction_square = None;
    for entry in game.entries() {
        match entry {
            Entry::Comment(comment) => add_comment(comment, &mut page),
            Entry::Move(turn) => {
                let played = turn.played;
                let as_same =
                    turn.repeats_square() && last_instruction_square == turn.previous_square;
                let official = spell_move(&turn.before, played, as_same);
                page.add_word(&official.unwrap_or_else(|| spell_move_roughly(played, as_same)));
                if operation_of(played).is_some() {
                    last_instruction_square = Some(played.ply.to);
                }
            }
        }
    }
    let has_names = game.names.iter().any(|name| !name.is_empty());
    let needs_header = has_names || game.start != Position::startpos();
    let header = if needs_header {
        write_header(game, as_text)
    } else {
        String::new()
    };
    header + &page.finish()
}

fn add_comment(comment: &str, page: &mut Page) {
    if let Some(number) = label_in(comment) {
        page.add_label(number);
    } else if !comment.is_empty() {
        page.end_line();
        page.add_word(&format!("# {}", as_text(comment)));
        page.end_line();
    }
}

/// Puts a space after each mark that could start a move or a label.
fn as_text(text: &str) -> String {
    let line = one_line(text);
    let mut safe = String::new();
    let mut follows_mark = false;
    for character in line.chars() {
        if follows_mark && character != ' ' {
            safe.push(' ');
        }
        safe.push(character);
        follows_mark = STARTS.contains(&character);
    }
    safe
}
