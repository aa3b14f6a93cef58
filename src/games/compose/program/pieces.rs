//! The roles of the pieces in a game for a program: which ones stay on the board, where
//! each may go, and how far the idlers have to walk.

use std::sync::LazyLock;

use shogi_core::{Color, PieceKind, Square};

use super::script::Operand;
use crate::games::compose::board::{Operands, QuickBoard, SQUARES, Squares};
use crate::lang::modan::moves::Operation;

/// By side, the ranks on which its king stays. That leaves the middle to the other pieces.
pub(super) const KINGS_RANKS: [Squares; 2] = [Squares::ranks(8, 9), Squares::ranks(1, 2)];

/// The ranks that no king ever stands on or next to.
pub(super) const MIDDLE: Squares = Squares::ranks(4, 6);

/// A number of moves for each square.
pub(super) type Distances = [u8; Square::NUM];

/// Whether the moves of this piece are no instruction.
pub(super) fn is_idler(kind: PieceKind) -> bool {
    use PieceKind::{ProKnight, ProLance, ProSilver};
    matches!(kind, ProLance | ProKnight | ProSilver)
}

/// The pieces that the search never captures: the kings, the idlers, the dragon and the
/// horse.
pub(super) fn fixtures(board: &QuickBoard) -> Squares {
    use PieceKind::{King, ProBishop, ProRook};
    board.idlers() | board.of_kind(King) | board.of_kind(ProRook) | board.of_kind(ProBishop)
}

/// Whether the search may promote a piece of this kind. A pawn always may. An idler is
/// never captured, so of the four lances, the four knights and the four silvers, one each
/// must stay unpromoted to play its instruction.
pub(super) fn may_promote(board: &QuickBoard, kind: PieceKind) -> bool {
    let idler = kind.promote().filter(|&promoted| is_idler(promoted));
    kind == PieceKind::Pawn || idler.is_some_and(|idler| board.of_kind(idler).len() < 3)
}

/// The pieces that can play a jump. Either piece will do if the jump is always taken.
pub(super) fn jumping_pieces(operation: Operation, condition: Operand) -> &'static [PieceKind] {
    match (operation, condition) {
        (_, Operand::Positive) => &[PieceKind::Rook, PieceKind::Bishop],
        (Operation::JumpIf, _) => &[PieceKind::Rook],
        _ => &[PieceKind::Bishop],
    }
}

/// Whether the mover has a legal move of an idler that captures no fixture.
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

/// How many moves an idler needs between two squares of an empty board. It moves as a gold
/// does: diagonally forward, but not diagonally back.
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
