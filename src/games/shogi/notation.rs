//! Reads and writes a move in the official notation of the Japan Shogi Association.
//!
//! `▲５八金右` is the player (▲, Black), the destination (file 5, rank 8), the piece (金, a
//! gold) and any suffixes. The suffixes are [hints](super::hints) such as 右 (the one on the
//! right), 打 (a drop), 成 (promotes) and 不成 (could promote, but does not).

use shogi_core::{PartialPosition as Position, Piece, PieceKind, Square};

use super::board::{Ply, in_hand};
use super::game::GameMove;
use super::hints::{Candidates, Hints};
use super::record::{Action, WrittenMove};
use super::rules::{can_reach, may_promote};
use crate::words::{
    piece_name, player_mark, square_digits, square_name, take, take_piece, take_player, take_same,
    take_square, take_word, text_before,
};

/// Whether a move promotes. 生 is an informal word for 不成.
const PROMOTIONS: [(&str, bool); 3] = [("成", true), ("不成", false), ("生", false)];

/// Reads a move such as `▲５八金右`, or KIF's `５八金(49)`, from the start of `text`.
pub(super) fn read_move(text: &str) -> Option<WrittenMove<'_>> {
    let mut rest = text;
    let player = take_player(&mut rest);
    // A move may give both its square and 同, as in `▲２六同歩`. Newspapers do so at the top of a
    // printed column, where the move before is out of sight.
    let to = take_square(&mut rest);
    let says_same = take_same(&mut rest);
    if to.is_none() && !says_same {
        return None;
    }
    rest = rest.trim_start();
    let is_ou = rest.starts_with('王');
    let piece = take_piece(&mut rest)?;
    let mut action = read_suffixes(&mut rest, piece);
    if let Action::Described { promotes, .. } = action
        && let Some(from) = take_origin(&mut rest)
    {
        let piece = Some(piece);
        action = Action::From {
            from,
            piece,
            promotes,
        };
    }
    Some(WrittenMove {
        text: text_before(text, rest),
        player,
        to,
        says_same,
        action,
        is_ou,
    })
}

/// Takes whatever of `右 左 直 上 引 寄 打 成 不成` follows a piece's name.
pub(crate) fn read_suffixes(rest: &mut &str, piece: PieceKind) -> Action {
    if take(rest, "打") {
        return Action::Drop(piece);
    }
    Action::Described {
        piece,
        hints: Hints::take(rest),
        promotes: take_word(rest, &PROMOTIONS).unwrap_or(false),
    }
}

/// Takes a square in brackets, such as `(77)`.
fn take_origin(rest: &mut &str) -> Option<Square> {
    let mut inside = rest.trim_start().strip_prefix(['(', '（'])?;
    let from = take_square(&mut inside)?;
    *rest = inside.strip_prefix([')', '）'])?;
    Some(from)
}

/// A move's destination and piece, such as `７六歩`, or `同　歩` if `as_same`.
pub(super) fn spell_square_and_piece(played: GameMove, as_same: bool) -> String {
    let square = if as_same {
        "同　".into()
    } else {
        square_name(played.ply.to)
    };
    let piece = if played.is_ou {
        "王"
    } else {
        piece_name(played.ply.piece)
    };
    square + piece
}

/// Writes a move, with 同 for its square if `as_same`. Gives `None` for a move that its piece
/// cannot make, since the notation has no way to write one.
pub(crate) fn spell_move(position: &Position, played: GameMove, as_same: bool) -> Option<String> {
    let suffixes = spell_suffixes(position, played.ply);
    let suffixes = suffixes.or_else(|| spell_origin(position, played.ply))?;
    Some(spell_without_suffixes(played, as_same) + &suffixes)
}

/// Writes the origin as KIF does, as in `▲５五龍(56)`, for a move that no hints can select. That
/// happens only if a diagram has more pieces than a shogi set: the middle one of three dragons is
/// neither right nor left.
fn spell_origin(position: &Position, ply: Ply) -> Option<String> {
    let from = ply.from.filter(|&from| can_reach(position, from, ply.to))?;
    let promotion = if ply.promotes { "成" } else { "" };
    Some(format!("{promotion}({})", square_digits(from)))
}

/// Writes a move as [`spell_move`] does, or without suffixes if its piece cannot make it.
pub(crate) fn spell_any_move(position: &Position, played: GameMove, as_same: bool) -> String {
    spell_move(position, played, as_same).unwrap_or_else(|| spell_without_suffixes(played, as_same))
}

fn spell_without_suffixes(played: GameMove, as_same: bool) -> String {
    player_mark(played.ply.player).to_owned() + &spell_square_and_piece(played, as_same)
}

/// The official suffixes of a move, or `None` if no hints select its piece.
pub(super) fn spell_suffixes(position: &Position, ply: Ply) -> Option<String> {
    let candidates = Candidates::new(position, Piece::new(ply.piece, ply.player), ply.to);
    let Some(from) = ply.from else {
        // A drop needs no 打 if it cannot be read as anything else.
        let is_unambiguous =
            candidates.origins.is_empty() && in_hand(position, ply.player, ply.piece) > 0;
        return Some(if is_unambiguous { "" } else { "打" }.into());
    };
    let promotion = match (ply.promotes, may_promote(ply)) {
        (true, _) => "成",
        (false, true) => "不成",
        (false, false) => "",
    };
    Some(format!("{}{promotion}", candidates.hints_for(from)?))
}
