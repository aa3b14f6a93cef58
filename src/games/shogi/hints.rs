//! Tells apart several pieces of one kind that can reach the same square.
//!
//! The official notation names a move's destination and piece, but not its origin. The pieces
//! that could make the move are its *candidates*. If there are several, *hints* choose one by
//! whether it comes from the left or the right, by the direction that it moves in, or both, as
//! the moving player sees them. At the start of a game both of Black's golds can reach ５八, so
//! the move of the right one is `▲５八金右`.
//!
//! Reading and writing share [`Hints::select`]: a move is written with the first hints that
//! select its piece alone. So what is written always reads back as the same move.

use std::cmp::Ordering;
use std::fmt;

use shogi_core::{Bitboard, Color, PartialPosition as Position, Piece, PieceKind, Square};

use super::rules::can_reach;
use crate::words::{take_word, word_for};

/// Where a piece comes from, among the candidates.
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

/// Which way a piece moves.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Direction {
    Forward,
    Backward,
    Sideways,
}

/// 行 and 入 are older words for "forward", used of a dragon or a horse.
const DIRECTIONS: [(&str, Direction); 5] = [
    ("上", Direction::Forward),
    ("引", Direction::Backward),
    ("寄", Direction::Sideways),
    ("行", Direction::Forward),
    ("入", Direction::Forward),
];

/// The suffixes that choose among candidates, such as 右上: "from the right, moving forward".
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

    /// A dragon (a promoted rook) or a horse (a promoted bishop) has rules of its own. It is
    /// right or left of the other candidate, whichever side of the destination both are on, and
    /// is never called 直 (straight).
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

    /// Whether the hint `side` fits the candidate on `from`. To be "right", a piece must be the
    /// rightmost candidate and, unless it is a dragon or a horse, not left of the destination.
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

    /// The official hints for the candidate on `from`, or `None` if no hints select it alone.
    pub fn hints_for(&self, from: Square) -> Option<Hints> {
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
    /// Takes the hints, if any, from the start of `rest`.
    pub(super) fn take(rest: &mut &str) -> Self {
        let side = take_word(rest, &SIDES);
        let direction = take_word(rest, &DIRECTIONS);
        // Some records put the direction first, as in 上右 for the official 右上.
        let side = side.or_else(|| take_word(rest, &SIDES));
        Self { side, direction }
    }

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
