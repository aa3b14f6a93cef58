//! The official notation of the Japan Shogi Association, as in `▲５八金右`.
//!
//! A move names its destination and its piece, but not its origin. Where
//! several such pieces could make it, *hints* choose among those *candidates*:
//! the direction that the piece moves in, the side that it comes from, or both.
//! Directions and sides are as the moving player sees them.
//!
//! Reading and writing share [`Hints::select`]: a move is written with the first
//! hints that select its piece alone. So what is written reads back the same.

use std::cmp::Ordering;
use std::fmt;

use shogi_core::{Bitboard, Color, PartialPosition as Position, Piece, PieceKind, Square};

use super::board::{Ply, in_hand};
use super::game::GameMove;
use super::record::{Action, WrittenMove};
use super::rules::{can_reach, may_promote};
use crate::words::{
    piece_name, player_mark, square_name, take, take_piece, take_player, take_same, take_square,
    take_word, taken, word_for,
};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    Right,
    Left,
    /// From directly behind the destination.
    Straight,
}

const SIDES: [(&str, Side); 3] = [
    ("右", Side::Right),
    ("左", Side::Left),
    ("直", Side::Straight),
];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Direction {
    Forward,
    Backward,
    Sideways,
}

/// 行 and 入 are older words, used of a dragon or a horse.
const DIRECTIONS: [(&str, Direction); 5] = [
    ("上", Direction::Forward),
    ("引", Direction::Backward),
    ("寄", Direction::Sideways),
    ("行", Direction::Forward),
    ("入", Direction::Forward),
];

const PROMOTIONS: [(&str, bool); 3] = [("成", true), ("不成", false), ("生", false)];

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Hints {
    side: Option<Side>,
    direction: Option<Direction>,
}

impl fmt::Display for Hints {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let side = self.side.map_or("", |side| word_for(&SIDES, side));
        let direction = self.direction.map_or("", |way| word_for(&DIRECTIONS, way));
        write!(formatter, "{side}{direction}")
    }
}

/// The pieces of one kind and one player that can move to a square.
pub(super) struct Candidates {
    piece: Piece,
    to: Square,
    pub origins: Bitboard,
}

impl Candidates {
    pub fn new(position: &Position, piece: Piece, to: Square) -> Self {
        let mut origins = Bitboard::empty();
        for from in position.piece_bitboard(piece) {
            if can_reach(position, from, to) {
                origins |= from;
            }
        }
        Self { piece, to, origins }
    }

    fn player(&self) -> Color {
        self.piece.color()
    }

    /// A dragon or a horse is right or left of its twin, and is never 直.
    fn are_dragons_or_horses(&self) -> bool {
        matches!(
            self.piece.piece_kind(),
            PieceKind::ProRook | PieceKind::ProBishop
        )
    }

    fn direction(&self, from: Square) -> Direction {
        let rank = |square: Square| square.relative_rank(self.player());
        match rank(self.to).cmp(&rank(from)) {
            Ordering::Less => Direction::Forward,
            Ordering::Equal => Direction::Sideways,
            Ordering::Greater => Direction::Backward,
        }
    }

    fn is_on_side(&self, from: Square, side: Side) -> bool {
        // A player's files are numbered from their right.
        let file = |square: Square| square.relative_file(self.player());
        let further_out = match side {
            Side::Right => Ordering::Less,
            Side::Left => Ordering::Greater,
            Side::Straight => {
                return file(from) == file(self.to) && self.direction(from) == Direction::Forward;
            }
        };
        let is_further_out = |square: Square| file(square).cmp(&file(from)) == further_out;
        let is_outermost = !self.origins.into_iter().any(is_further_out);
        is_outermost && (self.are_dragons_or_horses() || !is_further_out(self.to))
    }

    /// The official hints for the candidate on `from`, if any can tell it apart.
    fn hints_for(&self, from: Square) -> Option<Hints> {
        let sides: &[Side] = if self.are_dragons_or_horses() {
            &[Side::Right, Side::Left]
        } else {
            &[Side::Straight, Side::Right, Side::Left]
        };
        let side = sides
            .iter()
            .copied()
            .find(|&side| self.is_on_side(from, side));
        let direction = Some(self.direction(from));
        let by_preference = [
            (None, None),
            (None, direction),
            (side, None),
            (side, direction),
        ];
        by_preference
            .into_iter()
            .map(|(side, direction)| Hints { side, direction })
            .find(|hints| hints.select(self) == Bitboard::single(from))
    }
}

impl Hints {
    /// The origins of the candidates that these hints fit.
    pub(super) fn select(self, candidates: &Candidates) -> Bitboard {
        let mut selected = Bitboard::empty();
        for from in candidates.origins {
            let fits_side = self
                .side
                .is_none_or(|side| candidates.is_on_side(from, side));
            let fits_direction = self
                .direction
                .is_none_or(|way| way == candidates.direction(from));
            if fits_side && fits_direction {
                selected |= from;
            }
        }
        selected
    }
}

/// Reads a move such as `▲５八金右`, or KIF's `５八金(49)`, from the start of `text`.
pub(super) fn read_move(text: &str) -> Option<WrittenMove<'_>> {
    let mut rest = text;
    let player = take_player(&mut rest);
    // Newspapers write both the square and 同 at the top of a column.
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
        text: taken(text, rest),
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
    let side = take_word(rest, &SIDES);
    let direction = take_word(rest, &DIRECTIONS);
    // Some write 上右 for the official 右上.
    let side = side.or_else(|| take_word(rest, &SIDES));
    Action::Described {
        piece,
        hints: Hints { side, direction },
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

/// A move's destination and piece, such as `７六歩` or `同　歩`.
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

/// Writes a move, with 同 for its square if `as_same`. The notation has no way
/// to write a move that its piece cannot make.
pub(crate) fn spell_move(position: &Position, played: GameMove, as_same: bool) -> Option<String> {
    let suffixes = spell_suffixes(position, played.ply);
    let suffixes = suffixes.or_else(|| spell_origin(position, played.ply))?;
    Some(spell_move_roughly(played, as_same) + &suffixes)
}

/// A diagram may have more pieces than a set, and no hint selects the middle one of
/// three dragons. Its origin is then written as in KIF: `▲５五龍(56)`.
fn spell_origin(position: &Position, ply: Ply) -> Option<String> {
    let from = ply.from.filter(|&from| can_reach(position, from, ply.to))?;
    let promotion = if ply.promotes { "成" } else { "" };
    Some(format!("{promotion}({}{})", from.file(), from.rank()))
}

/// Writes any move, without the suffixes that take a board.
pub(crate) fn spell_move_roughly(played: GameMove, as_same: bool) -> String {
    player_mark(played.ply.player).to_owned() + &spell_square_and_piece(played, as_same)
}

pub(super) fn spell_suffixes(position: &Position, ply: Ply) -> Option<String> {
    let candidates = Candidates::new(position, Piece::new(ply.piece, ply.player), ply.to);
    let Some(from) = ply.from else {
        let is_plain =
            candidates.origins.is_empty() && in_hand(position, ply.player, ply.piece) > 0;
        return Some(if is_plain { "" } else { "打" }.into());
    };
    let promotion = match (ply.promotes, may_promote(ply)) {
        (true, _) => "成",
        (false, true) => "不成",
        (false, false) => "",
    };
    Some(format!("{}{promotion}", candidates.hints_for(from)?))
}
