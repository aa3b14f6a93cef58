//! What the board means to a game for a program: which pieces stay, and how far the
//! idlers have to go.

use std::sync::LazyLock;

use shogi_core::{Color, PieceKind, Square};

use crate::games::compose::board::{Operands, QuickBoard, SQUARES, Squares};

/// A number of moves for each square.
pub(super) type Distances = [u8; Square::NUM];

/// Whether the moves of this piece are no instruction.
pub(super) fn is_idler(kind: PieceKind) -> bool {
    use PieceKind::{ProKnight, ProLance, ProSilver};
    matches!(kind, ProLance | ProKnight | ProSilver)
}

/// The pieces that are never captured: the kings, the idlers, the dragon and the
/// horse. All others are *loose*.
pub(super) fn fixtures(board: &QuickBoard) -> Squares {
    use PieceKind::{King, ProBishop, ProRook};
    board.idlers() | board.of_kind(King) | board.of_kind(ProRook) | board.of_kind(ProBishop)
}

/// Whether the mover has a legal move that is no instruction.
pub(super) fn can_idle(board: &QuickBoard) -> bool {
    let room = |kind| Squares::all_if(is_idler(kind)) & !fixtures(board);
    board.has_move(room, |_| true)
}

/// How many moves the nearest idler of this side needs to each square, if nothing
/// is in its way.
pub(super) fn walks(board: &QuickBoard, side: Color) -> Distances {
    static WALKS: LazyLock<[[Distances; Square::NUM]; 2]> = LazyLock::new(|| {
        Color::all().map(|side| SQUARES.map(|from| SQUARES.map(|to| walk(side, from, to))))
    });
    let mut nearest = [u8::MAX; Square::NUM];
    for idler in board.idlers() & board.of_side(side) {
        let walks = &WALKS[side.array_index()][idler.array_index()];
        for (nearest, &walk) in nearest.iter_mut().zip(walks) {
            *nearest = walk.min(*nearest);
        }
    }
    nearest
}

/// An idler moves as a gold does: diagonally forward, but not diagonally back.
fn walk(side: Color, from: Square, to: Square) -> u8 {
    let files = (from.x() as u8).abs_diff(to.x() as u8);
    let ranks = (from.y() as u8).abs_diff(to.y() as u8);
    let is_forward = (to.y() < from.y()) == (side == Color::Black);
    if is_forward {
        files.max(ranks)
    } else {
        files + ranks
    }
}
