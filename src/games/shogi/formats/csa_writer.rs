//! Writes CSA. [`csa_reader`](super::csa_reader) shows an example.

use shogi_core::{PartialPosition as Position, Piece, Square};

use super::csa_facts;
use super::csa_words::{HAND, PIECES, SIGNS};
use super::unwritable::Unwritable;
use crate::games::shogi::board::in_hand;
use crate::games::shogi::diagram::{HAND_ORDER, squares_of_rank};
use crate::games::shogi::ending::Ending;
use crate::games::shogi::game::{Entry, Game, Turn};
use crate::games::shogi::violation::Violation;
use crate::words::{one_line, square_digits, word_for};

pub(super) fn write(game: &Game, encoding: &str) -> Result<String, Unwritable> {
    // Much software reads no version after 2.2, so declare 3.0 only for `%MAX_MOVES`, which 2.2
    // lacks. The line that names the encoding also comes from 3.0, but a reader of 2.2 takes that
    // line for a remark.
    let version = match game.ending {
        Some(Ending::MoveLimit) => "3.0",
        _ => "2.2",
    };
    let mut text = format!("'CSA encoding={encoding}\nV{version}\n");
    for ((sign, _), name) in SIGNS.into_iter().zip(&game.names) {
        if !name.is_empty() {
            text += &format!("N{sign}{}\n", as_text(name));
        }
    }
    for (key, value) in game.facts.iter().filter_map(csa_facts::write) {
        text += &format!("${key}:{}\n", as_text(&value));
    }
    text += &write_position(&game.start);
    for entry in game.entries() {
        text += &match entry {
            Entry::Comment(comment) => format!("'*{}\n", as_text(comment)),
            Entry::Move(turn) => write_move(&turn)?,
        };
    }
    if let Some(code) = game.ending_code() {
        text += &format!("%{code}\n");
    }
    Ok(text)
}

/// Whether some reader could take text after a comma for the next statement.
fn may_start_statement(text: &str) -> bool {
    match text.as_bytes() {
        [b'+' | b'-' | b'%' | b'\'' | b'$' | b'/', ..] => true,
        [b'N' | b'P', b'+' | b'-', ..] | [b'P', b'I', ..] => true,
        [b'P' | b'T' | b'V', next, ..] => next.is_ascii_digit() || *next == b'.',
        _ => false,
    }
}

/// Escapes a name, a fact or a comment. Each comma that a reader could take for the end of the
/// statement becomes a full-width comma.
fn as_text(text: &str) -> String {
    let line = one_line(text);
    let mut pieces = line.split(',');
    let mut safe = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        safe.push(if may_start_statement(piece) {
            '，'
        } else {
            ','
        });
        safe.push_str(piece);
    }
    safe
}

fn write_position(position: &Position) -> String {
    if *position == Position::startpos() {
        return "PI\n+\n".into();
    }
    let mut lines = Vec::new();
    for rank in 1..=9 {
        let cells: String = squares_of_rank(rank)
            .map(|square| write_cell(position, square))
            .collect();
        lines.push(format!("P{rank}{cells}"));
    }
    for (sign, player) in SIGNS {
        let group = |kind| {
            let one = format!("{HAND}{}", word_for(&PIECES, kind));
            one.repeat(in_hand(position, player, kind).into())
        };
        let hand = HAND_ORDER.map(group).concat();
        if !hand.is_empty() {
            lines.push(format!("P{sign}{hand}"));
        }
    }
    lines.push(word_for(&SIGNS, position.side_to_move()).into());
    lines.join("\n") + "\n"
}

fn write_cell(position: &Position, square: Square) -> String {
    match position.piece_at(square).map(Piece::to_parts) {
        Some((kind, player)) => [word_for(&SIGNS, player), word_for(&PIECES, kind)].concat(),
        None => " * ".into(),
    }
}

fn write_move(turn: &Turn) -> Result<String, Unwritable> {
    let ply = turn.played.ply;
    // CSA shows a promotion only by naming the promoted piece, and a gold or a king has none.
    if ply.promotes && ply.piece.promote().is_none() {
        return Err(Unwritable::new(turn, Violation::NeverPromotes));
    }
    let sign = word_for(&SIGNS, ply.player);
    let from = ply.from.map_or(HAND.into(), square_digits);
    let to = square_digits(ply.to);
    let piece = word_for(&PIECES, ply.piece_after());
    Ok(format!("{sign}{from}{to}{piece}\n"))
}
