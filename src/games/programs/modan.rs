//! Reads and writes ModanShogi as a game of shogi.
//!
//! Some text that is only a comment to the program matters to the game: the suffix after a
//! piece, a move that has no instruction, a KIF header above the first move, and a line such as
//! `まで2手で中断` ("suspended after 2 moves") below the last.
//!
//! The *reference* is the language's original implementation, in Ruby.

use shogi_core::{Color, PartialPosition as Position, Square};

use super::instructions::{board_square, label_in, operation_of, piece_of};
use crate::games::shogi::{
    Action, Entry, Fact, Format, Game, GameMove, Header, Problem, Record, Summary, Turn,
    WrittenMove, read_suffixes, spell_any_move, write_header, write_summary,
};
use crate::lang::modan::moves::Operation;
use crate::lang::modan::syntax::{Page, STARTS, TokenKind, tokens};
use crate::words::one_line;

/// Reads ModanShogi as a record, in which each label becomes a comment of digits.
pub(super) fn read_record(text: &str, strict: bool) -> Result<Record<'_>, Problem<'_>> {
    let mut record = Record::default();
    let mut header_end = text.len();
    let mut below_moves = text;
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
                let digits = text[start..end].trim_start_matches(['*', '＊']);
                record.add_comment(digits, digits);
                continue;
            }
            TokenKind::UnknownPiece | TokenKind::RowLeftOut | TokenKind::SameInWords => continue,
        };
        header_end = header_end.min(start);
        let mut rest = &text[end..];
        let action = read_suffixes(&mut rest, piece);
        let written = &text[start..text.len() - rest.len()];
        below_moves = rest;
        let (to, action) = match (square.column, square.row) {
            (None, _) => (None, action),
            (Some(x), Some(y)) => (Some(board_square(x, y)), action),
            (Some(_), None) => (None, Action::Rowless),
        };
        let player = match mark {
            '▲' | '☗' => Color::Black,
            _ => Color::White,
        };
        record.add_move(WrittenMove {
            text: written,
            player: Some(player),
            to,
            says_same: square.column.is_none(),
            action,
            is_ou,
        })?;
    }

    let mut header = Header::default();
    for line in text[..header_end].lines() {
        // Take a line for a fact only if it has a full-width colon, as KIF's headers do. An
        // ASCII colon is too common in ordinary comments.
        if !header.read_line(line) && line.contains('：') {
            let fact = Fact::of_line(line).filter(|fact| Format::Kif.holds(fact));
            record.add_fact(fact, line.trim());
        }
    }
    header.apply(&mut record)?;
    let mut summaries = below_moves.lines().map(str::trim).filter_map(Summary::of);
    let summary = summaries.find(|summary| summary.moves.is_some());
    record.ending = summary.and_then(|summary| summary.ending());
    Ok(record)
}

/// Writes a game in the official notation, spelled so that the reference runs the game's
/// program.
pub(super) fn write_game(game: &Game) -> String {
    let mut page = Page::default();
    let mut last_instruction_square = None;
    for entry in game.entries() {
        match entry {
            Entry::Comment(comment) => add_comment(comment, &mut page),
            Entry::Move(turn) => {
                page.add_word(&spell_turn(&turn, last_instruction_square));
                last_instruction_square =
                    instruction_square(turn.played).or(last_instruction_square);
            }
        }
    }
    let has_names = game.names.iter().any(|name| !name.is_empty());
    let has_usual_start = game.start == Position::startpos() && game.earlier_moves == 0;
    // With neither a header nor a move, the text would not be a game.
    let needs_header =
        has_names || !game.facts.is_empty() || !has_usual_start || game.moves.is_empty();
    let header = if needs_header {
        write_header(game, as_text)
    } else {
        String::new()
    };
    header + &page.finish() + &write_summary(game, as_text)
}

/// Spells a move that follows a game, whose last position is `before`.
pub(crate) fn spell_next_move(game: &Game, before: &Position, played: GameMove) -> String {
    let turn = Turn {
        index: game.moves.len(),
        before: before.clone(),
        played,
        previous_square: game.moves.last().map(|last| last.ply.to),
    };
    let mut earlier = game.moves.iter().copied().rev();
    spell_turn(&turn, earlier.find_map(instruction_square))
}

/// Spells a move, with 同 only where the game and the reference agree on what it means. The
/// reference does not see a move that has no instruction, so it takes 同 for the square of the
/// last move that has an instruction.
fn spell_turn(turn: &Turn, last_instruction_square: Option<Square>) -> String {
    let as_same = turn.repeats_square() && last_instruction_square == turn.previous_square;
    spell_any_move(&turn.before, turn.played, as_same)
}

fn instruction_square(played: GameMove) -> Option<Square> {
    operation_of(played).map(|_| played.ply.to)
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

/// Escapes a name or a comment, by putting a space after each mark that could start a move or a
/// label. `▲７六歩` becomes `▲ ７六歩`, which does not run.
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
