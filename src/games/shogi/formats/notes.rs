//! Keeps in comments what CSA and JKF have no other way to say. Such a comment is a *note*, which
//! other shogi apps simply show.
//!
//! ```text
//! 手数＝41            before the first move: 41 moves were made before the start
//! putn                just after a king's move: the king is spelled 王, not 玉
//! まで50手で封じ手    after the last move: an ending that has no code
//! ```
//!
//! Anywhere else, the same words are an ordinary comment. If a person's comment would read as a
//! note, the writer puts a space before it, and the reader takes that space off again.

use shogi_core::PieceKind;

use super::kif_header_writer::write_summary;
use crate::games::shogi::game::{Comment, Entry, Game};
use crate::games::shogi::record::{Action, Record, WrittenMove};
use crate::games::shogi::written_ending::Summary;
use crate::words::one_line;

const EARLIER_MOVES: &str = "手数＝";
/// The note for 王 is the name of its instruction. It is in ASCII because some shogi apps read
/// every CSA file as Shift_JIS, and would garble the kanji.
const OU: &str = "putn";

enum Note<'a> {
    EarlierMoves(usize),
    Ou,
    Ending(Summary<'a>),
}

impl<'a> Note<'a> {
    fn of(comment: &'a str) -> Option<Self> {
        if let Some(count) = comment.strip_prefix(EARLIER_MOVES) {
            return count.parse().ok().map(Self::EarlierMoves);
        }
        let summary = Summary::of(comment).filter(|summary| summary.moves.is_some());
        summary
            .map(Self::Ending)
            .or((comment == OU).then_some(Self::Ou))
    }
}

fn is_note_but_for_spaces(comment: &str) -> bool {
    Note::of(comment.trim_start_matches(' ')).is_some()
}

/// The game with its notes among its comments.
pub(super) fn add_to(game: &Game) -> Game {
    let mut comments = Vec::new();
    let mut add = |moves_before, text| comments.push(Comment { moves_before, text });
    if game.earlier_moves > 0 {
        add(0, format!("{EARLIER_MOVES}{}", game.earlier_moves));
    }
    let mut moves = 0;
    for entry in game.entries() {
        match entry {
            Entry::Comment(text) if is_note_but_for_spaces(text) => add(moves, format!(" {text}")),
            Entry::Comment(text) => add(moves, text.into()),
            Entry::Move(turn) => {
                moves += 1;
                if turn.played.is_ou {
                    add(moves, OU.into());
                }
            }
        }
    }
    if game.ending.is_some() && game.ending_code().is_none() {
        add(moves, write_summary(game, one_line).trim_end().into());
    }
    Game {
        comments,
        ..game.clone()
    }
}

/// The record with each note acted on, and removed from its comments.
pub(super) fn take_from(mut record: Record) -> Record {
    for (mut comment, at) in std::mem::take(&mut record.comments) {
        if apply(&comment, &mut record).is_some() {
            continue;
        }
        if comment.text.starts_with(' ') && is_note_but_for_spaces(&comment.text) {
            comment.text.remove(0);
        }
        record.comments.push((comment, at));
    }
    record
}

/// Applies a note to the record. Gives `None` if the comment is not a note, or is not where
/// that note belongs.
fn apply(comment: &Comment, record: &mut Record) -> Option<()> {
    let moves = comment.moves_before;
    let is_last = moves == record.moves.len() && record.ending.is_none();
    match Note::of(&comment.text)? {
        Note::EarlierMoves(count) if moves == 0 => record.earlier_moves = count,
        Note::Ou if moves > 0 && is_by_king(&record.moves[moves - 1]) => {
            record.moves[moves - 1].is_ou = true;
        }
        Note::Ending(summary)
            if is_last && summary.moves == Some(record.earlier_moves.saturating_add(moves)) =>
        {
            record.ending = Some(summary.ending()?);
        }
        _ => return None,
    }
    Some(())
}

fn is_by_king(written: &WrittenMove) -> bool {
    match written.action {
        Action::From { piece, .. } => piece == Some(PieceKind::King),
        Action::Becoming { piece, .. } | Action::Described { piece, .. } => {
            piece == PieceKind::King
        }
        Action::Drop(_) | Action::Rowless => false,
    }
}
