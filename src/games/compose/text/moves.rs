//! The moves that the composer plays, and what they compute.
//!
//! Rooks and bishops are jumps, which need a label, and their promoted forms
//! use the stack. A promoted lance, knight or silver does nothing. So none of
//! those ever moves here.

use std::sync::LazyLock;

use shogi_core::{Bitboard, Color, PartialPosition as Position, Piece, PieceKind, Square};
use shogi_legality_lite::normal_from_candidates;

use crate::games::shogi::{in_hand, is_stuck};

/// The pieces whose moves change a register.
pub(super) const CALCULATORS: [PieceKind; 6] = [
    PieceKind::Pawn,
    PieceKind::Gold,
    PieceKind::Silver,
    PieceKind::Knight,
    PieceKind::Lance,
    PieceKind::ProPawn,
];

/// What a move of this piece leaves in X, which is not finite if the move would
/// fail.
///
/// An `f64` stands for Integers too. The search keeps every value so far below
/// 2⁵³ that whole numbers stay exact, and then the two types calculate and
/// print alike.
pub(super) fn calculate(piece: PieceKind, x: f64, y: f64) -> f64 {
    match piece {
        PieceKind::Pawn => x + y,
        PieceKind::Gold => x - y,
        PieceKind::Silver => x * y,
        PieceKind::Knight => x / y,
        PieceKind::Lance => match x % y {
            rest if rest * y < 0.0 => rest + y,
            rest => rest,
        },
        PieceKind::ProPawn => y,
        _ => x,
    }
}

/// The indexes of the registers X and Y that a square names.
pub(super) fn operands(square: Square) -> (usize, usize) {
    (square.array_index() / 9, square.array_index() % 9)
}

/// Where a piece can go on an empty board.
struct Range {
    /// By the index of its origin.
    moves: [Bitboard; Square::NUM],
    drops: Bitboard,
}

impl Range {
    fn of(piece: Piece) -> &'static Self {
        static RANGES: LazyLock<Vec<Range>> = LazyLock::new(|| {
            let of_player = |player| PieceKind::all().map(|kind| Range::new(kind, player));
            Color::all().into_iter().flat_map(of_player).collect()
        });
        let (kind, player) = piece.to_parts();
        &RANGES[player.array_index() * PieceKind::NUM + kind.array_index()]
    }

    fn new(kind: PieceKind, player: Color) -> Self {
        let mut range = Self {
            moves: [Bitboard::empty(); Square::NUM],
            drops: Bitboard::empty(),
        };
        for square in Square::all().filter(|&square| !is_stuck(kind, player, square)) {
            let mut position = Position::empty();
            position.side_to_move_set(player);
            position.piece_set(square, Some(Piece::new(kind, player)));
            range.moves[square.array_index()] = normal_from_candidates(&position, square);
            range.drops |= square;
        }
        range
    }
}

/// Where the piece on `from` can go, if checks do not count. It is no rook or
/// bishop.
pub(super) fn destinations(position: &Position, piece: Piece, from: Square) -> Bitboard {
    let ranges = &Range::of(piece).moves;
    let mut squares = ranges[from.array_index()];
    if piece.piece_kind() == PieceKind::Lance {
        // What lies behind another piece is what a lance could reach from that
        // piece's square.
        for blocker in squares & position.occupied_bitboard() {
            squares = ranges[blocker.array_index()].andnot(squares);
        }
    }
    position.player_bitboard(piece.color()).andnot(squares)
}

/// Where the piece can be dropped, if checks do not count.
pub(super) fn drop_squares(position: &Position, piece: Piece) -> Bitboard {
    let (kind, player) = piece.to_parts();
    if in_hand(position, player, kind) == 0 {
        return Bitboard::empty();
    }
    let mut squares = Range::of(piece).drops & position.vacant_bitboard();
    if kind == PieceKind::Pawn {
        // The rest of a pawn's file is what the two players' lances could reach
        // from it.
        let lances = [Piece::B_L, Piece::W_L].map(Range::of);
        for pawn in position.piece_bitboard(piece) {
            let [ahead, behind] = lances.map(|lance| lance.moves[pawn.array_index()]);
            squares = (ahead | behind).andnot(squares);
        }
    }
    squares
}

/// Every square to which a piece like this one can be moved or dropped.
pub(super) fn coverage(position: &Position, piece: Piece) -> Bitboard {
    let mut squares = drop_squares(position, piece);
    for from in position.piece_bitboard(piece) {
        squares |= destinations(position, piece, from);
    }
    squares
}
